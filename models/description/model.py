"""A queueing system as a value: sources of jobs, stations, and the routes between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from ...foundation.errors import SojournError, quoted, unknown_name
from .changes import changed_parts
from .network_checks import check_arrivals, check_network, check_parts, check_size
from .parsing.values import Steps, at
from .parts.converters import BySource, Routes
from .parts.part import Part
from .parts.routing import routing_entry
from .parts.skills import EVERY_CLASS, Skills, classes_in
from .parts.source import Source
from .parts.station import BY_SOURCE, Station
from .parts.station_keys import ONWARD
from .paths import Paths
from .rules.loading import OwnRule

__all__ = ["FORMAT", "BySource", "Model", "Routes", "Source", "Station", "Steps"]

FORMAT = 1
AnyPart = TypeVar("AnyPart", bound=Part)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A queueing system: sources of jobs, stations that serve them, and the routes between the stations.

    A model is checked when it is made, and cannot be changed afterwards. `kendall` and `load_model` also
    make models.

    Args:
        sources: A list of `Source` values, one for each class of jobs.
        stations: A list of `Station` values.

    Attributes:
        sources: The sources, as a tuple.
        stations: The stations, as a tuple.

    Raises:
        SojournError: If the parts have no meaning together, for example if jobs can never leave.

    Example:
        >>> model = sojourn.Model(
        ...     sources=[sojourn.Source("patients", arrival_rate=0.5, to="desk")],
        ...     stations=[
        ...         sojourn.Station("desk", service_rate=1, to="doctor"),
        ...         sojourn.Station("doctor", service_rate=0.75),
        ...     ],
        ... )
        >>> round(sojourn.solve(model).metrics["mean_response"].value, 6)
        6.0
    """

    sources: tuple[Source, ...]
    stations: tuple[Station, ...]

    def __post_init__(self) -> None:
        check_parts(self.sources, Source)
        check_parts(self.stations, Station)
        sources, stations = _Names("source", self.sources), _Names("station", self.stations)
        linked = tuple(_linked_station(each, sources, stations) for each in self.stations)
        object.__setattr__(self, "stations", linked)
        object.__setattr__(
            self, "sources", tuple(_linked_source(each, stations, self) for each in self.sources)
        )
        check_size(self.sources, self.stations)
        check_arrivals(self.sources, self.classes_by_change)
        check_network(self.sources, self.stations, self.paths)
        lacking = [each.name for each in self.sources if each.within is None]
        if 0 < len(lacking) < len(self.sources):
            raise SojournError(
                f"The class {quoted(lacking[0])} has no 'within'. Give it to every class, or to none."
            )

    @cached_property
    def paths(self) -> dict[str, Paths]:
        """For each source, where its jobs can go."""
        return {each.name: Paths(each, self.sources, self.stations) for each in self.sources}

    @cached_property
    def stations_by_name(self) -> dict[str, Station]:
        """The stations, each under its name."""
        return {each.name: each for each in self.stations}

    @property
    def is_one_visit(self) -> bool:
        """Whether there is one station, to which no job comes a second time except by retrying."""
        if len(self.stations) > 1 or self.has_forks:
            return False
        moves = (move for paths in self.paths.values() for each in paths.moves.values() for move in each)
        return not any(move.target for move in moves)

    @property
    def is_trace_fed(self) -> bool:
        """Whether the arrivals must come from a recorded trace."""
        return not any(each.arrivals for each in self.sources)

    @property
    def has_forks(self) -> bool:
        """Whether jobs can split into parts."""
        return any(each.fork for each in self.sources) or any(each.fork for each in self.stations)

    @cached_property
    def classes_by_change(self) -> set[str]:
        """The classes that some station changes jobs into."""
        changing = (each for each in self.stations if each.becomes)
        return {new for each in changing for old in self.sources for new, _ in each.changes_for(old.name)}

    @property
    def most_present(self) -> float:
        """The most jobs, or parts of jobs, that can be in the system at once. It may be infinite."""
        if self.is_trace_fed or self.has_forks:
            return math.inf
        return sum(each.population or math.inf for each in self.sources if each.arrivals)

    def routing_choices(self) -> list[tuple[str, Routes]]:
        """Each routing rule that looks at the queues, with the stations among which it chooses."""
        choices = [(source.routing, source.to) for source in self.sources]
        for each in self.stations:
            if each.is_set("routing"):
                choices += [(each.routing, each.routes_for(source.name)) for source in self.sources]
        return [(rule, routes) for rule, routes in choices if routes and routing_entry(rule).looks_at_queues]

    @property
    def has_units(self) -> bool:
        """Whether a time was written with a unit or by the clock. Without a trace, it then counts seconds."""
        return any(part.as_written for part in (*self.sources, *self.stations))

    @property
    def own_rules(self) -> list[OwnRule]:
        """The disciplines and routing rules in it that the user wrote."""
        rules = [each.routing for each in self.sources]
        rules += [rule for each in self.stations for rule in (each.discipline, each.routing)]
        return [rule for rule in rules if isinstance(rule, OwnRule)]

    def with_keys(self, /, **keys: Any) -> Model:
        """Make a copy of the model with some keys changed.

        Args:
            **keys: Any keys of `Source` or `Station`. None restores a key's default, but for `servers` it
                means unlimited. If a key could belong to several parts, put the name of one before it, as
                in `**{"triage.servers": 3}`.

        Returns:
            The new model.

        Example:
            >>> model = sojourn.kendall("M/M/1", arrival_rate=1.5)
            >>> model.with_keys(servers=2).stations[0].servers
            2
        """
        sources, stations = changed_parts(self.sources, self.stations, keys)
        return Model(sources=sources, stations=stations)

    def measuring(self, within: Any, percentiles: Any) -> Model:
        """The model with those of these two keys that are not None."""
        keys = {
            name: each
            for name, each in (("within", within), ("percentiles", percentiles))
            if each is not None
        }
        return self.with_keys(**keys) if keys else self

    def to_dict(self) -> dict[str, Any]:
        """Describe the model in the layout of a model file.

        Returns:
            A dictionary that `json.dumps` can write. Keys that have their default value are left out.

        Example:
            >>> sojourn.kendall("M/D/2", arrival_rate=0.5).to_dict()["stations"]
            {'station': {'servers': 2, 'service': 'const(1)'}}
        """
        return {
            "format": FORMAT,
            "sources": {each.name: each.as_table() for each in self.sources},
            "stations": {each.name: each.as_table() for each in self.stations},
        }


