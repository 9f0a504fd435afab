"""A station whose number in system is a birth-death process.

This needs exponential service times and a discipline that ignores job sizes. There is one exception, called
insensitivity: if every job is served from the moment it arrives, the same steady state holds for any
distribution of service times with that mean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...foundation.arrays import Floats
from ...models.description.model import Station, Steps
from ..checks import NOT_EXPONENTIAL, NotCovered, is_overloaded, require_discipline, unstable
from ..distributions.base import TimeDistribution
from ..distributions.counts import CountDistribution
from ..single_station import BY_CLASS, NONPREEMPTIVE_BLIND, SYMMETRIC
from ..solution import ExactFigures
from .birth_death import BirthDeathRates
from .waits import PhaseTypeWait

NONPREEMPTIVE = (*NONPREEMPTIVE_BLIND, "priority", "dynamic-priority", "edf")
SIZE_BLIND = (*NONPREEMPTIVE, *SYMMETRIC, *BY_CLASS, "rr", "las")


def _step_function(steps: Steps, below: float, numbers: Floats) -> Floats:
    """Evaluate a step function at `numbers`. It has the value `below` before its first step."""
    values = np.array([below, *(value for _, value in steps)])
    return values[np.searchsorted([start for start, _ in steps], numbers, side="right")]


def steps_by_number(station: Station) -> list[int]:
    """The numbers of jobs present at which a table of the station has a step."""
    balk = station.balk if isinstance(station.balk, tuple) else ()
    return [math.ceil(start) for start, _ in (*station.speed_by_number, *station.servers_by_number, *balk)]


def is_insensitive(station: Station, discipline: str, no_waiting: bool) -> bool:
    """Say whether the steady state depends on the service times only through their mean."""
    return no_waiting or discipline == "ps" or (discipline == "preemptive-lifo" and station.servers == 1)


@dataclass(frozen=True, kw_only=True)
class MarkovianStation:
    station: Station
    discipline: str
    no_waiting: bool
    service: TimeDistribution
    arrival_rate: float  # With a finite population, this is the rate of one thinking user.
    population: int | None = None
    reneging_rate: float = 0.0

    def __post_init__(self) -> None:
        if self.reneging_rate:
            require_discipline(self.discipline, NONPREEMPTIVE)
        if self.station.servers_by_number:
            self._check_servers_follow_number()
        if is_insensitive(self.station, self.discipline, self.no_waiting):
            return
        if not self.service.is_exponential:
            raise NotCovered(NOT_EXPONENTIAL)
        require_discipline(self.discipline, SIZE_BLIND)

    def _check_servers_follow_number(self) -> None:
        """The table holds exactly only if the one server that must go off duty has just finished a job."""
        starts = np.array([max(start, 1.0) for start, _ in self.station.servers_by_number])
        if (self.on_duty(starts) - self.on_duty(starts - 1) > 1).any():
            raise NotCovered("servers_by_number adds several servers in one step")
        if self.reneging_rate:
            raise NotCovered("a job that reneges can leave more servers at work than servers_by_number says")

    # Each of the next seven methods takes an array of numbers in system, and gives a value for each.

    def offered(self, numbers: Floats) -> Floats:
        """The rate of arrivals, with those that will be turned away."""
        return self.arrival_rate * (
            np.ones_like(numbers) if self.population is None else self.population - numbers
        )

    def turned_away(self, numbers: Floats) -> Floats:
        """The probability that an arrival balks or finds the station full."""
        balk, capacity = self.station.balk, self.station.capacity
        balking = (
            numbers / (numbers + 1) if isinstance(balk, str) else _step_function(balk or (), 0.0, numbers)
        )
        return balking if capacity is None else np.where(numbers < capacity, balking, 1.0)

    def joining(self, numbers: Floats) -> Floats:
        """The rate of arrivals that do not balk."""
        probability = (
            1 / (numbers + 1) if isinstance(self.station.balk, str) else 1 - self.turned_away(numbers)
        )
        return self.offered(numbers) * probability

    def on_duty(self, numbers: Floats) -> Floats:
        steps = self.station.servers_by_number
        return _step_function(steps, 1.0 if steps else self.station.servers or math.inf, numbers)

    def being_served(self, numbers: Floats) -> Floats:
        return np.minimum(numbers, self.on_duty(numbers))

    def completing(self, numbers: Floats) -> Floats:
        """The rate at which services end."""
        speeds = (
            _step_function(self.station.speed_by_number, self.station.speed, numbers) / self.station.speed
        )
        return self.being_served(numbers) * speeds / self.service.mean

    def reneging(self, numbers: Floats) -> Floats:
        """The rate at which waiting jobs give up."""
        return (numbers - self.being_served(numbers)) * self.reneging_rate

    @cached_property
    def birth_death(self) -> BirthDeathRates:
        station, servers = self.station, self.station.servers
        monotone_from = max(steps_by_number(station), default=0)
        limits = [limit for limit in (station.capacity, self.population) if limit is not None]
        keeps_changing = self.reneging_rate or isinstance(station.balk, str)
        return BirthDeathRates(
            rates=lambda n: (self.joining(n), self.completing(n) + self.reneging(n)),
            highest_state=min(limits, default=None),
            monotone_from=monotone_from,
            constant_from=None if keeps_changing or not servers else max(monotone_from, servers),
        )

    def check_stable(self, where: str = "The system") -> None:
        birth_death = self.birth_death
        if birth_death.highest_state is None and birth_death.constant_from is not None:
            births, deaths = birth_death.rates(np.array([birth_death.constant_from + 1.0]))
            load = float(births[0] / deaths[0])
            if is_overloaded(load) and birth_death.up_to(birth_death.monotone_from)[0].all():
                raise unstable(load, where, self.station.servers)

    def number_waiting(self, present: CountDistribution) -> CountDistribution:
        servers = self.station.servers
        if not self.station.servers_by_number:
            return present.excess_over(servers) if servers else CountDistribution(np.ones(1))
        # Take enough numbers that the last has the longest queue so far. The tail then goes on from there.
        numbers = np.arange(present.last + (servers or 0) + 2.0)
        waiting = (numbers - self.being_served(numbers)).astype(np.int64)
        return replace(present, head=np.bincount(waiting, present.first(len(numbers))).astype(float))

    def figures(self) -> ExactFigures:
        present = self.birth_death.steady_state()
        numbers = np.arange(present.last + 1.0)
        offered, completing = self.offered(numbers), self.completing(numbers)
        throughput, busy = present.average(completing), present.average(self.being_served(numbers))
        if throughput == 0:
            raise NotCovered("every arrival balks")
        waiting = self.number_waiting(present).mean
        lost = present.average(offered * self.turned_away(numbers) + self.reneging(numbers))
        exact = ExactFigures.by_littles_law(throughput, waiting / throughput, busy / throughput)
        metrics = exact.metrics
        metrics |= {"p_loss": lost / present.average(offered), "p_empty": present.probability(0)}
        if self.station.servers:
            metrics["utilization"] = min(1.0, busy / self._mean_on_duty(present))
        if metrics["p_empty"] > 1e-290:
            # The share of time that the station is not empty, divided by the rate at which busy periods
            # start.
            metrics["mean_busy_period"] = present.at_least(1) / (
                metrics["p_empty"] * self.joining(numbers[:1])[0]
            )
        exact.number_in_system = {
            "time": present,
            "arrivals": present.weighted(offered),
            "departures": CountDistribution(
                present.head[1:], present.ratio, present.one_minus_ratio
            ).weighted(completing[1:]),
        }
        if self.reneging_rate:  # Little's law would include the waits of the jobs that give up.
            del metrics["mean_wait"], metrics["mean_response"]
        if self.no_waiting:
            self._add_without_waiting(exact)
        elif self.discipline in NONPREEMPTIVE and not self.station.servers_by_number:
            joining = self.joining(numbers)
            joining[numbers >= (self.station.capacity or math.inf)] = 0.0
            self._add_waits(exact, present.weighted(joining))
        return exact

    def _mean_on_duty(self, present: CountDistribution) -> float:
        if not self.station.servers_by_number:
            return self.station.servers or math.inf
        return present.average(self.on_duty(np.arange(present.last + 1.0)))

    def _add_without_waiting(self, exact: ExactFigures) -> None:
        exact.metrics |= {"p_wait": 0.0, "sd_wait": 0.0}
        exact.add_percentiles("wait", lambda time: 0.0)
        if not self.station.speed_by_number:
            exact.add_standard_deviations(0.0, self.service.variance)
            exact.add_percentiles("response", self.service.survival, self.service.atoms[0])

    def _add_waits(self, exact: ExactFigures, joined: CountDistribution) -> None:
        servers = self.station.servers
        assert servers is not None
        if self.station.speed_by_number:  # A job's wait then depends on the jobs that arrive after it.
            if not self.reneging_rate:
                exact.metrics["p_wait"] = joined.at_least(servers)
            return
        wait = PhaseTypeWait.of(joined, servers, 1 / self.service.mean, self.reneging_rate)
        # The order of service changes how long jobs wait, but not whether they wait.
        exact.metrics["p_wait"] = wait.probability
        if self.discipline == "fifo":
            exact.metrics |= {"mean_wait": wait.mean, "mean_response": wait.mean + self.service.mean}
            exact.add_standard_deviations(wait.variance, self.service.variance)
            exact.add_percentiles("wait", wait.wait_exceeds)
            exact.add_percentiles(
                "response", wait.response_exceeds, tolerance=1e-9 if self.reneging_rate else 1e-13
            )
