"""Service in random order."""

from typing import Self

from ...engine.clock import Clock
from ...engine.streams import Stream
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from .base import QueueDiscipline


class RandomOrder(QueueDiscipline):
    waiting: list[Job]
    uniforms: Stream

    def __init__(self, uniforms: Stream) -> None:
        super().__init__()
        self.waiting = []
        self.uniforms = uniforms

    @classmethod
    def for_station(cls, described: description.Station, clock: Clock, inputs: Inputs) -> Self:
        return cls(inputs.uniforms(f"order at {described.name}"))

    def add(self, job: Job) -> None:
        job.place = self.count
        self.waiting.append(job)
        self.count += 1

    def remove_next(self) -> Job:
        job = self.waiting[min(int(self.uniforms.draw() * self.count), self.count - 1)]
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
