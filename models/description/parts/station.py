"""The description of a station, and the combinations of its keys that are refused."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ....foundation.errors import SojournError, quoted
from ..distributions.base import Distribution
from ..parsing.shifts import is_by_the_clock, read_schedule
from ..parsing.values import at, check_schedule, refuse
from ..rules.loading import OwnRule, defines
from . import converters
from .converters import Routes
from .disciplines import DISCIPLINES, Discipline, discipline_entry
from .part import (
    check_routing,
    keys_of,
    list_keys_in_docstring,
    plain,
)
from .skills import serves
from .source import Source
from .station_keys import StationKeys

# These keys say what follows a service. Each is the same for all sources, or a table by source.
ONWARD = ("to", "fork", "becomes")

# A station that backfills refuses all other keys, because its reservations take no account of them.
_WITH_BACKFILL = {"name", "backfill", "servers", "speed", "service", "capacity", "patience", "balk"}
_WITH_BACKFILL |= {"class_capacity", "feedback", "routing", "lost_to", *ONWARD}

# Other pairs of keys that are refused, with the reason.
_NO_STAND_IN = "It is not clear whether another server stands in for one that is away"
_CONFLICTS = {
    ("skills", "staffing"): "The schedule does not say which groups are on duty",
    ("skills", "servers_by_number"): "The table does not say which groups are on duty",
    ("skills", "bulk"): "It is not clear which classes may share a bulk",
    ("servers_by_number", "staffing"): "Both say how many servers are on duty",
    ("servers_by_number", "vacation"): _NO_STAND_IN,
    ("servers_by_number", "breakdown"): _NO_STAND_IN,
    ("switchover", "bulk"): "A bulk is many jobs, of any classes. Add the time to the service",
    ("switchover", "shift_end"): "A switchover cannot be interrupted, so a server must finish its job",
}


@dataclass(frozen=True, init=False)
class Station(StationKeys):
    """One or more servers, and the queue in front of them.

    A station cannot be changed. Each key except `service_rate` can be read back as an attribute.

    Args:
        name: The name of the station in results, and in the key `to` of other parts of the model.
        **keys: The keys below. They take the same values as in a model file.

    Example:
        >>> doctor = sojourn.Station("doctor", servers=2, service="exp(rate=0.1)", to={"lab": 0.3})
        >>> doctor.servers, doctor.service.mean
        (2, 10.0)
    """

    @property
    def discipline_entry(self) -> Discipline:
        """What is known about this station's discipline."""
        return discipline_entry(self.discipline)

    def value_for(self, name: str, source: str) -> Any:
        """The value, for the jobs of one source, of a key that may be a table by source."""
        value = getattr(self, name)
        return dict(value).get(source) if isinstance(value, tuple) else value

    def service_for(self, source: str) -> Distribution | None:
        return self.value_for("service", source)

    def size_for(self, source: Source) -> Distribution | None:
        """The sizes that these jobs have here: the station's `service`, or else that of their source."""
        return self.service_for(source.name) or source.service

    def patience_for(self, source: str) -> Distribution | None:
        return self.value_for("patience", source)

    def capacity_for(self, source: str) -> int | None:
        return self.value_for("class_capacity", source)

    def room_for(self, sources: Iterable[str]) -> float:
        """The most jobs of these sources that can be present at once. It may be infinite."""
        return min(self.capacity or math.inf, sum(self.capacity_for(each) or math.inf for each in sources))

    def servers_for(self, source: str) -> float:
        """How many of the servers can serve the jobs of this source. It may be infinite."""
        if self.skills:
            return sum(count for group, count in self.skills if serves(group, source))
        return self.servers or math.inf

    def check_skill_for(self, source: str) -> None:
        """Call this if the jobs of this source come here."""
        refuse(
            not self.servers_for(source),
            f"{self}: no server has the skill for the class {quoted(source)}. Add it to skills.",
        )

    def routes_for(self, source: str) -> Routes:
        return self._entry_for("to", source)

    def changes_for(self, source: str) -> Routes:
        """The classes that a served job of this source may become, each with its probability."""
        return self._entry_for("becomes", source)

    def fork_for(self, source: str) -> tuple[str, ...]:
        return self._entry_for("fork", source)

    def is_table_by_source(self, name: str) -> bool:
        """Whether one of the keys in ONWARD is given for each source separately."""
        value = getattr(self, name)
        return bool(value) and isinstance(value[0], tuple) and isinstance(value[0][1], tuple)

    def _entry_for(self, name: str, source: str) -> Any:
        value = getattr(self, name)
        return dict(value).get(source, ()) if self.is_table_by_source(name) else value

    def as_table(self) -> dict[str, Any]:
        keys = super().as_table()
        if self.servers is None:
            keys["servers"] = "inf"
        if self.server_speeds or self.speed_by_number:
            below = ((0, self.speed),) if self.speed != 1 else ()
            keys["speed"] = plain(self.server_speeds or below + self.speed_by_number)
        return keys

    def _check(self, given: Mapping[str, Any]) -> None:
        self._split_speed()
        self._take_period_from(given.get("staffing"))
        implied = implied_servers(vars(self) | {"speed": self.server_speeds})
        if implied and self.servers == 1:
            self._store(servers=next(iter(implied.values())))
        refuse(not self.name.strip(), "a station needs a name.")
        _check_each_key(self)
        _check_servers(self, implied)
        _check_discipline(self)
        _check_skills(self)
        _check_capacity(self)
        refuse(self.name in self.jockey, "jockey names the station itself. Name the other stations only.")
        refuse(self.is_set("routing") and not self.to, "routing needs 'to', the stations to choose among.")
        routes: Any = dict(self.to).values() if self.is_table_by_source("to") else [self.to]
        check_routing(self.routing, routes)
        if not given.keys() >= self._defaults().keys():  # `dataclasses.replace` gives every field
            _check_given_defaults(self, given, implied)

    def _take_period_from(self, staffing: Any) -> None:
        """A schedule may say itself when it repeats."""
        if (
            self.staffing
            and isinstance(staffing, str | Mapping)
            and (period := read_schedule(staffing).period)
        ):
            when = "every 24 hours or every week" if is_by_the_clock(staffing) else "after its own period"
            refuse(
                self.staffing_period not in (None, period),
                f"this staffing repeats {when}. Leave out staffing_period.",
            )
            self._store(staffing_period=period)

    def _split_speed(self) -> None:
        """Move a list or a table of speeds into its own field."""
        speed: Any = self.speed
        stored = [converters.speed(each) for each in (self.server_speeds, self.speed_by_number) if len(each)]
        tables, common = ([*stored, speed], 1.0) if isinstance(speed, tuple) else (stored, speed)
        table: Any = tables[0] if tables else ()
        is_by_number = bool(table) and isinstance(table[0], tuple)
        refuse(
            len(tables) > 1 or (table and not is_by_number and common != 1),
            "give one speed, a list by server or a table by number, but only one of these.",
        )
        if is_by_number and table[0][0] == 0:
            common, table = table[0][1], table[1:]
        self._store(
            speed=common,
            server_speeds=() if is_by_number else table,
            speed_by_number=table if is_by_number else (),
        )


