"""Choosing a reading: take the candidate that the evidence clearly prefers, and ask if there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....foundation.errors import SojournError, option, quoted, unknown_name
from ...cells.names import listed, named_column, words_of
from ...options import Options
from ...questions import Question
from ...table import Table
from ..outcomes import outcome_column, rows_that_may_be_unserved
from ..own_files import roles_of_own_file
from ..profiles import Profile
from ..roles import PLAIN, ROLES, TIME_ROLES
from .candidates import Candidate, Evidence
from .reasons import answer_with, contradictions, first_values_of, reasons_for
from .services import needs_service_column, other_services, parts_of_stay, same_service

CLEAR_LEAD = 0.45  # A candidate that is within so many points of the best is its rival.


@dataclass
class Reading:
    """What the columns of a table mean, and why."""

    columns: dict[str, str]  # By role.
    dates: dict[str, str] = field(default_factory=dict)  # By role, the dates of a column of clock times.
    units: dict[str, str] = field(default_factory=dict)  # By column, the units that the rows reveal.
    service_until_end: bool = False  # The service has no column, and runs until the end.
    service_question: Question | None = None  # To be asked if there is no service, and one is needed.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def given_roles(table: Table, options: Options) -> dict[str, str | None]:
    """The roles that the user or the format has settled. None says that a role has no column."""
    for role in options.columns.keys() - ROLES.keys():
        raise unknown_name("column role", role, ROLES)
    given = {
        role: named_column(name, table.names) if name is not None else None
        for role, name in options.columns.items()
    }
    if given.get("arrival") and given.get("gap"):
        raise SojournError("Give either an arrival column or a gap column, not both.")
    known: dict[str, str | None] = dict.fromkeys(ROLES) | table.roles if table.roles else {}
    known = known or roles_of_own_file(table.names)
    if given.get("gap"):
        known.pop("arrival", None)
    if given.get("start") and given.get("end") and "service" not in given:
        known.pop("service", None)
    if table.roles and not (known.get("arrival") or given.get("arrival") or given.get("gap")):
        given["service"] = given.get("service") or known["service"]  # The arrivals are worked out from it.
    return known | given


def choose_reading(
    table: Table, profiles: Mapping[str, Profile], given: Mapping[str, str | None], options: Options
) -> Reading:
    """The reading that the evidence prefers. Raises a `Question` if the arrivals are in doubt."""
    given = _with_positions(table, profiles, given)
    outcome = given["outcome"] if "outcome" in given else outcome_column(profiles, given.values())
    pairs = _dates_by_name(profiles)
    evidence = Evidence(_for_evidence(profiles, pairs, outcome, given), given)
    ranked = evidence.ranked()
    if given.get("start") and given.get("end") and "service" not in given:
        ranked = [pair for pair in ranked if pair[1].service is None]
    rivals = [candidate for score, candidate in ranked if score > ranked[0][0] - CLEAR_LEAD]
    _check_arrivals(evidence, rivals, table)

    best, reading = rivals[0], Reading({})
    if not table.roles:
        reading.units, reading.notes, reading.warnings = reasons_for(best, evidence, options)
        if options.columns:
            reading.warnings += contradictions(best, evidence, options)
    if options.columns.get("service", "") is not None:
        best = _settle_service(evidence, rivals, reading, table)
    columns = _without_doubtful_observations(evidence, best, rivals, reading)
    if reading.service_until_end and best.arrival and evidence.starts_service(best):
        columns["start"] = best.arrival
    if best.arrival and evidence.starts_service(best) and "arrival" not in given:
        reading.notes.append(f"There is no arrival column, so jobs arrive at {quoted(best.arrival)}.")

    _say_what_was_unreadable(reading, evidence, columns)

    reading.dates = {role: pairs[name] for role, name in columns.items() if name in pairs}
    first = best.arrival or best.end
    if date := given["date"] if "date" in given else first and _date_of(first, profiles, pairs, columns):
        columns["date"] = date
    if outcome:
        columns["outcome"] = outcome
    _add_named_roles(columns, profiles, given, reading.notes)
    reading.columns = {role: columns[role] for role in ROLES if role in columns}
    return reading


def _with_positions(
    table: Table, profiles: Mapping[str, Profile], given: Mapping[str, str | None]
) -> Mapping[str, str | None]:
    """Two columns without names are the arrival and the service, as in the textbooks' data files."""
    if table.named or len(table.names) > 2:
        return given
    free = [name for name in table.names if name not in given.values()]
    roles = [] if given.get("arrival") or given.get("gap") else ["arrival"]
    if "service" not in given and free and profiles[free[-1]].kind != "instants":
        roles.append("service")
    return {**given, **dict(zip(roles, free, strict=False))}


