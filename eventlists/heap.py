"""Binary heap.

Idea: a complete binary tree stored level by level in an array; the children of i are 2i + 1 and 2i + 2.
Invariant: no event is earlier than its parent, so the root is the first.
Costs: insert, remove_first and cancel are O(log n). Only looking at the first event is O(1).
"""

from typing import Any

from ..foundation.compilable import permanent
from .base import Event, EventList


@permanent
class BinaryHeap(EventList):
    events: list[Event]

    def __init__(self) -> None:
        self.events = []

    def __len__(self) -> int:
        return len(self.events)

    def insert(self, event: Event) -> None:
        self.events.append(event)
        self.sift_up(event, len(self.events) - 1)

    def first(self) -> Event:
        return self.events[0]

    def remove_first(self) -> Event:
        first = self.events[0]
        last = self.events.pop()
        if last is not first:
            self.sift_down(last, 0)
        return first

    def cancel(self, event: Event) -> None:
        last = self.events.pop()
        if last is not event:
            self.sift_down(last, event.place)
            self.sift_up(last, last.place)

    def sift_up(self, event: Event, hole: int) -> None:
        """Move the hole toward the root until the event fits in it."""
        events = self.events
        while hole > 0:
            above = (hole - 1) >> 1
            parent = events[above]
            if not event < parent:
                break
            events[hole] = parent
            parent.place = hole
            hole = above
        events[hole] = event
        event.place = hole

    def sift_down(self, event: Event, hole: int) -> None:
        """Move the hole toward the leaves until the event fits in it."""
        events = self.events
        size = len(events)
        below = 2 * hole + 1
        while below < size:
            if below + 1 < size and events[below + 1] < events[below]:
                below += 1
            child = events[below]
            if not child < event:
                break
            events[hole] = child
            child.place = hole
            hole = below
            below = 2 * hole + 1
        events[hole] = event
        event.place = hole

    def check(self) -> None:
        for index, event in enumerate(self.events):
            assert event.place == index, "an event has lost its place"
            assert index == 0 or self.events[(index - 1) // 2] < event, "an event is earlier than its parent"

    def picture(self) -> dict[str, Any]:
        return {"kind": "heap", "arity": 2, "events": list(self.events)}
