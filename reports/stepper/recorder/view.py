"""Reads the state of any simulation from its fields. network_view.py does it for the built-in models."""

from __future__ import annotations

import inspect
import numbers
import re
from enum import Enum
from typing import Any, cast

import numpy as np

from ....engine.clock import TimeDrivenClock
from ....engine.counters import Histogram, Tally, TimeAverage
from ....engine.resource import Resource
from ....engine.scheduler import Notice
from ....engine.simulation import Simulation
from ....foundation.errors import printable
from .fields import Fields, QueueOf, members_if_queue
from .records import MAX_IDLE_SHOWN, JobState, Listing, Scheduled, ServerState, State, StationState, Value
from .routes import Route

MAX_TEXT_LENGTH = 40
LONG_FLOAT = re.compile(r"\b\d+\.\d{10,}\b")  # Such numbers appear in the repr of a dataclass.
NAMED_LIKE_N = re.compile(r"in.(the.)?system|^present$|^n$")


class View:
    """Reads the fields of the simulation, and of the objects that it holds."""

    # The explanation of each kind of event in the table's legend, by the name of its routine.
    explanations: dict[str, str] = {}

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.fields = Fields(simulation)
        self.routes: list[Route] = []
        self.level_name = ""  # The name of the field that is charted: N(t), or else the first TimeAverage.
        self._numbered: dict[int, tuple[object, str]] = {}
        self._number_in_system: TimeAverage | None = None
        self._increments = 0

    def to_time(self, clock_time: float) -> float:
        return float(clock_time)

    def describe(self, notice: Notice) -> tuple[str, Value]:
        """Return the name of an event's routine, and what the event is about."""
        # A functools.partial has no name of its own.
        routine = getattr(notice.routine, "func", notice.routine)
        name = getattr(routine, "__name__", type(routine).__name__)
        return printable(name), self._single(notice.subject)

    def unfinished_work(self) -> float | None:
        work = getattr(self.simulation, "unfinished_work", None)
        work = work() if callable(work) else work
        return float(work) if isinstance(work, numbers.Real) else None

    def state(self, event: Scheduled | None) -> State:
        """Read the state. This is called once after the initialization, and once after each event."""
        clock = self.simulation.clock
        state = State(subject=event and event.subject, work=self.unfinished_work())
        levels = {}
        for name, value in self.fields.read():
            if isinstance(value, Tally):
                state.counters |= {f"{name}.count": value.count, f"{name}.sum": value.sum}
            elif isinstance(value, TimeAverage):
                state.counters[f"{name}.area"] = value.area(clock.now)
                levels[name] = value.level
            elif isinstance(value, Histogram):
                state.counters[f"{name}.counts"] = self._value(value.counts)
            elif isinstance(value, QueueOf):
                state.stations.append(self._resource_state(name, value.resource))
            elif (members := members_if_queue(name, value)) is not None:
                queue = Listing.of(members, len(members), lambda each: JobState(self._single(each)))
                state.stations.append(StationState(name, Listing((), 0), queue))
            else:
                state.variables[name] = self._value(value)
        _add_server(state)
        self._add_number_in_system(state, levels)
        if isinstance(clock, TimeDrivenClock):
            state.counters["clock.increments"] = clock.increments
            if event is not None:
                moves = clock.increments - self._increments
                state.story = f"It was due at {event.time:.6g}. Moves of the clock to reach it: {moves:,}."
            self._increments = clock.increments
        return state

    def _resource_state(self, name: str, resource: Resource) -> StationState:
        """A Resource does not know who holds which server. So its servers have no numbers and no jobs."""
        shown = resource.servers if resource.servers <= MAX_IDLE_SHOWN else resource.busy
        servers = Listing.of(
            range(shown), shown, lambda index: ServerState(0, "busy" if index < resource.busy else "idle")
        )
        subjects = [each if each.subject is None else each.subject for each in resource.waiting]
        queue = Listing.of(subjects, len(subjects), lambda each: JobState(self._single(each)))
        return StationState(name, servers, queue)

    def _add_number_in_system(self, state: State, levels: dict[str, float]) -> None:
        counts = {name: value for name, value in state.variables.items() if type(value) is int} | levels
        name = next(filter(NAMED_LIKE_N.search, counts), None) or next(iter(levels), None)
        if name is None:
            return
        self.level_name, level = name, cast(float, counts[name])
        now = self.simulation.clock.now
        self._number_in_system = self._number_in_system or TimeAverage(start=now)
        self._number_in_system.update(now, level)
        state.in_system, state.area = level, self._number_in_system.area(now)

    def _value(self, value: Any) -> Value:
        if isinstance(value, dict):
            return Listing.of(
                value.items(), len(value), lambda pair: "=".join(str(self._single(each)) for each in pair)
            )
        if isinstance(value, set | frozenset):  # The order of a set may differ from run to run.
            value = sorted(value, key=lambda each: str(self._single(each)))
        if isinstance(value, np.ndarray):
            return Listing.of(value.flat, value.size, self._single)
        if isinstance(value, list | tuple):
            return Listing.of(value, len(value), self._single)
        return self._single(value)

    def _single(self, value: Any) -> Value:
        if isinstance(value, Enum):
            return value.name
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool | int | float):
            return value
        if name := self.fields.name_of(value):
            return name
        kind = type(value)
        is_process = inspect.isgenerator(value)
        if is_process or (kind.__repr__ is object.__repr__ and kind.__str__ is object.__str__):
            # The default repr shows only an address, so the object gets a number. We keep a reference to it,
            # so that no other object gets the same id.
            label = f"{(value if is_process else kind).__name__}#{len(self._numbered) + 1}"
            return self._numbered.setdefault(id(value), (value, label))[1]
        text = LONG_FLOAT.sub(lambda found: f"{float(found[0]):.6g}", str(value))
        return printable(text if len(text) <= MAX_TEXT_LENGTH else text[:MAX_TEXT_LENGTH] + "...")


def _add_server(state: State) -> None:
    """Draw a server if the model has one queue and a flag named `busy`, like a textbook's single server."""
    busy = state.variables.get("busy")
    if isinstance(busy, bool) and len(state.stations) == 1:
        server = ServerState(1, "busy" if busy else "idle")
        state.stations[0] = state.stations[0]._replace(servers=Listing((server,), 1))
