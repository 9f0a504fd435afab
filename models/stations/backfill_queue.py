"""The queue of a station that backfills.

To try each waiting job at each event would take quadratic time in a long queue. So the jobs are also kept in
groups by the number of servers that they need, and each group has a tree of its estimates. A search then
costs O(log n) for each group that fits into the free servers.
"""

from math import inf

from ...foundation.compilable import Compilable, permanent
from ..disciplines.fifo import FirstInFirstOut
from ..network.jobs import Job


@permanent
class WidthGroup(Compilable):
    """The waiting jobs that need the same number of servers. `job.place` is a job's index in `slots`."""

    width: int
    slots: list[Job | None]  # in order of arrival; None where a job has left
    # A binary tree, in which node n has the children 2n and 2n + 1. The leaf `leaves + i` holds the expected
    # time of the job in slot i, and each other node holds the lesser of its children.
    least: list[float]
    leaves: int

    def __init__(self, width: int) -> None:
        self.width = width
        self.slots = []
        self.least = [inf, inf]
        self.leaves = 1

    def add(self, job: Job) -> None:
        if len(self.slots) == self.leaves:
            self.rebuild()
        job.place = len(self.slots)
        self.slots.append(job)
        self.set_leaf(job.place, job.expected_time)

    def remove(self, job: Job) -> None:
        self.slots[job.place] = None
        self.set_leaf(job.place, inf)

    def set_leaf(self, slot: int, time: float) -> None:
        node = self.leaves + slot
        self.least[node] = time
        while node > 1:
            node >>= 1
            self.least[node] = min(self.least[2 * node], self.least[2 * node + 1])

    def first_within(self, limit: float) -> Job | None:
        """The earliest job whose expected time is at most `limit`. There must be one."""
        node = 1
        while node < self.leaves:
            node *= 2
            if self.least[node] > limit or self.least[node] == inf:
                node += 1
        return self.slots[node - self.leaves]

    def rebuild(self) -> None:
        """Close the gaps between the jobs, and make a tree that has room for as many jobs again."""
        kept = 0
        for slot in range(len(self.slots)):
            job = self.slots[slot]
            if job is not None:
                job.place = kept
                self.slots[kept] = job
                kept += 1
        while len(self.slots) > kept:
            self.slots.pop()
        self.leaves = 4
        while self.leaves < 2 * kept:
            self.leaves *= 2
        self.least.clear()
        for _ in range(2 * self.leaves):
            self.least.append(inf)
        for job in self.slots:
            if job is not None:
                self.set_leaf(job.place, job.expected_time)


class BackfillQueue(FirstInFirstOut):
    groups: list[WidthGroup]  # the narrowest first
    group_index: list[int]  # by width
    shortest_first: bool

    def __init__(self, widths: list[int], shortest_first: bool) -> None:
        """`widths` has each number of servers that a waiting job can need, in rising order."""
        super().__init__()
        self.groups = [WidthGroup(width) for width in widths]
        self.group_index = [0] * (widths[-1] + 1)
        for index, width in enumerate(widths):
            self.group_index[width] = index
        self.shortest_first = shortest_first

    def add(self, job: Job) -> None:
        super().add(job)
        self.groups[self.group_index[job.needs]].add(job)

    def remove(self, job: Job) -> None:
        super().remove(job)
        self.groups[self.group_index[job.needs]].remove(job)

    def next_to_pass(self, free: int, spare: int, time_left: float) -> Job | None:
        """The first job that fits into `free` servers, and ends in `time_left` or fits into `spare`."""
        best: Job | None = None
        for group in self.groups:
            if group.width > free:
                break
            shortest, limit = group.least[1], inf if group.width <= spare else time_left
            if shortest < inf and shortest <= limit:
                job = group.first_within(shortest if self.shortest_first else limit)
                assert job is not None
                if best is None or self.goes_before(job, best):
                    best = job
        return best

    def goes_before(self, job: Job, other: Job) -> bool:
        if self.shortest_first and job.expected_time != other.expected_time:
            return job.expected_time < other.expected_time
        return job.tie < other.tie
