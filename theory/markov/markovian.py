"""A station whose number present is a birth-death process.

That takes exponential service and a discipline that does not look at sizes. But where every job present is
served from the moment it arrives, the same steady state holds for any service law of that mean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.description.model import Station, Steps
from ..checks import NOT_EXPONENTIAL, NotCovered, is_overloaded, unstable
from ..distributions.base import Law
from ..distributions.counts import Counts
from ..mg1.disciplines import BLIND, BY_CLASS, SYMMETRIC
from ..numerics.calculus import Array
from ..solution import Exact
from .birth_death import Ladder
from .markovian_waits import PhasedWait

UNINTERRUPTED = (*BLIND, "priority", "dynamic-priority", "edf")
SIZE_BLIND = (*UNINTERRUPTED, *SYMMETRIC, *BY_CLASS, "rr", "las")


def _stepped(steps: Steps, below: float, numbers: Array) -> Array:
    values = np.array([below, *(value for _, value in steps)])
    return values[np.searchsorted([start for start, _ in steps], numbers, side="right")]


def is_insensitive(station: Station, discipline: str, no_waiting: bool) -> bool:
    return no_waiting or discipline == "ps" or (discipline == "preemptive-lifo" and station.servers == 1)


@dataclass(frozen=True, kw_only=True)
class MarkovianStation:
    station: Station
    discipline: str
    no_waiting: bool
    service: Law
    arrival_rate: float  # with a population, of one thinking user
    population: int | None = None
    reneging_rate: float = 0.0

    def __post_init__(self) -> None:
        if self.reneging_rate and self.discipline not in UNINTERRUPTED:
            raise NotCovered(f"its discipline is {self.discipline}")
        if is_insensitive(self.station, self.discipline, self.no_waiting):
            return
        if not self.service.is_exponential:
            raise NotCovered(NOT_EXPONENTIAL)
        if self.discipline not in SIZE_BLIND:
            raise NotCovered(f"its discipline is {self.discipline}")

    # Each of these is a function of the number present.

    def offered(self, numbers: Array) -> Array:
        return self.arrival_rate * (
            np.ones_like(numbers) if self.population is None else self.population - numbers
        )

    def turned_away(self, numbers: Array) -> Array:
        balk, capacity = self.station.balk, self.station.capacity
        balking = numbers / (numbers + 1) if isinstance(balk, str) else _stepped(balk or (), 0.0, numbers)
        return balking if capacity is None else np.where(numbers < capacity, balking, 1.0)

    def joining(self, numbers: Array) -> Array:
        chance = 1 / (numbers + 1) if isinstance(self.station.balk, str) else 1 - self.turned_away(numbers)
        return self.offered(numbers) * chance

    def being_served(self, numbers: Array) -> Array:
        return np.minimum(numbers, self.station.servers or math.inf)

    def completing(self, numbers: Array) -> Array:
        speeds = _stepped(self.station.speed_by_number, self.station.speed, numbers) / self.station.speed
        return self.being_served(numbers) * speeds / self.service.mean

    def reneging(self, numbers: Array) -> Array:
        return (numbers - self.being_served(numbers)) * self.reneging_rate

    @cached_property
    def ladder(self) -> Ladder:
        station = self.station
        steps = (*station.speed_by_number, *(station.balk if isinstance(station.balk, tuple) else ()))
        settled = max((math.ceil(start) for start, _ in steps), default=0)
        limits = [limit for limit in (station.capacity, self.population) if limit is not None]
        levels_off = not (self.reneging_rate or isinstance(station.balk, str))
        return Ladder(
            rates=lambda n: (self.joining(n), self.completing(n) + self.reneging(n)),
            top=min(limits, default=None),
            settled=settled,
            constant_from=max(settled, station.servers) if levels_off and station.servers else None,
        )

    def check_stable(self, where: str = "The system") -> None:
        ladder = self.ladder
        if ladder.top is None and ladder.constant_from is not None:
            births, deaths = ladder.rates(np.array([ladder.constant_from + 1.0]))
            load = float(births[0] / deaths[0])
            if is_overloaded(load) and ladder.up_to(ladder.settled)[0].all():
                raise unstable(load, where, self.station.servers)

    def figures(self) -> Exact:
        present = self.ladder.steady_state()
        numbers = np.arange(present.last + 1.0)
        offered, completing = self.offered(numbers), self.completing(numbers)
        throughput, busy = present.average(completing), present.average(self.being_served(numbers))
        if throughput == 0:
            raise NotCovered("every arrival balks")
        waiting = present.excess_over(self.station.servers).mean if self.station.servers else 0.0
        lost = present.average(offered * self.turned_away(numbers) + self.reneging(numbers))
        exact = Exact.by_littles_law(throughput, waiting / throughput, busy / throughput)
        metrics = exact.metrics
        metrics |= {"p_loss": lost / present.average(offered), "p_empty": present.probability(0)}
        if self.station.servers:
            metrics["utilization"] = min(1.0, busy / self.station.servers)
        if metrics["p_empty"] > 1e-290:  # the time not empty, over the number of times that it stops being so
            metrics["mean_busy_period"] = present.at_least(1) / (
                metrics["p_empty"] * self.joining(numbers[:1])[0]
            )
        exact.number_in_system = {
            "time": present,
            "arrivals": present.weighted(offered),
            "departures": Counts(present.head[1:], present.ratio, present.gap).weighted(completing[1:]),
        }
        if self.reneging_rate:  # Little's law would mix in the waits of those who give up
            del metrics["mean_wait"], metrics["mean_response"]
        if self.no_waiting:
            self._add_without_waiting(exact)
        elif self.discipline in UNINTERRUPTED:
            joining = self.joining(numbers)
            joining[numbers >= (self.station.capacity or math.inf)] = 0.0
            self._add_waits(exact, present.weighted(joining))
        return exact

    def _add_without_waiting(self, exact: Exact) -> None:
        exact.metrics |= {"p_wait": 0.0, "sd_wait": 0.0}
        exact.add_percentiles("wait", lambda time: 0.0)
        if not self.station.speed_by_number:
            exact.add_spread(0.0, self.service.variance)
            exact.add_percentiles("response", self.service.survival, self.service.atoms[0])

    def _add_waits(self, exact: Exact, joined: Counts) -> None:
        servers = self.station.servers
        assert servers is not None
        if self.station.speed_by_number:  # a wait then depends on who comes later
            if not self.reneging_rate:
                exact.metrics["p_wait"] = joined.at_least(servers)
            return
        wait = PhasedWait.of(joined, servers, 1 / self.service.mean, self.reneging_rate)
        exact.metrics["p_wait"] = wait.chance  # the order of service changes who waits how long, but not this
        if self.discipline == "fifo":
            exact.metrics |= {"mean_wait": wait.mean, "mean_response": wait.mean + self.service.mean}
            exact.add_spread(wait.variance, self.service.variance)
            exact.add_percentiles("wait", wait.wait_exceeds)
            exact.add_percentiles(
                "response", wait.response_exceeds, tolerance=1e-9 if self.reneging_rate else 1e-13
            )
