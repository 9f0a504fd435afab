"""Each Tally and TimeAverage of a user's model over time, in several replications and without a warm-up.

A result does not store this, so the replications are made again. They pause at evenly spaced times, at which
the counters are read.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...engine.counters import Tally, TimeAverage
from ...engine.fields import Field, counters_in, fields_within, has_fields
from ...foundation.arrays import Floats
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan
from .model import OwnModel
from .replications import Replication, isolated, replications

INTERVALS = 200
INTERVALS_BETWEEN_SEARCHES = 10  # for a counter that the model has not made yet
MIN_REPLICATIONS, MAX_REPLICATIONS = 5, 100
MAX_EVENTS = {"python": 500_000, "compiled": 20_000_000}  # More than the minimum are made up to this.
MAX_COUNTERS = 16
Reading = tuple[float, float, float]  # a counter's sum, its weight, and the time at which it started


@dataclass(frozen=True)
class CounterHistory:
    """The arrays have a row for each replication and a column for each interval. A mean is sum / weight."""

    is_level: bool  # True for a TimeAverage
    sums: Floats  # the area under the level, or the sum of the observations
    weights: Floats  # the time, or the number of observations; 0 after the replication has stopped


@dataclass(frozen=True)
class History:
    edges: Floats  # of the intervals
    counters: dict[str, CounterHistory]
    left_out: int  # how many more counters the model has


def history_of(model: OwnModel, plan: Plan, events_per_run: float) -> History:
    """`plan.engine` is the engine that the result was made with."""
    affordable = int(MAX_EVENTS[plan.engine] / max(events_per_run, 1))
    count = min(plan.replications, max(affordable, MIN_REPLICATIONS), MAX_REPLICATIONS)
    event_list = plan.event_list if isinstance(plan.event_list, str | type) else DEFAULT_EVENT_LIST
    plan = replace(plan, event_list=event_list, engine="auto" if plan.engine == "compiled" else "python")
    with isolated(is_silent=True):
        first = Replication(model, plan, plan.seed)
        first.advance_to(plan.until or math.inf)
        held = counters_in(first.simulation)
        found = {name: each for name, each in held.items() if isinstance(each, Tally | TimeAverage)}
        names = sorted(found, key=lambda name: isinstance(found[name], Tally))[:MAX_COUNTERS]
        edges = np.linspace(0.0, first.simulation.clock.now, INTERVALS + 1)
        if not names or not edges[-1]:
            return History(edges, {}, 0)
        readings = []
        for number, run in enumerate(replications(model, plan, range(count))):
            run.report_progress(number, count)
            readings.append(_readings(run, edges, names))
    # The axes are the replication, the edge and the counter. A counter that the model itself has reset or
    # replaced during an interval tells nothing about that interval.
    sums, weights, starts = np.moveaxis(np.diff(np.array(readings), axis=1), -1, 0)
    is_whole = (weights > 0) & (starts == 0) & np.isfinite(sums)
    sums, weights = np.where(is_whole, sums, 0.0), np.where(is_whole, weights, 0.0)
    counters = {
        name: CounterHistory(isinstance(found[name], TimeAverage), sums[..., index], weights[..., index])
        for index, name in enumerate(names)
    }
    return History(edges, counters, len(found) - len(names))


def _readings(run: Replication, times: Floats, names: list[str]) -> list[list[Reading]]:
    readings = []
    places: dict[str, Field] = {}
    for index, time in enumerate(times.tolist()):
        run.advance_to(time)
        if len(places) < len(names) and index % INTERVALS_BETWEEN_SEARCHES == 0:
            places = {each.name: each for each in fields_within(run.simulation) if each.name in names}
        now = run.simulation.clock.now
        readings.append([_reading(_now_at(places[name]) if name in places else None, now) for name in names])
    return readings


def _now_at(place: Field) -> object:
    """The model may have replaced the counter by a new one."""
    return getattr(place.owner, place.key, place.value) if has_fields(place.owner) else place.value


def _reading(counter: object, now: float) -> Reading:
    if isinstance(counter, TimeAverage):
        return counter.area(now), now - counter.start, counter.start
    if isinstance(counter, Tally):
        return counter.sum, counter.count, 0.0
    return 0.0, 0.0, 0.0  # It does not exist yet.
