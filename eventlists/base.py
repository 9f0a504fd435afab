"""What an event list holds, and what it must do."""

from __future__ import annotations

from typing import Any

from ..foundation.compilable import Compilable


class Event(Compilable):
    """What a list sees of an event. No two pending events have the same time and order."""

    time: float
    order: int  # breaks ties: the priority in the high bits, and a serial number in the low ones
    place: int  # the list's own: where it keeps this event, so that it can cancel without a search

    def __init__(self, time: float = 0.0, order: int = 0) -> None:
        self.time = time
        self.order = order
        self.place = 0

    def __lt__(self, other: Event) -> bool:
        if self.time != other.time:
            return self.time < other.time
        return self.order < other.order

    def count_comparisons(self, count: int) -> None:
        """A list that compares copies of the times says so here. Only the benchmark's events listen."""

    def __repr__(self) -> str:
        return f"Event(time={self.time!r}, order={self.order})"


class EventList(Compilable):
    """The future events, earliest first. A subclass is made with no arguments.

    The scheduler keeps its side of the contract: times are finite and never before that of the last event
    removed; `first` and `remove_first` are not called on an empty list; only a pending event is cancelled.
    An event that has been removed or cancelled is reused with a new time and order, so the list must not
    rely on it any more.
    """

    def insert(self, event: Event) -> None:
        raise NotImplementedError("an event list needs insert(event)")

    def first(self) -> Event:
        """The earliest event, which stays in the list."""
        raise NotImplementedError("an event list needs first()")

    def remove_first(self) -> Event:
        raise NotImplementedError("an event list needs remove_first()")

    def cancel(self, event: Event) -> None:
        raise NotImplementedError("an event list needs cancel(event)")

    def __len__(self) -> int:
        raise NotImplementedError("an event list needs __len__()")

    # These two are optional, and are never compiled.

    def check(self) -> None:
        """Raise AssertionError if the structure's invariant is broken."""

    def picture(self) -> dict[str, Any] | None:
        """The structure as the stepper draws it, or None for a plain sorted view."""
        return None
