"""Balking: an arrival looks at the number present, and may decline to join."""

from ...engine.streams import Stream
from ..description.model import Steps
from ..network.jobs import BALKED, Job
from ..network.station import Station
from .base import Behaviour
from .step_table import StepTable


class Balking(Behaviour):
    """With probability n / (n + 1), for n present."""

    station: Station
    chances: Stream

    def __init__(self, station: Station, chances: Stream) -> None:
        self.station = station
        self.chances = chances

    def probability(self, found: int) -> float:
        return found / (found + 1)

    def lets_in(self, job: Job) -> bool:
        found = self.station.in_system
        # A job that finds no room has no choice to make. It draws all the same, to keep the stream in step.
        if self.chances.draw() < self.probability(found) and found < self.station.capacity:
            self.station.lose(job, BALKED)
            return False
        return True


class BalkingByTable(Balking):
    table: StepTable

    def __init__(self, station: Station, chances: Stream, steps: Steps) -> None:
        super().__init__(station, chances)
        self.table = StepTable(steps, below=0.0)

    def probability(self, found: int) -> float:
        return self.table.at(found)
