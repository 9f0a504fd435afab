"""The question about the arrivals, which is asked unless the evidence leaves one column for them."""

import numpy as np

from ....foundation.errors import quoted
from ...cells.names import listed
from ...questions import Question
from ...table import Table
from ..profiles import Profile
from .candidates import Candidate, Evidence
from .reasons import answer_with, first_values_of
from .relations import CONVINCING_ROWS, without_copies

MAX_DISORDER = 0.15  # On the scale of `Relations.disorder`. It is about one row in twenty.


def check_arrivals(evidence: Evidence, rivals: list[Candidate], table: Table) -> None:
    """Ask unless all the rivals agree on when the jobs arrive, and the rows do not speak against it."""
    if not (rivals and evidence.is_supported(rivals[0])):
        raise _question_about_any_column(evidence, table)
    firsts = [("gap", each.gap) if each.gap else ("arrival", each.arrival) for each in rivals]
    options = without_copies({name: role for role, name in firsts if name}, evidence.profiles)
    problem = f"The columns {listed(list(options))} could each hold the arrivals."
    if len(options) < 2:
        doubt = _doubt_about(rivals[0], evidence)
        if doubt is None:
            return
        problem, other = doubt
        options = {other: "arrival"} | options
    answers = [answer_with({role: name}, table) for name, role in options.items()]
    raise Question(problem + first_values_of(evidence.profiles[name] for name in options), answers)


def _doubt_about(best: Candidate, evidence: Evidence) -> tuple[str, str] | None:
    """What the rows say against an arrival that won by its name, and the column that they speak for."""
    if best.arrival is None or "arrival" in evidence.given:
        return None
    arrival, relations = evidence.profiles[best.arrival], evidence.relations
    named = f"{quoted(arrival.name)} is named like an arrival, but"
    is_plain = arrival.hints.is_understood
    if best.start and not is_plain and relations.disorder(arrival.name, best.start) > MAX_DISORDER:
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
