"""Last in, first out. Of jobs that arrive together, the one that came last is served first."""

from ..network.jobs import Job
from .base import RankedDiscipline


class LastInFirstOut(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return -job.tie
