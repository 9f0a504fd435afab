"""First in, first out: a doubly linked list, so that a job can also leave from the middle in O(1)."""

from ..network.jobs import Job
from .base import QueueDiscipline


class FirstInFirstOut(QueueDiscipline):
    head: Job | None
    tail: Job | None

    def __init__(self) -> None:
        super().__init__()
        self.head = self.tail = None

    def add(self, job: Job) -> None:
        job.previous = self.tail
        job.next = None
        if self.tail is None:
            self.head = job
        else:
            self.tail.next = job
        self.tail = job
        self.count += 1

    def put_back(self, job: Job) -> None:
        """The job goes before all who arrived after it."""
        behind = self.head
        while behind is not None and behind.tie < job.tie:
            behind = behind.next
        if behind is None:
            self.add(job)
            return
        job.previous = behind.previous
        job.next = behind
        if behind.previous is None:
            self.head = job
        else:
            behind.previous.next = job
        behind.previous = job
        self.count += 1

    def remove_next(self) -> Job:
        job = self.head
        assert job is not None
        self.head = job.next
        if self.head is None:
            self.tail = None
        else:
            self.head.previous = None
        self.count -= 1
        return job

    def remove(self, job: Job) -> None:
        if job.previous is None:
            self.head = job.next
        else:
            job.previous.next = job.next
        if job.next is None:
            self.tail = job.previous
        else:
            job.next.previous = job.previous
        self.count -= 1

    def jobs(self) -> list[Job]:
        jobs, job = [], self.head
        while job is not None:
            jobs.append(job)
            job = job.next
        return jobs
