"""An event list of one's own: an array kept in order, latest first, so that the next event pops off its end.

    sojourn check examples/my_event_list.py:SortedArray
    sojourn bench --lists heap,examples/my_event_list.py:SortedArray --sizes 10,100,1000
    sojourn run M/M/5 --arrival-rate 4 --event-list examples/my_event_list.py:SortedArray

It compiles because its field and its methods are annotated, and only __init__ makes anything new.
"""

from sojourn import Event, EventList


class SortedArray(EventList):
    events: list[Event]

    def __init__(self) -> None:
        self.events = []

    def __len__(self) -> int:
        return len(self.events)

    def insert(self, event: Event) -> None:
        self.events.insert(self.count_later_than(event), event)

    def first(self) -> Event:
        return self.events[-1]

    def remove_first(self) -> Event:
        return self.events.pop()

    def cancel(self, event: Event) -> None:
        self.events.pop(self.count_later_than(event))

    def count_later_than(self, event: Event) -> int:
        """By binary search. `<` on events compares their times, and breaks a tie by their order."""
        low, high = 0, len(self.events)
        while low < high:
            middle = (low + high) // 2
            if event < self.events[middle]:
                low = middle + 1
            else:
                high = middle
        return low

    def check(self) -> None:
        """Optional, and never compiled. `sojourn check` calls it between operations."""
        events = list(self.events)
        assert events == sorted(events, reverse=True), "the events are out of order"
