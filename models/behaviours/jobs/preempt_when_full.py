"""Preemption at a full station: an arrival takes the place of the job that the discipline ranks last.

That job may be waiting or in service. It is dropped, if the arrival ranks strictly better.
"""

from ...building.inputs import Inputs
from ...disciplines.preemption import ABANDON, Preemption
from ...network.jobs import Job
from ...network.outcomes import DROPPED
from ...network.servers import ServerStation
from ..base import Behaviour, Stations, behaviour_of
from ..second_order import SecondOrder


class PreemptWhenFull(Behaviour):
    station: ServerStation
    preemption: Preemption
    waiting: SecondOrder  # the worst rank first, and among those the latest arrival

    def __init__(self, preemption: Preemption) -> None:
        self.station = preemption.station
        self.preemption = preemption
        self.waiting = SecondOrder(latest_first=True)

    def on_joining_queue(self, job: Job) -> None:
        job.push_out_entry = self.waiting.add(job, -job.rank)

    def on_leaving_queue(self, job: Job) -> None:
        self.waiting.remove(job.push_out_entry)

    def lets_in(self, job: Job) -> bool:
        station = self.station
        if station.in_system >= station.capacity:
            job.tie = station.admitted + 1  # as if it were admitted, because lifo ranks by this
            rank = self.preemption.queue.rank_of(job)
            waiting, served = self.waiting.first(), self.preemption.victim_of(rank)
            if waiting is not None and waiting.rank > rank and self.goes_first(waiting, served):
                station.remove_waiting(waiting)
                station.lose(waiting, DROPPED)
            elif served is not None:
                self.preemption.take_server_from(served)
                station.leave(served)
                station.lose(served, DROPPED)
        return True

    def goes_first(self, waiting: Job, served: Job | None) -> bool:
        """Whether the waiting job is the one to drop, and not the job in service."""
        if served is None:
            return True
        station = self.station
        if self.preemption.mode == ABANDON and station.queue.count > len(station.free) - station.off_duty:
            return False  # The job in service would lose its server and leave anyway. One loss is enough.
        return waiting.rank >= self.preemption.current_rank(served)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.when_full == "preempt" and (preemption := behaviour_of(station, Preemption)):
            station.behaviours.append(PreemptWhenFull(preemption))
