"""The waiting jobs of a station with skills.

A server must not search a long queue for a job that it can serve. So each class has a queue of its own, and
the server compares only the first jobs of the queues of its classes.
"""

from __future__ import annotations

from ...engine.sets import Ranked, RankedSet
from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent
from ..disciplines.base import QueueDiscipline, RankedDiscipline
from ..disciplines.dynamic_priority import DynamicPriority
from ..disciplines.random_order import RandomOrder
from ..network.jobs import Job


@permanent
class SkillGroup(Compilable):
    """Servers that serve the same classes."""

    queues: list[RankedSet[Job]]  # the queues of those classes
    free: RankedSet[Ranked]  # a proxy for each free server; see `SkillStation.proxies`

    def __init__(self, queues: list[RankedSet[Job]]) -> None:
        self.queues = queues
        self.free = RankedSet()

    def waiting(self) -> int:
        """How many waiting jobs these servers could take."""
        count = 0
        for queue in self.queues:
            count += len(queue)
        return count


class QueuesByClass(QueueDiscipline):
    """First in, first out. The subclasses are the other disciplines."""

    queues: list[RankedSet[Job]]
    choosing: SkillGroup  # the group for which `remove_next` finds a job

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.queues = [RankedSet() for _ in range(classes)]
        self.choosing = SkillGroup([])

    def rank_on_joining(self, job: Job) -> float:
        return 0.0  # Jobs of equal rank are in order of arrival.

    def rank_now(self, job: Job) -> float:
        return job.rank

    def add(self, job: Job) -> None:
        job.rank = self.rank_on_joining(job)
        self.queues[job.job_class.index].add(job)
        self.count += 1

    def remove(self, job: Job) -> None:
        self.queues[job.job_class.index].remove(job)
        self.count -= 1

    def remove_next(self) -> Job:
        job = self.next_job()
        self.remove(job)
        return job

    def next_job(self) -> Job:
        best: Job | None = None
        for queue in self.choosing.queues:
            if queue and (best is None or self.goes_before(queue.first(), best)):
                best = queue.first()
        assert best is not None
        return best

    def goes_before(self, job: Job, other: Job) -> bool:
        rank, other_rank = self.rank_now(job), self.rank_now(other)
        return rank < other_rank or (rank == other_rank and job.tie < other.tie)

    def jobs(self) -> list[Job]:
        waiting = (job for queue in self.queues for job in queue.members)
        return sorted(waiting, key=lambda job: (self.rank_now(job), job.tie))


class RankedQueues(QueuesByClass):
    discipline: RankedDiscipline  # It only gives the ranks, and holds no jobs.

    def __init__(self, classes: int, discipline: RankedDiscipline) -> None:
        super().__init__(classes)
        self.discipline = discipline

    def rank_on_joining(self, job: Job) -> float:
        return self.discipline.rank_of(job)


class DynamicPriorityQueues(QueuesByClass):
    discipline: DynamicPriority

    def __init__(self, classes: int, discipline: DynamicPriority) -> None:
        super().__init__(classes)
        self.discipline = discipline

    def rank_now(self, job: Job) -> float:
        return self.discipline.rank_of(job)


class RandomQueues(QueuesByClass):
    uniforms: Stream

    def __init__(self, classes: int, uniforms: Stream) -> None:
        super().__init__(classes)
        self.uniforms = uniforms

    def next_job(self) -> Job:
        queues, waiting = self.choosing.queues, self.choosing.waiting()
        place = min(int(self.uniforms.draw() * waiting), waiting - 1)
        index = 0
        while place >= len(queues[index]):
            place -= len(queues[index])
            index += 1
        return queues[index].members[place]


def queues_for(discipline: QueueDiscipline, classes: int) -> QueuesByClass:
    """Queues that keep the order of this discipline. The description has refused all that do not fit."""
    if isinstance(discipline, RankedDiscipline):
        return RankedQueues(classes, discipline)
    if isinstance(discipline, DynamicPriority):
        return DynamicPriorityQueues(classes, discipline)
    if isinstance(discipline, RandomOrder):
        return RandomQueues(classes, discipline.uniforms)
    return QueuesByClass(classes)
