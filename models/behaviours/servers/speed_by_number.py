"""Servers whose speed depends on the number of jobs present."""

from ...building.inputs import Inputs
from ...description import model as description
from ...description.model import Steps
from ...network.jobs import Job
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects
from ..step_table import StepTable


class SpeedByNumber(Behaviour):
    station: Station
    speeds: StepTable

    def __init__(self, station: Station, steps: Steps) -> None:
        self.station = station
        self.speeds = StepTable(steps, below=station.speed)

    def on_entry(self, job: Job) -> None:
        self.adjust()

    def on_exit(self, job: Job) -> None:
        self.adjust()

    def adjust(self) -> None:
        speed = self.speeds.at(self.station.in_system)
        if speed != self.station.speed:
            self.station.set_speed(speed)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.speed_by_number:
            steps = tuple((number, inputs.ticks.speed(speed)) for number, speed in described.speed_by_number)
            station.behaviours.append(SpeedByNumber(station, steps))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.speed_by_number:
        effects.speed = described.speed_by_number[-1][1]  # a long queue is served at the last speed
