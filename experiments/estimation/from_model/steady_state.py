"""What a model's description tells us, before any run, about the confidence intervals that it can have."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

from ....foundation.errors import option, quoted
from ....models.behaviours.registry import effects_of
from ....models.building.inputs import Inputs
from ....models.description.distributions.base import Distribution
from ....models.description.model import Model
from ....models.description.rules.base import RoutingRule
from ....models.loads.offered import offered_loads, skill_bottleneck
from ....models.loads.stability import starving_classes, unstable_stations
from ....models.loads.traffic_equations import visit_rates
from ....models.runs import EventRun
from ....models.statistics.metrics import metrics_where
from ....models.statistics.slowdown import slowdown_tail
from ...running.engines import DEFAULT_EVENT_LIST
from ...running.plan import Plan
from .long_range import is_long_range_dependent
from .rare_events import jobs_to_see_rare_events
from .relaxation import relaxation_jobs
from .traffic import arrival_streams, expected_jobs, job_rate, large_jobs_to_block

MIN_JOBS = 500  # A shorter single run never gets intervals.
MIN_PERIODS = 200  # With so many periods of a schedule, all batches have about the same mix of hours.
MAX_MEAN_WITHOUT_OVERFLOW = 1e60  # Above this mean, a finite fourth moment can overflow to infinity.

# The metrics that a heavy tail can leave without an interval.
MEANS_OF_QUEUEING = metrics_where(lambda each: each.depends_on == "queueing")
MEANS_OF_WORK = metrics_where(lambda each: each.depends_on == "work")
MEANS_OVER_TIME = metrics_where(lambda each: each.is_over_time)


class SteadyStateCheck:
    """Whether runs of this model with this plan have a steady state, and how long they must be."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self._model, self._plan = model, plan
        self.overloaded = overloaded(model)
        self.follows_schedule = _follows_schedule(model, plan)
        self.is_steady = not (self.overloaded or self.follows_schedule)
        self.is_long_range_dependent = any(map(is_long_range_dependent, arrival_streams(model)))
        self.allows_batch_means = self.is_steady and not self.is_long_range_dependent
        # With a warm-up of 0 the user asks about a run that starts empty, and not about the steady state.
        self.needs_warmup = self.is_steady and plan.warmup != 0
        # A finite population may all arrive at once. Any other system is emptier at its start than later.
        self.starts_too_empty = not any(source.population for source in model.sources)
        tails = list(_heavy_tails(model))
        self.too_heavy = {name for _, names in tails for name in names}  # estimates of infinite variance
        if slowdown_tail(model, model.sources, model.stations) <= 2:
            self.too_heavy.add("mean_slowdown")
        self.heavy_tail = tails[0][0] if tails else ""  # the quantity that causes it, such as "service time"

    @cached_property
    def job_rate(self) -> float:
        return job_rate(self._model)

    @cached_property
    def relaxation_jobs(self) -> float:
        return relaxation_jobs(self._model)

    @cached_property
    def rare_event_jobs(self) -> float:
        return jobs_to_see_rare_events(self._model)

    def warnings(self, is_replicated: bool) -> Iterator[str]:
        for name, load in self.overloaded.items():
            at_least = (
                "at least " if any(each.lost_to == name != each.name for each in self._model.stations) else ""
            )
            cause = f"is {at_least}{load:.4g}" if load < math.inf else "has no bound"
            yield (
                f"The load at {quoted(name)} {cause}, so the system is unstable and has no steady "
                "state: the figures hold only for a run of this length."
            )
            station = next(each for each in self._model.stations if each.name == name)
            if station.skills:
                classes = skill_bottleneck(self._model, station, visit_rates(self._model)).classes
                yield (
                    f"That is the load of the servers at {quoted(name)} that have the skills for "
                    f"{' or '.join(map(quoted, classes[:10]))}. Add such servers."
                )
            for source in starving_classes(self._model, station):
                yield (
                    f"The class {quoted(source)} starves at {quoted(name)}: "
                    "the classes before it leave too little of the servers' time."
                )
        if self.follows_schedule and not (self.overloaded or is_replicated):
            yield (
                "The arrival rate or the staffing changes with time, so this run has no steady state and no "
                f"intervals. With {option('replications', 10)} you get intervals for a run of this length."
            )
        if self.is_steady and self.is_long_range_dependent and not is_replicated:
            yield (
                "The arrivals are long-range dependent (hurst is above 0.5), so one run gives no reliable "
                f"interval, however long it is. Use {option('replications', 20)}."
            )
        if self.heavy_tail and not self.overloaded:
            yield f"A {self.heavy_tail}'s tail is so heavy that a few very large values dominate " + (
                "the mean wait. The figures that depend on them have no reliable interval, and most runs "
                "put them too low. Use percentiles."
                if "mean_wait" in self.too_heavy
                else "the utilization and the other means over time. These have no reliable interval."
            )

    def too_short(self, beginning: str, min_jobs: float = 0) -> str:
        """The warning for a run that is too short. `beginning` is its first words, such as "The run is"."""
        plan, jobs = self._plan, expected_jobs(self._model, self._plan)
        length = float(f"{plan.length * max(10, 3 * min_jobs / jobs):.1g}")
        longer = option("jobs" if plan.until is None else "until", length)
        reason = "it saw too few independent ups and downs of the queue, or had not reached a steady state"
        if self.rare_event_jobs > max(jobs * plan.replications, MIN_JOBS):
            reason = "the figures depend on rare large jobs, surges or breakdowns, and it has seen too few"
        advice = f"Try {longer}, or {option('precision', '5%')}."
        if any(issubclass(each.rule_class, RoutingRule) for each in self._model.own_rules):
            advice += " If a station's utilization is near 1, your routing rule may be overloading it."
        if any(each.switchover for each in self._model.stations):
            advice += " If a station's utilization is near 1, the switchovers may be overloading it."
        if any(each.backfill for each in self._model.stations):
            advice += " If the mean wait grows with the run, wide jobs leave too many servers idle."
        return f"{beginning} too short for a reliable interval: {reason}. {advice}"


