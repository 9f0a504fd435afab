"""The time-shared computer: users at terminals send jobs to one processor, which serves them in turns."""

from math import nan
from typing import Any

from sojourn import (
    Compilable,
    Fifo,
    Simulation,
    SojournError,
    Stream,
    Tally,
    TimeAverage,
    distribution,
    event_routine,
)

THINK = distribution("exp(mean=25)")
SERVICE = distribution("exp(mean=0.8)")
ROUNDING = 1e-9  # Three turns of 0.1 must finish a job of 0.3, although floats may leave a tiny rest.


class Job(Compilable):
    """Each terminal has one job at a time, so it uses the same object for all of them."""

    sent_at: float = 0.0
    work_left: float = 0.0


class TimeSharedComputer(Simulation):
    """Round robin with a cost for each swap. Give a run its end with `until`.

    Args:
        terminals: The number of users.
        quantum: The most work that a job gets in one turn.
        swap_time: The time that the processor loses in each turn.
        think: The times from a user's response to their next job.
        service: The work that the jobs need.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> list(sojourn.TimeSharedComputer(terminals=30).run(until=100))
        ['mean_response', 'mean_in_queue', 'utilization', 'throughput']
    """

    # Input
    quantum: float
    swap_time: float
    think_times: Stream
    service_times: Stream
    # State variables
    is_busy: bool
    queue: Fifo[Job]
    # Statistical counters
    responses: Tally
    number_in_queue: TimeAverage
    number_busy: TimeAverage

    def __init__(
        self,
        terminals: int = 10,
        quantum: float = 0.1,
        swap_time: float = 0.015,
        think: Any = THINK,
        service: Any = SERVICE,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        if not quantum > 0:
            raise SojournError("quantum must be above 0.")
        self.terminals, self.quantum, self.swap_time = terminals, quantum, swap_time
        self.think_times = self.stream("think", think)
        self.service_times = self.stream("service", service)

    def initialize(self) -> None:
        self.is_busy = False
        self.queue = Fifo()
        self.responses, self.number_in_queue, self.number_busy = Tally(), TimeAverage(), TimeAverage()
        for _ in range(self.terminals):
            self.scheduler.schedule_after(self.think_times.draw(), self.arrival, Job())

    @event_routine
    def arrival(self, job: Job) -> None:
        job.sent_at = self.clock.now
        job.work_left = self.service_times.draw()
        self.queue.add(job)
        self.start_turn_if_idle()

    @event_routine
    def end_of_turn(self, job: Job) -> None:
        self.is_busy = False
        if job.work_left > 0:
            self.queue.add(job)
        else:
            self.responses.add(self.clock.now - job.sent_at)
            self.scheduler.schedule_after(self.think_times.draw(), self.arrival, job)
        self.start_turn_if_idle()

    def start_turn_if_idle(self) -> None:
        if self.queue and not self.is_busy:
            job = self.queue.remove_first()
            work = min(self.quantum, job.work_left)
            job.work_left = job.work_left - work if job.work_left > self.quantum * (1 + ROUNDING) else 0.0
            self.is_busy = True
            self.scheduler.schedule_after(self.swap_time + work, self.end_of_turn, job)
        self.number_in_queue.update(self.clock.now, len(self.queue))
        self.number_busy.update(self.clock.now, int(self.is_busy))

    def report(self) -> dict[str, float]:
        return {
            "mean_response": self.responses.mean,
            "mean_in_queue": self.number_in_queue.mean(self.clock.now),
            "utilization": self.number_busy.mean(self.clock.now),
            "throughput": self.responses.count / (self.clock.measured_time or nan),
        }
