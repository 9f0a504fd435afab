"""What a model's description says, before any run, about the intervals that it can have."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...foundation.errors import quoted
from ...models.building.inputs import Inputs
from ...models.description.distributions.base import Distribution
from ...models.description.loads import offered_loads, unstable_stations
from ...models.description.model import Model, Station
from ...models.runs import EventRun
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan
from ..running.segments import Part
from .rare_events import jobs_to_meet_rare_causes
from .traffic import arrival_streams, giants_to_stop, job_rate

MIN_JOBS = 500  # for any interval from one run
MIN_PERIODS = 200  # of a repeating schedule, for batches to hold about the same mix of its hours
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
MEANS_OVER_TIME = ("mean_in_system", "mean_in_queue", "utilization", "p_empty", "throughput")


@dataclass(frozen=True)
class Outlook:
    overloaded: dict[str, float]  # stations, with their loads
    follows_schedule: bool
    too_heavy: set[str]  # metrics whose estimates have no finite variance
    heavy_tail: str  # the kind of draw that is to blame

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
            yield f"A {self.heavy_tail}'s tail is so heavy that rare giant ones decide " + (
                "the mean wait. The figures that they decide have no sound interval, and most runs put them "
                "too low. Use percentiles."
                if "mean_wait" in self.too_heavy
                else "the utilization and the other means over time, which so have no sound interval."
            )


def outlook_of(model: Model, plan: Plan) -> Outlook:
    tails = list(_heavy_tails(model))
    too_heavy = {name for _, names in tails for name in names}
    return Outlook(overloaded(model), _follows_schedule(model, plan), too_heavy, tails[0][0] if tails else "")


def too_short(model: Model, plan: Plan, subject: str, least_jobs: float = 0) -> str:
    flag = "--jobs" if plan.until is None else "--until"
    jobs = plan.expected_jobs(model)
    longer = float(f"{plan.length * max(10, 3 * least_jobs / jobs):.1g}")
    reason = "it saw too few independent ups and downs of the queue, or had not reached a steady state"
    if jobs_to_meet_rare_causes(model) > max(jobs * plan.replications, MIN_JOBS):
        reason = "rare giant jobs, surges or breakdowns decide the figures, and it can have met too few"
    return f"{subject} too short for a sound interval: {reason}. Try {flag} {longer:.12g}, or --precision 5%."


def overloaded(model: Model) -> dict[str, float]:
    """A load of exactly 1 is too much only where something is random."""
    loads = {name: load for name, load in unstable_stations(model).items() if not math.isnan(load)}
    return {name: load for name, load in loads.items() if load > 1 or is_random(Inputs(model, 0))}


def is_random(inputs: Inputs) -> bool:
    EventRun(inputs, 1, DEFAULT_EVENT_LIST)  # building a run asks for every stream that it will draw from
    return inputs.is_random


def _follows_schedule(model: Model, plan: Plan) -> bool:
    periods = [each.staffing_period for each in model.stations if len(each.staffing) > 1]
    periods += [getattr(each, "period", None) for each in arrival_streams(model) if not each.stationary]
    rate = job_rate(model)
    duration = plan.until or (plan.length / rate if rate else 0.0)
    return any(period is None or duration < MIN_PERIODS * period for period in periods)


def _heavy_tails(model: Model) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each kind of draw whose tail leaves some estimates without a finite variance, and those metrics."""
    loads = offered_loads(model)
    for station in model.stations:
        # A job of size S delays about S others by about S each, so the mean wait's variance needs E[S^4].
        # Where it takes several giants at once to hold up the rest, a lower moment will do.
        power = 1 + 3 / giants_to_stop(model, station, loads[station.name])
        delays = [("service time", each.service or station.service_for(each.name)) for each in model.sources]
        delays += [("repair time", station.repair), ("vacation", station.vacation)]
        for kind, delay in delays:
            if _lacks_moment(delay, 2):
                yield kind, MEANS_OF_QUEUEING + MEANS_OF_WORK
            elif _lacks_moment(delay, power):
                yield kind, MEANS_OF_QUEUEING
    if any(_lacks_moment(each, 2) for each in arrival_streams(model)):
        yield "gap between arrivals", MEANS_OVER_TIME


def _lacks_moment(law: object, power: float) -> bool:
    return isinstance(law, Distribution) and law.mean < OVERFLOWS and law.moment(power) == math.inf


def ruled_out(model: Model, part: Part) -> set[str]:
    """The metrics that are 0 by the model's construction, and not just by the luck of a run."""
    stations = [each for each in model.stations if part[0] != "station" or each.name == part[1]]
    has_patience = model.is_trace_fed  # a trace may bring its own
    return {
        *(() if has_patience or any(may_lose(each, _users(model)) for each in stations) else ("p_loss",)),
        *(() if any(_may_delay(each, model) for each in stations) else WAITS),
    }


def may_lose(station: Station, users: float = math.inf) -> bool:
    may_fill = station.capacity is not None and station.capacity < users
    return bool(
        may_fill or station.balk or station.patience or station.jockey or station.preempt == "abandon"
    )


def _users(model: Model) -> float:
    return sum(source.population or math.inf for source in model.sources)


def _may_delay(station: Station, model: Model) -> bool:
    is_roomy = station.servers is None or station.servers >= min(station.capacity or math.inf, _users(model))
    pauses = (
        station.staffing or station.vacation or station.wake_at or station.breakdown or station.bulk_min > 1
    )
    holds_back = any(each.when_full in ("retry", "block") for each in model.stations)
    return bool(not is_roomy or pauses or holds_back)
