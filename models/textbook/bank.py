"""The bank with jockeying: each teller has a line, and customers move over when another line gets shorter."""

from typing import Any

from sojourn import Fifo, Simulation, SojournError, Stream, Tally, TimeAverage, distribution, event_routine

INTERARRIVAL = distribution("exp(mean=1)")
SERVICE = distribution("exp(mean=4.5)")


class JockeyingBank(Simulation):
    """One day at a bank. The run ends when the doors are closed and the last customer has left.

    Args:
        tellers: The number of tellers.
        closing_time: When the doors close, in minutes.
        interarrival: The times between arrivals.
        service: The service times.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> list(sojourn.JockeyingBank(tellers=6).run())
        ['mean_wait', 'max_wait', 'mean_in_queue']
    """

    # Input
    interarrival_times: Stream
    service_times: Stream
    # State variables
    lines: list[Fifo[float]]  # each customer's arrival time; the first in a line is being served
    next_arrival: int  # the ticket of that event
    # Statistical counters
    waits: Tally
    number_in_queue: TimeAverage

    def __init__(
        self,
        tellers: int = 5,
        closing_time: float = 480,
        interarrival: Any = INTERARRIVAL,
        service: Any = SERVICE,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        if tellers < 1:
            raise SojournError("tellers must be at least 1.")
        self.tellers, self.closing_time = tellers, closing_time
        self.interarrival_times = self.stream("interarrival", interarrival)
        self.service_times = self.stream("service", service)

    def initialize(self) -> None:
        self.lines = [Fifo() for _ in range(self.tellers)]
        self.waits, self.number_in_queue = Tally(), TimeAverage()
        self.next_arrival = self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)
        self.scheduler.schedule(self.closing_time, self.close_doors)

    @event_routine
    def arrival(self) -> None:
        self.next_arrival = self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)
        shortest = min(range(len(self.lines)), key=lambda teller: len(self.lines[teller]))
        self.join(shortest, self.clock.now)
        self.count_waiting()

    @event_routine
    def departure(self, teller: int) -> None:
        self.lines[teller].remove_first()
        if self.lines[teller]:
            self.start_service(teller)
        self.jockey_to(teller)
        self.count_waiting()

    @event_routine
    def close_doors(self) -> None:
        self.scheduler.cancel(self.next_arrival)

    def jockey_to(self, teller: int) -> None:
        """The last customer of the nearest line that is longer by two or more moves over."""
        length = len(self.lines[teller])
        nearest = min(
            (other for other, line in enumerate(self.lines) if len(line) > length + 1),
            key=lambda other: abs(other - teller),
            default=-1,
        )
        if nearest >= 0:
            self.join(teller, self.lines[nearest].remove_last())

    def join(self, teller: int, arrival_time: float) -> None:
        self.lines[teller].add(arrival_time)
        if len(self.lines[teller]) == 1:
            self.start_service(teller)

    def start_service(self, teller: int) -> None:
        self.waits.add(self.clock.now - self.lines[teller].first())
        self.scheduler.schedule_after(self.service_times.draw(), self.departure, teller)

    def count_waiting(self) -> None:
        self.number_in_queue.update(self.clock.now, sum(len(line) - 1 for line in self.lines if line))

    def report(self) -> dict[str, float]:
        return {
            "mean_wait": self.waits.mean,
            "max_wait": self.waits.maximum,
            "mean_in_queue": self.number_in_queue.mean(self.clock.now),
        }
