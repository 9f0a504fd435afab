"""The disciplines that are only a rank for each job. The lowest rank is served first."""

from ..network.jobs import Job
from .base import RankedDiscipline


class ShortestJobFirst(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return job.size


class HeadOfLinePriority(RankedDiscipline):
    """Head-of-line priority: the lowest number first, and FIFO within one priority."""

    def rank_of(self, job: Job) -> float:
        return job.priority


class EarliestDeadline(RankedDiscipline):
    """Earliest deadline first. Jobs without a deadline come last."""

    def rank_of(self, job: Job) -> float:
        return job.deadline


class LastInFirstOut(RankedDiscipline):
    """Last in, first out. Of jobs that arrive together, the one that came last is served first."""

    def rank_of(self, job: Job) -> float:
        return -job.tie
