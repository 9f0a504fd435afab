"""Where a candidate takes the jobs' sizes from: a column, or the time between two columns."""

import numpy as np

from ..roles import PLAIN
from .candidates import Candidate, Evidence


def needs_service_column(evidence: Evidence, candidate: Candidate) -> bool:
    """Whether to read the service from its column, and not as the end less the start.

    A column that merely repeats that difference is often rounded, and may have bad cells of its own.
    """
    service, begins, end = candidate.service, candidate.begins, candidate.end
    if service is None:
        return False
    equality = evidence.relations.equality(service, begins, end) if begins and end else None
    if equality is None or equality.is_finer or not (candidate.start or evidence.starts_service(candidate)):
        return True
    return service in evidence.given.values() or evidence.weight(service, "service") >= PLAIN


def same_service(evidence: Evidence, one: Candidate, other: Candidate) -> bool:
    """Whether two candidates give the jobs the same sizes."""
    if one.service and other.service:
        first_sizes, second_sizes = (evidence.profiles[name].values for name in (one.service, other.service))
        if np.array_equal(first_sizes, second_sizes, equal_nan=True):
            return True
    spans = [_service_span(evidence, each) for each in (one, other)]
    if spans[0] and spans[1]:
        first, second = evidence.relations.span(*spans[0]), evidence.relations.span(*spans[1])
        return (
            spans[0] == spans[1]
            or first is not None
            and second is not None
            and np.array_equal(first, second, equal_nan=True)
        )
    for span, service in ((spans[0], other.service), (spans[1], one.service)):
        if span and service:
            return evidence.relations.equality(service, *span) is not None
    return not any((*spans, one.service, other.service))


def _service_span(evidence: Evidence, candidate: Candidate) -> tuple[str, str] | None:
    """The two columns between which a candidate's service lies, if it has such columns."""
    begins, end, service = candidate.begins, candidate.end, candidate.service
    if begins and end and (service is None or evidence.relations.equality(service, begins, end)):
        return begins, end
    return None


def parts_of_stay(evidence: Evidence, candidate: Candidate) -> list[str]:
    """Unused columns that always fit between arrival and end. Each could be the wait or the service."""
    arrival, end = candidate.arrival, candidate.end
    if not (arrival and end) or candidate.start or candidate.wait or evidence.starts_service(candidate):
        return []
    if (
        "end" in evidence.given
        or "service" in evidence.given
        or candidate.service
        and not _service_span(evidence, candidate)
    ):
        return []
    unused = (each.name for each in evidence.durations if each.name not in candidate.columns().values())
    return [name for name in unused if evidence.relations.is_part_of(name, arrival, end)]


def other_services(evidence: Evidence, candidate: Candidate) -> list[dict[str, str | None]]:
    """Columns that could give the service although nothing shows that they do, the likeliest first."""
    taken = candidate.columns().values()
    lengths = [each for each in evidence.durations if each.name not in taken and not each.hints["wait"]]
    lengths = [each for each in lengths if not each.hints.names_event or each.hints["service"]]
    lengths = [each for each in lengths if np.any(each.values > 0) and not np.any(each.values < 0)]
    lengths.sort(
        key=lambda each: (
            -int(evidence.weight(each.name, "service")),
            each.kind != "durations",
            each.unit is None,
            each.has_trend,
        )
    )
    options: list[dict[str, str | None]] = [{"service": each.name} for each in lengths]
    ends: list[dict[str, str | None]] = [
        {"end": each.name}
        for each in evidence.free
        if each.kind in ("instants", "clock times") and each.name not in taken and candidate.begins
        if evidence.relations.disorder(candidate.begins, each.name) < 0.5
        and evidence.typical_span(candidate.begins, each.name) > 0
    ]
    timed = sum(each.kind == "durations" or evidence.weight(each.name, "service") >= 1 for each in lengths)
    return options[:timed] + ends + options[timed:]
