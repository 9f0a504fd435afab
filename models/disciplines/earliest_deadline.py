"""Earliest deadline first. Jobs without a deadline come last."""

from ..jobs import Job
from .line import RankedLine


class EarliestDeadline(RankedLine):
    def rank_of(self, job: Job) -> float:
        return job.deadline
