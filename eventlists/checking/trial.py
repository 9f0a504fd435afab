"""Runs one sequence of operations on an event list, and compares each answer with that of a sorted list."""

from __future__ import annotations

import bisect
import contextlib
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TextIO

from ...foundation.arrays import add_new
from ...foundation.compilable import Compilable, entry_point
from ...foundation.errors import printable
from ...foundation.own_code import describe_failure
from ..base import Event, EventList
from ..registry import Choice, new_event_list
from .sequences import CANCEL, FIRST, INSERT, PRIORITY_SHIFT, REMOVE_FIRST, Step

# An operation on n events counts as an endless loop after 200,000 + 10 n^2 lines of Python.
# Lines are counted and not seconds, so that the verdict is the same on any machine.
MAX_LINES, MAX_LINES_PER_PAIR = 200_000, 10
LINES_PER_STEP = 100  # This is about what the trial's own work costs.


@dataclass(frozen=True)
class Failure:
    """A sequence of calls that shows a bug, and what goes wrong in the last of them."""

    calls: list[str]  # as lines of Python
    problem: str
    engine: str


class ListCaller(Compilable):
    """Calls a list's operations from Python, whether the list is interpreted or compiled."""

    event_list: EventList
    events: list[Event]

    def __init__(self, event_list: EventList, compiled: bool = False) -> None:
        self.event_list = event_list
        self.events = [Event()]
        if compiled:
            from ...foundation.compiler import compile_object

            compile_object(self)

    def new_event(self) -> Event:
        add_new(self.events, Event, 1)
        return self.events[-1]

    @entry_point
    def insert(self, event: Event) -> None:
        self.event_list.insert(event)

    @entry_point
    def first(self) -> Event:
        return self.event_list.first()

    @entry_point
    def remove_first(self) -> Event:
        return self.event_list.remove_first()

    @entry_point
    def cancel(self, event: Event) -> None:
        self.event_list.cancel(event)

    @entry_point
    def size(self) -> int:
        return len(self.event_list)


class _EndlessLoop(BaseException):
    """This is not an Exception, so that the list under test cannot catch it."""


class _WrongAnswer(Exception):
    pass


class Trial:
    """One test of a new list. It skips steps that the scheduler could not make, such as cancelling an event
    that is not pending. So a sequence stays valid when some of its steps are left out.
    """

    def __init__(self, choice: Choice, engine: str, log: TextIO | None = None) -> None:
        """Each call is written to `log` before it is made, so that the calls are known after a crash."""
        self.log = log
        if log:
            log.seek(0)
            log.truncate()
        self.caller = ListCaller(new_event_list(choice), engine == "compiled")
        self.engine = engine
        self.now = -math.inf
        self.keys: list[tuple[float, int]] = []
        self.pending: dict[tuple[float, int], Event] = {}
        self.spare: list[Event] = []
        self.names: dict[int, str] = {}
        self.calls: list[str] = []
        self.lines = 0

    def run(self, steps: list[Step]) -> Failure | None:
        try:
            for index, step in enumerate(steps):
                with self.line_limit():
                    self.take(step)
                    self.check_length()
                    if len(self.keys) < 10 or index % max(50, len(steps) // 10) == 0:
                        self.check_invariant()
        except _EndlessLoop:
            return Failure(self.calls, "It never returns.", self.engine)
        except _WrongAnswer as error:
            return Failure(self.calls, str(error), self.engine)
        except (Exception, SystemExit) as error:
            return Failure(self.calls, f"It raises {describe_failure(error)}.", self.engine)
        return None

    def take(self, step: Step) -> None:
        key = step.time, step.order
        if step.operation == INSERT and step.time >= self.now:
            self.insert(key)
        elif step.operation == CANCEL and key in self.pending:
            self.note(f"events.cancel({self.name_of(self.pending[key])})")
            self.caller.cancel(self.pending[key])
            self.release(key)
        elif step.operation in (FIRST, REMOVE_FIRST) and self.keys:
            key = self.keys[0]
            self.note(f"events.{step.operation}()")
            found, expected = getattr(self.caller, step.operation)(), self.pending[key]
            if found is not expected:
                raise _WrongAnswer(
                    f"It gives {self.name_of(found)}, and should give {self.name_of(expected)}."
                )
            if (found.time, found.order) != key:
                raise _WrongAnswer(f"It has changed the time or order of {self.name_of(found)}.")
            if step.operation == REMOVE_FIRST:
                self.now = key[0]
                self.release(key)

    def insert(self, key: tuple[float, int]) -> None:
        time, order = key
        remark = "  # A priority makes the order this large." if order >> PRIORITY_SHIFT else ""
        if self.spare:  # Events are used again, as the scheduler uses them again.
            event = self.spare.pop()
            name = self.name_of(event)
            self.note(f"{name}.time, {name}.order = {time!r}, {order}; events.insert({name}){remark}")
        else:
            event = self.caller.new_event()
            name = self.names[id(event)] = f"e{len(self.names) + 1}"
            self.note(f"events.insert({name} := Event(time={time!r}, order={order})){remark}")
        event.time, event.order = key
        bisect.insort(self.keys, key)
        self.pending[key] = event
        self.caller.insert(event)

    def note(self, call: str) -> None:
        self.calls.append(call)
        if self.log:
            print(call, file=self.log, flush=True)

    def release(self, key: tuple[float, int]) -> None:
        self.keys.remove(key)
        self.spare.append(self.pending.pop(key))

    def name_of(self, found: object) -> str:
        return self.names.get(id(found)) or printable(repr(found)[:80])

    def check_length(self) -> None:
        length = self.caller.size()
        if length != len(self.keys):
            raise _WrongAnswer(f"len(events) is then {length}, and should be {len(self.keys)}.")

    def check_invariant(self) -> None:
        try:
            self.caller.event_list.check()
        except AssertionError as error:
            raise _WrongAnswer(f"Its own check() then fails with {describe_failure(error)}.") from error

    @contextlib.contextmanager
    def line_limit(self) -> Iterator[None]:
        self.lines += LINES_PER_STEP
        last_line = self.lines + MAX_LINES + MAX_LINES_PER_PAIR * len(self.keys) ** 2

        def count_line(frame: Any, kind: str, argument: Any) -> Any:
            self.lines += 1
            if self.lines > last_line:
                raise _EndlessLoop
            return count_line

        tracer = sys.gettrace()
        sys.settrace(count_line if self.engine == "python" else tracer)
        try:
            yield
        finally:
            sys.settrace(tracer)
