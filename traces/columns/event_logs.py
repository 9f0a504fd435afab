"""Event logs, which have a row for each activity of a case. The roles `case` and `station` turn them on.

The rows are first read like those of any trace. `cases_of` then joins them into one job for each case.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, option, quoted
from .. import decimals
from ..cells.faults import Fault
from ..cells.labels import NO_CLASS, class_codes
from ..cells.names import words_of
from ..table import Mask, Table, as_text, holds_objects
from ..trace import Trace
from ..visits import Indexes, Visits, firsts_of
from .own_files import is_our_own
from .roles import JOB_FIELDS

# The usual names of the two columns, without spaces or punctuation. The earlier names are preferred.
_USUAL_NAMES = {
    "case": ("caseconceptname", "caseid", "case", "casenumber", "casename", "traceid", "processinstanceid"),
    "station": ("activity", "activityname", "conceptname", "station", "task", "taskname", "step", "event"),
}


def is_event_log(roles: Mapping[str, Any]) -> bool:
    """Whether these roles ask for an event log."""
    has_case, has_station = (roles.get(role) is not None for role in ("case", "station"))
    if has_case != has_station:
        raise SojournError(
            "An event log needs both the case and the station of each row. "
            f"Give {option('columns', {'station' if has_case else 'case': 'NAME'})} too."
        )
    return has_case


def likely_roles(table: Table) -> dict[str, str] | None:
    """The columns of the case and the station, if the table looks like an event log."""
    spelled = {"".join(words_of(name)): name for name in table.names}
    roles = {
        role: next((spelled[name] for name in names if name in spelled), "")
        for role, names in _USUAL_NAMES.items()
    }
    if not all(roles.values()) or is_our_own(table.names):
        return None
    rows = table.fetch(list(roles.values())).select(roles.values())
    if any(map(holds_objects, rows)):
        return None
    return roles if rows.n_unique() > rows[roles["case"]].n_unique() else None


def unnamed_rows(frame: pl.DataFrame, names: Mapping[str, str]) -> Iterator[Fault]:
    """The rows that lack their case or their station."""
    for role in ("case", "station"):
        labels = _labels(frame[names[role]])
        if labels.has_nulls():
            yield Fault(labels.is_null().to_numpy(), labels, "is empty")


def _labels(column: pl.Series) -> pl.Series:
    """The cells as text. Only a blank cell is missing, because a case may well be called "NA"."""
    text = as_text(column.fill_nan(None) if column.dtype.is_float() else column).str.strip_chars()
    return (text.str.strip_suffix(".0") if column.dtype.is_float() else text).replace("", None)


def cases_of(activities: Trace, frame: pl.DataFrame, chosen: Mapping[str, Any]) -> Trace:
    """The trace with a job for each case.

    `activities` has a job for each row, `frame` has the table's cells, and `chosen` has the user's own roles.
    """
    names = dict(activities.provenance.columns)
    rows = np.arange(len(activities)) if activities.rows is None else activities.rows - 1
    all_cases = _labels(frame[names["case"]])
    case_names, cases = _numbered(all_cases.gather(rows))
    codes, labels, spelling_warnings = class_codes(frame[names["station"]].gather(rows), "stations")
    used, stations = _numbered(pl.Series(codes))
    station_names = tuple(labels[code] for code in used)

    starts, ends = _times_in_progress(activities, cases)
    # An activity that takes no time goes before a longer one that starts with it. Other ties go by row.
    takes_time = np.zeros(len(rows), dtype=bool) if ends is None else ends > starts
    order = np.lexsort((rows, takes_time, starts, cases))
    counts = np.bincount(cases)
    firsts = firsts_of(counts)
    arrivals = np.minimum.reduceat(activities.arrivals[order], firsts)
    visits = Visits(
        cases=case_names.to_numpy(),
        counts=counts,
        station_names=station_names,
        most_busy=None if ends is None else _most_busy(stations, starts, ends),
        stations=stations[order],
        services=None if activities.services is None else activities.services[order],
        gaps=None,
        rows=rows[order] + 1,
    )
    fields: dict[str, Any] = dict.fromkeys(("rows", "starts", "ends", "served_by", "abandoned"))
    warnings = [*activities.warnings, *spelling_warnings]
    if ends is not None:
        gaps = _gaps(visits, arrivals, starts[order], ends[order])
        warnings += _overlaps(visits, (gaps < 0) & takes_time[order])
        visits = replace(visits, gaps=np.maximum(gaps, 0))
        fields |= {"starts": starts[order][firsts], "ends": np.maximum.reduceat(ends[order], firsts)}
    if activities.abandoned is not None:
        warnings.append(f"Activities that never started are left out: {len(activities.abandoned):,}.")

    # An event log seldom has a column of arrivals, and the note on the columns names the one that is used.
    notes = [note for note in activities.notes if not note.startswith("There is no arrival column")]
    notes += _notes(visits, activities, stations)
    if missing := all_cases.drop_nulls().n_unique() - len(visits):
        notes.append(f"Cases that are left out, because all their rows are: {missing:,}.")
    for role, field in JOB_FIELDS.items():
        if role == "service" or role not in names or (values := getattr(activities, field)) is None:
            continue
        fields[field] = values[order][firsts]
        # A deadline counts from its own row's arrival, so it differs between the rows even if it is one time.
        if role == "deadline" or np.array_equal(fields[field][cases], values):
            continue
        differs = f"Column {quoted(names[role])} differs between the activities of a case"
        if role in chosen:
            warnings.append(f"{differs}. Each case keeps the {role} of its first activity.")
        else:
            fields[field] = None
            notes = [note for note in notes if not note.startswith(f"{role}: ")]
            notes.append(f"{differs}, so it is not used as the {role}.")
            del names[role]
    return replace(
        activities,
        arrivals=arrivals,
        services=None if visits.services is None else decimals.totals(visits.services, firsts),
        visits=visits,
        provenance=replace(activities.provenance, columns=tuple(names.items())),
        notes=tuple(notes),
        warnings=tuple(warnings),
        **fields,
    )


def _numbered(labels: pl.Series) -> tuple[pl.Series, Indexes]:
    """The distinct labels in the order in which they first occur, and each label's index among them."""
    distinct = labels.unique(maintain_order=True)
    codes = labels.replace_strict(distinct, np.arange(len(distinct)), return_dtype=pl.Int64)
    return distinct, codes.to_numpy()


