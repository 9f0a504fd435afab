"""Choosing a reading: take the candidate that the evidence clearly prefers, and ask if there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....foundation.errors import SojournError, option, quoted, unknown_name
from ...cells.names import listed, named_column
from ...options import Options
from ...table import Table
from ..outcomes import outcome_column, rows_that_may_be_unserved
from ..own_files import roles_of_own_file
from ..profiles import Profile
from ..roles import PLAIN, ROLES, TIME_ROLES, Reading
from .arrivals import check_arrivals, date_of, dates_by_name
from .candidates import Candidate, Evidence
from .reasons import contradictions, reasons_for
from .relations import without_copies
from .scores import ranked
from .service_choice import settle_service

CLEAR_LEAD = 0.45  # A candidate that is within so many points of the best is its rival.
Given = Mapping[str, str | None]  # The roles that are settled. None says that a role has no column.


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
    if given.get("station"):  # In an event log, the activity is no class, and a server is called a resource.
        if known.get("class") == given["station"]:
            known["class"] = None
        if not known.get("server") and (resource := table.find("org:resource", "resource")):
            known["server"] = resource
    if given.get("gap"):
        known.pop("arrival", None)
    if given.get("start") and given.get("end") and "service" not in given:
        known.pop("service", None)
    if table.roles and not (known.get("arrival") or given.get("arrival") or given.get("gap")):
        given["service"] = given.get("service") or known["service"]  # The arrivals are worked out from it.
    return known | given


def choose_reading(table: Table, profiles: Mapping[str, Profile], given: Given, options: Options) -> Reading:
    """The reading that the evidence prefers. Raises a `Question` if the arrivals are in doubt."""
    given = _with_positions(table, profiles, given)
    outcome = given["outcome"] if "outcome" in given else outcome_column(profiles, given.values())
    pairs = dates_by_name(profiles)
    evidence = Evidence(_for_evidence(profiles, pairs, outcome, given), given)
    scored = ranked(evidence)
    if given.get("start") and given.get("end") and "service" not in given:
        scored = [pair for pair in scored if pair[1].service is None]
    rivals = [candidate for score, candidate in scored if score > scored[0][0] - CLEAR_LEAD]
    check_arrivals(evidence, rivals, table)

    best, reading = rivals[0], Reading({})
    found = best
    if options.columns.get("service", "") is not None:
        best = settle_service(evidence, rivals, reading, table)
    if not table.roles:
        explained = found if reading.service_question is None else best
        reading.units, notes, warnings = reasons_for(explained, evidence, options)
        warnings += contradictions(found, evidence, options) if options.columns else []
        reading.notes, reading.warnings = notes + reading.notes, warnings + reading.warnings
    columns = _without_doubtful_observations(evidence, best, rivals, reading)
    if not options.duration_unit and _wait_may_be_minutes(evidence, best, reading) and "wait" in columns:
        reading.warnings.append(
            f"Column {quoted(columns.pop('wait'))} was not used as the wait: it states no unit, and seconds "
            f"are unlikely beside arrivals that are written to the minute. Give {option('duration_unit')}."
        )
    if reading.service_until_end and best.arrival and evidence.starts_service(best):
        columns["start"] = best.arrival
    if best.arrival and evidence.starts_service(best) and "arrival" not in given:
        reading.notes.append(f"There is no arrival column, so jobs arrive at {quoted(best.arrival)}.")

    _say_what_was_unreadable(reading, evidence, columns)

    reading.dates = {role: pairs[name] for role, name in columns.items() if name in pairs}
    first = best.arrival or best.end
    if date := given["date"] if "date" in given else first and date_of(first, profiles, pairs, columns):
        columns["date"] = date
    if outcome:
        columns["outcome"] = outcome
    _add_named_roles(columns, profiles, given, reading.notes)
    reading.columns = {role: columns[role] for role in ROLES if role in columns}
    return reading


def _with_positions(table: Table, profiles: Mapping[str, Profile], given: Given) -> Given:
    """Two columns without names are the arrival and the service, as in the textbooks' data files."""
    if table.named or len(table.names) > 2:
        return given
    free = [name for name in table.names if name not in given.values()]
    roles = [] if given.get("arrival") or given.get("gap") else ["arrival"]
    if "service" not in given and free and profiles[free[-1]].kind != "instants":
        roles.append("service")
    return {**given, **dict(zip(roles, free, strict=False))}


def _for_evidence(
    profiles: Mapping[str, Profile], pairs: dict[str, str], outcome: str | None, given: Given
) -> dict[str, Profile]:
    """The profiles to test: with dates joined to their times, and only for the jobs that were served."""
    joined = set(pairs.values()) - set(given.values())
    tested = {name: each for name, each in profiles.items() if name not in joined}
    for name, date in pairs.items():
        clock, days = profiles[name], profiles[date]
        if (clock.kind, days.kind) == ("clock times", "dates") and clock.hints.names_event:
            tested[name] = replace(clock, kind="instants", values=days.values + clock.values)
    if outcome and not (unserved := rows_that_may_be_unserved(profiles[outcome])).all():
        return {name: replace(each, values=each.values[~unserved]) for name, each in tested.items()}
    return tested


def _without_doubtful_observations(
    evidence: Evidence, best: Candidate, rivals: list[Candidate], reading: Reading
) -> dict[str, str]:
    """The best candidate's columns, without a start, end or wait on which its rivals disagree.

    These are only compared with the replay, so the user need not be asked.
    """
    columns = best.columns()
    for role in ("start", "end", "wait"):
        options = {name: role for each in rivals if (name := getattr(each, role))}
        is_in_doubt = len(without_copies(options, evidence.profiles)) > 1
        if is_in_doubt and role in columns and not reading.service_until_end:
            del columns[role]
            reading.notes.append(_not_taken(role, list(options)))
    return columns


def _wait_may_be_minutes(evidence: Evidence, best: Candidate, reading: Reading) -> bool:
    """Whether the unit of an observed wait is in doubt, with no service whose unit it could share."""
    has_service = best.service or reading.service_until_end
    if has_service or not (best.wait and best.arrival) or "wait" in evidence.given:
        return False
    wait, arrival = evidence.profiles[best.wait], evidence.profiles[best.arrival]
    if wait.unit or wait.name in reading.units or not arrival.is_time:
        return False
    return not np.any(arrival.values % 60 > 0) and bool(np.sum(wait.values < 60) > np.sum(wait.values >= 60))


def _say_what_was_unreadable(reading: Reading, evidence: Evidence, columns: Mapping[str, str]) -> None:
    """Tell the user of each column that is named as a time, but whose cells are something else."""
    for each in evidence.free:
        roles = [role for role in TIME_ROLES if each.hints[role] >= PLAIN and role not in evidence.given]
        if roles and each.kind == "labels":
            example = each.first_values()[0]
            # "Haircut" under "service" is no surprise, but a time that cannot be read is one.
            is_loss = roles[0] not in columns and any(map(str.isdigit, example))
            (reading.warnings if is_loss else reading.notes).append(
                f"Column {quoted(each.name)} was not used as the {roles[0]}: {quoted(example)} is not a time."
            )


def _add_named_roles(
    columns: dict[str, str], profiles: Mapping[str, Profile], given: Given, notes: list[str]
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
