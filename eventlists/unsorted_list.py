"""Unsorted list.

Idea: add each event at the end, and search them all when the first is wanted.
Invariant: `earliest` is None or the first event. So `first` and then `remove_first` search only once.
Costs: insert and cancel are O(1). first and remove_first are O(n).
"""

from typing import Any

from .base import Event, EventList


class UnsortedList(EventList):
    events: list[Event]
    earliest: Event | None

    def __init__(self) -> None:
        self.events = []
        self.earliest = None

    def __len__(self) -> int:
        return len(self.events)

    def insert(self, event: Event) -> None:
        event.place = len(self.events)
        self.events.append(event)
        if self.earliest is not None and event < self.earliest:
            self.earliest = event

    def first(self) -> Event:
        earliest = self.earliest
        if earliest is None:
            events = self.events
            earliest = events[0]
            for index in range(1, len(events)):
                if events[index] < earliest:
                    earliest = events[index]
            self.earliest = earliest
        return earliest

    def remove_first(self) -> Event:
        first = self.first()
        self.cancel(first)
        return first

    def cancel(self, event: Event) -> None:
        last = self.events.pop()
        if last is not event:
            self.events[event.place] = last
            last.place = event.place
        if event is self.earliest:
            self.earliest = None

    def check(self) -> None:
        for index, event in enumerate(self.events):
            assert event.place == index, "an event has lost its place"
        assert self.earliest is None or self.earliest is min(self.events), "`earliest` is not the first"

    def picture(self) -> dict[str, Any]:
        return {"kind": "array", "sorted": False, "events": list(self.events)}
