"""What a replay says and does about the numbers of servers and the estimates that a trace has."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...foundation.errors import SojournError, for_caller, option, quoted
from ...models.description.model import Model
from ...traces.trace import Trace


def with_widths_explained(trace: Trace, model: Model) -> Trace:
    """The trace with its warnings. If no station backfills, it loses its needs and estimates."""
    if any(station.backfill for station in model.stations):
        if trace.needs is None and not any(source.needs for source in model.sources):
            raise SojournError(
                f"{option('backfill')} must know how many servers each job needs. "
                f"Give {option('columns', {'needs': 'NAME'})} or {option('needs', 'DIST')}."
            )
        return replace(trace, warnings=(*trace.warnings, *_warnings(trace, model)))
    if trace.needs is None and trace.estimates is None:
        return trace
    return replace(trace, needs=None, estimates=None, warnings=(*_unused_counts(trace), *trace.warnings))


def _unused_counts(trace: Trace) -> Iterator[str]:
    if trace.needs is not None and (wide := np.count_nonzero(trace.needs > 1)):
        flags = option("backfill", "easy")
        typed = trace.provenance.command or "sojourn replay TRACE"
        if not trace.provenance.servers and option("servers") not in typed:
            flags += for_caller(", ", " ") + option("servers", int(trace.needs.max()))
        command = for_caller(f"sojourn.replay(trace, {flags})", f"{typed} {flags}")
        yield (
            f"Jobs that used several processors are replayed on one server each: {wide:,}. "
            f"To give each job the number that it needs, run: {command}"
        )


def _warnings(trace: Trace, model: Model) -> Iterator[str]:
    for station in model.stations if trace.needs is not None else ():
        if station.backfill and (wide := np.count_nonzero(trace.needs > station.servers)):  # type: ignore[operator]
            yield (
                f"Jobs that need more servers than the {station.servers:,} at {quoted(station.name)} are "
                f"rejected: {wide:,}. The widest needs {np.max(trace.needs):,.0f}."  # type: ignore[arg-type]
            )
    if trace.estimates is not None and any(each.backfill not in (None, "none") for each in model.stations):
        if trace.services is not None and (low := np.count_nonzero(trace.estimates < trace.services)):
            yield f"Estimates that were below the real time, and were raised to it: {low:,}."
        if missing := np.count_nonzero(trace.estimates == np.inf):
            yield f"Jobs that have no estimate, so that their real time is taken for it: {missing:,}."
