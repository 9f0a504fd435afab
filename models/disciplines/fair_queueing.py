"""Weighted fair queueing: serve jobs in the order in which they would finish if classes shared by weight.

That ideal, fluid system is followed in virtual time, which runs at the station's capacity divided by the
weights of the classes that have work in it. A job's rank is the virtual time at which it finishes there.
"""

from typing import Self

from ...engine.clock import Clock
from ...engine.sets import Ranked, RankedSet
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from .base import RankedDiscipline


class Flow(Ranked):
    """One class in the fluid system. Its rank is the virtual time at which its work runs out."""

    weight: float
    has_work: bool

    def __init__(self, index: int, weight: float) -> None:
        super().__init__()
        self.tie = index
        self.weight = weight
        self.has_work = False


class WeightedFairQueueing(RankedDiscipline):
    flows: list[Flow]
    active: RankedSet[Flow]
    active_weight: float
    work_rate: float
    virtual_time: float
    updated_at: float

    def __init__(self, weights: list[float], work_rate: float) -> None:
        super().__init__()
        self.flows = [Flow(index, weight) for index, weight in enumerate(weights)]
        self.active = RankedSet()
        self.work_rate = work_rate
        self.active_weight = self.virtual_time = self.updated_at = 0.0

    @classmethod
    def for_station(cls, described: description.Station, clock: Clock, inputs: Inputs) -> Self:
        in_ticks = inputs.ticks.speed
        work_rate = sum(map(in_ticks, described.server_speeds))
        return cls(inputs.weights, work_rate or in_ticks(described.speed) * (described.servers or 1))

    def rank_of(self, job: Job) -> float:
        self.advance_to(job.arrival_time)
        flow = self.flows[job.job_class.index]
        if flow.has_work:
            self.active.remove(flow)
        else:
            flow.has_work = True
            flow.rank = self.virtual_time
            self.active_weight += flow.weight
        flow.rank += job.size / flow.weight
        self.active.add(flow)
        return flow.rank

    def advance_to(self, now: float) -> None:
        work = (now - self.updated_at) * self.work_rate
        self.updated_at = now
        while self.active:
            flow = self.active.first()
            needed = (flow.rank - self.virtual_time) * self.active_weight
            if needed > work:
                self.virtual_time += work / self.active_weight
                return
            work -= needed
            self.virtual_time = flow.rank
            self.active.remove(flow)
            self.active_weight -= flow.weight
            flow.has_work = False
        self.active_weight = 0.0
