"""The interactive page. All its numbers and text are prepared here, and its scripts only draw them."""

from __future__ import annotations

import html
import json
import math
from importlib.resources import files
from string import Template
from typing import Any

from ..recorder.recording import Recording
from ..recorder.records import JobState, Operation, StationState, Step, Value
from ..recorder.source_lines import source_of
from ..recorder.view import NAMED_LIKE_N
from .table import ending, make_table
from .table_formats import FORMAT
from .wording import Wording

SCRIPTS = ("elements", "routes", "system", "structures", "charts", "source", "table", "player")
MAX_JOBS_DRAWN = 40  # The limit for one queue, or for the servers of one station.


def as_html(recording: Recording) -> str:
    assets = files("sojourn.reports.stepper") / "assets"

    def asset(name: str) -> str:
        return (assets / name).read_text(encoding="utf-8")

    data = json.dumps(PageData(recording).to_dict(), separators=(",", ":"), allow_nan=False)
    return Template(asset("page.html")).substitute(
        format=FORMAT,
        title=html.escape(recording.heading.title),
        notes=html.escape(" ".join(recording.heading.notes)),
        style=asset("page.css"),
        # Escaping "<" stops a user's text from closing the script element.
        data=data.replace("<", "\\u003c"),
        script="\n".join(asset(f"{name}.js") for name in SCRIPTS),
    )


class SharedValues:
    """Keeps the page small: a value that many steps have is stored once, and they refer to its index."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._indexes: dict[str, int] = {}

    def index(self, value: Any) -> int:
        index = self._indexes.setdefault(repr(value), len(self.values))
        if index == len(self.values):
            self.values.append(value)
        return index


class PageData:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.wording = Wording(recording.steps)
        self.jobs, self.pictures, self.calls, self.routines = (SharedValues() for _ in range(4))
        self.has_n = NAMED_LIKE_N.search(recording.view.level_name) is not None
        self.totals = [0] * len(recording.watcher.lists)

    def to_dict(self) -> dict[str, Any]:
        recording, wording = self.recording, self.wording
        table, level = make_table(recording, wording), recording.view.level_name
        steps = [self._step(step) for step in recording.steps]
        return {
            "format": FORMAT,
            "lists": recording.watcher.names,
            "level": ["N(t)", level] if self.has_n else [level, ""],
            "codes": [[code, name] for name, code in wording.codes.items()],
            "events": [
                [wording.number(event.time), wording.short_event(event)]
                for event in recording.watcher.scheduled
            ],
            "steps": steps,
            "routes": recording.view.routes,
            "jobs": self.jobs.values,
            "pictures": self.pictures.values,
            "calls": self.calls.values,
            "routines": [source_of(code) for code in self.routines.values],
            "columns": [[column.heading, column.is_number] for column in table.columns],
            "rows": table.rows,
            "legend": table.legend,
            "ending": recording.ending or "The recording ends here; the run itself goes on.",
            "warnings": [each for each in recording.warnings if each != ending(recording)],
        }

    def _step(self, step: Step) -> dict[str, Any]:
        state, wording = step.state, self.wording
        calls = [[self.routines.index(call.code), sorted(call.lines)] for call in step.calls]
        return {
            "time": step.clock,
            "clock": wording.number(step.clock),
            "event": wording.step(step),
            "story": state.story,
            "variables": self._values(state.variables),
            "counters": self._values(state.counters),
            "stations": [self._station(station) for station in state.stations],
            "moves": state.moves,
            "n": _finite(state.in_system),
            "work": [_finite(step.work_before), _finite(state.work)],
            "little": self._little(step),
            "next": step.future.members[0].serial if step.future.total else None,
            "scheduled": step.scheduled,
            "operations": [self._operation(each) for each in step.operations],
            "totals": list(self.totals),
            "calls": self.calls.index(calls),
        }

    def _values(self, values: dict[str, Value]) -> dict[str, str]:
        hidden = self.recording.view.fields.fixed_lists
        return {name: self.wording.value(value) for name, value in values.items() if name not in hidden}

    def _little(self, step: Step) -> str:
        area, elapsed = step.state.area, step.clock - self.recording.steps[0].clock
        if area is None or elapsed <= 0:
            return ""
        number = self.wording.number
        mean = f"area {number(area)} ÷ time {number(elapsed)} = mean {area / elapsed:.4g}"
        return f"Little: {mean}" if self.has_n else mean

    def _operation(self, operation: Operation) -> list[Any]:
        for index, cost in enumerate(operation.comparisons):
            self.totals[index] += cost
        pictures = [self.pictures.index(each.drawing) for each in operation.pictures]
        return [self.wording.operation(operation), operation.comparisons, pictures]

    def _station(self, station: StationState) -> dict[str, Any]:
        servers, queue = station.servers.members[:MAX_JOBS_DRAWN], station.queue.members[:MAX_JOBS_DRAWN]
        return {
            "name": station.name.removesuffix(".waiting") if servers else station.name,
            "isShared": station.is_shared,
            "servers": [
                [each.number, each.status, [*map(self._job, each.jobs)], each.note] for each in servers
            ],
            "queue": [*map(self._job, queue)],
            "more": [station.servers.total - len(servers), station.queue.total - len(queue)],
        }

    def _job(self, job: JobState) -> int:
        left = "" if job.left is None else self.wording.number(job.left)
        done = round(1 - job.left / job.size, 2) if job.size and job.left is not None else 0
        return self.jobs.index([self.wording.value(job.label), job.job_class, left, done])


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
