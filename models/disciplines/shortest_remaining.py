"""Shortest remaining processing time: preemptive, with a rank that falls as a job is served."""

from ...engine.sets import RankedSet
from ..behaviours.base import Behaviour
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from ..network.servers import ServerStation
from .base import RankedDiscipline
from .preemption import Preemption


class ShortestRemaining(RankedDiscipline):
    def rank_of(self, job: Job) -> float:
        return job.remaining


class RemainingTimePreemption(Preemption):
    @classmethod
    def for_station(cls, station: ServerStation, described: description.Station, inputs: Inputs) -> Behaviour:
        assert isinstance(station.queue, RankedDiscipline)
        kind = UnequalSpeedsPreemption if described.server_speeds else cls
        return kind(station, station.queue, described.preempt)

    def fixed_rank(self, job: Job) -> float:
        # At equal speeds, the job that will end last is always the one with the most work left.
        return job.server.work_began + job.remaining / job.server.speed

    def current_rank(self, job: Job) -> float:
        return job.remaining - (self.station.clock.now - job.server.work_began) * job.server.speed


class UnequalSpeedsPreemption(RemainingTimePreemption):
    """Jobs at different speeds overtake one another, so each speed has its own set of running jobs."""

    by_speed: list[RankedSet[Job]]
    by_server: list[RankedSet[Job]]

    def __init__(self, station: ServerStation, queue: RankedDiscipline, mode: str) -> None:
        super().__init__(station, queue, mode)
        sets: dict[float, RankedSet[Job]] = {
            relative_speed: RankedSet() for relative_speed in station.relative_speeds
        }
        self.by_speed = list(sets.values())
        self.by_server = [sets[relative_speed] for relative_speed in station.relative_speeds]

    def running_with(self, job: Job) -> RankedSet[Job]:
        return self.by_server[job.server.number - 1]

    def worst_running(self) -> Job | None:
        worst = None
        for running in self.by_speed:
            if running and (worst is None or self.is_worse(running.first(), worst)):
                worst = running.first()
        return worst

    def is_worse(self, job: Job, other: Job) -> bool:
        excess = self.current_rank(job) - self.current_rank(other)
        return excess > 0 or (excess == 0 and job.tie < other.tie)
