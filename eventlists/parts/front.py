"""The earliest events of a bucket structure. They are the only events that it keeps in order.

There are usually few of them, and then insertion into a sorted array is fastest. But there can be very many,
for example when they all have the same time, and an insert into the array would then cost O(n). So the array
has a maximum length, and further events go to a heap.
"""

from ...foundation.compilable import Compilable, cold, permanent
from ...foundation.intrinsics import count_above
from ..base import UNUSED, Event
from ..heap4 import FourAryHeap

MAX_SORTED = 48
IN_ARRAY = 0  # The `place` of an event in the array. An event in the heap has a positive place.


@permanent
class Front(Compilable):
    array: list[Event]  # The first `count` slots hold events, the latest first.
    count: int
    overflow: FourAryHeap

    def __init__(self) -> None:
        self.array = [UNUSED] * MAX_SORTED
        self.count = 0
        self.overflow = FourAryHeap()

    def __len__(self) -> int:
        return self.count + len(self.overflow)

    def is_crowded(self) -> bool:
        return len(self.overflow) > 0

    def insert(self, event: Event) -> None:
        array, hole = self.array, self.count
        if hole == MAX_SORTED:
            self.insert_in_heap(event)
            return
        self.count += 1
        while hole > 0 and array[hole - 1] < event:
            array[hole] = array[hole - 1]
            hole -= 1
        array[hole] = event
        event.place = IN_ARRAY

    def fill(self, times: list[float], events: list[Event]) -> None:
        """Insert these events, which have these times, into a front that is empty."""
        count = len(times)
        if count <= MAX_SORTED:
            # An event's index is the number of later events. Comparing every pair is faster than sorting so
            # few events, because no branch depends on the answers.
            sum_of_indexes = 0
            for position in range(count):
                event, index = events[position], count_above(times, times[position])
                event.count_comparisons(count)
                event.place = IN_ARRAY
                self.array[index] = event
                sum_of_indexes += index
            if sum_of_indexes == count * (count - 1) // 2:  # Otherwise equal times got the same index.
                self.count = count
                return
        for event in events:
            self.insert(event)

    def first(self) -> Event:
        return self.first_of_both() if self.is_crowded() else self.array[self.count - 1]

    def remove_first(self) -> Event:
        return self.remove_first_of_both() if self.is_crowded() else self.pop_array()

    def pop_array(self) -> Event:
        self.count -= 1
        return self.array[self.count]

    # The heap is seldom used. Keeping its code apart lets the compiler inline the methods above.

    @cold
    def insert_in_heap(self, event: Event) -> None:
        self.overflow.insert(event)

    @cold
    def first_of_both(self) -> Event:
        return self.array[self.count - 1] if self.is_first_in_array() else self.overflow.first()

    @cold
    def remove_first_of_both(self) -> Event:
        return self.pop_array() if self.is_first_in_array() else self.overflow.remove_first()

    def is_first_in_array(self) -> bool:
        return self.count > 0 and self.array[self.count - 1] < self.overflow.first()

    def cancel(self, event: Event) -> None:
        if event.place == IN_ARRAY:
            for index in range(self.array.index(event) + 1, self.count):
                self.array[index - 1] = self.array[index]
            self.count -= 1
        else:
            self.overflow.cancel(event)

    def empty_into(self, taken: list[Event]) -> None:
        for index in range(self.count):
            taken.append(self.array[index])
        self.count = 0
        self.overflow.empty_into(taken)

    def contents(self) -> list[Event]:
        return sorted([*self.array[: self.count], *self.overflow.contents()])

    def check(self) -> None:
        self.overflow.check()
        events = self.array[: self.count]
        assert events == sorted(events, reverse=True), "the front is out of order"
        assert all(event.place == IN_ARRAY for event in events), "an event has lost its place"
