"""A second order of the waiting jobs, besides the discipline's. Push-out and jockeying choose jobs by one."""

from ...engine.sets import Ranked, RankedSet
from ...foundation.compilable import Compilable
from ...foundation.pool import Pool
from ..network.jobs import Job


class Entry(Ranked):
    """Stands for a job in a SecondOrder, because the job itself can be in only one RankedSet."""

    job: Job

    def __init__(self) -> None:
        super().__init__()
        self.job = None  # type: ignore[assignment]


class SecondOrder(Compilable):
    ranked: RankedSet[Entry]
    pool: Pool[Entry]
    latest_first: bool  # among jobs of equal rank

    def __init__(self, latest_first: bool = False) -> None:
        self.latest_first = latest_first
        self.ranked = RankedSet()
        self.pool = Pool(Entry)

    def add(self, job: Job, rank: float) -> Entry:
        entry = self.pool.take()
        entry.job = job
        entry.rank = rank
        entry.tie = -job.tie if self.latest_first else job.tie
        self.ranked.add(entry)
        return entry

    def remove(self, entry: Entry | None) -> None:
        if entry is not None:
            self.ranked.remove(entry)
            self.pool.give_back(entry)

    def first(self) -> Job | None:
        return self.ranked.first().job if self.ranked else None
