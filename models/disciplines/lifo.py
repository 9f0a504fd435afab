"""Last in, first out. Of jobs that arrive together, the one that came last is served first."""

from ..jobs import Job
from .line import RankedLine


class LastInFirstOut(RankedLine):
    def rank_of(self, job: Job) -> float:
        return -job.tie
