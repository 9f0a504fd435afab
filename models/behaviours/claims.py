"""A second ordering of the waiting jobs, for a behaviour that picks among them by a rule of its own."""

from ...engine.sets import Ranked, RankedSet
from ...foundation.compilable import Compilable
from ...foundation.pool import Pool
from ..network.jobs import Job


class Claim(Ranked):
    job: Job

    def __init__(self) -> None:
        super().__init__()
        self.job = None  # type: ignore[assignment]


class Claims(Compilable):
    ranked: RankedSet[Claim]
    pool: Pool[Claim]

    def __init__(self) -> None:
        self.ranked = RankedSet()
        self.pool = Pool(Claim)

    def add(self, job: Job, rank: float) -> Claim:
        claim = self.pool.take()
        claim.job = job
        claim.rank = rank
        claim.tie = job.tie
        self.ranked.add(claim)
        return claim

    def remove(self, claim: Claim | None) -> None:
        if claim is not None:
            self.ranked.remove(claim)
            self.pool.give_back(claim)

    def first(self) -> Job | None:
        return self.ranked.first().job if self.ranked else None
