"""A change of class: a served job becomes a job of another class, and then moves on as one of those."""

from __future__ import annotations

from itertools import accumulate

from ...engine.streams import Stream
from ..network.jobs import Job, JobClass
from ..network.routing import Router
from ..network.station import Station


class ChangeOfClass(Router):
    """The end-to-end figures, the deadline and the user stay those of the class that the job entered with."""

    classes: list[JobClass]
    thresholds: list[float]
    uniforms: Stream | None  # None if every job becomes the first class
    onward: list[Router | None]  # by class; None where the job leaves the system

    def __init__(
        self,
        classes: list[JobClass],
        shares: list[float],
        uniforms: Stream | None,
        onward: list[Router | None],
    ) -> None:
        super().__init__([])
        self.classes = classes
        self.thresholds = list(accumulate(shares))
        self.uniforms = uniforms
        self.onward = onward

    def next_station(self, job: Job) -> Station | None:
        uniform = 0.0 if self.uniforms is None else self.uniforms.draw()
        for index in range(len(self.classes)):
            if uniform < self.thresholds[index]:
                if self.classes[index] is not job.job_class:
                    self.change(job, self.classes[index])
                break
        router = self.onward[job.job_class.index]
        return None if router is None else router.next_station(job)

    def change(self, job: Job, job_class: JobClass) -> None:
        job.job_class = job_class
        job.priority = job_class.priority
        job.step = -1  # If the class has a fixed route, the job is just before its first station.
        if job_class.sizes is not None:
            job.own_size = job_class.sizes.draw()
        job_class.draw_needs(job)
