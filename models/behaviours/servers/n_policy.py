"""The N-policy (the key `wake_at`): once the station is empty, it serves nobody until N jobs are present."""

from ...building.inputs import Inputs
from ...description import model as description
from ...network.jobs import Job
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects


class NPolicy(Behaviour):
    station: Station
    threshold: int

    def __init__(self, station: Station, threshold: int) -> None:
        self.station = station
        self.threshold = threshold
        station.min_to_start = threshold

    def on_entry(self, job: Job) -> None:
        if self.station.in_system >= self.threshold:
            self.station.min_to_start = 1

    def on_exit(self, job: Job) -> None:
        if self.station.in_system == 0:
            self.station.min_to_start = self.threshold


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.wake_at:
            station.behaviours.append(NPolicy(station, described.wake_at))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.wake_at:
        effects.delays_service = effects.strands_jobs = True
