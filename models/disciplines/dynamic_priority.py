"""Dynamic (accumulating) priority: a job's priority is its class's weight times the time it has waited."""

from typing import Self

from ...engine.clock import Clock
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from .base import QueueDiscipline
from .fifo import FirstInFirstOut


class DynamicPriority(QueueDiscipline):
    """Jobs of one class never overtake each other, so only the first job of each class can be next."""

    clock: Clock
    by_class: list[FirstInFirstOut]

    def __init__(self, clock: Clock, classes: int) -> None:
        super().__init__()
        self.clock = clock
        self.by_class = [FirstInFirstOut() for _ in range(classes)]

    @classmethod
    def for_station(cls, described: description.Station, clock: Clock, inputs: Inputs) -> Self:
        return cls(clock, len(inputs.model.sources))

    def rank_of(self, job: Job) -> float:
        return -job.job_class.weight * (self.clock.now - job.arrival_time)

    def add(self, job: Job) -> None:
        self.by_class[job.job_class.index].add(job)
        self.count += 1

    def remove_next(self) -> Job:
        best = None
        for queue in self.by_class:
            job = queue.head
            if job is not None:
                job.rank = self.rank_of(job)
                if best is None or job < best:
                    best = job
        assert best is not None
        self.remove(best)
        return best

    def remove(self, job: Job) -> None:
        self.by_class[job.job_class.index].remove(job)
        self.count -= 1

    def jobs(self) -> list[Job]:
        jobs = [job for queue in self.by_class for job in queue.jobs()]
        return sorted(jobs, key=lambda job: (self.rank_of(job), job.tie))
