"""The description of a station: what its keys say, for all jobs or for those of one source."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ....foundation.errors import quoted
from ..distributions.base import Distribution
from ..parsing.shifts import is_by_the_clock, read_schedule
from ..parsing.values import refuse
from . import converters
from .converters import Routes
from .disciplines import Discipline, discipline_entry
from .part import keys_of, list_keys_in_docstring, plain
from .routing import check_routing
from .skills import serves
from .source import Source
from .station_checks import check_given_defaults, check_station, implied_servers
from .station_keys import StationKeys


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
        if self.servers == 1 and (implied := implied_servers(vars(self))):
            self._store(servers=next(iter(implied.values())))
        check_station(self)
        routes: Any = dict(self.to).values() if self.is_table_by_source("to") else [self.to]
        check_routing(self.routing, routes)
        if not given.keys() >= self._defaults().keys():  # `dataclasses.replace` gives every field
            check_given_defaults(self, given)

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
