"""The counters of each class of a trace. FIFO takes no notice of classes, so nothing else needs them."""

from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent
from .counting import Counting


@permanent
class ClassCounting(Compilable):
    """Hands the arrivals of each class to a Counting of its own."""

    codes: Stream  # the class of each job
    countings: list[Counting]
    arrivals_in_block: list[int]

    def __init__(self, codes: Stream, countings: list[Counting]) -> None:
        self.codes, self.countings = codes, countings
        self.arrivals_in_block = [0] * len(countings)

    def begin_block(self, jobs: int) -> int:
        """Get ready for the next jobs. Returns for how many of them the class has been read."""
        for counting in self.countings:
            counting.begin_block()
        return min(jobs, self.codes.ready())

    def class_of(self, job: int) -> int:
        """The class of the job that has this index in the current block."""
        return int(self.codes.block[self.codes.position + job])

    def count_block(self, arrival_times: list[float], jobs: int) -> None:
        arrivals = self.arrivals_in_block
        for job in range(jobs):
            job_class = self.class_of(job)
            self.countings[job_class].arrival_times[arrivals[job_class]] = arrival_times[job]
            arrivals[job_class] += 1
        self.codes.position += jobs
        for job_class in range(len(arrivals)):
            if arrivals[job_class] > 0:
                self.countings[job_class].count_block(arrivals[job_class])
                arrivals[job_class] = 0
