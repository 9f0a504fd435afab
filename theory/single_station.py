"""A model with one station, translated into the rates and distributions that the formulas use."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..foundation.errors import quoted
from ..models.description.model import Model, Source, Station
from .checks import NotCovered, require_discipline, require_stable
from .distributions.base import Mixture, TimeDistribution
from .distributions.translation import arrival_rate, poisson_rate, time_distribution

# The groups of disciplines that share a formula.
NONPREEMPTIVE_BLIND = ("fifo", "lifo", "random")  # "Blind" means that it ignores a job's size and class.
SYMMETRIC = ("ps", "preemptive-lifo")  # The means depend on the service times only through their mean.
BY_SIZE = ("sjf", "preemptive-sjf", "srpt", "las")
BY_CLASS = ("priority", "preemptive-priority", "dynamic-priority")


@dataclass(frozen=True)
class Traffic:
    """A Poisson stream of jobs, with the distribution of their service times."""

    rate: float
    service: TimeDistribution

    @property
    def load(self) -> float:
        return self.rate * self.service.mean

    @property
    def residual_work(self) -> float:
        """W0: the mean remaining service time that an arrival finds, counting 0 for an idle server."""
        return self.rate * self.service.moment(2) / 2

    @property
    def fifo_wait(self) -> float:
        """The mean wait at one server under FIFO, by the Pollaczek-Khinchine formula."""
        return self.residual_work / (1 - self.load)


def discipline_in_effect(station: Station, sources: Sequence[Source]) -> str:
    """Return the station's discipline, or "fifo" if nobody waits or all jobs have equal priority."""
    if nobody_waits(station, sources):
        return "fifo"
    if station.discipline in ("priority", "preemptive-priority"):
        return station.discipline if len({source.priority for source in sources}) > 1 else "fifo"
    if station.discipline == "dynamic-priority":
        return station.discipline if len({source.weight for source in sources}) > 1 else "fifo"
    return station.discipline


def nobody_waits(station: Station, sources: Sequence[Source]) -> bool:
    if station.servers is None:
        return True
    if station.skills or station.servers_by_number:
        return False
    users = [source.population for source in sources if source.population is not None]
    few_users = len(users) == len(sources) and sum(users) <= station.servers
    return few_users or (station.capacity is not None and station.capacity <= station.servers)


def service_distribution(station: Station, source: Source) -> TimeDistribution:
    """Return the distribution of the time that a job of this source spends in service."""
    size = source.service or station.service_for(source.name)
    if size is None:
        raise NotCovered(f"station {quoted(station.name)} has no service distribution")
    service = time_distribution(size, 1 / station.speed)
    if service.mean == 0:
        raise NotCovered(f"service at station {quoted(station.name)} takes no time")
    return service


def mixture_of(distributions: Sequence[TimeDistribution], weights: Sequence[float]) -> TimeDistribution:
    """Return the distribution of a job that is picked from several classes with these weights."""
    return distributions[0] if len(distributions) == 1 else Mixture(distributions, weights)


class SingleStation:
    """The only station of a model. Its methods raise NotCovered when an assumption does not hold."""

    def __init__(self, model: Model) -> None:
        self.station, self.sources = model.stations[0], model.sources
        self.names = [source.name for source in self.sources]
        self.discipline = discipline_in_effect(self.station, self.sources)
        self.services = [service_distribution(self.station, source) for source in self.sources]

    @cached_property
    def rates(self) -> list[float]:
        """The arrival rate of each source. The arrivals must be Poisson."""
        return [poisson_rate(source) for source in self.sources]

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(sum(self.rates), mixture_of(self.services, self.rates))

    @property
    def classes(self) -> list[Traffic]:
        return [Traffic(rate, service) for rate, service in zip(self.rates, self.services, strict=True)]

    @property
    def only_source(self) -> Source:
        if len(self.sources) > 1:
            raise NotCovered("it has several sources")
        return self.sources[0]

    def require_one_server(self) -> None:
        if self.station.servers != 1:
            raise NotCovered("it has several servers")

    def require_discipline(self, among: Collection[str]) -> None:
        require_discipline(self.discipline, among)

    def stable_load(self) -> float:
        """Return the load per server if no arrival is lost. Raise Unstable if it is 1 or more."""
        servers = self.station.servers
        assert servers is not None
        pairs = zip(self.sources, self.services, strict=True)
        offered_load = sum(arrival_rate(source) * service.mean for source, service in pairs)
        return require_stable(offered_load / servers, servers=servers)
