"""Routing to the station that needs the least time for the work that it already has.

Among equal stations with one FIFO server each, every job then starts just when it would have started in one
queue for all those servers.
"""

from math import inf

from ..behaviours.base import Behaviour, behaviour_of
from ..disciplines.processor_sharing import ProcessorSharing
from ..network.jobs import Job
from ..network.servers import ServerStation
from ..network.station import Station
from .by_queues import ByQueues


class Backlog(Behaviour):
    """Knows the unfinished work at one station."""

    def work(self) -> float:
        """The sum of the remaining sizes of all jobs present."""
        raise NotImplementedError


class QueueBacklog(Backlog):
    """It keeps a running sum for the waiting jobs, so that a long queue takes no longer to look at."""

    station: ServerStation
    waiting_jobs: int
    waiting_work: float

    def __init__(self, station: ServerStation) -> None:
        self.station = station
        self.waiting_jobs = 0
        self.waiting_work = 0.0

    def on_joining_queue(self, job: Job) -> None:
        self.waiting_jobs += 1
        self.waiting_work += job.remaining

    def on_leaving_queue(self, job: Job) -> None:
        self.waiting_jobs -= 1
        # An empty queue has exactly no work, whatever rounding errors the sum has collected.
        self.waiting_work = self.waiting_work - job.remaining if self.waiting_jobs > 0 else 0.0

    def work(self) -> float:
        work = self.waiting_work
        for server in self.station.servers:
            job = server.job
            if job is not None and server.is_working:
                work += job.remaining - (self.station.clock.now - server.work_began) * server.speed
            elif job is not None and server.is_suspended:
                work += job.remaining
        return work


class SharedBacklog(Backlog):
    station: ProcessorSharing

    def __init__(self, station: ProcessorSharing) -> None:
        self.station = station

    def work(self) -> float:
        work = 0.0
        for job in self.station.present.members:
            work += self.station.remaining_size(job)
        return work


def _backlog_of(station: Station) -> Backlog:
    """The station's backlog. It is made when the first router asks for it."""
    backlog = behaviour_of(station, Backlog)
    if backlog is None:
        if isinstance(station, ProcessorSharing):
            backlog = SharedBacklog(station)
        else:
            assert isinstance(station, ServerStation)
            backlog = QueueBacklog(station)
        station.behaviours.append(backlog)
    return backlog


class LeastWork(ByQueues):
    backlogs: list[Backlog]
    mean_speeds: list[float]  # of each station's servers, relative to the station's speed

    def __init__(self, stations: list[Station]) -> None:
        super().__init__(stations)
        self.backlogs = [_backlog_of(station) for station in stations]
        speeds = [getattr(station, "relative_speeds", None) or [1.0] for station in stations]
        self.mean_speeds = [sum(each) / len(each) for each in speeds]

    def cost(self, job: Job, index: int) -> float:
        view = self.views[index]
        if view.on_duty() == 0:
            return inf
        return self.backlogs[index].work() / (view.on_duty() * view.station.speed * self.mean_speeds[index])
