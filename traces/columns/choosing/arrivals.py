"""Settling the column of the arrivals and that of their dates, or asking about them."""

from collections.abc import Mapping

import numpy as np

from ....foundation.errors import quoted
from ...cells.names import listed, words_of
from ...questions import Question
from ...table import Table
from ..profiles import Profile
from .candidates import Candidate, Evidence
from .reasons import answer_with, first_values_of
from .relations import CONVINCING_ROWS, MAX_DISORDER, without_copies


def check_arrivals(evidence: Evidence, rivals: list[Candidate], table: Table) -> None:
    """Ask unless all the rivals agree on when the jobs arrive, and the rows do not speak against it."""
    if not (rivals and evidence.is_supported(rivals[0])):
        raise _question_about_any_column(evidence, table)
    firsts = [("gap", each.gap) if each.gap else ("arrival", each.arrival) for each in rivals]
    options = without_copies({name: role for role, name in firsts if name}, evidence.profiles)
    problem = f"The columns {listed(list(options))} could each hold the arrivals."
    if len(options) < 2:
        objection = _objection_to(rivals[0], evidence)
        if objection is None:
            return
        problem, other = objection
        options = {other: "arrival"} | options
    answers = [answer_with({role: name}, table) for name, role in options.items()]
    raise Question(problem + first_values_of(evidence.profiles[name] for name in options), answers)


def _objection_to(best: Candidate, evidence: Evidence) -> tuple[str, str] | None:
    """What the rows say against an arrival that won by its name, and the column that they speak for."""
    if best.arrival is None or "arrival" in evidence.given:
        return None
    arrival = evidence.profiles[best.arrival]
    named = f"{quoted(arrival.name)} is named like an arrival, but"
    is_plain = arrival.hints.is_understood
    if best.start and not is_plain and evidence.disorder(arrival.name, best.start) > MAX_DISORDER:
        return f"{named} it lies after {quoted(best.start)} in several rows.", best.start
    # Every job arrives. A time that only some jobs have is a later step, such as reaching the customer.
    for other in evidence.earlier_times(arrival.name):
        if np.sum(np.isnan(arrival.values) & ~np.isnan(other.values)) >= CONVINCING_ROWS:
            return f"{named} some rows have only {quoted(other.name)}, which comes before it.", other.name
    return None


def _question_about_any_column(evidence: Evidence, table: Table) -> Question:
    """The question for a table in which nothing points to the arrivals."""
    usable = [each for each in evidence.free if each.is_time or each.is_quantity]
    if not usable:
        problem = "No column holds times or numbers, so none can be the arrivals."
        return Question(problem + first_values_of(evidence.profiles.values()))
    usable.sort(
        key=lambda each: (not each.is_time, each.hints.names_other, each.is_row_number, not each.has_trend)
    )
    # In a wide table most numbers are no times, so they are shown, but offered only if they rise like times.
    offered = [each for each in usable if each.is_time] or [
        each
        for each in usable
        if not each.hints.names_other
        and (evidence.is_narrow or each.has_trend and not each.is_row_number or each.hints.names_time)
    ]
    answers = [answer_with({_role_for(each): each.name}, table) for each in offered]
    problem = "Cannot tell which column holds the arrivals." + first_values_of(usable)
    return Question(problem, answers, role="arrival")


def _role_for(column: Profile) -> str:
    """Numbers that go up and down cannot be the instants of arrival, but could be the gaps between them."""
    never_falls = column.is_time or column.has_trend or not np.any(np.diff(column.values) < 0)
    return "arrival" if never_falls else "gap"


def dates_by_name(profiles: Mapping[str, Profile]) -> dict[str, str]:
    """For each column like "End Time", the "End Date" that goes with it."""
    by_words = {tuple(words_of(name)): name for name in profiles}
    return {
        name: by_words[date]
        for words, name in by_words.items()
        if "time" in words
        and (date := tuple("date" if word == "time" else word for word in words)) in by_words
        and profiles[name].kind != "instants"
        and not profiles[name].hints["service"] > 2
    }


def date_of(
    first: str, profiles: Mapping[str, Profile], pairs: dict[str, str], columns: Mapping[str, str]
) -> str | None:
    """The column of dates that goes with arrivals that have none of their own."""
    if first in pairs or profiles[first].kind in ("instants", "dates"):
        return pairs.get(first)
    weights = {}
    for name, each in profiles.items():
        if name in columns.values() or each.hints.names_other or each.hints["end"]:
            continue
        if each.kind == "dates" or each.hints["date"] and each.hints.is_understood and each.kind != "labels":
            shared_words = len(set(words_of(name)) & set(words_of(first)))
            weights[name] = (each.kind == "dates", shared_words, each.hints["date"] + each.hints["arrival"])
    heaviest = {name: "date" for name in weights if weights[name] == max(weights.values())}
    best = without_copies(heaviest, profiles)
    if len(best) > 1 and profiles[first].is_time:
        problem = f"The columns {listed(list(best))} could each hold the date of {quoted(first)}."
        answers = [{"columns": {"date": name}} for name in best]
        raise Question(problem + first_values_of(profiles[name] for name in best), answers)
    return next(iter(best), None)
