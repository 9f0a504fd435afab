"""The interface: what an event list holds, and which operations it must have."""

from __future__ import annotations

from typing import Any

from ..foundation.compilable import Compilable

UNUSED: Any = None  # This fills a node or a slot that holds no event. Nothing reads it.


class Event(Compilable):
    """An event, as an event list sees it. `a < b` is true if event `a` must happen before event `b`.

    No two pending events have both the same time and the same order.

    Args:
        time: When the event is due.
        order: Decides between events that have the same time. The lower order comes first. The scheduler
            puts the event's priority in the high bits, and a serial number in the low bits.

    Attributes:
        time: When the event is due.
        order: Decides between events that have the same time.
        place: An integer that the event list may use as it likes. Most lists note here where they keep the
            event, so that they can cancel it without a search.

    Example:
        >>> sojourn.Event(time=2.0, order=7) < sojourn.Event(time=2.0, order=8)
        True
    """

    time: float
    order: int
    place: int

    def __init__(self, time: float = 0.0, order: int = 0) -> None:
        self.time = time
        self.order = order
        self.place = 0

    def __lt__(self, other: Event) -> bool:
        if self.time != other.time:
            return self.time < other.time
        return self.order < other.order

    def count_comparisons(self, count: int) -> None:
        """Tell `sojourn bench` about comparisons that were made on copies of the times.

        The benchmark sees each `a < b` on events by itself. In a simulation this method does nothing.

        Args:
            count: How many comparisons the list has made.

        Example:
            >>> event, times = sojourn.Event(time=2.0), [1.0, 3.0, 4.0]
            >>> sum(time < event.time for time in times)
            1
            >>> event.count_comparisons(len(times))
        """

    def __repr__(self) -> str:
        return f"Event(time={self.time!r}, order={self.order})"


class EventList(Compilable):
    """The base class of every event list: a priority queue of the future events.

    A subclass is made with no arguments. It defines `insert`, `first`, `remove_first`, `cancel` and
    `__len__`. It can rely on these promises of the scheduler:

    - A time is finite, and is never before the time of the last event that was removed.
    - `first` and `remove_first` are never called on an empty list.
    - Only a pending event is cancelled.

    An event that has been removed or cancelled is used again with a new time and order. So a list must not
    expect such an event to stay as it was.

    Example:
        >>> class Unsorted(sojourn.EventList):
        ...     def __init__(self): self.events = []
        ...     def __len__(self): return len(self.events)
        ...     def insert(self, event): self.events.append(event)
        ...     def first(self): return min(self.events)
        ...     def remove_first(self): return self.events.pop(self.events.index(self.first()))
        ...     def cancel(self, event): self.events.remove(event)
        >>> trace = sojourn.Trace([0, 1, 2], [5, 5, 5])
        >>> sojourn.replay(trace, event_list=Unsorted).metrics["mean_wait"].value
        4.0
    """

    def insert(self, event: Event) -> None:
        """Add an event to the list.

        Args:
            event: An event that is not pending. Its time and order are already set.

        Example:
            >>> events = sojourn.Simulation().scheduler.event_list  # an empty heap
            >>> events.insert(sojourn.Event(time=3.0))
            >>> len(events)
            1
        """
        raise NotImplementedError("an event list needs insert(event)")

    def first(self) -> Event:
        """Look at the earliest event, and leave it in the list.

        Returns:
            The event with the lowest time, and among those the one with the lowest order.

        Example:
            >>> events = sojourn.Simulation().scheduler.event_list
            >>> events.insert(sojourn.Event(time=3.0))
            >>> events.first(), len(events)
            (Event(time=3.0, order=0), 1)
        """
        raise NotImplementedError("an event list needs first()")

    def remove_first(self) -> Event:
        """Take the earliest event out of the list.

        Returns:
            The event that `first` would have returned.

        Example:
            >>> events = sojourn.Simulation().scheduler.event_list
            >>> events.insert(sojourn.Event(time=3.0))
            >>> events.insert(sojourn.Event(time=1.0))
            >>> events.remove_first(), len(events)
            (Event(time=1.0, order=0), 1)
        """
        raise NotImplementedError("an event list needs remove_first()")

    def cancel(self, event: Event) -> None:
        """Take any event out of the list.

        Args:
            event: An event that is in the list.

        Example:
            >>> events, timeout = sojourn.Simulation().scheduler.event_list, sojourn.Event(time=3.0)
            >>> events.insert(timeout)
            >>> events.cancel(timeout)
            >>> len(events)
            0
        """
        raise NotImplementedError("an event list needs cancel(event)")

    def __len__(self) -> int:
        raise NotImplementedError("an event list needs __len__()")

    def check(self) -> None:
        """Raise AssertionError if the structure's invariant is broken.

        This method is optional and is never compiled. `sojourn check` calls it between operations.

        Example:
            >>> events = sojourn.Simulation().scheduler.event_list
            >>> events.insert(sojourn.Event(time=3.0))
            >>> events.check()
        """

    def picture(self) -> dict[str, Any] | None:
        """Describe the structure, so that the stepper can draw it.

        This method is optional and is never compiled. docs/stepper.md lists the kinds of picture.

        Returns:
            A dictionary that holds each pending event once, or None to be drawn as a plain sorted list.

        Example:
            >>> events = sojourn.Simulation().scheduler.event_list
            >>> events.insert(sojourn.Event(time=3.0))
            >>> events.picture()
            {'kind': 'heap', 'arity': 2, 'events': [Event(time=3.0, order=0)]}
        """
        return None
