"""What an event list is asked to do. A workload runs interpreted or compiled, together with its list.

One operation is one event's whole stay: an insert, and a removal or a cancel.
"""

from __future__ import annotations

from typing import Any, cast

from ..engine.scheduler import Notice
from ..engine.sets import Fifo
from ..engine.simulation import Simulation
from ..eventlists.base import Event, EventList
from ..foundation.compilable import Compilable, add_new, entry_point, event_routine, load
from .increments import Draws

FEWEST_OPERATIONS = 20_000  # in a repeat; and at least one for each pending event
FEWEST_WARM_UP_OPERATIONS = 2_000
CHECKSUM_MASK = (1 << 32) - 1


class CountedEvent(Notice):
    """Only the untimed run has these, so the timed one is compiled without any counting."""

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
    """It advances by steps: first those that fill the list, then a warm-up, then any number of repeats."""

    event_list: EventList
    events: list[Event]
    increments: list[float]
    first_times: list[float]
    serial: int
    now: float
    checksum: int  # of the order in which events were removed

    plain_event: type[Event] = Event
    steps_an_operation = 1
    runs_once = False  # a repeat needs a new list

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        self.event_list = event_list
        self.event_kind = CountedEvent if counts else self.plain_event
        self.events = [self.event_kind()]
        self.increments, self.first_times = [], []
        self.serial = self.checksum = 0
        self.now = 0.0
        self.size = self.filling_steps = size
        self.operations = size * -(-FEWEST_OPERATIONS // size)
        self.steps = self.operations * self.steps_an_operation
        self.warm_up_steps = size * -(-FEWEST_WARM_UP_OPERATIONS // size) * self.steps_an_operation
        self.fullest_step = 0  # of a repeat

    def steps_for(self, data: Any) -> int:
        """Those of one repeat, known before the data is supplied."""
        return self.steps

    def supply(self, draws: Draws) -> None:
        """Bulk data comes after compiling, when it can be handed over without a loop."""
        self.make_events(self.size)
        load(self.increments, draws.increments)
        load(self.first_times, draws.first_times)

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
        """Only for a workload that counts."""
        total = 0
        for event in self.events:
            total += cast(CountedEvent, event).comparisons
        return total

    def take_steps(self, steps: int) -> None:
        raise NotImplementedError

    def increment(self) -> float:
        return self.increments[self.serial & (len(self.increments) - 1)]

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


class Hold(Workload):
    """The classic: remove the first event, and put it back an increment later."""

    def take_steps(self, steps: int) -> None:
        for _ in range(steps):
            event = self.remove_first()
            self.schedule(event, self.now + self.increment())


class UpDown(Workload):
    """Remove every event, then insert them all again."""

    removed: int  # while going down; then it is minus the number still to be inserted
    steps_an_operation = 2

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
    """Nine times in ten a timer chosen at random is cancelled and set again. The tenth, one expires."""

    victims: list[int]

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.victims = []

    def supply(self, draws: Draws) -> None:
        super().supply(draws)
        load(self.victims, draws.victims)

    def take_steps(self, steps: int) -> None:
        for _ in range(steps):
            if self.serial % 10 == 0:
                event = self.remove_first()
            else:
                event = self.events[self.victims[self.serial & (len(self.victims) - 1)]]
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

    def supply(self, draws: Draws) -> None:
        super().supply(draws)
        self.stock_scheduler()

    @entry_point
    def stock_scheduler(self) -> None:
        """With our own events, so that they can count, and their memory is not put down to the list."""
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
