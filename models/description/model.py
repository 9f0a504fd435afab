"""A queueing system as a value: sources of jobs, stations, and the routes between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...foundation.errors import SojournError, quoted, unknown_name
from .changes import changed_parts
from .network_checks import check_network, check_parts, check_size
from .parsing.values import Steps, at
from .parts.converters import BySource, Routes
from .parts.part import Part
from .parts.skills import EVERY_CLASS, Skills, classes_in
from .parts.source import Source
from .parts.station import BY_SOURCE, Station
from .paths import Paths
from .rules.loading import OwnRule

__all__ = ["FORMAT", "BySource", "Model", "Routes", "Source", "Station", "Steps"]

FORMAT = 1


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
        object.__setattr__(self, "sources", tuple(_linked_source(each, stations) for each in self.sources))
        object.__setattr__(
            self, "stations", tuple(_linked_station(each, sources, stations) for each in self.stations)
        )
        check_size(self.sources, self.stations)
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

    @property
    def is_one_visit(self) -> bool:
        """Whether there is one station, to which no job comes a second time except by retrying."""
        if len(self.stations) > 1:
            return False
        moves = (move for paths in self.paths.values() for each in paths.moves.values() for move in each)
        return not any(move.target for move in moves)

    @property
    def is_trace_fed(self) -> bool:
        """Whether the arrivals must come from a recorded trace."""
        return self.sources[0].arrivals is None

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

    def table(self, pairs: BySource) -> BySource:
        return tuple((self.find(name), value) for name, value in pairs)

    def skills(self, groups: Skills) -> Skills:
        return tuple(
            (group if group == EVERY_CLASS else "+".join(map(self.find, classes_in(group))), count)
            for group, count in groups
        )


def _linked_source(source: Source, stations: _Names) -> Source:
    """The source, with the stations that it names spelled as those stations spell themselves."""
    if source.route:
        with at(f"{source}, key 'route'"):
            return source.restated(route=tuple(map(stations.find, source.route)))
    with at(f"{source}, key 'to'"):
        if not source.to and len(stations.names) > 1:
            raise SojournError(f"say where its jobs go first, as in to = {quoted(stations.names[0])}.")
        routes = stations.table(source.to) or ((stations.names[0], 1.0),)
    return source if routes == source.to else source.changed(to=routes)


def _linked_station(station: Station, sources: _Names, stations: _Names) -> Station:
    """The station, with the parts that it names spelled as those parts spell themselves."""
    linked: dict[str, Any] = {}
    for key in (*BY_SOURCE, "skills", "jockey", "to"):
        value = getattr(station, key)
        with at(f"{station}, key {quoted(key)}"):
            if key == "jockey":
                linked[key] = tuple(map(stations.find, value))
            elif key == "skills":
                linked[key] = sources.skills(value)
            elif key == "to" and station.has_routes_by_source:
                linked[key] = tuple((name, stations.table(routes)) for name, routes in sources.table(value))
            elif isinstance(value, tuple):
                linked[key] = (stations if key == "to" else sources).table(value)
    return station.restated(**{key: value for key, value in linked.items() if value != getattr(station, key)})