def check_for(model: Model, plan: Plan) -> SteadyStateCheck:
    """The same as `SteadyStateCheck`, but a loop over seeds makes only one."""
    return _latest_check(model, replace(plan, seed=0, event_list=DEFAULT_EVENT_LIST))


_latest_check = lru_cache(maxsize=1)(SteadyStateCheck)


def overloaded(model: Model) -> dict[str, float]:
    """The unstable stations, with their loads. A load of exactly 1 is stable if nothing is random."""
    loads = {name: load for name, load in unstable_stations(model).items() if not math.isnan(load)}
    return {name: load for name, load in loads.items() if load > 1 or is_random(Inputs(model, 0))}


def is_random(inputs: Inputs) -> bool:
    EventRun(inputs, 1, DEFAULT_EVENT_LIST)  # Building a run creates all its random streams.
    return inputs.is_random


def _follows_schedule(model: Model, plan: Plan) -> bool:
    periods = [each.staffing_period for each in model.stations if len(each.staffing) > 1]
    periods += [getattr(each, "period", None) for each in arrival_streams(model) if not each.stationary]
    rate = job_rate(model)
    duration = plan.until or (plan.length / rate if rate else 0.0)
    return any(period is None or duration < MIN_PERIODS * period for period in periods)


def _heavy_tails(model: Model) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each heavy-tailed quantity, with the metrics whose estimates then have an infinite variance."""
    loads = offered_loads(model)
    for station in model.stations:
        # A job of size S delays about S others by about S each, so the mean wait's variance needs E[S^4].
        # If it takes several large jobs at once to block all the servers, a lower moment is enough.
        power = 1 + 3 / large_jobs_to_block(model, station, loads[station.name])
        delays = [("service time", station.size_for(each)) for each in model.sources]
        delays += effects_of(station).delays.items()
        for kind, delay in delays:
            if _lacks_moment(delay, 2):
                yield kind, MEANS_OF_QUEUEING + MEANS_OF_WORK
            elif _lacks_moment(delay, power):
                yield kind, MEANS_OF_QUEUEING
    if any(_lacks_moment(each, 2) for each in arrival_streams(model)):
        yield "gap between arrivals", MEANS_OVER_TIME


def _lacks_moment(quantity: object, power: float) -> bool:
    if not isinstance(quantity, Distribution):
        return False
    return quantity.mean < MAX_MEAN_WITHOUT_OVERFLOW and quantity.moment(power) == math.inf
