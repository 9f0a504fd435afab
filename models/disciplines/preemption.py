"""Makes a ranked line preemptive: a waiting job takes the server of one with a strictly worse rank."""

from ...engine.sets import RankedSet
from ..behaviours.base import Behaviour
from ..network.jobs import DROPPED, Job
from ..network.servers import ServerStation
from .base import RankedDiscipline

MODES = ("resume", "restart", "abandon")
RESUME, RESTART, ABANDON = range(len(MODES))


class Preemption(Behaviour):
    station: ServerStation
    line: RankedDiscipline
    mode: int
    running: RankedSet[Job]  # the worst first: while a job is here, its rank and tie are negated
    set_aside: list[Job]

    def __init__(self, station: ServerStation, line: RankedDiscipline, mode: str) -> None:
        self.station = station
        self.line = line
        self.mode = MODES.index(mode)
        self.running = RankedSet()
        self.set_aside = []

    def lasting_rank(self, job: Job) -> float:
        """Orders the running jobs, and does not change while they run."""
        return self.line.rank_of(job)

    def present_rank(self, job: Job) -> float:
        return -job.rank

    def running_with(self, job: Job) -> RankedSet[Job]:
        return self.running

    def worst_running(self) -> Job | None:
        return self.running.first() if self.running else None

    def on_work(self, job: Job) -> None:
        job.rank = -self.lasting_rank(job)
        job.tie = -job.tie
        self.running_with(job).add(job)

    def on_stop(self, job: Job, duration: float) -> None:
        self.running_with(job).remove(job)
        job.tie = -job.tie

    def after_choice(self) -> None:
        while self.line.count > 0:
            worst = self.worst_running()
            if worst is None or not self.line.waiting.first().rank < self.present_rank(worst):
                break
            if worst.server.absences > 0:  # its shift is over, and it would not take the new job
                self.running_with(worst).remove(worst)
                self.set_aside.append(worst)
            else:
                self.preempt(worst)
        self.put_back()

    def put_back(self) -> None:
        while self.set_aside:
            job = self.set_aside.pop()
            self.running_with(job).add(job)

    def preempt(self, job: Job) -> None:
        station = self.station
        station.interrupt(job, station.clock.now - job.server.since)
        station.release(job.server)
        station.start_service(station.take_free_server())
        if self.mode == RESTART:
            job.wait += job.service_time
            job.service_time = 0.0
            job.remaining = job.size
        if self.mode == ABANDON:
            # Leaving may change the speed, and with it every running job's place.
            self.put_back()
            station.leave(job)
            station.lose(job, DROPPED)
        else:
            station.line_up(job)
