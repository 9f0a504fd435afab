"""Head-of-line priority: the lowest number first, and FIFO within one priority."""

from ..jobs import Job
from .line import RankedLine


class HeadOfLinePriority(RankedLine):
    def rank_of(self, job: Job) -> float:
        return job.priority
