"""Holds an event list to the contract, and finds a short sequence of operations that shows a bug."""

from __future__ import annotations

import bisect
import contextlib
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..foundation import progress
from ..foundation.compilable import Compilable, add_new, entry_point
from .base import Event, EventList
from .registry import Choice, describe_failure, new_event_list

INSERT, FIRST, REMOVE_FIRST, CANCEL = "insert", "first", "remove_first", "cancel"
PRIORITY_SHIFT = 60
MOST_LINES = 200_000  # of Python in one operation on a few hundred events; more is taken for an endless loop
MOST_SHRINKING_STEPS = 150_000

Draw = Callable[[random.Random, float, int], float]  # the next time, from the clock and a serial number

# Each is a starting time, and a way to choose times that is known to hurt some structure.
PATTERNS: dict[str, tuple[float, Draw]] = {
    "whole numbers": (0, lambda chance, now, serial: now + chance.randrange(10)),
    "all times equal": (1, lambda chance, now, serial: now),
    "exponential": (0, lambda chance, now, serial: now + round(chance.expovariate(1), 3)),
    "sorted": (0, lambda chance, now, serial: serial),
    "reversed": (0, lambda chance, now, serial: max(now, 1000 - serial)),
    "bimodal": (0, lambda chance, now, serial: now + chance.random() * chance.choice([1e-3] * 9 + [100])),
    "very skewed": (0, lambda chance, now, serial: now + 10 ** chance.uniform(-9, 3)),
    "one far in the future": (0, lambda chance, now, serial: 1e18 if serial == 2 else now + chance.random()),
    "negative times": (-20, lambda chance, now, serial: now + chance.randrange(100) / 4),
    "times near 1e15": (1e15, lambda chance, now, serial: now + chance.expovariate(1)),
}


class Step(NamedTuple):
    operation: str
    time: float = 0.0  # with `order`, the key of the event to insert or cancel
    order: int = 0


@dataclass(frozen=True)
class Failure:
    calls: list[str]  # as lines of Python; the last one shows the bug
    problem: str
    hangs: bool


class Handle(Compilable):
    """Calls a list's operations from Python, whether the list is interpreted or compiled."""

    event_list: EventList
    events: list[Event]

    def __init__(self, event_list: EventList, compiled: bool = False) -> None:
        self.event_list = event_list
        self.events = [Event()]
        if compiled:
            from ..foundation.compiler import compile_object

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


def find_failure(choice: Choice, compiled: bool = False) -> Failure | None:
    """None if the list passes. Try it interpreted first: only there can an endless loop be stopped."""
    trials = [(length, pattern) for length in (12, 40, 120, 900) for pattern in PATTERNS]
    for seed, (length, pattern) in enumerate(trials):
        progress.report("Checking", seed / len(trials))
        steps = make_steps(pattern, length, seed)
        failure = _Trial(choice, compiled).run(steps)
        if failure is not None:
            return _shrink(failure, steps, lambda fewer: _Trial(choice, compiled).run(fewer))
    return None