def _dates_by_name(profiles: Mapping[str, Profile]) -> dict[str, str]:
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


def _for_evidence(
    profiles: Mapping[str, Profile],
    pairs: dict[str, str],
    outcome: str | None,
    given: Mapping[str, str | None],
) -> dict[str, Profile]:
    """The profiles to test: with dates joined to their times, and only for the jobs that were served."""
    tested = {
        name: each for name, each in profiles.items() if name not in pairs.values() or name in given.values()
    }
    for name, date in pairs.items():
        clock, days = profiles[name], profiles[date]
        if (clock.kind, days.kind) == ("clock times", "dates") and clock.hints.names_event:
            tested[name] = replace(clock, kind="instants", values=days.values + clock.values)
    if outcome and not (unserved := rows_that_may_be_unserved(profiles[outcome])).all():
        return {name: replace(each, values=each.values[~unserved]) for name, each in tested.items()}
    return tested


def _check_arrivals(evidence: Evidence, rivals: list[Candidate], table: Table) -> None:
    """Ask unless all the rivals agree on when the jobs arrive."""
    profiles = evidence.profiles
    if rivals and evidence.is_supported(rivals[0]):
        firsts = [("gap", each.gap) if each.gap else ("arrival", each.arrival) for each in rivals]
        options = _distinct({name: role for role, name in firsts if name}, profiles)
        if len(options) < 2:
            return
        problem = f"The columns {listed(list(options))} could each hold the arrivals."
    else:
        usable = [each for each in evidence.free if each.is_time or each.is_quantity]
        usable.sort(
            key=lambda each: (
                not each.is_time,
                each.hints.names_other,
                each.is_row_number,
                not each.has_trend,
            )
        )
        options = {each.name: "arrival" if each.is_time or _never_falls(each) else "gap" for each in usable}
        problem = "Cannot tell which column holds the arrivals."
        if not usable:
            problem = "No column holds times or numbers, so none can be the arrivals."
    answers = [answer_with({role: name}, table) for name, role in options.items()]
    raise Question(problem + first_values_of(profiles[name] for name in options or profiles), answers)


def _never_falls(column: Profile) -> bool:
    return column.has_trend or not np.any(np.diff(column.values) < 0)


def _distinct(options: dict[str, str], profiles: Mapping[str, Profile]) -> dict[str, str]:
    """Without the columns that only repeat the values of an earlier one."""
    kept: dict[str, str] = {}
    for name, role in options.items():
        if not any(np.array_equal(profiles[name].values, profiles[other].values, True) for other in kept):
            kept[name] = role
    return kept


