"""Head-of-line priority: the lowest number first, and FIFO within one priority."""

from ..network.jobs import Job
from .base import RankedDiscipline


class HeadOfLinePriority(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return job.priority
