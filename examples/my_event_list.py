"""An event list of your own: a sorted array.

The latest event is at the front. So the next event is at the end, where it is cheap to remove.

    sojourn check my_event_list.py:SortedArray
    sojourn bench --lists heap,my_event_list.py:SortedArray --sizes 10,100,1000
    sojourn run M/M/5 --arrival-rate 4 --event-list my_event_list.py:SortedArray

It can be compiled, because its field and its methods have type annotations.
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
        """Count by binary search. If two times are equal, `<` puts first the event scheduled first."""
        low, high = 0, len(self.events)
        while low < high:
            middle = (low + high) // 2
            if event < self.events[middle]:
                low = middle + 1
            else:
                high = middle
        return low

    def check(self) -> None:
        """This method is optional, and is never compiled. `sojourn check` calls it between operations."""
        events = list(self.events)
        assert events == sorted(events, reverse=True), "the events are out of order"
