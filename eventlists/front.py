"""The earliest events of a calendar or ladder queue: the only ones that are kept in order.

They are usually few, and then nothing beats insertion into a sorted array. When they crowd, as tied
events do, the array would cost O(n) an insert; so it has a fixed length, and the rest go to a heap.
"""

from ..foundation.compilable import Compilable, permanent
from .base import Event
from .heap4 import FourAryHeap

MAX_SORTED = 48
IN_ARRAY = 0  # as an event's place; those in the heap have positive ones


@permanent
class Front(Compilable):
    latest_first: list[Event]
    overflow: FourAryHeap

    def __init__(self) -> None:
        self.latest_first = []
        self.overflow = FourAryHeap()

    def __len__(self) -> int:
        return len(self.latest_first) + len(self.overflow)

    def insert(self, event: Event) -> None:
        events = self.latest_first
        hole = len(events)
        if hole == MAX_SORTED:
            self.overflow.insert(event)
            return
        events.append(event)
        while hole > 0 and events[hole - 1] < event:
            events[hole] = events[hole - 1]
            hole -= 1
        events[hole] = event
        event.place = IN_ARRAY

    def is_first_in_array(self) -> bool:
        if len(self.overflow) == 0:
            return True
        return len(self.latest_first) > 0 and self.latest_first[-1] < self.overflow.first()

    def first(self) -> Event:
        return self.latest_first[-1] if self.is_first_in_array() else self.overflow.first()

    def remove_first(self) -> Event:
        return self.latest_first.pop() if self.is_first_in_array() else self.overflow.remove_first()

    def cancel(self, event: Event) -> None:
        if event.place == IN_ARRAY:
            self.latest_first.remove(event)
        else:
            self.overflow.cancel(event)

    def empty_into(self, taken: list[Event]) -> None:
        for event in self.latest_first:
            taken.append(event)
        self.latest_first.clear()
        self.overflow.empty_into(taken)

    def contents(self) -> list[Event]:
        return sorted([*self.latest_first, *self.overflow.contents()])

    def check(self) -> None:
        self.overflow.check()
        events = list(self.latest_first)
        assert events == sorted(events, reverse=True), "the front is out of order"
        assert all(event.place == IN_ARRAY for event in events), "an event has lost its place"
