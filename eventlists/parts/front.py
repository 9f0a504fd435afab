"""The earliest events of a bucket structure. They are the only events that it keeps in order.

There are usually few of them, and then insertion into a sorted array is fastest. But there can be very many,
for example when they all have the same time, and an insert into the array would then cost O(n). So the array
has a maximum length, and further events go to a heap.
"""

from ...foundation.compilable import Compilable, permanent
from ..base import Event
from ..heap4 import FourAryHeap

MAX_SORTED = 48
IN_ARRAY = 0  # The `place` of an event in the array. An event in the heap has a positive place.


@permanent
class Front(Compilable):
    latest_first: list[Event]
    overflow: FourAryHeap

    def __init__(self) -> None:
        self.latest_first = []
        self.overflow = FourAryHeap()

    def __len__(self) -> int:
        return len(self.latest_first) + len(self.overflow)

    def is_crowded(self) -> bool:
        return len(self.overflow) > 0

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
