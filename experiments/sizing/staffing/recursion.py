"""FIFO servers on shifts, without an event list. A search tries hundreds of plans, and this makes that quick.

Under FIFO no job depends on a later one. So the jobs are taken in order, and each starts at the first time at
which a server is both on duty and free. That gives the same starts as the event routines.

A job that finds the system empty does not depend on any earlier job either. So when a plan changes in one
period, only the jobs between two such *fresh starts* around that period are served again.
"""

from __future__ import annotations

from math import inf, nan
from typing import Any

import numpy as np

from ....engine.streams import Stream
from ....foundation.arrays import Floats, as_array, load
from ....foundation.compilable import Compilable, entry_point
from ....models.behaviours.jobs.reneging import patience_stream
from ....models.building.inputs import Inputs
from ....models.building.ticks import lattice_of
from ....models.description.model import Model
from ....models.network.outcomes import COMPLETED, IN_SYSTEM, RENEGED
from ....models.runs import Run
from ...periods.grid import Grid
from ...periods.jobs import Jobs
from ...periods.server_time import constant_wrap_up
from .search import Levels

_KEYS = {"servers", "speed", "service", "patience", "staffing", "staffing_period", "clock_changes", "wrap_up"}
_SOURCE_KEYS = {
    "arrivals",
    "batch",
    "service",
    "priority",
    "weight",
    "deadline",
    "to",
    "within",
    "percentiles",
}
_OF_THE_QUEUE = ("arrivals", "service_times", "given_up_at", "slot_of", "edges", "first_job")
PERIODS_TO_DRAIN = 1000  # A job that waits for two cycles and so many periods after the end is never served.


def suits_recursion(model: Model) -> bool:
    station = model.stations[0]
    are_plain = all(source.fields_set().keys() <= _SOURCE_KEYS for source in model.sources)
    return are_plain and station.fields_set().keys() <= _KEYS and constant_wrap_up(station) is not None


class ShiftQueue(Compilable):
    """All times are in ticks."""

    # For each job.
    arrivals: list[float]
    service_times: list[float]
    given_up_at: list[float]  # when its patience runs out, or its run is over
    starts: list[float]  # NaN if it is never served
    servers: list[int]  # from 1
    is_fresh: list[int]  # 1 if it finds the system empty
    slot_of: list[int]
    # For each slot. The first two lists have one more entry, for the end of the last slot.
    edges: list[float]
    first_job: list[int]
    period_of: list[int]
    # For each period.
    plan: list[int]
    has_changed: list[int]
    # For each server.
    free_at: list[float]
    last_start: list[float]
    wrap_up: float

    def __init__(self, wrap_up: float) -> None:
        self.arrivals, self.service_times, self.given_up_at, self.starts = [], [], [], []
        self.servers, self.is_fresh, self.slot_of = [], [], []
        self.edges, self.first_job, self.period_of = [], [], []
        self.plan, self.has_changed, self.free_at, self.last_start = [], [], [], []
        self.wrap_up = wrap_up

    @entry_point
    def serve_changed_periods(self) -> None:
        done = 0  # All the jobs before this one are up to date.
        for slot in range(len(self.period_of)):
            if self.has_changed[self.period_of[slot]] and self.first_job[slot + 1] > done:
                job = max(self.first_job[slot] - 1, done)
                while job > done and not self.is_fresh[job]:
                    job -= 1
                done = self.serve_from(job, self.first_job[slot + 1])

    def serve_from(self, job: int, at_least_to: int) -> int:
        """Serve from a fresh start, until a job that was a fresh start and still is. Returns that job."""
        busy_until = latest_start = -inf
        used = 0  # So many servers have had a job since the fresh start. The others are free.
        while job < len(self.arrivals):
            is_fresh = busy_until < self.arrivals[job]
            if is_fresh and self.is_fresh[job] and job >= at_least_to:
                break
            self.is_fresh[job] = int(is_fresh)
            self.find_start(job, max(self.arrivals[job], latest_start), used)
            start, server = self.starts[job], self.servers[job] - 1
            if server >= 0:
                used, latest_start = max(used, server + 1), start
                self.last_start[server] = start
                self.free_at[server] = start + self.service_times[job] + self.wrap_up
            busy_until = max(busy_until, self.free_at[server] if server >= 0 else self.given_up_at[job])
            job += 1
        return job

    def find_start(self, job: int, time: float, used: int) -> None:
        """The job takes the lowest-numbered server that is on duty and free, at `time` or later."""
        slot = self.slot_of[job]
        while time <= self.given_up_at[job]:
            while self.edges[slot + 1] <= time:
                slot += 1
            next_chance = self.edges[slot + 1]
            for server in range(self.plan[self.period_of[slot]]):
                if server >= used or (self.free_at[server] <= time and self.last_start[server] < time):
                    self.starts[job], self.servers[job] = time, server + 1
                    return
                next_chance = min(next_chance, self.free_at[server])
            if next_chance <= time:  # A job of size 0 has ended, after all the other servers took a job.
                for server in range(used):
                    self.last_start[server] = -inf
            time = max(time, next_chance)
        self.starts[job], self.servers[job] = nan, 0


