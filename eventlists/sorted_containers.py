"""An adapter for the sortedcontainers library. It runs interpreted only.

Idea: a sorted list cut into pieces of about a thousand entries, each a Python list that is searched and
shifted by C code.
Invariant: the entries (time, order, event) are in order.
Costs: O(log n) comparisons an operation, and a shift of part of one piece.
"""

from typing import Any

from sortedcontainers import SortedList

from .base import Event, EventList


class SortedContainersList(EventList):
    why_interpreted = "The sortedcontainers event list is a Python library, so it cannot be compiled."

    def __init__(self) -> None:
        self.entries = SortedList()

    def __len__(self) -> int:
        return len(self.entries)

    def insert(self, event: Event) -> None:
        self.entries.add((event.time, event.order, event))

    def first(self) -> Event:
        return self.entries[0][-1]

    def remove_first(self) -> Event:
        return self.entries.pop(0)[-1]

    def cancel(self, event: Event) -> None:
        self.entries.remove((event.time, event.order, event))

    def check(self) -> None:
        self.entries._check()

    def picture(self) -> dict[str, Any]:
        return {"kind": "array", "sorted": True, "events": [entry[-1] for entry in self.entries]}
