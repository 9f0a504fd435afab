"""NPolicy at N: once the station is empty, nothing is served until N jobs have gathered."""

from ..network.jobs import Job
from ..network.station import Station
from .base import Behaviour


class NPolicy(Behaviour):
    station: Station
    threshold: int

    def __init__(self, station: Station, threshold: int) -> None:
        self.station = station
        self.threshold = threshold
        station.least_to_start = threshold

    def on_entry(self, job: Job) -> None:
        if self.station.in_system >= self.threshold:
            self.station.least_to_start = 1

    def on_exit(self, job: Job) -> None:
        if self.station.in_system == 0:
            self.station.least_to_start = self.threshold
