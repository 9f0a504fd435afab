"""The workloads that are made from random numbers."""

from __future__ import annotations

from ...eventlists.base import EventList
from ...foundation.arrays import load
from .base import Workload
from .increments import RandomNumbers
from .models import Phold, WholeModel


class Hold(Workload):
    """The classic hold model: remove the first event, and insert it again one increment later."""

    def take_steps(self, steps: int) -> None:
        for _ in range(steps):
            event = self.remove_first()
            self.schedule(event, self.now + self.increment())


class UpDown(Workload):
    """Remove every event, then insert them all again."""

    removed: int  # While the list is filled again, this is minus the number of events still to insert.
    steps_per_operation = 2

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.removed = 0

    def take_steps(self, steps: int) -> None:
        size = len(self.events)
        for _ in range(steps):
            if self.removed < 0:
                self.schedule(self.events[size + self.removed], self.now + self.increment())
            else:
                self.remove_first()
            self.removed += 1
            if self.removed == size:
                self.removed = -size


class Timers(Workload):
    """Nine times in ten a timer chosen at random is cancelled and set again. The tenth time, one expires."""

    cancel_choices: list[int]

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.cancel_choices = []

    def supply(self, numbers: RandomNumbers) -> None:
        super().supply(numbers)
        load(self.cancel_choices, numbers.cancel_choices)

    def take_steps(self, steps: int) -> None:
        for _ in range(steps):
            if self.serial % 10 == 0:
                event = self.remove_first()
            else:
                event = self.events[self.cancel_choices[self.serial & (len(self.cancel_choices) - 1)]]
                self.event_list.cancel(event)
            self.schedule(event, self.now + self.increment())


WORKLOADS: dict[str, type[Workload]] = {
    "hold": Hold,
    "up-down": UpDown,
    "timers": Timers,
    "ties": Hold,  # on whole-number times
    "model": WholeModel,
    "phold": Phold,
}
