"""A queue discipline is a set of waiting jobs that knows which job is next."""

from typing import Self

from ...engine.clock import Clock
from ...engine.sets import RankedSet
from ...foundation.compilable import Compilable, permanent
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job


@permanent
class QueueDiscipline(Compilable):
    count: int

    def __init__(self) -> None:
        self.count = 0

    @classmethod
    def for_station(cls, described: description.Station, clock: Clock, inputs: Inputs) -> Self:
        """Make the queue of a station. Override this if the constructor takes arguments. Never compiled."""
        return cls()

    def rank_of(self, job: Job) -> float:
        """The lowest rank is served first. A discipline without ranks gives all jobs the same one."""
        return 0.0

    def add(self, job: Job) -> None:
        raise NotImplementedError

    def put_back(self, job: Job) -> None:
        """Add a job that lost its server when a shift ended."""
        self.add(job)

    def remove_next(self) -> Job:
        """Remove and return the job to serve next. The queue is not empty."""
        raise NotImplementedError

    def remove(self, job: Job) -> None:
        """Remove a job from anywhere in the queue, because it reneges, jockeys or is pushed out."""
        raise NotImplementedError

    def jobs(self) -> list[Job]:
        """The waiting jobs for display, in order of service if that is known. Never compiled."""
        raise NotImplementedError


class RankedDiscipline(QueueDiscipline):
    """Serves the lowest rank first, and equal ranks in order of arrival. A subclass defines `rank_of`."""

    waiting: RankedSet[Job]

    def __init__(self) -> None:
        super().__init__()
        self.waiting = RankedSet()

    def add(self, job: Job) -> None:
        job.rank = self.rank_of(job)
        self.waiting.add(job)
        self.count += 1

    def remove_next(self) -> Job:
        self.count -= 1
        return self.waiting.remove_first()

    def remove(self, job: Job) -> None:
        self.count -= 1
        self.waiting.remove(job)

    def jobs(self) -> list[Job]:
        return sorted(self.waiting.members)
