"""Counts the key comparisons of any interpreted event list, however it is written.

While an event is pending, its time is a float that counts the comparisons it takes part in. So the count
covers `a < b`, `a.time < b.time`, tuples and copies of the time alike.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..base import Event, EventList
from .wrapper import Wrapper


def _counted(compare: Callable[[float, Any], bool], only_if: bool | None = None) -> Any:
    def method(time: _CountingTime, other: Any) -> bool:
        result = compare(time, other)
        time.counter.all_comparisons += only_if is None or result is only_if
        return result

    return method


class _CountingTime(float):
    __slots__ = ("counter",)
    counter: ComparisonCounter

    __lt__, __le__ = _counted(float.__lt__), _counted(float.__le__)
    __gt__, __ge__ = _counted(float.__gt__), _counted(float.__ge__)
    # If two times differ, the list then compares them with `<`. So that this is counted once and not twice,
    # a test of equality is counted only when it finds a tie.
    __eq__, __ne__ = _counted(float.__eq__, only_if=True), _counted(float.__ne__, only_if=False)
    __hash__ = float.__hash__


class ComparisonCounter(Wrapper):
    """`ComparisonCounter(BinaryHeap())` works as that heap, and keeps a total in `comparisons`."""

    why_interpreted = "Comparisons are being counted, which needs the python engine."

    def __init__(self, wrapped: EventList) -> None:
        super().__init__(wrapped)
        self.comparisons = 0
        self.all_comparisons = 0  # This includes comparisons that the scheduler or the model makes.

    def insert(self, event: Event) -> None:
        event.time = time = _CountingTime(event.time)
        time.counter = self
        self._count(self.wrapped.insert, event)

    def first(self) -> Event:
        return self._count(self.wrapped.first)

    def remove_first(self) -> Event:
        event = self._count(self.wrapped.remove_first)
        event.time = float(event.time)
        return event

    def cancel(self, event: Event) -> None:
        self._count(self.wrapped.cancel, event)
        event.time = float(event.time)

    def _count(self, operation: Callable[..., Any], *arguments: Event) -> Any:
        before = self.all_comparisons
        result = operation(*arguments)
        self.comparisons += self.all_comparisons - before
        return result