class _Names:
    """Finds the part that a name refers to, in any letter case."""

    def __init__(self, kind: str, parts: Iterable[Part]) -> None:
        self.kind = kind
        self.names = [part.name for part in parts]
        self.meanings = {name.casefold(): name for name in self.names} | {name: name for name in self.names}

    def find(self, name: str) -> str:
        found = self.meanings.get(name, self.meanings.get(name.casefold()))
        if found is None:
            raise unknown_name(self.kind, name, self.names)
        return found

    def all(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self.find, names))

    def table(self, pairs: BySource) -> BySource:
        return tuple((self.find(name), value) for name, value in pairs)

    def skills(self, groups: Skills) -> Skills:
        return tuple(
            (group if group == EVERY_CLASS else "+".join(map(self.find, classes_in(group))), count)
            for group, count in groups
        )


def _linked_source(source: Source, stations: _Names, model: Model) -> Source:
    """The source, with the stations that it names spelled as those stations spell themselves."""
    linked: dict[str, Any] = {}
    for key in filter(source.is_set, ("route", "fork", "to")):
        with at(f"{source}, key {quoted(key)}"):
            linked[key] = stations.table(source.to) if key == "to" else stations.all(getattr(source, key))
    # A class that jobs only change into needs no first station, unless a trace may also bring such jobs.
    is_by_change = source.arrivals is None and source.name in model.classes_by_change
    if not linked:
        if len(stations.names) == 1 and (model.is_trace_fed or not is_by_change):
            linked["to"] = ((stations.names[0], 1.0),)
        elif not is_by_change:
            first = quoted(stations.names[0])
            raise SojournError(f"{source}, key 'to': say where its jobs go first, as in to = {first}.")
    return _restated(source, linked)


def _linked_station(station: Station, sources: _Names, stations: _Names) -> Station:
    """The station, with the parts that it names spelled as those parts spell themselves."""
    links: dict[str, Callable[[Any], Any]] = dict.fromkeys(BY_SOURCE, sources.table)
    links |= {"skills": sources.skills, "jockey": stations.all, "lost_to": stations.find}
    links |= {"to": stations.table, "fork": stations.all, "becomes": sources.table}
    linked: dict[str, Any] = {}
    for key, link in links.items():
        value = getattr(station, key)
        if value and (key == "lost_to" or isinstance(value, tuple)):
            with at(f"{station}, key {quoted(key)}"):
                if key in ONWARD and station.is_table_by_source(key):
                    linked[key] = tuple((name, link(entry)) for name, entry in sources.table(value))
                else:
                    linked[key] = link(value)
    return _restated(station, linked)


def _restated(part: AnyPart, keys: dict[str, Any]) -> AnyPart:
    return part.restated(**{key: value for key, value in keys.items() if value != getattr(part, key)})
