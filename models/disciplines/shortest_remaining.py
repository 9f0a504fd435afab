"""Shortest remaining processing time: preemptive, with a rank that falls as a job is served."""

from ..jobs import Job
from .line import RankedLine
from .preemption import Preemption


class ShortestRemaining(RankedLine):
    def rank_of(self, job: Job) -> float:
        return job.remaining


class RemainingTimePreemption(Preemption):
    def lasting_rank(self, job: Job) -> float:
        # At one speed all running jobs shrink alike, so the last to end has the most left.
        return job.server.since + job.remaining / job.server.speed

    def present_rank(self, job: Job) -> float:
        return job.remaining - (self.station.clock.now - job.server.since) * job.server.speed

    def worst_running(self) -> Job:
        worst = self.running.first()
        if self.station.paces:  # at different speeds they overtake one another, and all must be looked at
            for job in self.running.members:
                excess = self.present_rank(job) - self.present_rank(worst)
                if excess > 0 or (excess == 0 and job.tie < worst.tie):
                    worst = job
        return worst