def _settle_service(evidence: Evidence, rivals: list[Candidate], reading: Reading, table: Table) -> Candidate:
    """Say where the service comes from, or prepare the question about it. Returns the candidate to read."""
    best = rivals[0]
    different: list[Candidate] = []
    if parts := parts_of_stay(evidence, best):
        problem = (
            f"Cannot tell whether {listed(parts)} is the wait or the service, before {quoted(best.end)}."
        )
        answers = [answer_with({role: name}, table) for name in parts for role in ("service", "wait")]
        reading.service_question = Question(
            problem + first_values_of(evidence.profiles[name] for name in parts), answers
        )
        return replace(best, service=None)
    for rival in rivals:
        if not any(same_service(evidence, rival, other) for other in different):
            different.append(rival)
    if len(different) == 1 and (best.service or best.end and best.begins):
        reading.service_until_end = not needs_service_column(evidence, best)
        if (
            reading.service_until_end
            and not best.start
            and not best.wait
            and not evidence.starts_service(best)
        ):
            reading.warnings.append(
                f"No column says when the service began, so all the time from {quoted(best.arrival)} to "
                f"{quoted(best.end)} was taken as service. Any wait in it is counted twice in a replay."
            )
        return replace(best, service=None) if reading.service_until_end else best

    options = [
        {"service": each.service} if each.service else {"start": each.start, "end": each.end}
        for each in different
        if each.service or each.end and each.begins
    ]
    named = list(dict.fromkeys(name for each in options for name in each.values() if name))
    problem = f"The columns {listed(named)} could each give the service."
    if len(options) < 2:
        problem = "Cannot tell which column holds the service times."
        options += [each for each in other_services(evidence, best) if each not in options]
    shown = dict.fromkeys(name for each in options for name in each.values() if name)
    question = Question(
        problem + first_values_of(evidence.profiles[name] for name in shown)
        if options
        else "The trace has no service times.",
        [answer_with(each, table) for each in options],
    )
    if sum(evidence.weight(each.service, "service") >= PLAIN for each in different if each.service) > 1:
        raise question
    reading.service_question = question
    if len(different) > 1:
        reading.notes.append(f"No service was taken, because the evidence for {listed(named)} is not clear.")
    return replace(best, service=None)


def _without_doubtful_observations(
    evidence: Evidence, best: Candidate, rivals: list[Candidate], reading: Reading
) -> dict[str, str]:
    """What was observed is only compared with the replay, so a doubt about it need not stop the reading."""
    columns = best.columns()
    for role in ("start", "end", "wait"):
        options = {name: role for each in rivals if (name := getattr(each, role))}
        if (
            role in columns
            and len(_distinct(options, evidence.profiles)) > 1
            and not reading.service_until_end
        ):
            del columns[role]
            reading.notes.append(_not_taken(role, list(options)))
    return columns


def _say_what_was_unreadable(reading: Reading, evidence: Evidence, columns: Mapping[str, str]) -> None:
    """A column is passed over if its name promises times and its cells are something else."""
    for each in evidence.free:
        roles = [role for role in TIME_ROLES if each.hints[role] >= PLAIN and role not in evidence.given]
        if roles and each.kind == "labels":
            example = each.first_values()[0]
            # "Haircut" under "service" is no surprise, but a time that cannot be read is one.
            is_loss = roles[0] not in columns and any(map(str.isdigit, example))
            (reading.warnings if is_loss else reading.notes).append(
                f"Column {quoted(each.name)} was not used as the {roles[0]}: {quoted(example)} is not a time."
            )


def _date_of(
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
    best = _distinct({name: "date" for name in weights if weights[name] == max(weights.values())}, profiles)
    if len(best) > 1 and profiles[first].is_time:
        problem = f"The columns {listed(list(best))} could each hold the date of {quoted(first)}."
        answers = [{"columns": {"date": name}} for name in best]
        raise Question(problem + first_values_of(profiles[name] for name in best), answers)
    return next(iter(best), None)


def _add_named_roles(
    columns: dict[str, str],
    profiles: Mapping[str, Profile],
    given: Mapping[str, str | None],
    notes: list[str],
) -> None:
    """The rows cannot show which column is a class or a priority, so these roles go by their names."""
    roles = [role for role in ROLES if role not in (*TIME_ROLES, "date", "outcome")]
    columns |= {role: name for role in roles if (name := given.get(role))}
    for role in (role for role in roles if role not in given):
        weights = {name: each.hints[role] for name, each in profiles.items() if name not in columns.values()}
        suggested = [name for name, weight in weights.items() if weight]
        best = [name for name in suggested if weights[name] == max(weights.values())]
        if len(best) == 1:
            columns[role] = best[0]
        if others := [name for name in suggested if name != columns.get(role)]:
            notes.append(_not_taken(role, others))


def _not_taken(role: str, names: Sequence[str]) -> str:
    return f"Not taken as the {role}: {listed(names)}. To choose, give {option('columns', {role: 'NAME'})}."