class Recursion:
    """Says what becomes of the jobs of some runs under any plan. The runs are laid end to end in time."""

    def __init__(self, runs: list[Run], grid: Grid, until: float | None, most: int) -> None:
        ticks, station = runs[0].inputs.ticks, runs[0].inputs.model.stations[0]
        self._to_time, self._is_cut_short = ticks.to_time, until is not None
        parts, offset, jobs_before, slots_before = [], 0.0, 0, 0
        for run in runs:
            part = _columns_of(run, grid, until)
            for name in ("arrivals", "leaving_times", "given_up_at", "stops", "edges"):
                part[name] += offset
            part["first_job"] += jobs_before
            part["slot_of"] += slots_before
            offset, jobs_before = float(np.ceil(part["edges"][-1])) + 1, jobs_before + len(part["arrivals"])
            slots_before += len(part["edges"])
            parts.append(part)
        self._columns = columns = {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}
        self._for_queue = {name: columns[name].copy() for name in _OF_THE_QUEUE} | {
            "period_of": columns["period_of"][:-1].copy(),
            "starts": np.zeros(jobs_before),
            **{name: np.zeros(jobs_before, dtype=np.int64) for name in ("servers", "is_fresh")},
            **{name: np.zeros(most) for name in ("free_at", "last_start")},
        }
        self.queue = ShiftQueue(ticks.time(constant_wrap_up(station) or 0.0))
        self._plan = np.full(grid.count, -1)

    def jobs(self, plan: Levels, earlier: Jobs, rows: Any = slice(None)) -> Jobs:
        """Some rows of the jobs. `earlier` has the same rows under any other plan."""
        while self._for_queue:  # They are loaded only now, because the caller may have compiled the queue.
            name, values = self._for_queue.popitem()
            load(getattr(self.queue, name), values)
        if (has_changed := plan != self._plan).any():
            load(self.queue.plan, plan.copy())
            load(self.queue.has_changed, has_changed.astype(np.int64))
            self.queue.serve_changed_periods()
            self._plan = plan
        starts, arrivals = as_array(self.queue.starts)[rows], self._columns["arrivals"][rows]
        ends, stops = starts + self._columns["service_times"][rows], self._columns["stops"][rows]
        has_left = np.isnan(starts) & (self._columns["leaving_times"][rows] <= stops)
        outcomes = np.where(ends <= stops, COMPLETED, np.where(has_left, RENEGED, IN_SYSTEM))
        to_start = waits = self._to_time(starts - arrivals)
        responses = self._to_time(ends - arrivals)
        if self._is_cut_short:
            to_start = np.where(starts <= stops, to_start, nan)
            waits, responses = (np.where(ends <= stops, each, nan) for each in (waits, responses))
        return Jobs(earlier.arrival, earlier.job_class, outcomes, to_start, waits, responses)


def _columns_of(run: Run, grid: Grid, until: float | None) -> dict[str, Any]:
    inputs, ticks = run.inputs, run.inputs.ticks
    visits: dict[str, Any] = run.columns()
    arrivals = visits["arrival"].copy()
    service_times = visits["size"] / ticks.speed(inputs.model.stations[0].speed)
    all_work = float(ticks.to_time(service_times.sum())) + len(arrivals) * (
        constant_wrap_up(inputs.model.stations[0]) or 0
    )
    drain = max(2 * float(grid.cycle or 0), min(all_work, PERIODS_TO_DRAIN * float(grid.length)))
    begin, last = ticks.to_time(arrivals[[0, -1]]).tolist()
    slots = grid.slots(begin, last + drain)
    edges = slots.edges.clip(0)
    if grid.cycle is None:
        edges[-1] += np.ceil(all_work)  # The servers of the last period stay until all the work is done.
    edges = ticks.times(lambda _: edges, lattice_of(edges))(len(edges))
    leaving_times = arrivals + _patience(inputs, visits["job_class"])
    return {
        "arrivals": arrivals,
        "service_times": service_times,
        "leaving_times": leaving_times,
        "given_up_at": np.minimum(leaving_times, edges[-1] * (1 - 1e-9)),
        "stops": np.full(len(arrivals), np.finfo(float).max if until is None else ticks.time(until)),
        "slot_of": slots.holding(ticks.to_time(arrivals)),
        "edges": edges,
        "first_job": np.append(0, np.searchsorted(arrivals, edges[1:])),
        "period_of": np.append(
            np.minimum(slots.periods, grid.count - 1), 0
        ),  # The last leads to the next run.
    }


def _patience(inputs: Inputs, classes: Any) -> Floats:
    """The patience of each job, drawn from the streams that a run would use."""
    own = None if inputs.trace is None else inputs.recorded("patience")
    patience = np.full(len(classes), inf) if own is None else _drawn(own, len(classes))
    for code, source in enumerate(inputs.model.sources):
        if stream := patience_stream(inputs, inputs.model.stations[0], source.name):
            patience[classes == code] = _drawn(stream, int(np.count_nonzero(classes == code)))
    return patience


def _drawn(stream: Stream, count: int) -> Floats:
    return np.array([stream.draw() for _ in range(count)])
