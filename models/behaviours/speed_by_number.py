"""Servers whose speed depends on the number of jobs present."""

from ..description.model import Steps
from ..network.jobs import Job
from ..network.station import Station
from .base import Behaviour
from .step_table import StepTable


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
