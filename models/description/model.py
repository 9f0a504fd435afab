"""A queueing system as a value: sources of jobs, stations, and the routes between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from ...foundation.errors import SojournError, quoted, unknown_name
from . import converters
from .changes import changed_parts
from .converters import BySource, Routes
from .distributions.arrivals import ArrivalProcess
from .distributions.forms import Distribution
from .keys import KEYS, plain
from .network_rules import check_network, check_parts
from .rules import check_source, check_station
from .values import Steps, at

__all__ = ["FORMAT", "BySource", "Model", "Routes", "Source", "Station", "Steps"]

FORMAT = 1


class _Part:
    """Sources and stations take whatever their keys take, and keep it in normal form."""

    name: str

    def _convert_keys(self) -> None:
        self._store(name=converters.name(self.name))
        for each in fields(self):  # type: ignore[arg-type]
            value = getattr(self, each.name)
            if each.name in KEYS and value is not each.default:
                with at(f"{self}, key {quoted(each.name)}"):
                    value = None if value is None else KEYS[each.name].convert(value)
                self._store(
                    **{each.name: each.default if value is None and each.name != "servers" else value}
                )

    def _store(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _keys(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        given = (each.name for each in fields(self) if getattr(self, each.name) != each.default)  # type: ignore[arg-type]
        return {name: plain(getattr(self, name)) for name in given if name in KEYS}

    def __str__(self) -> str:
        return f"{type(self).__name__} {quoted(self.name)}"


@dataclass(frozen=True, kw_only=True)
class Source(_Part):
    """One class of jobs."""

    name: str
    # The gaps between arrivals or, with a population, each user's think time. None: a trace supplies them.
    arrivals: Distribution | ArrivalProcess | None = None
    population: int | None = None
    batch: Distribution | None = None  # jobs per arrival, whole numbers from 1
    service: Distribution | None = None  # a size that stays with the job through all stations
    priority: float = 0.0  # the lower number is served first
    weight: float = 1.0  # the share under wfq, the slope under dynamic-priority
    deadline: Distribution | None = None  # counted from arrival
    to: Routes = ()
    routing: str = "probability"  # or "in-turn", "shortest-queue"

    def __post_init__(self) -> None:
        self._convert_keys()
        with at(str(self)):
            check_source(self)


@dataclass(frozen=True, kw_only=True)
class Station(_Part):
    """Servers and the room in front of them."""

    name: str
    servers: int | None = 1  # None is unlimited; with staffing, the most that are ever on duty
    speed: float = 1.0
    server_speeds: tuple[float, ...] = ()  # written speed = [2, 1]
    speed_by_number: Steps = ()  # written speed = {1 = 1, 3 = 1.5}; `speed` holds below the first step
    service: Distribution | BySource | None = None
    capacity: int | None = None  # counts those in service too
    discipline: str = "fifo"
    quantum: float | None = None
    preempt: str = "resume"  # or "restart", "abandon"
    patience: Distribution | BySource | None = None
    balk: Steps | str | None = None  # the chance of balking by the number found, or "n/(n+1)"
    when_full: str = "reject"  # or "push-out", "retry", "block"
    retry_delay: Distribution | None = None
    retries: int | None = None  # the most per visit; None is unlimited
    jockey: tuple[str, ...] = ()  # the stations that this one's last waiting job may move over to
    staffing: Steps = ()  # servers on duty by time, from time 0
    staffing_period: float | None = None
    vacation: Distribution | None = None
    vacation_when: str = "idle"  # again and again until there is work; or "idle-once", "after-job"
    wake_at: int | None = None
    breakdown: Distribution | None = None  # each server's time from repair to failure, busy or not
    repair: Distribution | None = None
    bulk: int = 1  # the most jobs that one server takes at once
    bulk_min: int = 1
    feedback: float = 0.0  # the chance of rejoining this station, tried before `to`
    to: Routes | BySource = ()
    routing: str = "probability"

    def __post_init__(self) -> None:
        self._convert_keys()
        with at(str(self)):
            self._sort_out_speeds()
            implied = len(self.server_speeds) or int(
                max((servers for _, servers in self.staffing), default=0)
            )
            if implied and self.servers == 1:
                self._store(servers=implied)
            check_station(self)

    def _sort_out_speeds(self) -> None:
        """The one key `speed` fills one of three fields."""
        speed: Any = self.speed
        given = [
            converters.speed(each) for each in (self.server_speeds, self.speed_by_number) if len(each or ())
        ]
        varied, common = ([*given, speed], 1.0) if isinstance(speed, tuple) else (given, speed)
        table: Any = varied[0] if varied else ()
        is_by_number = bool(table) and isinstance(table[0], tuple)
        if len(varied) > 1 or (table and not is_by_number and common != 1):
            raise SojournError(
                "give one speed, a list by server or a table by number, but only one of these."
            )
        if is_by_number and table[0][0] == 0:
            common, table = table[0][1], table[1:]
        self._store(
            speed=common,
            server_speeds=() if is_by_number else table,
            speed_by_number=table if is_by_number else (),
        )

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        if self.servers is None:
            keys["servers"] = "inf"
        if self.server_speeds or self.speed_by_number:
            below = ((0, self.speed),) if self.speed != 1 else ()
            keys["speed"] = plain(self.server_speeds or below + self.speed_by_number)
        return keys

    def service_for(self, source: str) -> Distribution | None:
        return dict(self.service).get(source) if isinstance(self.service, tuple) else self.service

    def patience_for(self, source: str) -> Distribution | None:
        return dict(self.patience).get(source) if isinstance(self.patience, tuple) else self.patience

    def routes_for(self, source: str) -> Routes:
        table: dict[str, Any] = dict(self.to)
        return table.get(source, ()) if self.has_routes_by_source else self.to

    @property
    def has_routes_by_source(self) -> bool:
        return bool(self.to) and isinstance(self.to[0][1], tuple)


@dataclass(frozen=True, kw_only=True)
class Model:
    """Sources and stations that make sense together."""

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
        check_network(self)

    @property
    def is_trace_fed(self) -> bool:
        return self.sources[0].arrivals is None

    def with_keys(self, /, **keys: Any) -> Model:
        """A copy with these keys changed. Write `triage.servers` where `servers` could mean several."""
        sources, stations = changed_parts(self, keys)
        return Model(sources=sources, stations=stations)

    def to_dict(self) -> dict[str, Any]:
        """What a model file would hold, in types that JSON has."""
        return {
            "format": FORMAT,
            "sources": {each.name: each._keys() for each in self.sources},
            "stations": {each.name: each._keys() for each in self.stations},
        }


class _Names:
    """Finds the part that a name refers to, in any letter case."""

    def __init__(self, kind: str, parts: Iterable[_Part]) -> None:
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


def _linked_source(source: Source, stations: _Names) -> Source:
    with at(f"{source}, key 'to'"):
        if not source.to and len(stations.names) > 1:
            raise SojournError(f"say where its jobs go first, as in to = {quoted(stations.names[0])}.")
        routes = stations.table(source.to) or ((stations.names[0], 1.0),)
    return source if routes == source.to else replace(source, to=routes)


def _linked_station(station: Station, sources: _Names, stations: _Names) -> Station:
    linked: dict[str, Any] = {}
    for key in ("service", "patience", "jockey", "to"):
        value = getattr(station, key)
        with at(f"{station}, key {quoted(key)}"):
            if key == "jockey":
                linked[key] = tuple(map(stations.find, value))
            elif key == "to" and station.has_routes_by_source:
                linked[key] = tuple((name, stations.table(routes)) for name, routes in sources.table(value))
            elif isinstance(value, tuple):
                linked[key] = (stations if key == "to" else sources).table(value)
    changes = {key: value for key, value in linked.items() if value != getattr(station, key)}
    return replace(station, **changes) if changes else station
