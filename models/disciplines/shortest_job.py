"""Shortest job first."""

from ..jobs import Job
from .line import RankedLine


class ShortestJobFirst(RankedLine):
    def rank_of(self, job: Job) -> float:
        return job.size
