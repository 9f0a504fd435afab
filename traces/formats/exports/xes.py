"""Event logs for process mining, in XES (IEEE 1849).

A log has a `trace` for each case, with an `event` for each step in the life of an activity: it is scheduled,
started, perhaps suspended and resumed, and completed. One run of an activity is a job.
"""

import datetime
from collections import Counter, defaultdict
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import polars as pl

from ...table import Table
from ..content import Content, local_name
from ..text.json_records import table_of_records

_ABORTS = ("ate_abort", "pi_abort", "withdraw", "autoskip", "manualskip")
_BEFORE_THE_START = ("schedule", "assign", "reassign")
_SERVED, _WITHDRAWN = "served", "withdrawn"
_WORKING = "time not suspended"
TAKE_NO_TIME = "Activities that have an end but no start, and are taken to need no time: {:,}."


@dataclass(eq=False, slots=True)
class _Run:
    """One run of an activity. The times are text, as the log has them."""

    attributes: dict[str, str]
    scheduled: str | None = None
    start: str | None = None
    end: str | None = None
    is_aborted: bool = False
    pauses: tuple[str | None, ...] = ()  # When it was suspended, resumed, suspended, ...


def recognises(content: Content) -> bool:
    """Whether a file is XML with the outermost element of XES."""
    return content.xml_root == "log" and any(
        word in content.beginning for word in ("xes", "<trace", "<event")
    )


def read(content: Content) -> Table:
    """A row for each run of an activity."""
    runs: list[tuple[str, dict[str, str], _Run]] = []  # each with the name and the attributes of its case
    uses: Counter[str] = Counter()
    cases = (element for element in content.xml_children() if local_name(element) == "trace")
    for number, case in enumerate(cases, start=1):
        attributes = _attributes(case)
        name = attributes.pop("concept:name", str(number))
        uses[name] += 1
        if uses[name] > 1:  # Two traces are two cases, even if they have one name.
            name = f"{name} ({uses[name]})"
        of_case = {f"case:{key}": value for key, value in attributes.items()}
        runs += [(name, of_case, run) for run in _runs(case)]
    # If each case is a job, its activities without a start are kept. The first is often the case's arrival.
    is_followed = content.options.columns.get("case") and any(run.start and run.end for *_, run in runs)
    instants = [run for *_, run in runs if is_followed and run.end and not (run.start or run.is_aborted)]
    for run in instants:
        run.start = run.end
    table = table_of_records([_row(name, run) | of_case for name, of_case, run in runs], "activity")
    if instants:
        table.warnings.append(TAKE_NO_TIME.format(len(instants)))
    if any(run.pauses for *_, run in runs):
        working = [_working_seconds(run) for *_, run in runs]
        table = table.with_columns(pl.Series(_WORKING, working, pl.Float64))
    table.notes.append("This is an XES event log. Each run of an activity is read as one row.")
    return _with_roles(table)


def _with_roles(table: Table) -> Table:
    arrival, start, end, outcome = table.fetch(["arrival", "start", "end", "outcome"])
    table.roles = {"arrival": "arrival", "class": "activity"}
    is_whole = (start.is_not_null() | (outcome == _WITHDRAWN)) & end.is_not_null()
    if not (start.is_not_null() & end.is_not_null()).any():
        table.warnings.append("No activity has both a start and an end, so each is read as an arrival only.")
        return table.with_columns(arrival.fill_null(end))
    if partial := table.leave_out(~is_whole):
        table.warnings.append(
            f"Left out {partial:,} of {len(is_whole):,} activities, since they lack a start or an end."
        )
    if not (arrival.ne_missing(start) & is_whole).any():
        table.roles["arrival"] = "start"
        table.notes.append("No activity was scheduled before it started, so each arrives at its start.")
    table.roles |= {"start": "start", "end": "end", "outcome": "outcome"}
    table.abandoned = (_WITHDRAWN,)
    if table.column("resource").count():
        table.roles["server"] = "resource"
    if _WORKING in table.names:
        table.roles["service"], table.units[_WORKING] = _WORKING, "s"
    return table


def _attributes(element: Element) -> dict[str, str]:
    return {
        key: value
        for child in element
        if (key := child.get("key")) is not None and (value := child.get("value")) is not None
    }


def _runs(case: Element) -> list[_Run]:
    """Join a case's events into runs. If an activity has several runs open, the oldest goes first."""
    runs: list[_Run] = []
    open_runs: dict[tuple[str | None, ...], list[_Run]] = defaultdict(list)
    for event in (_attributes(each) for each in case if local_name(each) == "event"):
        step, time = event.pop("lifecycle:transition", "complete").lower(), event.pop("time:timestamp", None)
        candidates = open_runs[event.get("concept:name"), event.get("concept:instance")]
        run = _run_of(step, candidates, event.get("org:resource")) if candidates else None
        if run is None:
            run = _Run(event)
            runs.append(run)
            candidates.append(run)
        else:
            run.attributes |= event
        if step in _BEFORE_THE_START:
            run.scheduled = run.scheduled or time
        elif step == "start":
            run.start = time
        elif step in ("suspend", "resume"):
            is_working = len(run.pauses) % 2 == 0
            if is_working == (step == "suspend"):
                run.pauses += (time,)
        else:
            # Some tools write one event for the whole run, with its start as an attribute.
            run.start, run.end = run.start or run.attributes.pop("start_timestamp", None), time
            run.is_aborted = step in _ABORTS
            candidates.remove(run)
    return runs


def _run_of(step: str, candidates: list[_Run], resource: str | None) -> _Run | None:
    """The open run that an event belongs to, or None if it begins a new one."""
    waiting = [run for run in candidates if run.start is None]
    started = [run for run in candidates if run.start is not None]
    if step == "schedule":
        return None
    if step in ("start", "assign"):
        return next(iter(waiting), None)
    same_resource = [run for run in started if run.attributes.get("org:resource") == resource]
    return next(iter(waiting if step == "withdraw" else same_resource or started or waiting), None)


def _working_seconds(run: _Run) -> float | None:
    """The time from start to end, without the pauses. None if one of the times is missing or unreadable."""
    try:
        times = [datetime.datetime.fromisoformat(time or "") for time in (run.start, *run.pauses, run.end)]
        return sum((end - start).total_seconds() for start, end in zip(times[::2], times[1::2], strict=False))
    except (ValueError, TypeError):
        return None


def _row(case: str, run: _Run) -> dict[str, object]:
    attributes = dict(run.attributes)
    row: dict[str, object] = {
        "case": case,
        "activity": attributes.pop("concept:name", None),
        "resource": attributes.pop("org:resource", None),
        "arrival": run.scheduled or run.start,
        "start": run.start,
        "end": run.end,
        "outcome": _WITHDRAWN if run.is_aborted and run.scheduled and not run.start else _SERVED,
    }
    return row | {f"event:{key}" if key in row else key: value for key, value in attributes.items()}
