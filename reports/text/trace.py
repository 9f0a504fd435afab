"""Traces as text: how one was read, and whether a replay agrees with it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...models.description.parsing.shifts import is_by_the_clock
from ...models.statistics.results import Result
from .blocks import counted, packed

LONGEST_STAFFING = 240  # characters
UNIT_NAMES = {"ns": "nanoseconds", "us": "microseconds", "ms": "milliseconds", "s": "seconds"}
UNIT_NAMES |= {"min": "minutes", "h": "hours", "d": "days"}


def how_it_was_read(trace: dict[str, Any] | None) -> Iterator[str]:
    """Say all that was assumed in reading a trace. `trace` is from `Trace.to_dict`, and None for a run."""
    if trace:
        read = f"Read {counted(trace['jobs'], 'job')} from {trace['name']}"
        if trace.get("abandoned"):  # A saved result may lack this key.
            read += f", and {trace['abandoned']:,} more that left without service"
        yield f"{read}, taking these columns:" if trace["columns"] else f"{read}."
        columns = [note for note in trace["notes"] if note[0].islower()]  # The other notes are sentences.
        sentences = [note for note in trace["notes"] if note not in columns]
        sentences.append(f"Times are in {UNIT_NAMES.get(trace['unit'], 'the unit of the trace')}.")
        yield from packed(columns, "; ", indent="  ")
        yield from packed(sentences)


def common_reading(results: list[Result]) -> Iterator[str]:
    """Say how the trace of these results was read. A note is kept only if it is true of all of them."""
    if traces := [each.details["trace"] for each in results if "trace" in each.details]:
        notes = [note for note in traces[0]["notes"] if all(note in each["notes"] for each in traces)]
        yield from how_it_was_read(traces[0] | {"notes": notes})


def where_replayed(result: Result) -> str:
    """The station that took a trace's jobs, which the user may have left to the defaults."""
    if "trace" not in result.details or result.model is None or len(result.model.stations) > 1:
        return ""
    keys = dict(*result.model.to_dict()["stations"].values())
    servers, discipline = keys.pop("servers", 1), keys.pop("discipline", "fifo")
    written = result.model.stations[0].as_written
    if is_by_the_clock(written.get("staffing")):
        del keys["staffing_period"]
    values = {key: _as_typed(written.get(key, value)) for key, value in keys.items()}
    if len(values.get("staffing", "")) > LONGEST_STAFFING:
        values["staffing"] = f"in {len(keys['staffing']):,} steps"
    rest = "".join(f", {key.replace('_', ' ')} {value}" for key, value in values.items())
    most = "up to " * ("staffing" in keys)
    return f"Replayed on {most}{servers} {'server' if servers == 1 else 'servers'}, {discipline}{rest}."


def _as_typed(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{str(name).removesuffix('.0')}:{_as_typed(entry)}" for name, entry in value.items())
    if isinstance(value, list):
        return ",".join(map(_as_typed, value))
    return str(value).removesuffix(".0")


def agreement(result: Result, in_full: bool) -> Iterator[str]:
    """The observed loss, and where the simulated jobs part from the observed ones."""
    observed = result.details.get("observed", {})
    if in_full and (loss := observed.get("metrics", {}).get("p_loss")):
        served, lost = result.details["trace"]["jobs"], result.details["trace"]["abandoned"]
        yield f"Observed loss: {lost:,} of {served + lost:,} jobs ({loss['value']:.1%}) left without service."
    if observed.get("closeness") not in result.warnings:
        yield observed.get("closeness", "")
    if "first_difference" not in observed or (observed.get("closeness") and observed["first_difference"]):
        return
    count, first = result.counts["arrived"], observed["first_difference"]
    if first is None:
        yield f"All {count:,} jobs agree with the times observed in the trace."
        return
    yield f"{observed['jobs_that_differ']:,} of {count:,} jobs differ from the times observed in the trace."
    if in_full:
        yield "A what-if should differ; a model of the system as it was should not."
        yield f"They first part at the {first['event']} of job {first['job']}:"
        for side in ("observed", "simulated"):
            time = "never" if first[side] is None else first[side]
            yield f"  {side:9} {time if isinstance(time, str) else format(time, '.15g')}"
