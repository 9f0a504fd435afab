"""Shortest job first."""

from ..network.jobs import Job
from .base import RankedDiscipline


class ShortestJobFirst(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return job.size
