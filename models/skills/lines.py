"""The waiting jobs of a station with skills.

A server must not search a long queue for a job that it can serve. So each class has a line of its own, and
the server compares only the first jobs of the lines of its classes.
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

    lines: list[RankedSet[Job]]  # the lines of those classes
    free: RankedSet[Ranked]  # a badge for each free server; see `SkillStation.badges`

    def __init__(self, lines: list[RankedSet[Job]]) -> None:
        self.lines = lines
        self.free = RankedSet()

    def waiting(self) -> int:
        """How many waiting jobs these servers could take."""
        count = 0
        for line in self.lines:
            count += len(line)
        return count


class LinesByClass(QueueDiscipline):
    """First in, first out. The subclasses are the other disciplines."""

    lines: list[RankedSet[Job]]
    choosing: SkillGroup  # the group for which `remove_next` finds a job

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.lines = [RankedSet() for _ in range(classes)]
        self.choosing = SkillGroup([])

    def rank_on_joining(self, job: Job) -> float:
        return 0.0  # Jobs of equal rank are in order of arrival.

    def rank_now(self, job: Job) -> float:
        return job.rank

    def add(self, job: Job) -> None:
        job.rank = self.rank_on_joining(job)
        self.lines[job.job_class.index].add(job)
        self.count += 1

    def remove(self, job: Job) -> None:
        self.lines[job.job_class.index].remove(job)
        self.count -= 1

    def remove_next(self) -> Job:
        job = self.next_job()
        self.remove(job)
        return job

    def next_job(self) -> Job:
        best: Job | None = None
        for line in self.choosing.lines:
            if line and (best is None or self.goes_before(line.first(), best)):
                best = line.first()
        assert best is not None
        return best

    def goes_before(self, job: Job, other: Job) -> bool:
        rank, other_rank = self.rank_now(job), self.rank_now(other)
        return rank < other_rank or (rank == other_rank and job.tie < other.tie)

    def jobs(self) -> list[Job]:
        waiting = (job for line in self.lines for job in line.members)
        return sorted(waiting, key=lambda job: (self.rank_now(job), job.tie))


class RankedLines(LinesByClass):
    discipline: RankedDiscipline  # It only gives the ranks, and holds no jobs.

    def __init__(self, classes: int, discipline: RankedDiscipline) -> None:
        super().__init__(classes)
        self.discipline = discipline

    def rank_on_joining(self, job: Job) -> float:
        return self.discipline.rank_of(job)


class DynamicPriorityLines(LinesByClass):
    discipline: DynamicPriority

    def __init__(self, classes: int, discipline: DynamicPriority) -> None:
        super().__init__(classes)
        self.discipline = discipline

    def rank_now(self, job: Job) -> float:
        return self.discipline.rank_of(job)


class RandomLines(LinesByClass):
    uniforms: Stream

    def __init__(self, classes: int, uniforms: Stream) -> None:
        super().__init__(classes)
        self.uniforms = uniforms

    def next_job(self) -> Job:
        lines, waiting = self.choosing.lines, self.choosing.waiting()
        place = min(int(self.uniforms.draw() * waiting), waiting - 1)
        index = 0
        while place >= len(lines[index]):
            place -= len(lines[index])
            index += 1
        return lines[index].members[place]


def lines_for(discipline: QueueDiscipline, classes: int) -> LinesByClass:
    """Lines that keep the order of this discipline. The description has refused all that do not fit."""
    if isinstance(discipline, RankedDiscipline):
        return RankedLines(classes, discipline)
    if isinstance(discipline, DynamicPriority):
        return DynamicPriorityLines(classes, discipline)
    if isinstance(discipline, RandomOrder):
        return RandomLines(classes, discipline.uniforms)
    return LinesByClass(classes)
