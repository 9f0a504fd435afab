"""The finite-population model: users who think, ask one server for service, and then think again."""

from math import inf, nan
from typing import Any

from sojourn import Fifo, Simulation, Stream, Tally, TimeAverage, distribution, event_routine

THINK = distribution("exp(mean=4)")
SERVICE = distribution("exp(mean=0.3)")


class FinitePopulation(Simulation):
    """The machine-repair model. It reports `mean_response`, `mean_in_system` and `throughput`.

    Args:
        users: The number of users.
        think: The times from a user's response to their next request.
        service: The service times.
        end_time: When the run stops. Without it, give the run an end with `until`.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> sojourn.FinitePopulation(users=2, think=[1, 1, 9, 9], service=[2, 2]).run(until=5)
        {'mean_response': 3.0, 'mean_in_system': 1.2, 'throughput': 0.4}
    """

    # Input
    users: int
    think_times: Stream
    service_times: Stream
    end_time: float
    # State variables, and the one set besides the event list
    in_system: int
    busy: bool
    asked_at: list[float]  # by user
    queue: Fifo[int]  # the waiting users
    # Statistical counters
    responses: Tally
    number_in_system: TimeAverage

    def __init__(
        self,
        users: int = 10,
        think: Any = THINK,
        service: Any = SERVICE,
        end_time: float = inf,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.users = users
        self.think_times = self.stream("think", think)
        self.service_times = self.stream("service", service)
        self.end_time = end_time

    def initialize(self) -> None:
        self.in_system = 0
        self.busy = False
        self.asked_at = [0.0] * self.users
        self.queue = Fifo()
        self.responses = Tally()
        self.number_in_system = TimeAverage()
        for user in range(self.users):
            self.scheduler.schedule_after(self.think_times.draw(), self.arrival, user)
        if self.end_time < inf:
            self.scheduler.schedule(self.end_time, self.end_simulation)

    @event_routine
    def arrival(self, user: int) -> None:
        self.in_system += 1
        self.number_in_system.update(self.clock.now, self.in_system)
        self.asked_at[user] = self.clock.now
        self.queue.add(user)
        if not self.busy:
            self.start_service()

    def start_service(self) -> None:
        user = self.queue.remove_first()
        self.busy = True
        self.scheduler.schedule_after(self.service_times.draw(), self.departure, user)

    @event_routine
    def departure(self, user: int) -> None:
        self.in_system -= 1
        self.number_in_system.update(self.clock.now, self.in_system)
        self.responses.add(self.clock.now - self.asked_at[user])
        self.busy = False
        self.scheduler.schedule_after(self.think_times.draw(), self.arrival, user)
        if self.in_system > 0:
            self.start_service()

    @event_routine
    def end_simulation(self) -> None:
        self.stop()

    def report(self) -> dict[str, float]:
        return {
            "mean_response": self.responses.mean,
            "mean_in_system": self.number_in_system.mean(self.clock.now),
            "throughput": self.responses.count / (self.clock.measured_time or nan),
        }
