"""What happened to each job, as arrays. They are in order of arrival, and times are in the user's unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats, as_array
from ...models.description.model import Model
from ...models.network.outcomes import COMPLETED, IN_SYSTEM, RENEGED
from ...models.runs import EventRun, Run
from ...traces.trace import Trace
from ..observed import observed_times


@dataclass(frozen=True)
class Jobs:
    arrival: Floats
    job_class: NDArray[np.int64]
    outcome: NDArray[np.int64]
    time_to_start: Floats  # NaN if its service has not begun
    # These two are NaN unless the job completed.
    wait: Floats
    response: Floats

    @classmethod
    def joined(cls, parts: Sequence[Jobs]) -> Jobs:
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def chosen(self, rows: Any) -> Jobs:
        return Jobs(*(getattr(self, each.name)[rows] for each in fields(self)))


def simulated_jobs(run: Run) -> Jobs:
    """The jobs of a run that kept its log. A job that made several visits is followed from entry to exit."""
    visits: dict[str, Any] = run.columns()
    count, to_time = run.arrived, run.inputs.ticks.to_time
    if isinstance(run, EventRun) and run.log.keeps_exits:
        first, starts = np.unique(visits["job"], return_index=True)[1], np.full(count, np.nan)
        np.fmin.at(starts, visits["job"] - 1, visits["start"])
        outcomes, ends, waits = _from_exits(as_array(run.log.exits), count)
    else:
        first = np.arange(count)
        starts, outcomes, ends, waits = (visits[name][first] for name in ("start", "outcome", "end", "wait"))
    arrivals = visits["arrival"][first]
    times = (starts - arrivals, waits, ends - arrivals)
    return Jobs(to_time(arrivals), visits["job_class"][first], outcomes, *map(to_time, times))


def _from_exits(exits: Any, count: int) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Each job's outcome, and the end and the wait of those that completed."""
    table = np.tile([0, IN_SYSTEM, np.nan, np.nan], (count, 1))
    rows = exits.reshape(-1, 4)
    table[rows[:, 0].astype(np.int64) - 1] = rows
    table[table[:, 1] != COMPLETED, 2:] = np.nan
    return table[:, 1].astype(np.int64), table[:, 2], table[:, 3]


def observed_jobs(trace: Trace, model: Model) -> Jobs | None:
    """The jobs as the trace recorded them, with those that left. None if it recorded only their arrivals."""
    times = observed_times(trace, model)
    if times.waits is None and times.responses is None and trace.abandoned is None:
        return None

    def jobs_of(part: Trace, outcomes: Any, *columns: Floats | None) -> Jobs:
        classes = np.zeros(len(part), dtype=np.int64) if part.classes is None else part.classes
        known = (np.full(len(part), np.nan) if each is None else each for each in columns)
        return Jobs(part.arrivals, classes, np.broadcast_to(outcomes, len(part)), *known)

    outcomes = np.where(times.has_completed, COMPLETED, IN_SYSTEM)
    jobs = jobs_of(trace, outcomes, times.times_to_start, times.waits, times.responses)
    if trace.abandoned is None:
        return jobs
    jobs = Jobs.joined([jobs, jobs_of(trace.abandoned, RENEGED, None, None, None)])
    return jobs.chosen(np.argsort(jobs.arrival, kind="stable"))
