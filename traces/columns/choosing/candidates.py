"""The ways in which the times of a table could be read.

A candidate names the columns of the arrival (or the gap), the start, the end, the service and the wait.
"""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..profiles import SECONDS_PER_DAY, Profile
from ..roles import PLAIN
from .relations import Relations

# Weights and scores are points, on a scale where a name such as "arrival" is worth `PLAIN`.
COST = 1.0  # Taken off for each column that a candidate could do without.
UNKNOWN_NAME = 0.8  # For a column of times whose name says nothing. It is too little without other evidence.
MAX_PER_ROLE = 6
MAX_DURATIONS = 30
MAX_NARROW = 4  # In a table of so few columns, each is likely to be there for the replay.


@dataclass(frozen=True)
class Candidate:
    """One way to read the times of a table."""

    arrival: str | None
    gap: str | None
    service: str | None
    start: str | None
    end: str | None
    wait: str | None

    def columns(self) -> dict[str, str]:
        """The column of each role that has one."""
        return {role: name for role, name in vars(self).items() if name is not None}

    @property
    def begins(self) -> str | None:
        """The column from which the service runs: the start, or the arrival if no start is known."""
        return self.start or self.arrival


class Evidence(Relations):
    """What the rows and the names of one table say about its roles. `given` roles are not open to choice."""

    def __init__(self, profiles: Mapping[str, Profile], given: Mapping[str, str | None]) -> None:
        super().__init__(profiles)
        self.given = given
        self.free = [each for name, each in profiles.items() if name not in given.values()]
        durations = (each for each in profiles.values() if each.is_quantity and not each.is_row_number)
        usable = [each for each in durations if not each.hints.names_other]
        self.durations = sorted(usable, key=lambda each: not each.hints.weights)[:MAX_DURATIONS]
        self.is_narrow = len(profiles) <= MAX_NARROW
        self.weight = functools.cache(self._weight)
        self.duration_between = functools.cache(self._duration_between)

    def candidates(self) -> Iterator[Candidate]:
        """Every way to give the roles to columns that could have them."""
        arrivals = [] if self.given.get("gap") else self._choices("arrival")
        gaps = [] if self.given.get("arrival") else self._choices("gap")
        firsts: list[tuple[str | None, str | None]] = [(name, None) for name in arrivals if name]
        firsts += [(None, name) for name in gaps if name]
        # A log that is written as each job ends gives the arrival as the end less the service.
        firsts = firsts or [(None, None)]
        starts, ends = self._choices("start"), self._choices("end")
        for (arrival, gap), start, end in itertools.product(firsts, starts, ends):
            start = None if start == arrival else start
            services = self._durations_for("service", start or arrival, end)
            for service, wait in itertools.product(services, self._durations_for("wait", arrival, start)):
                candidate = Candidate(arrival, gap, service, start, end, wait)
                chosen = list(candidate.columns().values())
                is_complete = arrival or gap or (end and service)
                if is_complete and all(chosen.count(n) == 1 or n in self.given.values() for n in chosen):
                    yield candidate

    def _choices(self, role: str) -> list[str | None]:
        if role in self.given:
            return [self.given[role]]
        names = [each.name for each in self.free]
        if role == "arrival" and (start := self.given.get("start")):
            names.append(start)
        least = COST if role in ("service", "wait") else 0
        suggested = [name for name in names if self.weight(name, role) > least]
        return [*sorted(suggested, key=lambda name: -self.weight(name, role))[:MAX_PER_ROLE], None]

    def _durations_for(self, role: str, earlier: str | None, later: str | None) -> list[str | None]:
        choices = self._choices(role)
        equal = self.duration_between(role, earlier, later)
        is_new = role not in self.given and equal not in choices and equal not in self.given.values()
        return [equal, *choices] if is_new else choices

    def _weight(self, name: str, role: str) -> float:
        """How well one column fits a role, by its name and its kind."""
        column = self.profiles[name]
        weight = column.hints[role]
        if column.kind in ("numbers", "counts") and not column.hints.names_time:
            weight /= 4
        if role == "service" and column.kind == "durations" and column.hints.is_understood and weight:
            # "Call time (s)" may count the seconds since the start. If it goes up and down, it is a length.
            weight = weight if column.has_trend else max(weight, PLAIN / 2)
        if role in ("gap", "service", "wait"):
            return weight if column.is_quantity else 0
        if column.kind == "dates":
            # A date alone is never the arrival beside a time of day that could be.
            if role == "arrival" and any(self._is_finer(each, column) for each in self._arrival_times):
                return 0
            if weight or role != "arrival":
                return weight * 0.45
            return column.hints["date"] / 8 or self._unnamed(column) / 2
        if column.is_time:
            if role == "arrival" and name == self.given.get("start"):
                return max(weight, PLAIN / 2)
            if role == "start" and column.hints["end"]:  # A "check-out" may be the end of the wait.
                return weight or UNKNOWN_NAME / 4
            return weight or self._unnamed(column)
        return self._weight_of_numbers(column, role, weight) if column.is_quantity else 0

    def _is_finer(self, times: Profile, dates: Profile) -> bool:
        """Whether a column adds the time of day to a column of dates."""
        if times.kind == "clock times" or not (dates.hints["arrival"] and dates.hints.is_understood):
            return True
        since_midnight = times.values - dates.values
        return bool(np.mean((since_midnight >= 0) & (since_midnight < SECONDS_PER_DAY)) >= 0.8)

    def _unnamed(self, column: Profile) -> float:
        says_nothing = not column.hints.names_event and not column.hints.names_other
        return UNKNOWN_NAME * says_nothing

    def _weight_of_numbers(self, column: Profile, role: str, weight: float) -> float:
        if role == "arrival" and column.name == self.given.get("start"):
            return max(weight, PLAIN / 2)
        is_rising = column.has_trend and not column.is_row_number
        if not weight:
            is_unknown = column.hints["service"] < 2 and not column.hints["wait"] and not self._arrival_times
            return self._unnamed(column) / 2 if is_rising and is_unknown else 0
        # Beside real timestamps, the numbers under "start hour" and "request time" are not instants.
        is_hour_number = column.kind != "numbers" and np.nanmax(column.values) <= 31 and not is_rising
        if self._arrival_times and (is_hour_number or role == "arrival" and weight < PLAIN):
            return weight / 8
        if role != "arrival":
            return weight
        return weight if column.hints.is_understood or column.hints.names_event or is_rising else 0

    @functools.cached_property
    def _arrival_times(self) -> list[Profile]:
        """The columns of timestamps or times of day that could be the arrival."""
        timed = (each for each in self.free if each.kind in ("instants", "clock times"))
        return [each for each in timed if each.hints["arrival"] or self._unnamed(each)]

    def _duration_between(self, role: str, earlier: str | None, later: str | None) -> str | None:
        """A column that equals the time between two others, and is not named as something else."""
        found = [
            each
            for each in self.durations
            if not (each.hints["wait"] if role == "service" else each.hints["service"] > 2)
            and not each.hints["gap"]
            and self.equality(each.name, earlier, later)
        ]
        return max(found, key=lambda each: each.hints[role]).name if found else None

    def earlier_times(self, name: str, max_disorder: float = 0) -> list[Profile]:
        """The columns of times that come shortly before this one, as an arrival does."""
        return [
            each
            for each in self._arrival_times
            if self.disorder(each.name, name) <= max_disorder
            and 0 < self.typical_span(each.name, name) < SECONDS_PER_DAY
        ]

    def is_supported(self, candidate: Candidate) -> bool:
        """Whether the arrivals are more than a guess. Unnamed rising numbers could be serial numbers."""
        name = candidate.arrival
        if name is None or name in self.given.values() or self.profiles[name].is_time:
            return True
        others_agree = bool(candidate.service and candidate.start and candidate.end)
        return self.weight(name, "arrival") >= 1 or others_agree

    def starts_service(self, candidate: Candidate) -> bool:
        """Whether the table has no arrivals, so that the jobs are taken to arrive at their start."""
        if candidate.arrival is None or candidate.start or candidate.wait:
            return False
        named = self.profiles[candidate.arrival].hints["start"] and self.given.get("start", "") is not None
        return bool(named) or candidate.arrival == self.given.get("start")
