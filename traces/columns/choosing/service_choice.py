"""Settling where the jobs' sizes come from, or preparing the question about it."""

from dataclasses import replace

import numpy as np

from ....foundation.errors import option, quoted
from ...cells.names import listed, work_unit_in
from ...questions import Question
from ...table import Table
from ..profiles import Profile
from ..roles import PLAIN, Reading
from . import services
from .candidates import Candidate, Evidence
from .reasons import answer_with, first_values_of
from .relations import MAX_DISORDER

SizeColumns = dict[str, str | None]  # The columns that give the service, by role.
MAX_SOURCES_OFFERED = 3


def settle_service(evidence: Evidence, rivals: list[Candidate], reading: Reading, table: Table) -> Candidate:
    """Note in `reading` where the service comes from, or what to ask. Returns the candidate to read."""
    best = rivals[0]
    if parts := services.parts_of_stay(evidence, best):
        reading.service_question = _question_about_parts(evidence, best, parts, table)
        return replace(best, service=None)
    different: list[Candidate] = []
    for rival in (*rivals, *_rivals_of_a_size(evidence, best)):
        if not any(services.same_service(evidence, rival, other) for other in different):
            different.append(rival)
    if len(different) == 1 and (best.service or best.end and best.begins):
        return _take(evidence, best, reading)

    sources = _sources_of(different, evidence)
    question = _question_about_sources(evidence, best, sources, table)
    if sum(evidence.weight(each.service, "service") >= PLAIN for each in different if each.service) > 1:
        raise question
    reading.service_question = question
    if len(different) > 1:
        reading.notes.append(
            f"No service was taken, because the evidence for {listed(_names_in(sources))} is not clear."
        )
    return replace(best, service=None)


def _sources_of(rivals: list[Candidate], evidence: Evidence) -> list[SizeColumns]:
    """The columns to name in order to get each rival's service. An empty name leaves a role out."""
    sources: list[SizeColumns] = []
    no_start = "" if any(each.start and each.end for each in rivals) else None
    for each in rivals:
        if each.service:
            sources.append({"service": each.service})
        elif each.end and each.begins:
            # Naming both a start and an end is what sets a column of services aside.
            start = each.begins if any(rival.service for rival in rivals) else each.start or no_start
            sources.append({"end": each.end} if start is None else {"start": start, "end": each.end})
    best = rivals[0]
    is_between = best.start and best.end and not (best.service or best.wait or "end" in evidence.given)
    if is_between and not evidence.profiles[str(best.start)].hints["start"]:
        # A time between two others, under a name that says nothing, may end the service too.
        sources.insert(0, {"start": "", "end": best.start})
    return sources


def _take(evidence: Evidence, best: Candidate, reading: Reading) -> Candidate:
    """Take the service of the clear winner, and say so if it may include the wait."""
    reading.service_until_end = not services.needs_service_column(evidence, best)
    if reading.service_until_end:
        if not (best.start or best.wait or evidence.starts_service(best)):
            reading.warnings.append(
                f"No column says when the service began, so all the time from {quoted(best.arrival)} to "
                f"{quoted(best.end)} was taken as service. Any wait in it is counted twice in a replay."
            )
        return replace(best, service=None)
    if services.includes_wait(evidence, best):
        reading.service_includes_wait = True
        reading.notes.append(
            f"{quoted(best.service)} is the whole stay, so {quoted(best.wait)} was taken off."
        )
    elif services.is_whole_stay(evidence, best):
        reading.warnings.append(
            f"{quoted(best.service)} was taken as the service, but seems to be the whole time from "
            "arrival to end. Any wait in it is counted twice in a replay."
        )
    elif parts := services.parts_of_service(evidence, best):
        reading.warnings.append(
            f"{quoted(best.service)} was taken as the service, but seems to include {listed(parts)}. If the "
            f"true service is only a part of it, give {option('columns', {'service': 'NAME'})}."
        )
    return best


def _rivals_of_a_size(evidence: Evidence, best: Candidate) -> list[Candidate]:
    """Other candidates, if the service is a "length" with no unit beside timestamps, and so may be bytes."""
    if best.service is None or "service" in evidence.given or best.arrival is None or best.end:
        return []
    size = evidence.profiles[best.service]
    if size.unit or size.hints["service"] >= 2 or not evidence.profiles[best.arrival].is_time:
        return []
    unused = (each for each in evidence.durations if each.name not in best.columns().values())
    return [
        replace(best, service=each.name) for each in unused if each.hints["service"] and each.hints.names_time
    ]


