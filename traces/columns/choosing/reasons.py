"""What the user is told: why a reading was chosen, what contradicts theirs, and what there is to choose."""

from collections.abc import Iterable, Mapping

import numpy as np

from ....foundation.errors import option, printable, quoted
from ...cells.names import listed
from ...options import Options
from ...questions import Answer
from ...table import Table
from ..profiles import Profile
from ..roles import TIME_ROLES
from .candidates import Candidate, Evidence
from .relations import MAX_DISORDER, Name
from .scores import ranked
from .services import same_service

MAX_COLUMNS_SHOWN = 8


def reasons_for(
    best: Candidate, evidence: Evidence, options: Options
) -> tuple[dict[str, str], list[str], list[str]]:
    """The units that the rows reveal for each column, the reasons as notes, and warnings of weak evidence."""
    units: dict[str, str] = {}
    notes, warnings = [], []
    confirmed: set[str | None] = set()
    sums = [(best.service, best.begins, best.end), (best.wait, best.arrival, best.start)]
    for length, earlier, later in sums:
        if length and (equality := evidence.equality(length, earlier, later)):
            notes.append(f"{_equation(length, earlier, later, evidence)}.")
            confirmed |= {length, earlier, later}
            if equality.unit and options.duration_unit not in (None, equality.unit):
                warnings.append(
                    f"{quoted(length)} was read in {options.duration_unit} as you said, but it equals "
                    f"{quoted(later)} - {quoted(earlier)} if it is in {equality.unit}."
                )
            units |= {length: equality.unit} if equality.unit else {}
    # With no start to test them against, the wait and the service may together reveal their unit.
    equality = evidence.equality(best.service, best.arrival, best.end, best.wait)
    if equality and best.service and best.wait and not confirmed:
        units |= dict.fromkeys((best.wait, best.service), equality.unit) if equality.unit else {}
        stay = f"{quoted(best.end)} - {quoted(best.arrival)}"
        notes.append(f"Columns {quoted(best.wait)} and {quoted(best.service)} add up to {stay}.")
    if best.service and best.begins and best.end and best.service not in {*confirmed, *units}:
        unit = evidence.unit_within(best.service, best.begins, best.end)
        if unit and not options.duration_unit:
            units[best.service] = unit
            notes.append(f"In {unit}, {quoted(best.service)} fits between {listed([best.begins, best.end])}.")
        if evidence.outlasts(best.service, best.begins, best.end):
            warnings.append(
                f"{quoted(best.service)} was taken as the service, but is often longer than the time from "
                f"{quoted(best.begins)} to {quoted(best.end)}. One of these columns is not what it seems."
            )

    instants = [name for name in (best.arrival, best.start, best.end) if name]
    by_values = [
        name
        for role, name in best.columns().items()
        if role in ("arrival", "start", "end") and evidence.profiles[name].hints[role] < 1
        if not evidence.profiles[name].hints["date"]
        and name not in confirmed
        and name not in evidence.given.values()
    ]
    if by_values and len(instants) > 1:
        warnings.append(
            f"The meaning of {listed(by_values)} was judged only by the order of the times: "
            f"{' <= '.join(map(quoted, instants))}. If that is wrong, give {option('columns')}."
        )
    elif by_values:
        notes.append(
            f"No column is named as the arrival, so jobs arrive at the times in {listed(by_values)}."
        )
    return units, notes, warnings + _rounded_waits(best, evidence) + _unused_earlier_time(best, evidence)


def _unused_earlier_time(best: Candidate, evidence: Evidence) -> list[str]:
    """A warning if a job was known before its "arrival", as an ambulance is called before it arrives."""
    if best.arrival is None or best.start or "arrival" in evidence.given:
        return []
    times, used = evidence.earlier_times(best.arrival, MAX_DISORDER), best.columns().values()
    earlier = [each.name for each in times if each.name not in used and not each.hints.names_plan]
    if not earlier:
        return []
    return [
        f"Jobs arrive at {quoted(best.arrival)}, but there are earlier times in {listed(earlier)}. If a job "
        f"begins to wait then, give {option('columns', {'arrival': 'NAME'})}."
    ]


