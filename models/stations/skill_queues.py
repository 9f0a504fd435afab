"""The waiting jobs of a station with skills.

A server must not search a long queue for a job that it can serve. So each class has a queue of its own, and
the server compares only the first jobs of the queues of its classes.
"""

from __future__ import annotations

from ...engine.sets import Ranked, RankedSet
from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent
from ..disciplines.base import QueueDiscipline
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
    """Keeps the order of another discipline, which only gives the ranks and holds no jobs."""

    discipline: QueueDiscipline
    ranks_change: bool  # while the jobs wait
    queues: list[RankedSet[Job]]
    choosing: SkillGroup  # the group for which `remove_next` finds a job

    def __init__(self, discipline: QueueDiscipline, classes: int) -> None:
        super().__init__()
        self.discipline = discipline
        self.ranks_change = isinstance(discipline, DynamicPriority)
        self.queues = [RankedSet() for _ in range(classes)]
        self.choosing = SkillGroup([])

    def rank_of(self, job: Job) -> float:
        return self.discipline.rank_of(job) if self.ranks_change else job.rank

    def add(self, job: Job) -> None:
        job.rank = self.discipline.rank_of(job)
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
        rank, other_rank = self.rank_of(job), self.rank_of(other)
        return rank < other_rank or (rank == other_rank and job.tie < other.tie)

    def jobs(self) -> list[Job]:
        waiting = (job for queue in self.queues for job in queue.members)
        return sorted(waiting, key=lambda job: (self.rank_of(job), job.tie))


class RandomQueues(QueuesByClass):
    uniforms: Stream

    def __init__(self, discipline: RandomOrder, classes: int) -> None:
        super().__init__(discipline, classes)
        self.uniforms = discipline.uniforms

    def next_job(self) -> Job:
        queues, waiting = self.choosing.queues, self.choosing.waiting()
        place = min(int(self.uniforms.draw() * waiting), waiting - 1)
        index = 0
        while place >= len(queues[index]):
            place -= len(queues[index])
            index += 1
        return queues[index].members[place]
