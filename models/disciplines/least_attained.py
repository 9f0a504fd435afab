"""Least attained service: the servers go to the jobs that have had the least service so far.

Jobs that have had equal service form a cohort. The cohorts are in a linked list, from the youngest (the least
served) to the oldest. The `edge` is the first cohort that lacks a server for some member. Cohorts before
it are served at full speed, the edge shares the remaining servers, and cohorts after it get no service.
A cohort that catches up with the next one merges with it. An event changes only the cohorts near the edge.
"""

from ...foundation.compilable import event_routine
from ...foundation.pool import Pool
from ..network.instant import COMPLETION
from ..network.jobs import Job
from ..network.network import Network
from ..network.sharing import SharingStation
from .cohorts import Cohort


class LeastAttainedService(SharingStation):
    youngest: Cohort | None
    oldest: Cohort | None
    edge: Cohort | None
    before_edge: int  # the number of jobs in the cohorts before the edge
    stale: list[Cohort]  # those whose timers must be set again
    cohorts: Pool[Cohort]

    def __init__(self, network: Network, name: str, server_count: int, capacity: int, speed: float) -> None:
        super().__init__(network, name, server_count, capacity, speed)
        self.youngest = self.oldest = self.edge = None
        self.before_edge = 0
        self.stale = []
        self.cohorts = Pool(Cohort)

    def join(self, job: Job) -> None:
        cohort = self.cohorts.take()
        cohort.attained = cohort.lag = 0.0
        cohort.updated_at = self.clock.now
        cohort.share = 1.0
        job.rank = job.size
        cohort.add(job, 0.0)
        cohort.younger = None
        cohort.older = self.youngest
        if self.youngest is None:
            self.oldest = cohort
        else:
            self.youngest.younger = cohort
        self.youngest = cohort
        self.before_edge += 1
        self.touch(cohort)

    def share_out(self, servers: int) -> None:
        while self.before_edge > servers:
            if self.edge is not None:
                self.set_share(self.edge, 0.0)
            self.edge = self.oldest if self.edge is None else self.edge.younger
            assert self.edge is not None
            self.before_edge -= self.edge.count
        while self.edge is not None and self.before_edge + self.edge.count <= servers:
            self.set_share(self.edge, 1.0)
            self.before_edge += self.edge.count
            self.edge = self.edge.older
        if self.edge is not None:
            self.set_share(self.edge, (servers - self.before_edge) / self.edge.count)
        while self.stale:
            self.set_timer(self.stale.pop())

    def set_share(self, cohort: Cohort, share: float) -> None:
        if cohort.share != share:
            self.touch(cohort)
            self.touch(cohort.younger)
            cohort.share = share

    def touch(self, cohort: Cohort | None) -> None:
        """Bring a cohort up to date before something changes its next event."""
        if cohort is not None and not cohort.is_stale:
            cohort.catch_up(self.clock.now, self.speed)
            cohort.is_stale = True
            self.stale.append(cohort)

    def catch_up(self) -> None:
        cohort = self.youngest
        while cohort is not None and cohort.share > 0.0:
            self.touch(cohort)
            cohort = cohort.older

    def set_timer(self, cohort: Cohort) -> None:
        """Schedule the cohort's next event: a departure or a merge, whichever comes first."""
        cohort.is_stale = False
        self.scheduler.cancel(cohort.timer)
        if cohort.smallest is None or cohort.share == 0.0:
            return
        to_finish = (cohort.smallest.size - cohort.attained) / (cohort.share * self.speed)
        older = cohort.older
        if older is not None and older.share < cohort.share:
            older.catch_up(self.clock.now, self.speed)
            to_meet = (older.attained - cohort.attained) / ((cohort.share - older.share) * self.speed)
            if self.time_after(to_meet) < self.time_after(to_finish):
                cohort.timer = self.scheduler.schedule(
                    self.time_after(to_meet), self.merge, cohort, COMPLETION
                )
                return
        cohort.timer = self.scheduler.schedule(self.time_after(to_finish), self.departure, cohort, COMPLETION)

    @event_routine
    def departure(self, cohort: Cohort) -> None:
        self.touch(cohort)
        job = cohort.remove_smallest()
        cohort.attained = job.size
        wait = cohort.lag - job.lag_at_arrival
        if cohort is not self.edge:
            self.before_edge -= 1
        if cohort.count == 0:
            self.discard(cohort)
        self.finish(job, wait)

    @event_routine
    def merge(self, cohort: Cohort) -> None:
        """The jobs with the least service catch up with the next ones, and share with them."""
        older = cohort.older
        assert older is not None
        self.touch(cohort)
        self.touch(older)
        if cohort is not self.edge:
            self.before_edge -= cohort.count
        older.take_members_of(cohort)
        self.discard(cohort)
        self.reconsider()

    def discard(self, cohort: Cohort) -> None:
        self.touch(cohort.younger)
        if cohort is self.edge:
            self.edge = cohort.older
        if cohort.younger is None:
            self.youngest = cohort.older
        else:
            cohort.younger.older = cohort.older
        if cohort.older is None:
            self.oldest = cohort.younger
        else:
            cohort.older.younger = cohort.younger
        self.cohorts.give_back(cohort)

    def jobs(self) -> list[Job]:
        return sorted((job for cohort in self._chain() for job in cohort.jobs()), key=lambda job: job.tie)

    def remaining_size(self, job: Job) -> float:
        """The work that the job still needs, for display."""
        cohort = next(each for each in self._chain() if job in each.jobs())
        gained = (self.clock.now - cohort.updated_at) * cohort.share * self.speed
        return max(0.0, job.size - cohort.attained - gained)

    def _chain(self) -> list[Cohort]:
        chain, cohort = [], self.youngest
        while cohort is not None:
            chain.append(cohort)
            cohort = cohort.older
        return chain
