"""The classic first simulation: one server, first come first served, until enough customers have left."""

from typing import Any

from sojourn import Fifo, Simulation, Stream, Tally, TimeAverage, distribution, event_routine

INTERARRIVAL = distribution("exp(mean=1)")
SERVICE = distribution("exp(mean=0.5)")


class SingleServer(Simulation):
    """The single-server queue. It reports `mean_wait` and `mean_in_system`.

    Args:
        interarrival: The times between arrivals.
        service: The service times.
        departures: The run stops when so many customers have left. With 0, give it an end with `until`.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> sojourn.SingleServer([2, 2, 2, 2, 9], [3, 3, 3], departures=3).run()["mean_wait"]
        1.0
    """

    # Input
    interarrival_times: Stream
    service_times: Stream
    departures_wanted: int
    # State variables, and the one set besides the event list
    in_system: int
    busy: bool
    queue: Fifo[float]  # each waiting customer's arrival time
    # Statistical counters
    departed: int
    waits: Tally
    number_in_system: TimeAverage

    def __init__(
        self, interarrival: Any = INTERARRIVAL, service: Any = SERVICE, departures: int = 0, **options: Any
    ) -> None:
        super().__init__(**options)
        self.interarrival_times = self.stream("interarrival", interarrival)
        self.service_times = self.stream("service", service)
        self.departures_wanted = departures

    def initialize(self) -> None:
        self.in_system = 0
        self.busy = False
        self.queue = Fifo()
        self.departed = 0
        self.waits = Tally()
        self.number_in_system = TimeAverage()
        self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)

    @event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)
        self.in_system += 1
        self.number_in_system.update(self.clock.now, self.in_system)
        self.queue.add(self.clock.now)
        if not self.busy:
            self.start_service()

    def start_service(self) -> None:
        arrival_time = self.queue.remove_first()
        self.waits.add(self.clock.now - arrival_time)
        self.busy = True
        self.scheduler.schedule_after(self.service_times.draw(), self.departure)

    @event_routine
    def departure(self) -> None:
        self.in_system -= 1
        self.number_in_system.update(self.clock.now, self.in_system)
        self.busy = False
        self.departed += 1
        if self.departed == self.departures_wanted:
            self.stop()
        elif self.in_system > 0:
            self.start_service()

    def report(self) -> dict[str, float]:
        return {"mean_wait": self.waits.mean, "mean_in_system": self.number_in_system.mean(self.clock.now)}
