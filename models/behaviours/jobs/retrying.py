"""Retries: a job that finds the station full tries again after a delay."""

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import ARRIVAL
from ...network.jobs import Job
from ...network.network import UNLIMITED
from ...network.outcomes import RETRIED
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects, Timer


class Retrying(Behaviour):
    station: Station
    delays: Stream
    max_retries: int
    # By class, the jobs that wait for their next try. They are in the system, but not at the station.
    in_orbit: list[int]

    def __init__(self, station: Station, delays: Stream, max_retries: int, classes: int) -> None:
        self.station = station
        self.delays = delays
        self.max_retries = max_retries
        self.in_orbit = [0] * classes

    def on_arrival(self, job: Job) -> None:
        job.retries = 0

    def lets_in(self, job: Job) -> bool:
        if self.station.has_room_for(job.job_class) or job.retries == self.max_retries:
            return True
        job.retries += 1
        self.in_orbit[job.job_class.index] += 1
        self.station.give_up(job, RETRIED)
        self.station.scheduler.schedule_after(self.delays.draw(), self.retry, job, ARRIVAL)
        return False

    @event_routine
    def retry(self, job: Job) -> None:
        """A job that found the station full tries again."""
        self.in_orbit[job.job_class.index] -= 1
        job.total_wait += self.station.clock.now - job.arrival_time
        self.station.seek_entry(job)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.retry_delay:
            delays = inputs.times(f"retries at {station.name}", described.retry_delay)
            max_retries = UNLIMITED if described.retries is None else described.retries
            station.behaviours.append(Retrying(station, delays, max_retries, len(inputs.model.sources)))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.retry_delay:
        effects.waits_for_room = True
        if described.retries is None:
            effects.never_rejects = True
            effects.timers.append(Timer("retry_delay", described.retry_delay.mean, "service"))
