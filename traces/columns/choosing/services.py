"""Where a candidate takes the jobs' sizes from: a column, or the time between two columns."""

import numpy as np

from ..roles import PLAIN
from .candidates import Candidate, Evidence
from .relations import is_varied


def needs_service_column(evidence: Evidence, candidate: Candidate) -> bool:
    """Whether to read the service from its column, and not as the end less the start.

    A column that merely repeats that difference is often rounded, and may have bad cells of its own.
    """
    service, begins, end = candidate.service, candidate.begins, candidate.end
    if service is None:
        return False
    equality = evidence.equality(service, begins, end)
    is_sure = service in evidence.given.values() or evidence.profiles[service].hints.is_understood
    if equality and equality.is_coarser and not is_sure:
        return False
    if equality is None or equality.is_finer or not (candidate.start or evidence.starts_service(candidate)):
        return True
    ends = evidence.profiles[str(end)]
    if evidence.profiles[service].unit and not (ends.unit or ends.is_time):
        return True  # Only this column says which unit the table has.
    return service in evidence.given.values() or evidence.weight(service, "service") >= PLAIN


def same_service(evidence: Evidence, one: Candidate, other: Candidate) -> bool:
    """Whether two candidates give the jobs the same sizes."""
    if one.service and other.service:
        first_sizes, second_sizes = (evidence.profiles[name].values for name in (one.service, other.service))
        if np.array_equal(first_sizes, second_sizes, equal_nan=True):
            return True
    spans = [_service_span(evidence, each) for each in (one, other)]
    if spans[0] and spans[1]:
        first, second = evidence.span(*spans[0]), evidence.span(*spans[1])
        if first is None or second is None:
            return spans[0] == spans[1]
        return np.array_equal(first, second, equal_nan=True)
    for span, service in ((spans[0], other.service), (spans[1], one.service)):
        if span and service:
            return evidence.equality(service, *span) is not None
    return not any((*spans, one.service, other.service))


def _service_span(evidence: Evidence, candidate: Candidate) -> tuple[str, str] | None:
    """The two columns between which a candidate's service lies, if it has such columns."""
    begins, end, service = candidate.begins, candidate.end, candidate.service
    if begins and end and (service is None or evidence.equality(service, begins, end)):
        return begins, end
    return None


def is_whole_stay(evidence: Evidence, candidate: Candidate) -> bool:
    """Whether the column that was found for the service runs from the arrival to the end."""
    service, arrival, end = candidate.service, candidate.arrival, candidate.end
    has_start = candidate.start or evidence.starts_service(candidate)
    if service is None or has_start or "service" in evidence.given:
        return False
    if evidence.profiles[service].hints.names_stay:
        return True
    fills_the_stay = evidence.equality(service, arrival, end) is not None
    return fills_the_stay and evidence.weight(service, "service") < PLAIN


def includes_wait(evidence: Evidence, candidate: Candidate) -> bool:
    """Whether the column that was found for the service is the sum of the wait and the service."""
    service, wait = candidate.service, candidate.wait
    if not (service and wait and is_whole_stay(evidence, candidate)):
        return False
    is_sure = "wait" in evidence.given or _service_span(evidence, candidate) is not None
    return evidence.fits_within(wait, service) and (is_sure or evidence.grows_with(service, wait))


def parts_of_stay(evidence: Evidence, candidate: Candidate) -> list[str]:
    """Unused columns that always fit into a job's whole stay. Each could be the wait or the service."""
    arrival, service, end = candidate.arrival, candidate.service, candidate.end
    is_settled = candidate.start or candidate.wait or evidence.given.keys() & {"end", "service"}
    if arrival is None or is_settled or evidence.starts_service(candidate):
        return []
    unused = [each for each in evidence.durations if each.name not in candidate.columns().values()]
    if end and (service is None or _service_span(evidence, candidate)):
        return [each.name for each in unused if evidence.is_part_of(each.name, arrival, end)]
    if service and is_whole_stay(evidence, candidate):
        timed = [each for each in unused if each.kind == "durations"]
        varied = [each.name for each in timed if is_varied(each.values)]
        return [name for name in varied if evidence.fits_within(name, service)]
    return []


def parts_of_service(evidence: Evidence, candidate: Candidate) -> list[str]:
    """Unused durations that the service seems to include. One could be the true service, or a wait."""
    service = candidate.service
    if service is None or "service" in evidence.given or candidate.start or candidate.wait:
        return []
    timed = [each.name for each in evidence.durations if each.kind == "durations" and each.name != service]
    return [
        name for name in timed if evidence.fits_within(name, service) and evidence.grows_with(service, name)
    ]
