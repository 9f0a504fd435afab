"""Retries: a job that finds the station full tries again after a delay."""

from ...engine.streams import Stream
from ...foundation.compilable import event_routine
from ..network.instant import ARRIVAL
from ..network.jobs import RETRIED, Job
from ..network.station import Station
from .base import Behaviour


class Retrying(Behaviour):
    station: Station
    delays: Stream
    most_retries: int
    in_orbit: int  # jobs between tries: in the system, and not at the station

    def __init__(self, station: Station, delays: Stream, most_retries: int) -> None:
        self.station = station
        self.delays = delays
        self.most_retries = most_retries
        self.in_orbit = 0

    def on_arrival(self, job: Job) -> None:
        job.retries = 0

    def lets_in(self, job: Job) -> bool:
        if self.station.in_system < self.station.capacity or job.retries == self.most_retries:
            return True
        job.retries += 1
        self.in_orbit += 1
        self.station.give_up(job, RETRIED)
        self.station.scheduler.schedule_after(self.delays.draw(), self.retry, job, ARRIVAL)
        return False

    @event_routine
    def retry(self, job: Job) -> None:
        self.in_orbit -= 1
        job.total_wait += self.station.clock.now - job.arrival_time
        self.station.seek_entry(job)