def _times_in_progress(activities: Trace, cases: Indexes) -> tuple[Floats, Floats | None]:
    """When each activity started and ended. The ends are None if the log does not show them."""
    unknown = np.full(len(activities), np.nan)
    starts, ends = (unknown if each is None else each for each in (activities.starts, activities.ends))
    has_durations = activities.services is not None and activities.provenance.work_unit is None
    durations: Any = activities.services if has_durations else unknown
    if np.isnan(starts).all() and np.isnan(ends).all():
        instants = pl.DataFrame({"case": cases, "time": activities.arrivals}).n_unique()
        if len(cases) > instants == cases.max() + 1:
            return activities.arrivals, None  # The rows repeat the case's arrival, and have no other time.
    if np.isnan(starts).any():
        starts = np.where(np.isnan(starts), decimals.difference(ends, durations), starts)
    starts = np.fmax(starts, activities.arrivals)
    if np.isnan(ends).any():
        ends = np.where(np.isnan(ends), decimals.difference(starts, -durations), ends)
    return starts, None if np.isnan(ends).all() else np.fmax(ends, starts)


def _most_busy(stations: Indexes, starts: Floats, ends: Floats) -> tuple[int, ...]:
    """For each station, the most activities in progress at once.

    An activity that starts as another ends can use the same server. One that takes no time needs a free
    server for that instant.
    """
    most = []
    by_station = np.argsort(stations, kind="stable")
    for own in np.split(by_station, np.cumsum(np.bincount(stations))[:-1]):
        takes_time = ends[own] > starts[own]
        begun, ended = np.sort(starts[own[takes_time]]), np.sort(ends[own[takes_time]])
        instants = starts[own[~takes_time]]
        at_starts = np.searchsorted(begun, begun, "right") - np.searchsorted(ended, begun, "right")
        at_instants = np.searchsorted(begun, instants, "left") - np.searchsorted(ended, instants, "right") + 1
        most.append(int(max(at_starts.max(initial=1), at_instants.max(initial=1))))
    return tuple(most)


def _gaps(visits: Visits, arrivals: Floats, starts: Floats, ends: Floats) -> Floats:
    """The time to each visit's start from the end of all the case's earlier ones. An overlap is negative."""
    frame = pl.DataFrame({"case": np.repeat(np.arange(len(visits)), visits.counts), "end": ends})
    done = frame.select(pl.col("end").cum_max().over("case")).to_series().to_numpy()
    ready = np.roll(done, 1)
    ready[visits.firsts] = arrivals
    return decimals.difference(starts, ready)


def _overlaps(visits: Visits, is_early: Mask) -> Iterator[str]:
    if len(early := np.flatnonzero(is_early)):
        cases = np.unique(np.searchsorted(visits.firsts, early, "right") - 1)
        yield (
            f"Activities that started before an earlier one of their case had ended: {len(early):,}, in "
            f"{len(cases):,} of {len(visits):,} cases, such as {quoted(visits.cases[cases[0]])}. A case is "
            "replayed at one station at a time, so these cases take longer than their overlapping work did."
        )


def _notes(visits: Visits, activities: Trace, stations: Indexes) -> Iterator[str]:
    """What the log holds, and what a replay of it leaves out."""
    if visits.most_busy is None:
        yield "The log does not show when the activities were in progress, so a station has one server."
    shared = ""
    if activities.served_by is not None:
        pairs = pl.DataFrame({"server": activities.served_by, "station": stations}).unique()
        by_server = np.bincount(pairs["server"].to_numpy(), minlength=len(activities.server_names))
        by_server = by_server[[name != NO_CLASS for name in activities.server_names]]
        if known := np.count_nonzero(by_server):
            shared = f", and shared resources ({np.count_nonzero(by_server > 1):,} of {known:,} here)"
    yield f"A replay leaves out the recorded gaps{shared}."
    yield f"Each job is a case. Activities: {len(activities):,}. Stations: {len(visits.station_names):,}."
