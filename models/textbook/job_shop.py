"""The job shop: each kind of job has its own route through several groups of machines."""

from collections.abc import Sequence
from typing import Any

from sojourn import (
    Compilable,
    Pool,
    Resource,
    Simulation,
    SojournError,
    Stream,
    Tally,
    distribution,
    event_routine,
)

INTERARRIVAL = distribution("exp(mean=0.25)")
KIND = distribution("discrete(0: 0.3, 1: 0.5, 2: 0.2)")
TASK_FACTOR = distribution("erlang(k=2, mean=1)")
# For each kind of job, its tasks in order: the station, and the mean time in hours.
ROUTES = (
    ((2, 0.5), (0, 0.6), (1, 0.85), (4, 0.5)),
    ((3, 1.1), (0, 0.8), (2, 0.75)),
    ((1, 1.2), (4, 0.25), (0, 0.7), (3, 0.9), (2, 1.0)),
)


class Job(Compilable):
    kind: int = 0
    task: int = 0  # the position in its route
    waiting_since: float = 0.0
    total_wait: float = 0.0


class JobShop(Simulation):
    """A network of stations, each a `Resource`. Give a run its end with `until`.

    Args:
        machines: The number of machines at each station. Stations and kinds are numbered from 0.
        routes: For each kind of job, a list of tasks. A task is a station and a mean time.
        interarrival: The times between arrivals.
        kind: The kind of each new job.
        task_factor: A task takes its mean time multiplied by one of these, whose mean should be 1.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> list(sojourn.JobShop(machines=[4, 2, 4, 3, 1]).run(until=8))[:3]
        ['mean_total_wait', 'mean_wait_at_0', 'utilization_at_0']
    """

    # Input
    route_stations: list[list[int]]
    route_times: list[list[float]]
    interarrival_times: Stream
    kinds: Stream
    task_factors: Stream
    # State variables. Each station also has its own statistical counters.
    stations: list[Resource]
    jobs: Pool[Job]
    # Statistical counters
    total_waits: Tally

    def __init__(
        self,
        machines: Sequence[int] = (3, 2, 4, 3, 1),
        routes: Sequence[Sequence[tuple[int, float]]] = ROUTES,
        interarrival: Any = INTERARRIVAL,
        kind: Any = KIND,
        task_factor: Any = TASK_FACTOR,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        if not all(route and all(0 <= station < len(machines) for station, _ in route) for route in routes):
            raise SojournError("Each route needs one or more tasks, at stations that are listed in machines.")
        self.machines = machines
        self.route_stations = [[station for station, _ in route] for route in routes]
        self.route_times = [[time for _, time in route] for route in routes]
        self.interarrival_times = self.stream("interarrival", interarrival)
        self.kinds = self.stream("kind", kind)
        self.task_factors = self.stream("task", task_factor)

    def initialize(self) -> None:
        self.stations = [Resource(self.scheduler, servers) for servers in self.machines]
        self.jobs = Pool(Job)
        self.total_waits = Tally()
        self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)

    @event_routine
    def arrival(self) -> None:
        self.scheduler.schedule_after(self.interarrival_times.draw(), self.arrival)
        job = self.jobs.take()
        job.kind, job.task, job.total_wait = int(self.kinds.draw()), 0, 0.0
        if not 0 <= job.kind < len(self.route_stations):
            raise SojournError("A job is of a kind that has no route. Change kind together with routes.")
        self.request_machine(job)

    @event_routine
    def start_task(self, job: Job) -> None:
        job.total_wait += self.clock.now - job.waiting_since
        duration = self.route_times[job.kind][job.task] * self.task_factors.draw()
        self.scheduler.schedule_after(duration, self.end_task, job)

    @event_routine
    def end_task(self, job: Job) -> None:
        self.station_of(job).release()
        job.task += 1
        if job.task < len(self.route_stations[job.kind]):
            self.request_machine(job)
        else:
            self.total_waits.add(job.total_wait)
            self.jobs.give_back(job)

    def request_machine(self, job: Job) -> None:
        job.waiting_since = self.clock.now
        self.station_of(job).request(self.start_task, job)

    def station_of(self, job: Job) -> Resource:
        return self.stations[self.route_stations[job.kind][job.task]]

    def report(self) -> dict[str, float]:
        results = {"mean_total_wait": self.total_waits.mean}
        for number, station in enumerate(self.stations):
            results[f"mean_wait_at_{number}"] = station.waits.mean
            results[f"utilization_at_{number}"] = station.utilization
        return results
