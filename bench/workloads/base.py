"""The base of every workload. A workload runs interpreted or compiled, together with its list.

One operation is everything that happens to one event: an insert, and then a removal or a cancel.
"""

from __future__ import annotations

import math
from typing import Any, cast

from ...engine.scheduler import Notice
from ...eventlists.base import Event, EventList
from ...foundation.arrays import add_new, load
from ...foundation.compilable import Compilable, entry_point, hot
from .increments import RandomNumbers

MIN_OPERATIONS = 20_000  # in one repeat, which also has at least one for each pending event
MIN_WARM_UP_OPERATIONS = 2_000
CHECKSUM_MASK = (1 << 32) - 1


class CountedEvent(Notice):
    """An event that counts its comparisons. Only the untimed run uses it, so counting is never timed."""

    comparisons: int

    def __init__(self) -> None:
        super().__init__()
        self.comparisons = 0

    def __lt__(self, other: Event) -> bool:
        self.comparisons += 1
        return Event.__lt__(self, other)

    def count_comparisons(self, count: int) -> None:
        self.comparisons += count


class Workload(Compilable):
    """Work for one list, in small steps: first the list is filled, then warmed up, and then timed."""

    event_list: EventList
    events: list[Event]
    increments: list[float]
    first_times: list[float]
    serial: int
    now: float
    checksum: int  # of the order in which events were removed

    plain_event: type[Event] = Event
    steps_per_operation = 1
    runs_once = False  # True if each repeat needs a new list.

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        self.event_list = event_list
        self.event_kind = CountedEvent if counts else self.plain_event
        self.events = [self.event_kind()]
        self.increments, self.first_times = [], []
        self.serial = self.checksum = 0
        self.now = 0.0
        self.size = self.filling_steps = size
        self.operations = size * math.ceil(MIN_OPERATIONS / size)
        self.steps = self.operations * self.steps_per_operation
        self.warm_up_steps = size * math.ceil(MIN_WARM_UP_OPERATIONS / size) * self.steps_per_operation
        self.fullest_step = 0  # the step of a repeat after which the list is at its largest

    def steps_for(self, data: Any) -> int:
        """The number of steps in one repeat. This can be asked before the data is supplied."""
        return self.steps

    def supply(self, numbers: RandomNumbers) -> None:
        """Give the workload its data. This comes after compiling, when an array can be used with no copy."""
        self.make_events(self.size)
        load(self.increments, numbers.increments)
        load(self.first_times, numbers.first_times)

    def make_events(self, count: int) -> None:
        self.events.clear()
        add_new(self.events, self.event_kind, count)

    @entry_point
    def fill(self, steps: int) -> None:
        for _ in range(steps):
            self.schedule(self.events[self.serial], self.first_times[self.serial])

    @entry_point
    def run(self, steps: int) -> None:
        self.take_steps(steps)

    @entry_point
    def comparisons(self) -> int:
        """The comparisons so far. This is only for a workload that was made with `counts`."""
        total = 0
        for event in self.events:
            total += cast(CountedEvent, event).comparisons
        return total

    def take_steps(self, steps: int) -> None:
        raise NotImplementedError

    def increment(self) -> float:
        return self.increments[self.serial & (len(self.increments) - 1)]

    @hot
    def schedule(self, event: Event, time: float) -> None:
        event.time = time
        event.order = self.serial
        self.serial += 1
        self.event_list.insert(event)

    def remove_first(self) -> Event:
        event = self.event_list.remove_first()
        self.now = event.time
        self.add_to_checksum(event.order)
        return event

    def add_to_checksum(self, number: int) -> None:
        self.checksum = (self.checksum * 1_000_003 + (number & CHECKSUM_MASK)) & CHECKSUM_MASK
