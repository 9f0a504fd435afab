"""What all stations share: how a job gets in and how it leaves. Subclasses say how it is served."""

from __future__ import annotations

from math import isnan, nan
from typing import TYPE_CHECKING

from ...engine.clock import Clock
from ...engine.scheduler import Scheduler
from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent
from ..behaviours.base import Behaviour
from ..statistics.job_counters import JobCounters
from ..statistics.job_log import JobLog
from .instant import TRANSFER
from .jobs import Job, JobClass
from .outcomes import COMPLETED, REJECTED
from .routing import Router

if TYPE_CHECKING:
    from .network import Network
    from .servers import Server


@permanent
class Station(Compilable):
    index: int
    network: Network
    clock: Clock
    scheduler: Scheduler
    log: JobLog

    server_count: int
    capacity: int
    speed: float
    sizes: list[Stream | None]  # by class; None if the job's own size is used
    routers: list[Router | None]  # by class; None where the job leaves the system
    behaviours: list[Behaviour]

    # State variables.
    in_system: int
    admitted: int
    servers: list[Server]
    # Only behaviours change these two.
    min_to_start: int  # No service starts with fewer jobs waiting.
    off_duty: int  # So many of the free servers take no job.

    counters: JobCounters

    def __init__(self, network: Network, name: str, server_count: int, capacity: int, speed: float) -> None:
        self.name = name
        self.index = len(network.stations)
        self.network = network
        self.clock, self.scheduler, self.log = network.clock, network.scheduler, network.log
        self.server_count = server_count
        self.capacity = capacity
        self.speed = speed
        self.sizes, self.routers, self.behaviours, self.servers = [], [], [], []
        self.in_system = self.admitted = 0
        self.min_to_start, self.off_duty = 1, 0
        self.counters = JobCounters(server_count)

    def __repr__(self) -> str:
        return self.name

    def arrive(self, job: Job) -> None:
        self.prepare(job)
        self.seek_entry(job)

    def prepare(self, job: Job) -> None:
        """Draw all that is random about this visit on arrival, so that compared models see the same jobs."""
        sizes = self.sizes[job.job_class.index]
        job.size = job.own_size if sizes is None else sizes.draw()
        for behaviour in self.behaviours:
            behaviour.on_arrival(job)

    def seek_entry(self, job: Job) -> None:
        """Admit the job, unless a behaviour turns it away or the station is full."""
        self.begin_visit(job)
        for behaviour in self.behaviours:
            if not behaviour.lets_in(job):
                return
        if self.in_system < self.capacity:
            self.admit(job)
        else:
            self.lose(job, REJECTED)

    def begin_visit(self, job: Job) -> None:
        job.station = self
        job.arrival_time = job.waiting_since = self.clock.now
        job.start_time = nan
        job.remaining = job.size
        job.wait = job.service_time = 0.0
        self.counters.count_arrival(self.in_system)
        if self.log.is_on:
            job.row = self.log.add_row(
                job.number, job.job_class.index, self.index, job.arrival_time, job.size
            )

    def admit(self, job: Job) -> None:
        self.counters.count_entry(job.arrival_time, self.in_system)
        self.in_system += 1
        self.admitted += 1
        job.tie = self.admitted
        for behaviour in self.behaviours:
            behaviour.on_entry(job)
        self.accept(job)

    def leave(self, job: Job) -> None:
        self.counters.count_time(self.clock.now, self.in_system)
        self.in_system -= 1
        for behaviour in self.behaviours:
            behaviour.on_exit(job)

    def complete(self, job: Job) -> None:
        self.leave(job)
        response = self.clock.now - job.arrival_time
        self.counters.count_completion(self.in_system, job.wait, response, job.service_time)
        self.close_visit(job, COMPLETED)

    def send_on(self, job: Job) -> None:
        if self.routers[job.job_class.index] is None:
            self.network.exit(job, COMPLETED)
        else:
            self.scheduler.schedule(self.clock.now, self.network.transfer, job, TRANSFER)

    def route(self, job: Job) -> Station | None:
        router = self.routers[job.job_class.index]
        return None if router is None else router.next_station(job)

    def give_up(self, job: Job, outcome: int) -> None:
        """End the visit of a job that was not served. It has already left the station, or never got in."""
        job.wait += self.clock.now - job.waiting_since
        self.counters.count_loss(outcome, job.wait)
        self.close_visit(job, outcome)

    def lose(self, job: Job, outcome: int) -> None:
        """End the visit of a job that was not served. It leaves the system, unless a behaviour takes it."""
        self.give_up(job, outcome)
        for behaviour in self.behaviours:
            if behaviour.takes_lost_job(job):
                return
        self.network.exit(job, outcome)

    def close_visit(self, job: Job, outcome: int) -> None:
        if self.network.totals is not None:
            job.total_wait += job.wait
            job.total_service += job.service_time
        if self.counters.has_service_level:
            self.counters.in_time += job.start_time - job.arrival_time <= job.job_class.within
            if isnan(job.first_start):
                job.first_start = job.start_time
        if self.log.is_on:
            self.log.note_end(job.row, outcome, self.clock.now, job.wait)

    def has_room_for(self, job_class: JobClass) -> bool:
        """Whether a job of this class would find a place. Routers and behaviours ask this."""
        for behaviour in self.behaviours:
            if not behaviour.has_room_for(job_class):
                return False
        return self.in_system < self.capacity

    # Each kind of station defines the methods below.

    def accept(self, job: Job) -> None:
        """Take charge of a job that has been admitted."""
        raise NotImplementedError

    def set_speed(self, speed: float) -> None:
        raise NotImplementedError

    def withdraw(self, server: Server) -> None:
        """Give a server one more reason not to take work. It keeps any job that it has."""
        raise NotImplementedError

    def restore(self, server: Server) -> None:
        """Take away one of the reasons that `withdraw` gave."""
        raise NotImplementedError

    def suspend(self, server: Server) -> None:
        """Stop a server in the middle of its job. It does nothing where jobs share the servers."""

    def resume(self, server: Server) -> None:
        """Let a suspended server continue its job."""

    def requeue(self, server: Server) -> None:
        """Take an unfinished job from its server, and put it back in the queue with the work it has left."""

    def all_servers(self) -> list[Server]:
        """Make all the servers now, and return them. Behaviours that act on each server need this."""
        raise NotImplementedError
