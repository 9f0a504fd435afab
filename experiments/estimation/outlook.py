"""What a model's description says, before any run, about the intervals that it can have."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...foundation.errors import quoted
from ...models.inputs import Inputs
from ...models.runs import EventRun
from ...models.spec.base import Distribution, RandomInput
from ...models.spec.keys import PREEMPTIVE, SHARING
from ...models.spec.loads import unstable_stations
from ...models.spec.model import Model, Station
from ..engines import DEFAULT_EVENT_LIST
from ..plan import Plan
from .stretches import Part

LEAST_PERIODS = 200  # of a repeating schedule, for batches to hold about the same mix of its hours
OVERFLOWS = 1e60  # above this mean, an infinite fourth moment may be just the arithmetic's
WAITS = ("p_wait", "mean_wait", "mean_in_queue")
MEANS_OF_QUEUEING = (
    "mean_wait",
    "mean_response",
    "mean_in_system",
    "mean_in_queue",
    "sd_wait",
    "sd_response",
)
MEANS_OF_WORK = (
    "mean_service",
    "mean_busy_period",
    "utilization",
    "p_empty",
    "p_wait",
    "p_loss",
    "throughput",
)


@dataclass(frozen=True)
class Outlook:
    overloaded: dict[str, float]  # stations, with their loads
    follows_schedule: bool
    too_heavy: tuple[str, ...]  # metrics whose estimates have no finite variance

    @property
    def is_steady(self) -> bool:
        return not (self.overloaded or self.follows_schedule)

    def warnings(self, is_replicated: bool) -> Iterator[str]:
        for name, load in self.overloaded.items():
            cause = f"is {load:.4g}" if load < math.inf else "has no bound"
            yield (
                f"The load at {quoted(name)} {cause}, so the system is unstable and has no steady "
                "state: the figures hold only for a run of this length."
            )
        if self.follows_schedule and not (self.overloaded or is_replicated):
            yield (
                "The arrival rate or the staffing changes with time, so this run has no steady state and no "
                "intervals. --replications gives intervals for a run of this length."
            )
        if self.too_heavy and not self.overloaded:
            yield (
                "A service time's tail is so heavy that rare giant jobs decide the mean wait. The figures "
                "that they decide have no sound interval, and most runs put them too low. Use percentiles."
            )


def outlook_of(model: Model, plan: Plan) -> Outlook:
    return Outlook(overloaded(model), _follows_schedule(model, plan), _too_heavy(model))


def overloaded(model: Model) -> dict[str, float]:
    """A load of exactly 1 is too much only where something is random."""
    loads = {name: load for name, load in unstable_stations(model).items() if not math.isnan(load)}
    return {name: load for name, load in loads.items() if load > 1 or is_random(Inputs(model, 0))}


def is_random(inputs: Inputs) -> bool:
    EventRun(inputs, 1, DEFAULT_EVENT_LIST)  # building a run asks for every stream that it will draw from
    return inputs.is_random


def _follows_schedule(model: Model, plan: Plan) -> bool:
    periods = [each.staffing_period for each in model.stations if len(each.staffing) > 1]
    periods += [period for source in model.sources for period in _periods(source.arrivals)]
    if not periods:
        return False
    rate = sum(
        (s.batch.mean if s.batch else 1) / s.arrivals.mean
        for s in model.sources
        if s.arrivals and s.arrivals.mean
    )
    duration = plan.until or (plan.length / rate if rate else 0.0)
    return any(period is None or duration < LEAST_PERIODS * period for period in periods)


def _periods(arrivals: RandomInput | None) -> Iterator[float | None]:
    if hasattr(arrivals, "parts"):
        for part in arrivals.parts:  # type: ignore[union-attr]
            yield from _periods(part)
    elif arrivals is not None and not arrivals.stationary:
        yield getattr(arrivals, "period", None)


def _too_heavy(model: Model) -> tuple[str, ...]:
    """A job of size S delays about S others by about S each, so the mean wait's variance needs E[S^4]."""
    heavy: tuple[str, ...] = ()
    for station in model.stations:
        for source in model.sources:
            size = source.service or station.service_for(source.name)
            if not isinstance(size, Distribution) or size.mean > OVERFLOWS or size.moment(4) < math.inf:
                continue
            if size.moment(2) == math.inf:
                return MEANS_OF_QUEUEING + MEANS_OF_WORK
            is_short = station.servers is None or station.capacity or station.patience or source.population
            is_passed = (
                station.discipline in (*SHARING, *PREEMPTIVE, "rr") and "priority" not in station.discipline
            )
            if not (is_short or is_passed):
                heavy = MEANS_OF_QUEUEING
    return heavy


def ruled_out(model: Model, part: Part) -> set[str]:
    """The metrics that are 0 by the model's construction, and not just by the luck of a run."""
    stations = [each for each in model.stations if part[0] != "station" or each.name == part[1]]
    has_patience = model.is_trace_fed  # a trace may bring its own
    return {
        *(() if has_patience or any(map(may_lose, stations)) else ("p_loss",)),
        *(() if any(_may_delay(each, model) for each in stations) else WAITS),
    }


def may_lose(station: Station) -> bool:
    return bool(
        station.capacity or station.balk or station.patience or station.jockey or station.preempt == "abandon"
    )


def _may_delay(station: Station, model: Model) -> bool:
    users = sum(source.population or math.inf for source in model.sources)
    is_roomy = station.servers is None or station.servers >= min(station.capacity or math.inf, users)
    pauses = (
        station.staffing or station.vacation or station.wake_at or station.breakdown or station.bulk_min > 1
    )
    holds_back = any(each.when_full in ("retry", "block") for each in model.stations)
    return bool(not is_roomy or pauses or holds_back)
