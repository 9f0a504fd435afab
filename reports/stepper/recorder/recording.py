"""Runs the real engine one event at a time, and records the state after each event."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ....eventlists.base import EventList
from ....foundation import progress
from ....foundation.errors import SojournError
from ....foundation.own_code import describe_failure
from .records import Call, Scheduled, Step
from .source_lines import LineWatcher
from .view import View
from .watched_lists import WatchedLists

MAX_EVENTS = 10_000
# The limit for all steps together. It bounds the time to record them, and the size of a page.
MAX_NUMBERS = 1_500_000


@dataclass
class Heading:
    title: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Recording:
    """The steps of a run. Each call of `record` adds more. `clock_until` is the end, in the clock's unit."""

    def __init__(
        self,
        view: View,
        lists: list[EventList],
        heading: Heading,
        *,
        clock_until: float = math.inf,
        for_page: bool = True,
    ) -> None:
        self.view = view
        self.simulation = view.simulation
        self.heading = heading
        self.watcher = WatchedLists(lists, view, for_page)
        self.steps: list[Step] = []
        self.ending = ""  # It says why no further step can be recorded, and is empty if one can.
        self.is_at_limit = False
        self._until = clock_until
        self._lines = LineWatcher() if for_page else None
        self._known_calls: dict[tuple[Call, ...], tuple[Call, ...]] = {}
        self._size = 0
        self._event: Scheduled | None = None
        self._work_before: float | None = None
        self.watcher.before_routine = self._before_routine

    @property
    def warnings(self) -> list[str]:
        warnings = [*self.heading.warnings, *self.watcher.warnings.values()]
        return [*warnings, self.ending] if self.is_at_limit else warnings

    def record(self, events: int, until: float = math.inf) -> None:
        """Go on until there are so many events, or the next is later than `until`, or the run ends."""
        with self._explaining_failure():
            if not self.steps:
                self._take_over_event_list()
                self._record_step(lambda: self.simulation.prepare("python"))
            while not self.ending and len(self.steps) <= events:
                if self.steps[-1].future.members[0].time > until:
                    break
                self._record_step(self._run_one_event)
                progress.report("Recording", len(self.steps) / (events + 1))

    def release(self) -> None:
        """Give the simulation its own event list back, so that it can go on without being recorded."""
        self.simulation.scheduler.event_list = self.watcher.give_back()

    def _take_over_event_list(self) -> None:
        scheduler, pending = self.simulation.scheduler, []
        for _ in range(scheduler.pending):
            pending.append(scheduler.event_list.first())
            scheduler.event_list.cancel(pending[-1])
        scheduler.event_list = self.watcher
        for event in sorted(pending, key=lambda event: event.order):
            self.watcher.insert(event)

    def _run_one_event(self) -> None:
        """Avoid `Simulation.step`: its extra look at the event list would be counted as a cost."""
        simulation = self.simulation
        before = simulation.events_run
        while simulation.main_loop(math.inf, 1) and simulation.events_run == before:
            pass  # A time-driven clock may need many increments to reach the next event.

    def _before_routine(self, event: Scheduled) -> None:
        self._event, self._work_before = event, self.view.unfinished_work()

    def _record_step(self, run: Callable[[], None]) -> None:
        self._event = None
        with self._lines.watching() if self._lines else contextlib.nullcontext():
            run()
        calls = self._lines.calls() if self._lines else ()
        beginning = "initialize" if self.simulation.events_run == 0 else "(so far)"
        step = Step(
            number=len(self.steps),
            clock=self.view.to_time(self.simulation.clock.now),
            name=beginning if self._event is None else self._event.name,
            state=self.view.state(self._event),
            work_before=self._work_before,
            future=self.watcher.future(),
            scheduled=len(self.watcher.scheduled),
            operations=self.watcher.take_operations(),
            calls=self._known_calls.setdefault(calls, calls),
        )
        self.steps.append(step)
        self._size += step.size
        self.ending = self._natural_ending() or self._limit()

    def _natural_ending(self) -> str:
        if not self.watcher.pending:
            return "The run has ended: no event is left."
        if self.simulation.is_stopped:
            return "The run has ended: the model has stopped it."
        if self.watcher.pending.peekitem(0)[0][0] > self.simulation.clock.last_instant_by(self._until):
            return f"The next event is after time {self.view.to_time(self._until):.12g}."
        return ""

    def _limit(self) -> str:
        events = len(self.steps) - 1
        if events < MAX_EVENTS and self._size < MAX_NUMBERS:
            return ""
        self.is_at_limit = True
        if events >= MAX_EVENTS:
            return f"The recording stops after {events:,} events: that is the stepper's limit."
        return (
            f"The recording stops after {events:,} events: with so many jobs and events present, "
            f"it has reached the stepper's limit of {MAX_NUMBERS:,} numbers."
        )

    @contextlib.contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except (SojournError, MemoryError, BrokenPipeError):
            raise
        except (Exception, SystemExit) as error:
            where = f"Event {len(self.steps)}" if self.steps else "The initialization"
            name = f", {self._event.name} at {self._event.time:g}," if self._event else ""
            raise SojournError(f"{where}{name} failed: {describe_failure(error)}") from error
