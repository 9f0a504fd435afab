"""Earliest deadline first. Jobs without a deadline come last."""

from ..network.jobs import Job
from .base import RankedDiscipline


class EarliestDeadline(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return job.deadline
