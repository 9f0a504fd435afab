"""The earliest events of a bucket structure. They are the only events that it keeps in order.

There are usually few of them, and then insertion into a sorted array is fastest. But there can be very many,
for example when they all have the same time, and an insert into the array would then cost O(n). So the array
has a maximum length, and further events go to a heap.
"""

from ...foundation.compilable import Compilable, cold, count_above, permanent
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
            self.insert_in_heap(event)
            return
        events.append(event)
        while hole > 0 and events[hole - 1] < event:
            events[hole] = events[hole - 1]
            hole -= 1
        events[hole] = event
        event.place = IN_ARRAY

    def fill(self, times: list[float], events: list[Event]) -> None:
        """Insert these events, which have these times, into a front that is empty."""
        count, latest_first = len(times), self.latest_first
        if count <= MAX_SORTED:
            # An event's index is the number of later events. Comparing every pair is faster than sorting so
            # few events, because no branch depends on the answers.
            for event in events:
                latest_first.append(event)
            sum_of_indexes = 0
            for position in range(count):
                event, index = events[position], count_above(times, times[position])
                event.count_comparisons(count)
                event.place = IN_ARRAY
                latest_first[index] = event
                sum_of_indexes += index
            if sum_of_indexes == count * (count - 1) // 2:
                return
            latest_first.clear()  # Some times are equal, so two events got the same index.
        for event in events:
            self.insert(event)

    def first(self) -> Event:
        return self.first_of_both() if self.is_crowded() else self.latest_first[-1]

    def remove_first(self) -> Event:
        return self.remove_first_of_both() if self.is_crowded() else self.latest_first.pop()

    # The heap is seldom used. Keeping its code apart lets the compiler inline the methods above.

    @cold
    def insert_in_heap(self, event: Event) -> None:
        self.overflow.insert(event)

    @cold
    def first_of_both(self) -> Event:
        return self.latest_first[-1] if self.is_first_in_array() else self.overflow.first()

    @cold
    def remove_first_of_both(self) -> Event:
        return self.latest_first.pop() if self.is_first_in_array() else self.overflow.remove_first()

    def is_first_in_array(self) -> bool:
        return len(self.latest_first) > 0 and self.latest_first[-1] < self.overflow.first()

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
