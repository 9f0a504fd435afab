"""Overflow: a job that is rejected, balks, reneges or is dropped goes to the station that `lost_to` names.

A station *refuses* a job if it loses the job at the very instant of its arrival. Two full stations could pass
a job back and forth for ever while the clock stands still. So a job leaves the system if it would go to a
station that has refused it at this instant, or if the same station refuses it twice.
"""

from math import nan

from ....foundation.compilable import Compilable, event_routine
from ...building.inputs import Inputs
from ...liveness.livelock import LivelockWatch
from ...network.instant import ARRIVAL
from ...network.jobs import Job
from ...network.station import Station
from ..base import Behaviour, Stations

NO_REFUSAL = -1


class Refusals(Compilable):
    """All refusals at the current instant. Those of one job form a chain, which starts at its latest."""

    time: float
    stations: list[int]
    earlier: list[int]  # for each refusal, the position of the same job's previous one

    def __init__(self) -> None:
        self.time = nan
        self.stations, self.earlier = [], []

    def add(self, job: Job, station: Station) -> None:
        now = station.clock.now
        if self.time != now:
            self.time = now
            self.stations.clear()
            self.earlier.clear()
        self.stations.append(station.index)
        self.earlier.append(job.last_refusal if job.refusal_time == now else NO_REFUSAL)
        job.refusal_time, job.last_refusal = now, len(self.stations) - 1

    def includes(self, job: Job, station: Station) -> bool:
        position = job.last_refusal if job.refusal_time == station.clock.now else NO_REFUSAL
        while position != NO_REFUSAL and self.stations[position] != station.index:
            position = self.earlier[position]
        return position != NO_REFUSAL


class Overflow(Behaviour):
    station: Station
    target: Station
    refusals: Refusals  # all stations share one instance
    watch: LivelockWatch

    def __init__(self, station: Station, target: Station, refusals: Refusals) -> None:
        self.station, self.target, self.refusals = station, target, refusals
        self.watch = LivelockWatch(station)

    def takes_lost_job(self, job: Job) -> bool:
        if job.arrival_time == self.station.clock.now:
            if self.refusals.includes(job, self.station):
                return False
            self.refusals.add(job, self.station)
        if self.refusals.includes(job, self.target):
            return False
        self.station.scheduler.schedule_after(0.0, self.overflow, job, ARRIVAL)
        return True

    @event_routine
    def overflow(self, job: Job) -> None:
        """A job that a station has lost goes on to the station for such jobs."""
        self.watch.count_choice()
        self.target.arrive(job)


def attach(stations: Stations, inputs: Inputs) -> None:
    by_name, refusals = {station.name: station for station, _ in stations}, Refusals()
    for station, described in stations:
        if described.lost_to is not None:
            station.behaviours.append(Overflow(station, by_name[described.lost_to], refusals))