def make_steps(pattern: str, length: int, seed: int) -> list[Step]:
    """The list grows, holds its size, and empties; and then it is used again."""
    chance = random.Random(seed)
    now, draw = PATTERNS[pattern]
    pending: list[tuple[float, int]] = []
    steps = []
    for count, share_of_inserts in ((length // 2, 0.85), (length // 3, 0.45), (length // 6, 0.7)):
        for _ in range(count):
            if not pending or chance.random() < share_of_inserts:
                priority = chance.choice([0, 0, 0, 0, 1, 7])
                key = float(draw(chance, now, len(steps))), (priority << PRIORITY_SHIFT) + len(steps)
                bisect.insort(pending, key)
                steps.append(Step(INSERT, *key))
                continue
            operation = chance.choice([FIRST, REMOVE_FIRST, REMOVE_FIRST, CANCEL])
            if operation == REMOVE_FIRST:
                now = pending.pop(0)[0]
            key = pending.pop(chance.randrange(len(pending))) if operation == CANCEL else (0.0, 0)
            steps.append(Step(operation, *key))
        while pending and share_of_inserts < 0.8:
            now = pending.pop(0)[0]
            steps.append(Step(REMOVE_FIRST))
    return steps


class _Endless(BaseException):
    """Not an Exception, so that the list under test cannot catch it."""


class _Broken(Exception):
    pass


class _Trial:
    """One list beside a plain sorted one. A step that the contract forbids is left out."""

    def __init__(self, choice: Choice, compiled: bool) -> None:
        self.handle = Handle(new_event_list(choice), compiled)
        self.compiled = compiled
        self.now = -float("inf")
        self.keys: list[tuple[float, int]] = []
        self.pending: dict[tuple[float, int], Event] = {}
        self.spare: list[Event] = []
        self.names: dict[int, str] = {}
        self.calls: list[str] = []

    def run(self, steps: list[Step]) -> Failure | None:
        try:
            for index, step in enumerate(steps):
                with contextlib.nullcontext() if self.compiled else _line_limit():
                    self.take(step)
                    if self.handle.size() != len(self.keys):
                        raise _Broken(
                            f"len(events) is then {self.handle.size()}, and should be {len(self.keys)}."
                        )
                if len(self.keys) < 10 or index % 50 == 0:
                    self.check_invariant()
        except _Endless:
            return Failure(self.calls, "It never returns.", hangs=True)
        except _Broken as error:
            return Failure(self.calls, str(error), hangs=False)
        except Exception as error:
            return Failure(self.calls, f"It raises {describe_failure(error)}.", hangs=False)
        return None

    def take(self, step: Step) -> None:
        key = step.time, step.order
        if step.operation == INSERT and step.time >= self.now:
            self.insert(key)
        elif step.operation == CANCEL and key in self.pending:
            self.calls.append(f"events.cancel({self.name_of(self.pending[key])})")
            self.handle.cancel(self.pending[key])
            self.release(key)
        elif step.operation in (FIRST, REMOVE_FIRST) and self.keys:
            key = self.keys[0]
            self.calls.append(f"events.{step.operation}()")
            found, expected = getattr(self.handle, step.operation)(), self.pending[key]
            if found is not expected:
                raise _Broken(f"It gives {self.name_of(found)}, and should give {self.name_of(expected)}.")
            if (found.time, found.order) != key:
                raise _Broken(f"It has changed the time or order of {self.name_of(found)}.")
            if step.operation == REMOVE_FIRST:
                self.now = key[0]
                self.release(key)

    def insert(self, key: tuple[float, int]) -> None:
        priority, serial = divmod(key[1], 1 << PRIORITY_SHIFT)
        order = f"({priority} << {PRIORITY_SHIFT}) + {serial}" if priority else str(serial)
        if self.spare:  # as the scheduler does
            event = self.spare.pop()
            name = self.name_of(event)
            self.calls.append(f"{name}.time, {name}.order = {key[0]!r}, {order}; events.insert({name})")
        else:
            event = self.handle.new_event()
            name = self.names[id(event)] = f"e{len(self.names) + 1}"
            self.calls.append(f"events.insert({name} := Event(time={key[0]!r}, order={order}))")
        event.time, event.order = key
        bisect.insort(self.keys, key)
        self.pending[key] = event
        self.handle.insert(event)

    def release(self, key: tuple[float, int]) -> None:
        self.keys.remove(key)
        self.spare.append(self.pending.pop(key))

    def name_of(self, found: object) -> str:
        return self.names.get(id(found)) or repr(found)[:80]

    def check_invariant(self) -> None:
        try:
            self.handle.event_list.check()
        except AssertionError as error:
            raise _Broken(f"Its own check() then fails with {describe_failure(error)}.") from error


@contextlib.contextmanager
def _line_limit() -> Iterator[None]:
    lines = 0

    def count_line(frame: Any, kind: str, argument: Any) -> Any:
        nonlocal lines
        lines += 1
        if lines > MOST_LINES:
            raise _Endless
        return count_line

    tracer = sys.gettrace()
    sys.settrace(count_line)
    try:
        yield
    finally:
        sys.settrace(tracer)


def _shrink(failure: Failure, steps: list[Step], run: Callable[[list[Step]], Failure | None]) -> Failure:
    """Leave out ever smaller stretches of steps, for as long as the list still fails."""
    allowance = MOST_SHRINKING_STEPS
    stretch = len(steps) // 2
    while stretch > 0 and allowance > 0:
        progress.report("Shortening the sequence that fails")
        length_before = len(steps)
        for start in reversed(range(0, len(steps), stretch)):
            fewer = steps[:start] + steps[start + stretch :]
            allowance -= len(fewer)
            if allowance > 0 and (shorter := run(fewer)):
                steps, failure = fewer, shorter
        if stretch > 1 or len(steps) == length_before:
            stretch //= 2
    return failure
