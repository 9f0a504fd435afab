"""A model with one station, read in the terms that the formulas use."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

from ..foundation.errors import quoted
from ..models.description.model import Model, Source, Station
from .checks import NotCovered, is_overloaded, unstable
from .distributions.base import Law, Mixture
from .distributions.translation import arrival_rate, law_of, poisson_rate
from .mg1.disciplines import Traffic


def discipline_in_effect(station: Station, sources: Sequence[Source]) -> str:
    """A discipline that finds nothing to choose by, or nobody to choose among, is FIFO."""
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
    users = [source.population for source in sources if source.population is not None]
    few_users = len(users) == len(sources) and sum(users) <= station.servers
    return few_users or (station.capacity is not None and station.capacity <= station.servers)


def service_law(station: Station, source: Source) -> Law:
    """The time at a server of the station's plain speed."""
    size = source.service or station.service_for(source.name)
    if size is None:
        raise NotCovered(f"station {quoted(station.name)} has no service distribution")
    law = law_of(size, 1 / station.speed)
    if law.mean == 0:
        raise NotCovered(f"service at station {quoted(station.name)} takes no time")
    return law


def together(laws: Sequence[Law], weights: Sequence[float]) -> Law:
    return laws[0] if len(laws) == 1 else Mixture(laws, weights)


class SingleStation:
    def __init__(self, model: Model) -> None:
        self.station, self.sources = model.stations[0], model.sources
        self.names = [source.name for source in self.sources]
        self.discipline = discipline_in_effect(self.station, self.sources)
        self.laws = [service_law(self.station, source) for source in self.sources]

    @cached_property
    def rates(self) -> list[float]:
        """Of each source's arrivals, which must be Poisson."""
        return [poisson_rate(source) for source in self.sources]

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(sum(self.rates), together(self.laws, self.rates))

    @property
    def classes(self) -> list[Traffic]:
        return [Traffic(rate, law) for rate, law in zip(self.rates, self.laws, strict=True)]

    @property
    def only_source(self) -> Source:
        if len(self.sources) > 1:
            raise NotCovered("it has several sources")
        return self.sources[0]

    def need_one_server(self) -> None:
        if self.station.servers != 1:
            raise NotCovered("it has several servers")

    def need_discipline(self, among: Collection[str]) -> None:
        if self.discipline not in among:
            raise NotCovered(f"its discipline is {self.discipline}")

    def stable_load(self) -> float:
        """Per server, with all arrivals let in. Raises Unstable."""
        servers = self.station.servers
        assert servers is not None
        load = (
            sum(arrival_rate(each) * law.mean for each, law in zip(self.sources, self.laws, strict=True))
            / servers
        )
        if is_overloaded(load):
            raise unstable(load, servers=servers)
        return load
