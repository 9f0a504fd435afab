"""Makes a ranked discipline preemptive: a waiting job takes the server of one with a strictly worse rank."""

from ...engine.sets import RankedSet
from ..behaviours.base import Behaviour
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from ..network.outcomes import DROPPED
from ..network.servers import ServerStation
from .base import RankedDiscipline

MODES = ("resume", "restart", "abandon")
RESUME, RESTART, ABANDON = range(len(MODES))


class Preemption(Behaviour):
    station: ServerStation
    queue: RankedDiscipline
    mode: int
    running: RankedSet[Job]  # the jobs in service; rank and tie are negated, so that the worst is first
    set_aside: list[Job]  # used only within `victim_of`

    def __init__(self, station: ServerStation, queue: RankedDiscipline, mode: str) -> None:
        self.station = station
        self.queue = queue
        self.mode = MODES.index(mode)
        self.running = RankedSet()
        self.set_aside = []

    @classmethod
    def for_station(cls, station: ServerStation, described: description.Station, inputs: Inputs) -> Behaviour:
        assert isinstance(station.queue, RankedDiscipline)
        return cls(station, station.queue, described.preempt)

    def fixed_rank(self, job: Job) -> float:
        """A number that orders the jobs in service, and does not change while they are served."""
        return self.queue.rank_of(job)

    def current_rank(self, job: Job) -> float:
        """The rank of a job in service at this instant, to compare with the rank of a waiting job."""
        return -job.rank

    def running_with(self, job: Job) -> RankedSet[Job]:
        return self.running

    def worst_running(self) -> Job | None:
        return self.running.first() if self.running else None

    def on_work(self, job: Job) -> None:
        job.rank = -self.fixed_rank(job)
        job.tie = -job.tie
        self.running_with(job).add(job)

    def on_stop(self, job: Job, duration: float) -> None:
        self.running_with(job).remove(job)
        job.tie = -job.tie

    def after_choice(self) -> None:
        while self.queue.count > 0:
            victim = self.victim_of(self.queue.waiting.first().rank)
            if victim is None:
                break
            self.preempt(victim)

    def victim_of(self, rank: float) -> Job | None:
        """The job in service that a job of this rank would preempt, if there is one."""
        worst = self.worst_running()
        # A server whose shift is over would not take the new job, so look past its job.
        while worst is not None and worst.server.absences > 0 and rank < self.current_rank(worst):
            self.running_with(worst).remove(worst)
            self.set_aside.append(worst)
            worst = self.worst_running()
        while self.set_aside:
            job = self.set_aside.pop()
            self.running_with(job).add(job)
        return worst if worst is not None and rank < self.current_rank(worst) else None

    def take_server_from(self, job: Job) -> None:
        self.station.interrupt(job, self.station.clock.now - job.server.work_began)
        self.station.release(job.server)

    def preempt(self, job: Job) -> None:
        station = self.station
        self.take_server_from(job)
        station.start_service(station.take_free_server())
        if self.mode == RESTART:
            job.wait += job.service_time
            job.service_time = 0.0
            job.remaining = job.size
        if self.mode == ABANDON:
            station.leave(job)
            station.lose(job, DROPPED)
        else:
            station.enqueue(job)
