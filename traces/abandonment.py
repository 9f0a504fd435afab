"""Lets the jobs that left without service take part in a replay, and gives the others a patience."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.arrays import Floats
from ..foundation.errors import SojournError, option
from .analysis.patience import PatienceCurve, observed_waits, patience_curve, waits_before_leaving
from .columns.roles import JOB_FIELDS
from .trace import Trace


def with_observed_patience(trace: Trace, generator: np.random.Generator) -> Trace:
    """The trace with a patience for each served job. Each is at least as long as that job's recorded wait."""
    curve, waits = _curve(trace, option("patience", "observed")), observed_waits(trace)
    assert waits is not None
    note = "The patience of the jobs that were served is drawn from the Kaplan-Meier estimate."
    return replace(trace, patience=curve.drawn(waits, generator), notes=(*trace.notes, note))


def with_abandoned_jobs(trace: Trace, generator: np.random.Generator) -> Trace:
    """The trace with its abandoned jobs among the others.

    The patience of such a job is its recorded wait. Its size is that of a served job of its class.
    """
    left = trace.abandoned
    if left is None:
        raise SojournError(
            f"No job in this trace left without service, so leave out {option('abandoned')}. If some did, "
            f"name the column that says so with {option('columns', {'outcome': 'NAME'})}."
        )
    patience = waits_before_leaving(trace)
    notes = [f"The {len(left):,} jobs that left are replayed, with sizes drawn from those that were served."]
    if (unknown := np.isnan(patience)).any():
        curve = _curve(trace, option("abandoned", "replay"))
        patience[unknown] = curve.drawn(np.zeros(unknown.sum()), generator)
        notes.append(f"The waits of {unknown.sum():,} of them are not known, so their patience is drawn.")
    similar = _served_jobs_like(left, trace, generator)

    def joined(name: str, theirs: Any) -> Any:
        ours = getattr(trace, name)
        return None if ours is None or theirs is None else np.concatenate([ours, theirs])

    columns = {name: joined(name, getattr(left, name)) for name in ("arrivals", "rows")}
    for name in JOB_FIELDS.values():
        if (ours := getattr(trace, name)) is not None:
            theirs = getattr(left, name)
            columns[name] = joined(name, ours[similar] if theirs is None else theirs)
    columns |= {name: joined(name, np.full(len(left), np.nan)) for name in ("starts", "ends")}
    for_ever = np.full(len(trace), np.inf)
    columns["patience"] = np.concatenate([for_ever if trace.patience is None else trace.patience, patience])
    order = np.lexsort([each for each in (columns["rows"], columns["arrivals"]) if each is not None])
    columns = {name: None if values is None else values[order] for name, values in columns.items()}
    earlier = (note.replace(", and are not replayed", "") for note in trace.notes)
    return replace(trace, **columns, served_by=None, abandoned=None, notes=(*earlier, *notes))


def _served_jobs_like(left: Trace, served: Trace, generator: np.random.Generator) -> Floats:
    """For each abandoned job, the index of a random served job. It is of the same class, if there is one."""
    chosen: Any = generator.integers(len(served), size=len(left))
    if left.classes is not None and served.classes is not None:
        for code in np.intersect1d(left.classes, served.classes):
            own = left.classes == code
            chosen[own] = generator.choice(np.flatnonzero(served.classes == code), size=own.sum())
    return chosen


def _curve(trace: Trace, needed_for: str) -> PatienceCurve:
    if (curve := patience_curve(trace)) is None:
        lacking = "jobs that left without service" if trace.abandoned is None else "waits for them"
        role = "outcome" if trace.abandoned is None else "wait"
        raise SojournError(
            f"{needed_for} needs to know how long jobs waited before they left, and this trace has no "
            f"{lacking}. If a column has that, name it with {option('columns', {role: 'NAME'})}."
        )
    return curve