def _question_about_parts(evidence: Evidence, best: Candidate, parts: list[str], table: Table) -> Question:
    """The question about columns that are a part of the whole stay."""
    problem = f"Cannot tell whether {listed(parts)} is the wait or the service, before {quoted(best.end)}."
    answers = [answer_with({role: name}, table) for name in parts for role in ("service", "wait")]
    if best.end is None:
        problem = (
            f"{quoted(best.service)} is the whole stay. {listed(parts)} is a part of it, and may be the wait."
        )
        answers = [answer_with(each, table) for each in ({"wait": parts[0]}, {"service": best.service})]
        parts = [str(best.service), *parts]
    return Question(problem + first_values_of(evidence.profiles[name] for name in parts), answers)


def _question_about_sources(
    evidence: Evidence, best: Candidate, sources: list[SizeColumns], table: Table
) -> Question:
    """The question that offers the rivals' services or, if there are no rivals, likely unused columns."""
    shown = _names_in(sources)
    problem = f"The columns {listed(shown)} could each give the service."
    if len(sources) < 2:
        lengths = _unused_lengths(evidence, best)
        timed = [each for each in lengths if _looks_like_a_size(each, evidence)]
        others: list[SizeColumns] = [{"service": each.name} for each in timed]
        others += [{"end": name} for name in _possible_ends(evidence, best)]
        # In a wide table most numbers are no times, so they are shown but not offered.
        others += [{"service": each.name} for each in lengths if evidence.is_narrow and each not in timed]
        sources = sources + [each for each in others if each not in sources]
        shown = list(dict.fromkeys([*_names_in(sources), *(each.name for each in lengths)]))
        problem = "Cannot tell which column holds the service times."
        if not sources:
            problem = "No column is named or written like a service time. These hold numbers:"
    if not shown:
        return Question("The trace has no service times.")
    return Question(
        problem + first_values_of(evidence.profiles[name] for name in shown),
        [answer_with(each, table) for each in sources[:MAX_SOURCES_OFFERED]],
        role="service",
    )


def _names_in(sources: list[SizeColumns]) -> list[str]:
    return list(dict.fromkeys(name for each in sources for name in each.values() if name))


def _unused_lengths(evidence: Evidence, best: Candidate) -> list[Profile]:
    """The unused columns whose numbers could be sizes, the likeliest first."""
    # Beside timestamps, the numbers under "completion time" are no instants, and so may be lengths.
    has_timestamps = best.arrival is not None and evidence.profiles[best.arrival].is_time
    counted = (each for each in evidence.free if each.is_quantity and each.hints.names_other)
    counts_of_work = [each for each in counted if work_unit_in(each.name)]
    lengths = [
        each
        for each in (*evidence.durations, *counts_of_work)
        if each.name not in best.columns().values()
        and not each.hints["wait"]
        and (has_timestamps and each.hints["end"] or each.hints["service"] or not each.hints.names_event)
        and np.any(each.values > 0)
        and not np.any(each.values < 0)
        and not np.isin(each.values[~np.isnan(each.values)], (0, 1)).all()
    ]
    return sorted(
        lengths,
        key=lambda each: (
            -int(evidence.weight(each.name, "service")),
            each.kind != "durations",
            each.unit is None,
            each.has_trend,
            -np.nanmedian(each.values) * each.hints.names_stay,  # A whole comes before its parts.
        ),
    )


def _looks_like_a_size(column: Profile, evidence: Evidence) -> bool:
    """Whether the name or the cells of a column say that it holds times, or amounts of work."""
    hints = column.hints
    is_named = hints.weights and (hints.names_time or hints.names_stay) or work_unit_in(column.name)
    return bool(is_named) or column.kind == "durations" or evidence.weight(column.name, "service") >= 1


def _possible_ends(evidence: Evidence, best: Candidate) -> list[str]:
    """The unused columns of times that come after the service begins, and are not named as something else."""
    if best.begins is None:
        return []
    return [
        each.name
        for each in evidence.free
        if each.is_time
        and (each.kind != "dates" or evidence.profiles[best.begins].kind == "dates")
        and each.name not in best.columns().values()
        and not (each.hints["deadline"] or each.hints.names_plan)
        and evidence.disorder(best.begins, each.name) < MAX_DISORDER
        and evidence.typical_span(best.begins, each.name) > 0
    ]
