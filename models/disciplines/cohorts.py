"""A cohort is a group of jobs that have all had the same amount of service. `least_attained.py` uses it."""

from __future__ import annotations

from ...engine.scheduler import NO_TICKET
from ...foundation.compilable import Compilable
from ..network.jobs import Job


class Cohort(Compilable):
    count: int
    smallest: Job | None  # the root of a skew heap by size; `previous` and `next` are a job's children
    share: float  # of a server, that each member gets
    # The next two are the values at the time `updated_at`.
    attained: float  # the service that each member has had
    lag: float  # time lost by not having a whole server; a member's wait is how much this has grown
    updated_at: float
    younger: Cohort | None
    older: Cohort | None
    timer: int
    is_stale: bool  # its timer must be set again

    def __init__(self) -> None:
        self.count = 0
        self.smallest = self.younger = self.older = None
        self.share = self.attained = self.lag = self.updated_at = 0.0
        self.timer = NO_TICKET
        self.is_stale = False

    def catch_up(self, now: float, speed: float) -> None:
        elapsed = now - self.updated_at
        self.updated_at = now
        self.attained += elapsed * self.share * speed
        self.lag += elapsed * (1.0 - self.share)

    def add(self, job: Job, time_lost: float) -> None:
        job.lag_at_arrival = self.lag - time_lost
        job.next = None
        job.previous = None
        self.smallest = meld(self.smallest, job)
        self.count += 1

    def remove_smallest(self) -> Job:
        job = self.smallest
        assert job is not None
        self.smallest = meld(job.previous, job.next)
        self.count -= 1
        return job

    def take_members_of(self, other: Cohort) -> None:
        """Merge another cohort into this one. The smaller group moves, so no job moves over log n times."""
        if other.count > self.count:
            self.count, other.count = other.count, self.count
            self.smallest, other.smallest = other.smallest, self.smallest
            self.lag, other.lag = other.lag, self.lag
        while other.count > 0:
            job = other.remove_smallest()
            self.add(job, other.lag - job.lag_at_arrival)

    def jobs(self) -> list[Job]:
        jobs = [self.smallest] if self.smallest is not None else []
        for job in jobs:
            jobs.extend(child for child in (job.previous, job.next) if child is not None)
        return jobs


def meld(one: Job | None, other: Job | None) -> Job | None:
    """Merge two skew heaps along their right paths (`next`), swapping the children on the way."""
    root = None
    parent = None
    while one is not None:
        if other is not None and other < one:
            one, other = other, one
        if parent is None:
            root = one
        else:
            parent.previous = one
        if other is None:
            return root
        parent = one
        one = parent.next
        parent.next = parent.previous
    if parent is None:
        return other
    parent.previous = other
    return root
