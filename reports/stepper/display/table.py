"""The hand-simulation table of a textbook: a row for each event."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

from ...text.blocks import counted
from ...text.numbers import number
from ..recorder.network_view import NetworkView
from ..recorder.recording import Recording
from ..recorder.records import Listing, ServerState, StationState, Step, Value
from .wording import Wording

V = TypeVar("V", bound=Value)

MAX_IN_A_CELL = 12  # So many jobs or events are listed in a cell. CSV lists more.
# The variables and counters of a built-in model that the table has room for, with their headings.
SHORT_HEADINGS = {
    "in system": "N",
    "departed": "done",
    "lost": "lost",
    "sum of waits": "waits",
    "area under N(t)": "area",
}
MARKS = {"away": "away", "held": "held", "blocked": "(blocked)", "broken": "(broken)", "paused": "(paused)"}
MARKS |= {"off": "(off duty)", "switching": "(switchover)"}


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_number: bool


@dataclass
class Table:
    heading: list[str]
    columns: list[Column]
    legend: list[str]
    ending: list[str]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def make_table(recording: Recording, wording: Wording, steps: list[Step] | None = None) -> Table:
    """Make the table of the given steps, or by default of all steps."""
    is_whole = steps is None
    steps = recording.steps if steps is None else steps
    is_built_in = isinstance(recording.view, NetworkView)
    wording.name_events(recording.watcher.scheduled)
    unchanged: dict[str, str] = {}

    def columns_of(group: str) -> Iterator[Column]:
        by_step: list[dict[str, Value]] = [getattr(step.state, group) for step in steps]
        for name in dict.fromkeys(name for values in by_step for name in values):
            if name in recording.view.fields.fixed_lists:
                continue
            values = [_cut(each.get(name, ""), wording) for each in by_step]
            cells = [wording.value(value) for value in values]
            is_number = all(type(value) in (int, float) for value in values)
            if wording.in_full:
                yield Column(name, cells, is_number)
            elif is_built_in:
                if name in SHORT_HEADINGS and (name != "lost" or any(values)):
                    yield Column(SHORT_HEADINGS[name], cells, is_number)
            elif group == "variables" and is_whole and len(steps) > 2 and len(set(cells)) == 1:
                unchanged[name] = cells[0]
            else:
                yield Column(name, cells, is_number)

    columns = [
        Column("step" if wording.in_full else "#", [str(step.number) for step in steps], True),
        Column("clock", [wording.number(step.clock) for step in steps], True),
        Column("event", [wording.step(step) for step in steps], False),
        *columns_of("variables"),
        *_station_columns(steps, wording, is_built_in),
        Column("future events", [future_events(step, wording) for step in steps], False),
        *columns_of("counters"),
    ]
    legend = list(_legend(recording, steps, wording, is_built_in))
    if unchanged:
        legend.append("Unchanged: " + ", ".join(f"{name} = {text}" for name, text in unchanged.items()))
    heading = [recording.heading.title, *recording.heading.notes]
    return Table(heading, columns, legend, [*costs(recording), ending(recording)])


def outcome(recording: Recording) -> str:
    """Say how far the run has come. This sentence stands above the table in a terminal."""
    last, count = recording.steps[-1], len(recording.steps) - 1
    sentence = (
        f"After {counted(count, 'event')}, the clock is at {Wording(recording.steps).number(last.clock)}"
    )
    served, waits = (last.state.counters.get(name) for name in ("departed", "sum of waits"))
    if isinstance(recording.view, NetworkView) and isinstance(served, int) and isinstance(waits, int | float):
        sentence += f", with {counted(served, 'job')} served"
        sentence += f" and a mean wait of {number(waits / served, 4)}" if served else ""
    return f"{sentence}."


def future_events(step: Step, wording: Wording) -> str:
    future = _cut(step.future, wording)
    separator = "; " if wording.in_full else " "
    return wording.listed(map(wording.future_event, future.members), future.left_out, separator)


def servers_text(station: StationState, wording: Wording) -> str:
    idle = "idle" if wording.in_full else "-"  # A spreadsheet would read "-" as the start of a formula.

    def one(server: ServerState) -> str:
        mark = idle if server.status == "idle" else MARKS.get(server.status, "")
        return "+".join(wording.value(job.label) for job in server.jobs) + mark

    servers = _cut(station.servers, wording)
    return wording.listed(map(one, servers.members), servers.left_out) or idle


def queue_text(station: StationState, wording: Wording) -> str:
    labels = Listing(tuple(job.label for job in station.queue.members), station.queue.total)
    return wording.value(_cut(labels, wording))


def costs(recording: Recording) -> Iterator[str]:
    watcher = recording.watcher
    for name, counter in zip(watcher.names, watcher.lists, strict=True):
        yield f"Event list {name}: {counter.comparisons:,} comparisons in {watcher.calls:,} operations."


def ending(recording: Recording) -> str:
    return recording.ending or "The run goes on; ask for more events to see more."


def _cut(value: V, wording: Wording) -> V:
    if isinstance(value, Listing) and not wording.in_full:
        return cast(V, Listing(value.members[:MAX_IN_A_CELL], value.total))
    return value


def _station_columns(steps: list[Step], wording: Wording, is_built_in: bool) -> Iterator[Column]:
    by_step = [{station.name: station for station in step.state.stations} for step in steps]
    for name in dict.fromkeys(name for stations in by_step for name in stations):
        queues = [queue_text(each[name], wording) if name in each else "" for each in by_step]
        if not is_built_in:
            yield Column(name, queues, False)
            continue
        servers = [servers_text(each[name], wording) for each in by_step]
        if name and not wording.in_full:
            yield Column(name, [f"[{a}] {b}".rstrip() for a, b in zip(servers, queues, strict=True)], False)
        else:
            yield Column(f"{name} serving".lstrip(), servers, False)
            yield Column(f"{name} queue".lstrip(), queues, False)


def _legend(recording: Recording, steps: list[Step], wording: Wording, is_built_in: bool) -> Iterator[str]:
    yield "A row shows the state after its event."
    if is_built_in:
        yield "N: jobs in the system. done: jobs served. waits: the sum of their waits."
        yield "area: under N(t) so far. Jobs are numbered, and - is an idle server."
        if len(steps[0].state.stations) > 1:
            yield "At a station: [the jobs at its servers], then its queue."
        yield "Future events, earliest first: D1@5 would be job 1's departure at time 5."
    else:
        yield "Future events, earliest first, are written EVENT@time."
        yield from recording.view.fields.notes.values()
    explanations = recording.view.explanations
    plain = [f"{code} {name}" for name, code in wording.codes.items() if name not in explanations]
    if plain:
        yield ", ".join(plain) + "."
    yield from (
        f"{code} {name}: {explanations[name]}."
        for name, code in wording.codes.items()
        if name in explanations
    )