Station.KEYS = keys_of(Station)
list_keys_in_docstring(Station, Station.KEYS)
BY_SOURCE = tuple(name for name, each in Station.KEYS.items() if each.by_source)


def implied_servers(converted: Mapping[str, Any]) -> dict[str, int]:
    """Those of these keys that bring a number of servers with them, each with that number."""
    speed = converted.get("speed")
    counts = {
        "speed": len(speed) if isinstance(speed, tuple) and speed and not isinstance(speed[0], tuple) else 0,
        "skills": sum(count for _, count in converted.get("skills") or ()),
    }
    for name in ("staffing", "servers_by_number"):
        counts[name] = int(max((level for _, level in converted.get(name) or ()), default=0))
    return {name: count for name, count in counts.items() if count}


def _check_each_key(station: Station) -> None:
    """Check what each key declares that it needs."""
    for name in station.fields_set():
        if declared := Station.KEYS.get(name):
            if declared.needs and not station.is_set(declared.needs):
                meaning = Station.KEYS[declared.needs].help
                raise SojournError(f"{name} needs {declared.needs}: {meaning[0].lower()}{meaning[1:]}")
            _check_needs(
                station, name, declared.needs_server_limit, declared.needs_queue, declared.needs_own_server
            )
    if station.backfill and (others := sorted(station.fields_set().keys() - _WITH_BACKFILL)):
        raise SojournError(
            f"backfill cannot be combined with {others[0].replace('_', ' ')}. Its reservations assume equal "
            "servers that are always there, and jobs that queue in order of arrival and run to their end."
        )
    for (one, other), reason in _CONFLICTS.items():
        refuse(
            station.is_set(one) and station.is_set(other), f"{one} cannot be combined with {other}. {reason}."
        )
    if station.server_speeds:
        _check_needs(station, "a list of speeds", server_limit=True, own_server=True)
    if station.when_full == "push-out":
        _check_needs(station, "push-out", queue=True)


def _check_needs(
    station: Station, what: str, server_limit: bool = False, queue: bool = False, own_server: bool = False
) -> None:
    refuse(
        server_limit and station.servers is None,
        f"{what} has no meaning with unlimited servers. Leave it out, or give a number of servers.",
    )
    if station.discipline_entry.shares_servers:
        problem = f"{what} has no meaning under {station.discipline}"
        refuse(queue, f"{problem}, where no job waits in a queue.")
        refuse(own_server, f"{problem}, where no job has a server of its own.")


