"""Processor sharing: everyone present is served at once, at an equal share.

All jobs gain service at the same rate, so one number, the virtual time, says how much a job that had always
been there would have had. A job ends when that reaches its value at arrival plus the job's size.
An event then costs O(log n), and not an update of every job.
"""

from ...engine.scheduler import NO_TICKET
from ...engine.sets import RankedSet
from ...foundation.compilable import event_routine
from ..network.instant import COMPLETION
from ..network.jobs import Job
from ..network.network import Network
from ..network.sharing import SharingStation


class ProcessorSharing(SharingStation):
    present: RankedSet[Job]  # by the virtual time at which each ends
    share: float  # of a server, that each job gets
    virtual_time: float
    lag: float  # the time that a job that had always been there would have lost
    updated_at: float
    timer: int

    def __init__(self, network: Network, name: str, server_count: int, capacity: int, speed: float) -> None:
        super().__init__(network, name, server_count, capacity, speed)
        self.present = RankedSet()
        self.share = self.virtual_time = self.lag = self.updated_at = 0.0
        self.timer = NO_TICKET

    def catch_up(self) -> None:
        elapsed = self.clock.now - self.updated_at
        self.updated_at = self.clock.now
        self.virtual_time += elapsed * self.share * self.speed
        self.lag += elapsed * (1.0 - self.share)

    def join(self, job: Job) -> None:
        self.catch_up()
        if not self.present:  # start again from 0, because small numbers have less rounding error
            self.virtual_time = self.lag = 0.0
        job.rank = self.virtual_time + job.size
        job.lag_at_arrival = self.lag
        self.present.add(job)

    def share_out(self, servers: int) -> None:
        self.catch_up()
        self.scheduler.cancel(self.timer)
        self.share = 1.0 if servers >= len(self.present) else servers / len(self.present)
        if self.present and servers > 0:
            work_left = self.present.first().rank - self.virtual_time
            end = self.time_after(work_left / (self.share * self.speed))
            self.timer = self.scheduler.schedule(end, self.departure, None, COMPLETION)

    @event_routine
    def departure(self) -> None:
        self.catch_up()
        job = self.present.remove_first()
        self.virtual_time = job.rank
        self.finish(job, self.lag - job.lag_at_arrival)

    def jobs(self) -> list[Job]:
        return sorted(self.present.members, key=lambda job: job.tie)

    def remaining_size(self, job: Job) -> float:
        """The work that the job still needs, for display."""
        gained = (self.clock.now - self.updated_at) * self.share * self.speed
        return max(0.0, job.rank - self.virtual_time - gained)
