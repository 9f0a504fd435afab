"""Whole readings of a table's times, and the score that the evidence gives each of them.

A candidate names the columns of the arrival (or the gap), the start, the end, the service and the wait.
Its score is a sum of points, on a scale where a name such as "arrival" is worth `PLAIN`:

    + the weight of each column's name in its role, less `COST` for each column that could be left out
    + points for each duration that equals a difference between two of its instants
    + points for knowing the service from a start and an end
    - points where the rows deny that arrival <= start <= end, or show that a column is something else
"""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..profiles import SECONDS_PER_DAY, Profile
from ..roles import PLAIN
from .fit import outlasts
from .relations import Relations

COST = 1.0
UNKNOWN_NAME = 0.8  # For a column of times whose name says nothing. It is too little without other evidence.
EQUALITY = 2.0
START_TO_END = 2.0
DISORDER = 7.0
CONTRADICTION = 4.0
USUAL_SHARE_MISSING = 0.1  # So many jobs may never have started or ended.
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


class Evidence:
    """Proposes the candidates for one table, and scores them. `given` roles are not open to choice."""

    def __init__(self, profiles: Mapping[str, Profile], given: Mapping[str, str | None]) -> None:
        self.profiles, self.given, self.relations = profiles, given, Relations(profiles)
        self.free = [each for name, each in profiles.items() if name not in given.values()]
        durations = (each for each in profiles.values() if each.is_quantity and not each.is_row_number)
        usable = [each for each in durations if not each.hints.names_other]
        self.durations = sorted(usable, key=lambda each: not each.hints.weights)[:MAX_DURATIONS]
        self.is_narrow = len(profiles) <= MAX_NARROW
        self.weight = functools.cache(self._weight)
        self.witness = functools.cache(self._witness)

    def ranked(self) -> list[tuple[float, Candidate]]:
        """Every candidate with its score, the best first."""
        return sorted(((self.score(each), each) for each in self._candidates()), key=lambda pair: -pair[0])

    # Which columns may have which role

    def _candidates(self) -> Iterator[Candidate]:
        arrivals = [] if self.given.get("gap") else self._choices("arrival")
        gaps = [] if self.given.get("arrival") else self._choices("gap")
        firsts: list[tuple[str | None, str | None]] = [(name, None) for name in arrivals if name]
        firsts += [(None, name) for name in gaps if name]
        # A log that is written as each job ends gives the arrival as the end less the service.
        firsts = firsts or [(None, None)]
        for (arrival, gap), start, end in itertools.product(
            firsts, self._choices("start"), self._choices("end")
        ):
            start = None if start == arrival else start
            for service, wait in itertools.product(
                self._durations_for("service", start or arrival, end),
                self._durations_for("wait", arrival, start),
            ):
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
        witness = self.witness(role, earlier, later)
        is_new = role not in self.given and witness not in choices and witness not in self.given.values()
        return [witness, *choices] if is_new else choices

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
            return weight * 0.45 or (role == "arrival") * (
                column.hints["date"] / 8 or self._unnamed(column) / 2
            )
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

    def _witness(self, role: str, earlier: str | None, later: str | None) -> str | None:
        """A column that equals the time between two others, and is not named as something else."""
        if earlier is None or later is None:
            return None
        found = [
            each
            for each in self.durations
            if not (each.hints["wait"] if role == "service" else each.hints["service"] > 2)
            and not each.hints["gap"]
            and self.relations.equality(each.name, earlier, later)
        ]
        return max(found, key=lambda each: each.hints[role]).name if found else None

    # The score

    def score(self, candidate: Candidate) -> float:
        """The points that the names and the rows give a candidate."""
        return (
            self._score_of_instants(candidate)
            + self._score_of_service(candidate)
            + self._score_of_wait(candidate)
        )

    def _score_of_instants(self, candidate: Candidate) -> float:
        arrival, start, end = candidate.arrival, candidate.start, candidate.end
        score = self.weight(candidate.gap, "gap") if candidate.gap else 0.0
        score += self.weight(arrival, "arrival") if arrival else 0
        for role, name in (("start", start), ("end", end)):
            score += self.weight(name, role) - COST if name else 0
            if name and not self._is_comparable(name, candidate):
                score -= DISORDER
            if name and not self.profiles[name].hints[role]:  # A time that few jobs have is something else.
                score -= CONTRADICTION * max(0.0, self._share_missing(name) - USUAL_SHARE_MISSING)
        for earlier, later in itertools.pairwise(name for name in (arrival, start, end) if name):
            score -= DISORDER * self.relations.disorder(earlier, later)
        spans = [("wait", arrival, start), ("service", start, end), ("service", arrival, end)]
        for role, earlier_, later_ in spans:
            if (witness := self.witness(role, earlier_, later_)) and earlier_ and later_:
                equality = self.relations.equality(witness, earlier_, later_)
                assert equality is not None
                # A sum of unnamed plain numbers can be read in several ways, but a name settles it.
                score += EQUALITY * equality.confidence * (1 if self.profiles[witness].hints[role] else 0.5)
        if arrival and start and not self._is_named_arrival(arrival) and self._waits_too_long(candidate):
            score -= CONTRADICTION
        if arrival and self._has_vague_name(arrival) and self.earlier_times(arrival):
            score -= COST / 2
        if end and not start and self._is_end_of_wait(arrival, end):
            score -= CONTRADICTION
        return score

    def _has_vague_name(self, arrival: str) -> bool:
        """Such as "delivery time", which says that the column holds a time, but not which."""
        hints = self.profiles[arrival].hints
        return self.weight(arrival, "arrival") < 1 or not (hints.is_understood or hints.names_event)

    def _share_missing(self, name: str) -> float:
        values = self.profiles[name].values
        return np.count_nonzero(np.isnan(values)) / max(len(values), 1)

    def _is_named_arrival(self, name: str) -> bool:
        """A name like "release version" counts only if the values differ from row to row, as arrivals do."""
        column = self.profiles[name]
        varies = 2 * len(np.unique(column.values)) > len(column.values)
        return column.hints["arrival"] > 0 and (column.hints.is_understood or varies)

    def earlier_times(self, name: str) -> list[Profile]:
        """The columns of times that always come shortly before this one, as an arrival does."""
        return [
            each
            for each in self._arrival_times
            if self.relations.disorder(each.name, name) == 0
            and 0 < self.typical_span(each.name, name) < SECONDS_PER_DAY
        ]

    def _is_end_of_wait(self, arrival: str | None, later: str) -> bool:
        """Whether a column that is named as the wait equals the time from the arrival to this column."""
        witness = self.witness("wait", arrival, later)
        return witness is not None and self.profiles[witness].hints["wait"] > 0 and "end" not in self.given

    def _is_comparable(self, name: str, candidate: Candidate) -> bool:
        """Gaps give no calendar for a timestamp, and a date alone is too coarse beside a time of day."""
        column = self.profiles[name]
        if candidate.arrival is None:
            return not (candidate.gap and column.is_time)
        return column.kind != "dates" or self.profiles[candidate.arrival].kind == "dates"

    def _waits_too_long(self, candidate: Candidate) -> bool:
        """Whether the "arrival" lies so far before the start that it is rather a booking or a birth."""
        wait = self.typical_span(candidate.arrival, candidate.start)
        return wait > max(20 * self.typical_span(candidate.start, candidate.end), 3600)

    def typical_span(self, earlier: str | None, later: str | None, percentile: int = 50) -> float:
        """A percentile of the time between two columns, or 0 if it is not known."""
        span = self.relations.span(earlier, later) if earlier and later else None
        return 0.0 if span is None or np.isnan(span).all() else float(np.nanpercentile(span, percentile))

    def _score_of_service(self, candidate: Candidate) -> float:
        service, arrival, start, end = candidate.service, candidate.arrival, candidate.start, candidate.end
        between = self._score_of_start_to_end(candidate)
        if service is None:
            return between
        by_name = self.weight(service, "service") - COST
        if candidate.begins and end and self.relations.equality(service, candidate.begins, end):
            # The only duration in a table is the service, since a trace of waits alone is of no use.
            return max(by_name, between + 0.1, 0.6 * (len(self.durations) == 1))
        is_weak = self.weight(service, "service") < PLAIN / 2
        if is_weak and candidate.begins and self._outlasts_an_end(service, candidate.begins):
            return by_name - CONTRADICTION  # It may be a limit, such as the hours that a ticket may take.
        for later in (start, end) if arrival and start else ():
            # It is the wait, or it includes the wait.
            if later and self.relations.equality(service, arrival, later):
                return by_name - CONTRADICTION
        return by_name

    def _outlasts_an_end(self, service: str, begins: str) -> bool:
        ends = (name for name, each in self.profiles.items() if each.hints["end"] >= PLAIN / 2)
        return any(outlasts(self.relations, service, begins, end) for end in ends)

    def _score_of_start_to_end(self, candidate: Candidate) -> float:
        if candidate.end is None or candidate.begins is None or self.given.get("service", "") is None:
            return 0.0
        if self.profiles[candidate.begins].hints["start"] or candidate.begins == self.given.get("start"):
            return START_TO_END
        is_possible = candidate.start and not self.profiles[candidate.start].hints["end"]
        if is_possible and self.typical_span(candidate.start, candidate.end) > 0:
            return START_TO_END * 0.75
        return 0.0

    def _score_of_wait(self, candidate: Candidate) -> float:
        if candidate.wait is None:
            return 0.0
        if candidate.start is None:
            return self.weight(candidate.wait, "wait") - COST
        # Beside a start, a wait adds nothing but a check on it.
        is_equal = candidate.arrival and self.relations.equality(
            candidate.wait, candidate.arrival, candidate.start
        )
        return max(self.weight(candidate.wait, "wait") - COST, 0.1) if is_equal else -COST

    # What a candidate means for the jobs

    def is_supported(self, candidate: Candidate) -> bool:
        """Rising numbers under an unknown name could be serial numbers, unless other columns agree."""
        name = candidate.arrival
        if name is None or name in self.given.values() or self.profiles[name].is_time:
            return True
        return self.weight(name, "arrival") >= 1 or bool(
            candidate.service and candidate.start and candidate.end
        )

    def starts_service(self, candidate: Candidate) -> bool:
        """Whether the table has no arrivals, so that the jobs are taken to arrive at their start."""
        if candidate.arrival is None or candidate.start or candidate.wait:
            return False
        named = self.profiles[candidate.arrival].hints["start"] and self.given.get("start", "") is not None
        return bool(named) or candidate.arrival == self.given.get("start")