def _rounded_waits(best: Candidate, evidence: Evidence) -> list[str]:
    """A warning if the observed waits are shorter than the minutes of the times that they come from."""
    span = evidence.span(best.arrival, best.start)
    if span is None or not evidence.profiles[str(best.start)].is_time or "start" in evidence.given:
        return []
    finer = [each.name for each in evidence.durations if each.hints["wait"] and each.unit in ("s", "ms")]
    if not finer or np.any(span % 60 > 0) or evidence.typical_span(best.arrival, best.start) > 60:
        return []
    return [
        f"The observed waits are whole minutes, because {quoted(best.start)} has no seconds. To take them "
        f"from {listed(finer)} instead, give {option('columns', {'start': '', 'wait': 'NAME'})}."
    ]


def contradictions(chosen: Candidate, evidence: Evidence, options: Options) -> list[str]:
    """Warnings where the rows speak for another reading than the user's own. The user's is still obeyed."""
    named = {role for role in TIME_ROLES if options.columns.get(role)}
    if not named:
        return []
    by_format = {role: name for role, name in evidence.given.items() if role not in named}
    free = Evidence(evidence.profiles, by_format)
    other = next((candidate for _, candidate in ranked(free)), chosen)
    service, arrival = chosen.service, chosen.arrival
    start, end = chosen.start or other.start, chosen.end or other.end
    warnings = []
    if "arrival" in named and arrival == other.start and free.typical_span(other.arrival, arrival, 90) > 0:
        warnings.append(
            f"Jobs arrive at {quoted(arrival)} as you said, but that looks like the start of their service: "
            f"{quoted(other.arrival)} comes before it."
        )
    if "service" in named and free.typical_span(arrival, start, 90) > 0:
        for later, meaning in ((start, "it is the wait"), (end, "it includes the wait")):
            if free.equality(service, arrival, later):
                equation = _equation(service, arrival, later, free)
                return [*warnings, f"{equation}, so {meaning}. It was taken as the service, as you said."]
    if free.equality(other.service, other.begins, other.end) and not same_service(free, chosen, other):
        is_time = not service or not free.profiles[service].unit or free.profiles[service].kind == "durations"
        if is_time and other.start:
            equation = _equation(other.service, other.begins, other.end, free)
            warnings.append(f"The service was read as you said, but the rows suggest another: {equation}.")
    return warnings


def _equation(length: Name, earlier: Name, later: Name, evidence: Evidence) -> str:
    equality = evidence.equality(length, earlier, later)
    assert equality is not None
    rows = "every row" if equality.share == 1 else f"{int(equality.share * 100)}% of the rows"
    return f"Column {quoted(length)} equals {quoted(later)} - {quoted(earlier)} in {rows} tested"


def answer_with(columns: Mapping[str, str | None], table: Table) -> Answer:
    """Columns are offered by number where they have no name, or one that a shell would act on."""

    def spelled(name: str) -> str | int:
        if not name:
            return name
        is_safe = table.named and name == printable(name) and len(name) < 60 and not set(name) & set('"$`\\!')
        return name if is_safe else table.names.index(name) + 1

    return {"columns": {role: spelled(name) for role, name in columns.items() if name is not None}}


def first_values_of(profiles: Iterable[Profile]) -> str:
    """One line for each column: its name, its kind and its first values."""
    shown = list(profiles)[:MAX_COLUMNS_SHOWN]
    width = max((len(quoted(each.name, 40)) for each in shown), default=0)
    return "".join(
        f"\n  {quoted(each.name, 40):{width}}  {each.kind}: "
        + ", ".join(printable(value[:30]) for value in each.first_values())
        for each in shown
    )
