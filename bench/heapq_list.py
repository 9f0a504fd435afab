"""The standard library's heapq as an event list: the baseline for interpreted timings.

heapq cannot take an entry out of the middle. So a cancelled entry stays until it reaches the root, or until
more than half of the entries are cancelled.
"""

from heapq import heapify, heappop, heappush

from ..eventlists.base import Event, EventList


class HeapqList(EventList):
    why_interpreted = "heapq is the baseline of the interpreted table, and cannot be compiled."

    def __init__(self) -> None:
        self.entries: list[tuple[float, int, int, Event]] = []
        self.cancelled: set[int] = set()
        self.entries_made = 0

    def __len__(self) -> int:
        return len(self.entries) - len(self.cancelled)

    def insert(self, event: Event) -> None:
        event.place = self.entries_made = self.entries_made + 1
        heappush(self.entries, (event.time, event.order, event.place, event))

    def first(self) -> Event:
        while self.entries[0][2] in self.cancelled:
            self.cancelled.remove(heappop(self.entries)[2])
        return self.entries[0][3]

    def remove_first(self) -> Event:
        if self.cancelled:
            self.first()
        return heappop(self.entries)[3]

    def cancel(self, event: Event) -> None:
        self.cancelled.add(event.place)
        if len(self.cancelled) > len(self):
            self.entries = [entry for entry in self.entries if entry[2] not in self.cancelled]
            heapify(self.entries)
            self.cancelled.clear()
