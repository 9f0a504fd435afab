"""The workloads that run a whole model on the real engine. Its random numbers are drawn before the timing."""

from __future__ import annotations

from typing import ClassVar, cast

from ...engine.scheduler import Notice
from ...engine.sets import Fifo
from ...engine.simulation import Simulation
from ...eventlists.base import EventList
from ...foundation.arrays import load
from ...foundation.compilable import entry_point, event_routine
from .base import Workload
from .increments import RandomNumbers

MESSAGES_PER_PROCESS = 16
LOOKAHEAD = 0.1


class TimedModel(Simulation):
    workload: WholeModel

    def __init__(self, workload: WholeModel) -> None:
        super().__init__(seed=0, event_list=workload.event_list)
        self.workload = workload

    def schedule_first(self, time: float, number: int) -> None:
        """Schedule one of the events that the list starts with. They are numbered from 0."""
        raise NotImplementedError


class Terminals(TimedModel):
    """The finite-population model: users think, then queue for one server, which is 80% busy."""

    queue: Fifo[int]  # its first user is in service
    mean_service: float

    def __init__(self, workload: WholeModel) -> None:
        super().__init__(workload)
        self.queue = Fifo()
        self.mean_service = 0.8 / workload.size

    def schedule_first(self, time: float, number: int) -> None:
        self.scheduler.schedule(time, self.arrival, number)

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


class Processes(TimedModel):
    """PHOLD, as in models/textbook/phold.py. Every fourth message goes to a process chosen at random."""

    choices: list[int]  # random numbers of messages; the receiver is the process where that message began

    def __init__(self, workload: WholeModel) -> None:
        super().__init__(workload)
        self.choices = []

    def schedule_first(self, time: float, number: int) -> None:
        self.scheduler.schedule(time, self.receive, number // MESSAGES_PER_PROCESS)

    @event_routine
    def receive(self, process: int) -> None:
        workload = self.workload
        workload.add_to_checksum(process)
        if workload.serial % 4 == 0:
            process = self.choices[workload.serial & (len(self.choices) - 1)] // MESSAGES_PER_PROCESS
        delay = LOOKAHEAD + (1 - LOOKAHEAD) * workload.next_increment()  # Its mean is 1, as elsewhere.
        self.scheduler.schedule_after(delay, self.receive, process)


class WholeModel(Workload):
    """A queueing model on the real engine, with a user for each pending event. A step is one event."""

    model: TimedModel
    model_class: ClassVar[type[TimedModel]] = Terminals
    plain_event = Notice

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.model = self.model_class(self)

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
            self.model.schedule_first(self.first_times[self.serial], self.serial)
            self.serial += 1

    def take_steps(self, steps: int) -> None:
        self.model.main_loop(1e300, steps)

    def next_increment(self) -> float:
        self.serial += 1
        return self.increment()


class Phold(WholeModel):
    """PHOLD on the real engine, with a message for each pending event."""

    model_class = Processes

    def supply(self, numbers: RandomNumbers) -> None:
        super().supply(numbers)
        load(cast(Processes, self.model).choices, numbers.cancel_choices)
