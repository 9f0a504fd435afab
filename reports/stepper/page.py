"""One self-contained page. Its scripts only draw: every figure on it is recorded and worded here."""

from __future__ import annotations

import html
import json
import math
from importlib.resources import files
from string import Template
from typing import Any

from .recording import Recording
from .records import JobState, Operation, StationState, Step, Value
from .source_lines import source_of
from .table import ending, make_table
from .table_forms import FORMAT
from .view import NAMED_LIKE_N
from .wording import Wording

SCRIPTS = ("elements", "system", "structures", "charts", "source", "table", "player")
MAX_JOBS_DRAWN = 40  # in a queue, or at a station's servers


def as_html(recording: Recording) -> str:
    assets = files(__package__) / "assets"

    def asset(name: str) -> str:
        return (assets / name).read_text(encoding="utf-8")

    data = json.dumps(PageData(recording).whole(), separators=(",", ":"), allow_nan=False)
    return Template(asset("page.html")).substitute(
        format=FORMAT,
        title=html.escape(recording.heading.title),
        notes=html.escape(" ".join(recording.heading.notes)),
        style=asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element that holds it
        script="\n".join(asset(f"{name}.js") for name in SCRIPTS),
    )


class Shared:
    """What many steps have in common is written once, and they give its index."""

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
        self.jobs, self.pictures, self.calls = Shared(), Shared(), Shared()
        self.routines: dict[Any, int] = {}
        self.has_n = NAMED_LIKE_N.search(recording.view.level_name) is not None
        self.totals = [0] * len(recording.watcher.lists)

    def whole(self) -> dict[str, Any]:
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
            "jobs": self.jobs.values,
            "pictures": self.pictures.values,
            "calls": self.calls.values,
            "routines": [source_of(code) for code in self.routines],
            "columns": [[column.heading, column.is_number] for column in table.columns],
            "rows": table.rows,
            "legend": table.legend,
            "ending": recording.ending or "The recording ends here; the run itself goes on.",
            "warnings": [each for each in recording.warnings if each != ending(recording)],
        }

    def _step(self, step: Step) -> dict[str, Any]:
        state, wording = step.state, self.wording
        calls = [
            [self.routines.setdefault(call.code, len(self.routines)), sorted(call.lines)]
            for call in step.calls
        ]
        return {
            "time": step.clock,
            "clock": wording.number(step.clock),
            "event": wording.step(step),
            "story": state.story,
            "variables": self._values(state.variables),
            "counters": self._values(state.counters),
            "stations": [self._station(station) for station in state.stations],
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
        return {name: self.wording.value(value) for name, value in values.items()}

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
            "name": station.name,
            "isShared": station.is_shared,
            "servers": [[each.number, each.status, [*map(self._job, each.jobs)]] for each in servers],
            "queue": [*map(self._job, queue)],
            "more": [station.servers.total - len(servers), station.queue.total - len(queue)],
        }

    def _job(self, job: JobState) -> int:
        left = "" if job.left is None else self.wording.number(job.left)
        done = round(1 - job.left / job.size, 2) if job.size and job.left is not None else 0
        return self.jobs.index([self.wording.value(job.label), job.job_class, left, done])


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
