"""Fork and join: a job splits into parts, which travel on their own. It goes on when all of them have ended.

To the stations, each part is an ordinary job. A part ends where a job would leave the system.
"""

from __future__ import annotations

from math import isnan

from ...foundation.compilable import Compilable, event_routine
from ...foundation.pool import Pool
from ..network.instant import TRANSFER
from ..network.jobs import Job
from ..network.network import Network
from ..network.outcomes import COMPLETED
from ..network.routing import Router
from ..network.station import Station


class Join(Compilable):
    """A job that waits for its parts."""

    fork: Fork
    job: Job
    parts_left: int
    outcome: int  # COMPLETED, or what happened to the first part that was lost

    def __init__(self) -> None:
        self.fork = self.job = None  # type: ignore[assignment]
        self.parts_left = self.outcome = 0


class Fork(Router):
    """Sends one part to each of its stations. A station that is listed twice gets two parts."""

    network: Network
    onward: Router | None  # for the job when it is whole again; None if it then leaves the system
    joins: Pool[Join]

    def __init__(self, stations: list[Station], onward: Router | None) -> None:
        super().__init__(stations)
        self.network = stations[0].network
        self.onward = onward
        self.joins = Pool(Join)

    def next_station(self, job: Job) -> Station | None:
        """The caller will send `job` to the station that is returned. So `job` becomes the last part."""
        network, last = self.network, len(self.stations) - 1
        join = self.joins.take()
        join.fork, join.job, join.parts_left, join.outcome = self, self.copy_of(job), last + 1, COMPLETED
        network.extra_parts += last
        if network.in_system + network.extra_parts > network.max_present:
            network.refuse_growth()
        job.join, job.part = join, last
        for index in range(last):
            part = self.copy_of(job)
            part.part = index
            self.stations[index].arrive(part)
        return self.stations[last]

    def copy_of(self, job: Job) -> Job:
        """A new job with all that `job` carries from one station to the next."""
        copy = self.network.jobs.take()
        copy.number, copy.join, copy.part = job.number, job.join, job.part
        copy.job_class, copy.first_class, copy.priority = job.job_class, job.first_class, job.priority
        copy.own_size, copy.own_patience, copy.deadline = job.own_size, job.own_patience, job.deadline
        copy.needs, copy.estimate = job.needs, job.estimate
        copy.entry_time, copy.first_start = job.entry_time, job.first_start
        copy.total_wait, copy.total_service = job.total_wait, job.total_service
        copy.refusal_time, copy.last_refusal = job.refusal_time, job.last_refusal
        return copy

    def end_part(self, join: Join, part: Job, outcome: int) -> None:
        job, network = join.job, self.network
        if isnan(job.first_start) or part.first_start < job.first_start:
            job.first_start = part.first_start
        if join.outcome == COMPLETED:
            join.outcome = outcome
        join.parts_left -= 1
        if join.parts_left > 0:
            network.extra_parts -= 1
        else:
            # The job's wait and service are those of its last part, so they add up to its response time.
            job.total_wait, job.total_service = part.total_wait, part.total_service
            job.refusal_time, job.last_refusal = part.refusal_time, part.last_refusal
            network.scheduler.schedule(network.clock.now, self.join_parts, join, TRANSFER)
        part.join = None
        network.jobs.give_back(part)

    @event_routine
    def join_parts(self, join: Join) -> None:
        """All parts of a job have ended, and the job goes on."""
        job, outcome = join.job, join.outcome
        self.joins.give_back(join)
        if outcome != COMPLETED:
            self.network.exit(job, outcome)
        else:
            self.network.send(job, None if self.onward is None else self.onward.next_station(job))
