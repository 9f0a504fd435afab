"""How long the servers of a station were on duty, present and busy in each slot.

A server is present while it is on duty, and while it finishes a job after its shift. The utilization is the
busy time divided by the time present.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ...models.behaviours.registry import effects_of
from ...models.description.model import Station
from ...models.runs import EventRun, Run
from ...traces.clock import WallClock
from ..running.engines import RunDriver


@dataclass(frozen=True)
class Shifts:
    """A step function: from each of `times` until the next, so many servers are on duty."""

    times: Floats
    levels: NDArray[np.int64]

    @classmethod
    def of(cls, station: Station, begin: float, end: float) -> Shifts:
        times, levels = np.array(station.staffing or [(0.0, station.servers or 0)]).T
        if period := station.staffing_period:
            cycles = np.arange(math.floor(begin / period) - 1, math.floor(end / period) + 2)
            times, levels = (cycles[:, None] * period + times).ravel(), np.tile(levels, len(cycles))
        return cls(WallClock(changes=station.clock_changes).real_times(times), levels.astype(np.int64))

    def areas(self, edges: Floats) -> Floats:
        """The area under the function between each edge and the next."""
        times = np.append(self.times, max(self.times[-1], edges[-1]))
        return np.diff(np.interp(edges, times, np.append(0.0, np.cumsum(np.diff(times) * self.levels))))


def time_in_slots(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """How much of some intervals of time lies between each edge and the next."""
    if not len(starts):
        return np.zeros(len(edges) - 1)
    instants = np.concatenate([np.sort(starts), np.sort(ends)])
    order = np.argsort(instants, kind="stable")
    return Shifts(instants[order], np.cumsum(np.where(order < len(starts), 1, -1))).areas(edges)


def busy_and_present(
    starts: Floats, ends: Floats, servers: NDArray[np.int64], shifts: Shifts, edges: Floats
) -> tuple[Floats, Floats]:
    """The two times, given when each server worked without a break. Servers are numbered from 1."""
    first = np.searchsorted(shifts.times, starts, side="right")
    later_shifts = np.maximum(np.searchsorted(shifts.times, ends) - first, 0)
    # Cut each job where a shift begins. A piece is overtime if its server is not on duty in that shift.
    job = np.repeat(np.arange(len(starts)), later_shifts)
    shift = first[job] + np.arange(len(job)) - (np.cumsum(later_shifts) - later_shifts)[job]
    is_overtime = servers[job] > shifts.levels[shift]
    job, shift = job[is_overtime], shift[is_overtime]
    until = np.minimum(ends[job], np.append(shifts.times, math.inf)[shift + 1])
    overtime = time_in_slots(shifts.times[shift], until, edges)
    return time_in_slots(starts, ends, edges), shifts.areas(edges) + overtime


def constant_wrap_up(station: Station) -> float | None:
    """The time of the station's wrap-up, or None if that is random."""
    wrap_up = station.wrap_up
    return 0.0 if wrap_up is None else None if wrap_up.variance else wrap_up.mean


def busy_and_present_in(run: Run, edges: Floats) -> tuple[Floats, Floats]:
    """The two times for the only station of a run that is over, and that kept its log."""
    station, ticks = run.inputs.model.stations[0], run.inputs.ticks
    wrap_up = constant_wrap_up(station)
    hides_work = effects_of(station).interrupts_service or station.bulk > 1 or station.backfill
    if hides_work or station.switchover or station.servers_by_number or wrap_up is None:
        return _from_counters(run, edges)  # The log does not say when the servers worked, or were present.
    visits: dict[str, Any] = run.columns()
    served = ~np.isnan(visits["start"])
    starts = ticks.to_time(visits["start"][served])
    ends = ticks.to_time(np.fmin(visits["end"][served] + ticks.time(wrap_up), run.now))
    return busy_and_present(
        starts, ends, visits["server"][served], Shifts.of(station, edges[0], edges[-1]), edges
    )


def _from_counters(done: Run, edges: Floats) -> tuple[Floats, Floats]:
    """Repeat the run, and read its statistical counters at each edge."""
    run = RunDriver(done.inputs, jobs=done.arrived).run
    assert isinstance(run, EventRun)
    run.network.last_job = done.last_job  # A run that ended at a given time must not stop with its last job.
    areas = []
    for edge in edges.tolist():
        time = min(max(run.inputs.ticks.time(edge), run.now), done.now)
        run.network.run(until=time)
        counters = run.network.stations[0].counters
        areas.append((counters.working_servers.area(time), counters.present_servers.area(time)))
    busy, present = run.inputs.ticks.to_time(np.diff(areas, axis=0)).T
    return busy, present
