"""Service in random order."""

from ...engine.streams import Stream
from ..network.jobs import Job
from .base import QueueDiscipline


class RandomOrder(QueueDiscipline):
    waiting: list[Job]
    chances: Stream

    def __init__(self, chances: Stream) -> None:
        super().__init__()
        self.waiting = []
        self.chances = chances

    def add(self, job: Job) -> None:
        job.place = self.count
        self.waiting.append(job)
        self.count += 1

    def remove_next(self) -> Job:
        job = self.waiting[min(int(self.chances.draw() * self.count), self.count - 1)]
        self.remove(job)
        return job

    def remove(self, job: Job) -> None:
        last = self.waiting.pop()
        if last is not job:
            last.place = job.place
            self.waiting[job.place] = last
        self.count -= 1

    def jobs(self) -> list[Job]:
        return sorted(self.waiting, key=lambda job: job.tie)
