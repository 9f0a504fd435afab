"""Where jobs come from: an open stream, a finite population, or a recorded trace."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...engine.streams import Stream
from ...foundation.compilable import Compilable, event_routine, permanent
from .instant import ARRIVAL
from .jobs import JobClass

if TYPE_CHECKING:
    from .network import Network


@permanent
class JobSource(Compilable):
    network: Network

    def __init__(self, network: Network) -> None:
        self.network = network

    def start(self) -> None:
        """Schedule the first arrivals."""
        raise NotImplementedError


class OpenSource(JobSource):
    """Each arrival schedules the next. The members of a batch are arrivals with no gap between them."""

    job_class: JobClass
    gaps: Stream

    def __init__(self, network: Network, job_class: JobClass, gaps: Stream) -> None:
        super().__init__(network)
        self.job_class = job_class
        self.gaps = gaps

    def start(self) -> None:
        self.network.scheduler.schedule_after(self.gaps.draw(), self.arrival, None, ARRIVAL)

    @event_routine
    def arrival(self) -> None:
        network = self.network
        if network.arrived == network.last_job:
            return
        job = network.new_job(self.job_class)
        if network.arrived < network.last_job:
            network.scheduler.schedule(network.clock.now + self.gaps.draw(), self.arrival, None, ARRIVAL)
        self.job_class.router.first_station(job).arrive(job)


class Population(JobSource):
    """Users who each think, send a job, and think again once it has left."""

    job_class: JobClass
    users: int
    think_times: Stream

    def __init__(self, network: Network, job_class: JobClass, users: int, think_times: Stream) -> None:
        super().__init__(network)
        self.job_class = job_class
        self.users = users
        self.think_times = think_times
        job_class.population = self

    def start(self) -> None:
        # This is done in an event, so that it is compiled. There may be millions of users.
        self.network.scheduler.schedule_after(0.0, self.users_start_thinking)

    @event_routine
    def users_start_thinking(self) -> None:
        """Each user schedules a first arrival."""
        for _ in range(self.users):
            self.think()

    def think(self) -> None:
        if self.network.arrived < self.network.last_job:
            self.network.scheduler.schedule_after(self.think_times.draw(), self.arrival, None, ARRIVAL)

    @event_routine
    def arrival(self) -> None:
        if self.network.arrived < self.network.last_job:
            job = self.network.new_job(self.job_class)
            self.job_class.router.first_station(job).arrive(job)


class TraceSource(JobSource):
    """Replays recorded jobs in order. A column that the trace lacks is None."""

    arrival_times: Stream
    sizes: Stream | None
    classes: Stream | None
    priorities: Stream | None
    patience: Stream | None
    deadlines: Stream | None
    needs: Stream | None
    estimates: Stream | None

    def __init__(self, network: Network, arrival_times: Stream) -> None:
        super().__init__(network)
        self.arrival_times = arrival_times
        self.sizes = self.classes = self.priorities = self.patience = self.deadlines = None
        self.needs = self.estimates = None

    def start(self) -> None:
        self.network.scheduler.schedule(self.arrival_times.draw(), self.arrival, None, ARRIVAL)

    @event_routine
    def arrival(self) -> None:
        network = self.network
        job = network.new_job(network.classes[0 if self.classes is None else int(self.classes.draw())])
        if self.sizes is not None:
            job.own_size = self.sizes.draw()
        if self.priorities is not None:
            job.priority = self.priorities.draw()
        if self.patience is not None:
            job.own_patience = self.patience.draw()
        if self.deadlines is not None:
            job.deadline = network.clock.now + self.deadlines.draw()
        if self.needs is not None:
            job.needs = int(self.needs.draw())
        if self.estimates is not None:
            job.estimate = self.estimates.draw()
        if network.arrived < network.last_job:
            network.scheduler.schedule(self.arrival_times.draw(), self.arrival, None, ARRIVAL)
        job.job_class.router.first_station(job).arrive(job)
