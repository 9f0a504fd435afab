"""The workloads that are made from random numbers."""

from __future__ import annotations

from typing import cast

from ...engine.scheduler import Notice
from ...engine.sets import Fifo
from ...engine.simulation import Simulation
from ...eventlists.base import EventList
from ...foundation.compilable import entry_point, event_routine, load
from .base import Workload
from .increments import RandomNumbers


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


class Terminals(Simulation):
    """The finite-population model: users think, then queue for one server, which is 80% busy."""

    workload: WholeModel
    queue: Fifo[int]  # its first user is in service
    mean_service: float

    def __init__(self, workload: WholeModel) -> None:
        super().__init__(seed=0, event_list=workload.event_list)
        self.workload = workload
        self.queue = Fifo()
        self.mean_service = 0.8 / workload.size

    @event_routine
    def arrival(self, user: int) -> None:
        self.queue.add(user)
        if len(self.queue) == 1:
            self.start_service()

    @event_routine
    def departure(self) -> None:
        user = self.queue.remove_first()
        self.workload.add_to_checksum(user)
        self.scheduler.schedule_after(self.workload.next_increment(), self.arrival, user)
        if len(self.queue) > 0:
            self.start_service()

    def start_service(self) -> None:
        self.scheduler.schedule_after(self.mean_service * self.workload.next_increment(), self.departure)


class WholeModel(Workload):
    """A queueing model on the real engine, with a user for each pending event. A step is one event."""

    model: Terminals
    plain_event = Notice

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.model = Terminals(self)

    def supply(self, numbers: RandomNumbers) -> None:
        super().supply(numbers)
        self.give_events_to_scheduler()

    @entry_point
    def give_events_to_scheduler(self) -> None:
        """The scheduler uses our events, so they can count comparisons and are not in the list's memory."""
        scheduler = self.model.scheduler
        for event in self.events:
            scheduler.pool.give_back(cast(Notice, event))
            scheduler.retire(scheduler.new_notice())

    @entry_point
    def fill(self, steps: int) -> None:
        for _ in range(steps):
            self.model.scheduler.schedule(self.first_times[self.serial], self.model.arrival, self.serial)
            self.serial += 1

    def take_steps(self, steps: int) -> None:
        self.model.main_loop(1e300, steps)

    def next_increment(self) -> float:
        self.serial += 1
        return self.increment()


WORKLOADS: dict[str, type[Workload]] = {
    "hold": Hold,
    "up-down": UpDown,
    "timers": Timers,
    "ties": Hold,  # on whole-number times
    "model": WholeModel,
}
