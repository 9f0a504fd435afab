"""The score of a candidate, which is a sum of points:

+ the weight of each column's name in its role, less `COST` for each column that could be left out
+ points for each duration that equals a difference between two of its instants
+ points for knowing the service from a start and an end
- points where the rows deny that arrival <= start <= end, or show that a column is something else
"""

import itertools

import numpy as np

from ..roles import PLAIN
from .candidates import COST, Candidate, Evidence

EQUALITY = 2.0
START_TO_END = 2.0
DISORDER = 7.0
CONTRADICTION = 4.0
USUAL_SHARE_MISSING = 0.1  # So many jobs may never have started or ended.


def ranked(evidence: Evidence) -> list[tuple[float, Candidate]]:
    """Every candidate with its score, the best first."""
    scored = [
        (_for_instants(evidence, each) + _for_service(evidence, each) + _for_wait(evidence, each), each)
        for each in evidence.candidates()
    ]
    return sorted(scored, key=lambda pair: -pair[0])


def _for_instants(evidence: Evidence, candidate: Candidate) -> float:
    arrival, start, end, profiles = candidate.arrival, candidate.start, candidate.end, evidence.profiles
    score = evidence.weight(candidate.gap, "gap") if candidate.gap else 0.0
    score += evidence.weight(arrival, "arrival") if arrival else 0
    for role, name in (("start", start), ("end", end)):
        if name:
            score += evidence.weight(name, role) - COST
            score -= 0 if _is_comparable(evidence, name, candidate) else DISORDER
            if not profiles[name].hints[role]:  # A time that few jobs have is something else.
                missing = np.isnan(profiles[name].values).sum() / max(len(profiles[name].values), 1)
                score -= CONTRADICTION * max(0.0, missing - USUAL_SHARE_MISSING)
    for pair in itertools.pairwise(filter(None, (arrival, start, end))):
        score -= DISORDER * evidence.disorder(*pair)
    for role, earlier, later in (
        ("wait", arrival, start),
        ("service", start, end),
        ("service", arrival, end),
    ):
        length = evidence.duration_between(role, earlier, later)
        if length and (equality := evidence.equality(length, earlier, later)):
            # A sum of unnamed plain numbers can be read in several ways, but a name settles it.
            score += EQUALITY * equality.confidence * (1 if profiles[length].hints[role] else 0.5)
    if arrival is None:
        return score
    if start and not _is_named_arrival(evidence, arrival) and _waits_too_long(evidence, candidate):
        score -= CONTRADICTION
    if _has_vague_name(evidence, arrival) and evidence.earlier_times(arrival):
        score -= COST / 2
    if end and not start and _is_end_of_wait(evidence, arrival, end):
        score -= CONTRADICTION
    return score


def _is_comparable(evidence: Evidence, name: str, candidate: Candidate) -> bool:
    """Gaps give no calendar for a timestamp, and a date alone is too coarse beside a time of day."""
    column = evidence.profiles[name]
    if candidate.arrival is None:
        return not (candidate.gap and column.is_time)
    return column.kind != "dates" or evidence.profiles[candidate.arrival].kind == "dates"


def _is_named_arrival(evidence: Evidence, name: str) -> bool:
    """A name like "release version" counts only if the values differ from row to row, as arrivals do."""
    column = evidence.profiles[name]
    varies = 2 * len(np.unique(column.values)) > len(column.values)
    return column.hints["arrival"] > 0 and (column.hints.is_understood or varies)


def _waits_too_long(evidence: Evidence, candidate: Candidate) -> bool:
    """Whether the "arrival" lies so far before the start that it is rather a booking or a birth."""
    wait = evidence.typical_span(candidate.arrival, candidate.start)
    return wait > max(20 * evidence.typical_span(candidate.start, candidate.end), 3600)


def _has_vague_name(evidence: Evidence, arrival: str) -> bool:
    """Such as "delivery time", which says that the column holds a time, but not which."""
    hints = evidence.profiles[arrival].hints
    return evidence.weight(arrival, "arrival") < 1 or not (hints.is_understood or hints.names_event)


def _is_end_of_wait(evidence: Evidence, arrival: str, later: str) -> bool:
    """Whether a column that is named as the wait equals the time from the arrival to this column."""
    wait = evidence.duration_between("wait", arrival, later)
    return wait is not None and evidence.profiles[wait].hints["wait"] > 0 and "end" not in evidence.given


def _for_service(evidence: Evidence, candidate: Candidate) -> float:
    service, begins, between = candidate.service, candidate.begins, _for_start_to_end(evidence, candidate)
    if service is None:
        return between
    weight = evidence.weight(service, "service")
    if evidence.equality(service, begins, candidate.end):
        # The only duration in a table is the service, since a trace of waits alone is of no use.
        return max(weight - COST, between + 0.1, 0.6 * (len(evidence.durations) == 1))
    ends = (name for name, each in evidence.profiles.items() if each.hints["end"] >= PLAIN / 2)
    if weight < PLAIN / 2 and begins and any(evidence.outlasts(service, begins, end) for end in ends):
        return weight - COST - CONTRADICTION  # It may be a limit, such as the hours that a ticket may take.
    later = (candidate.start, candidate.end) if candidate.start else ()
    if any(evidence.equality(service, candidate.arrival, each) for each in later):
        return weight - COST - CONTRADICTION  # It is the wait, or it includes the wait.
    return weight - COST


def _for_start_to_end(evidence: Evidence, candidate: Candidate) -> float:
    if candidate.end is None or candidate.begins is None or evidence.given.get("service", "") is None:
        return 0.0
    if evidence.profiles[candidate.begins].hints["start"] or candidate.begins == evidence.given.get("start"):
        return START_TO_END
    is_possible = candidate.start and not evidence.profiles[candidate.start].hints["end"]
    if is_possible and evidence.typical_span(candidate.start, candidate.end) > 0:
        return START_TO_END * 0.75
    return 0.0


def _for_wait(evidence: Evidence, candidate: Candidate) -> float:
    if candidate.wait is None:
        return 0.0
    by_name = evidence.weight(candidate.wait, "wait") - COST
    if candidate.start is None:
        return by_name
    # Beside a start, a wait adds nothing but a check on it.
    is_equal = evidence.equality(candidate.wait, candidate.arrival, candidate.start)
    return max(by_name, 0.1) if is_equal else -COST