def _check_servers(station: Station, implied: Mapping[str, int]) -> None:
    servers = station.servers
    for name in ("skills", "servers_by_number"):
        refuse(implied.get(name, servers) != servers, _sets_servers(name, implied))
    if station.staffing:
        with at("staffing"):
            check_schedule(station.staffing, station.staffing_period)
        most = max(level for _, level in station.staffing)
        refuse(most != servers, f"staffing has at most {most} on duty, but there are {servers} servers.")
    refuse(
        station.shift_end == "requeue" and station.bulk > 1, "a bulk cannot be requeued. Use finish or pause."
    )
    speeds = len(station.server_speeds)
    refuse(speeds and speeds != servers, f"speed lists {speeds} speeds, but there are {servers} servers.")
    refuse(station.bulk_min > station.bulk, f"bulk_min is above bulk, which is {station.bulk}. Raise bulk.")
    refuse(station.wake_at and station.bulk_min > 1, "wake_at and bulk_min both say when to start. Keep one.")


def _sets_servers(name: str, implied: Mapping[str, int]) -> str:
    return (
        f"{name} sets the number of servers to {implied.get(name)}, so servers cannot be given, varied or "
        f"searched for. Change {name} instead."
    )


def _check_discipline(station: Station) -> None:
    name, entry = station.discipline, station.discipline_entry
    refuse(entry.needs_quantum and not station.quantum, f"{name} needs a quantum, the length of one turn.")
    refuse(station.quantum and not entry.needs_quantum, f"quantum is for rr, and the discipline is {name}.")
    preemptive = ", ".join(each.name for each in DISCIPLINES.values() if each.preempts)
    refuse(
        station.is_set("preempt") and not entry.preempts,
        f"preempt has no meaning under {name}. It is for {preemptive}.",
    )
    refuse(
        station.when_full == "preempt" and not entry.preempts,
        f"when_full = preempt has no meaning under {name}. It is for {preemptive}.",
    )
    refuse(
        station.bulk > 1 and entry.interrupter,
        f"bulk has no meaning under {name}, which interrupts one job at a time.",
    )


def _check_skills(station: Station) -> None:
    if not station.skills:
        return
    name = station.discipline
    problem = f"skills cannot be combined with the discipline {name}"
    refuse(station.discipline_entry.interrupter, f"{problem}. It hands any server to any waiting job.")
    refuse(name == "wfq", f"{problem}. Its shares assume that every class can use every server.")
    refuse(
        isinstance(name, OwnRule) and not defines(name.rule_class, "rank"),
        f"{problem}. Its method choose is not told which server is free, so give it the method rank.",
    )


def _check_capacity(station: Station) -> None:
    capacity, when_full = station.capacity, station.when_full
    refuse(
        station.class_capacity and when_full == "block",
        "class_capacity cannot be combined with when_full = block. It is not clear whether a blocked job "
        "whose class is full holds up the jobs that were blocked after it.",
    )
    if capacity is None:
        refuse(
            when_full != "reject" and not (when_full == "retry" and station.class_capacity),
            f"when_full = {when_full} needs a capacity, or the station is never full.",
        )
    else:
        refuse(
            capacity < (station.servers or 0),
            f"a capacity of {capacity} is below the {station.servers} servers. "
            f"Capacity counts the jobs in service too, so give at least {station.servers}.",
        )
        for name in ("bulk_min", "wake_at"):
            refuse(
                (getattr(station, name) or 0) > capacity and not station.bulk_timeout,
                f"{name} is above capacity, so service would never start.",
            )
    if when_full == "retry":
        refuse(not station.retry_delay, "when_full = retry needs retry_delay, the time until the next try.")
    else:
        for name in ("retry_delay", "retries"):
            refuse(station.is_set(name), f"{name} has no meaning without when_full = retry.")


def _check_given_defaults(station: Station, given: Mapping[str, Any], implied: Mapping[str, int]) -> None:
    """Refuse `servers=1` and `preempt="resume"` where they would be ignored without a word."""
    refuse(
        given.get("servers") is not None
        and Station.KEYS["servers"].convert(given["servers"]) != station.servers,
        "its staffing or list of speeds sets the number of servers. Leave out servers."
        if implied.keys() <= {"staffing", "speed"}
        else _sets_servers(list(implied)[-1], implied),
    )
    refuse(
        given.get("preempt") is not None and f"preemptive-{station.discipline}" in DISCIPLINES,
        f"{station.discipline} never preempts. Leave out preempt, "
        f"or choose the discipline preemptive-{station.discipline}.",
    )
