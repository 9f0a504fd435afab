"""Balking: an arrival looks at the number present, and may decline to join."""

from ....engine.streams import Stream
from ...building.inputs import Inputs
from ...description import model as description
from ...description.model import Steps
from ...network.jobs import Job
from ...network.outcomes import BALKED
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects
from ..step_table import StepTable


class Balking(Behaviour):
    """An arrival that finds n jobs present balks with probability n / (n + 1)."""

    station: Station
    uniforms: Stream

    def __init__(self, station: Station, uniforms: Stream) -> None:
        self.station = station
        self.uniforms = uniforms

    def probability(self, found: int) -> float:
        return found / (found + 1)

    def lets_in(self, job: Job) -> bool:
        found = self.station.in_system
        # A job that finds no room is rejected and does not balk. A number is still drawn for it, so that
        # each job gets the same number whatever the capacity is.
        if self.uniforms.draw() < self.probability(found) and self.station.has_room_for(job.job_class):
            self.station.lose(job, BALKED)
            return False
        return True


class BalkingByTable(Balking):
    """A table gives the probability of balking for each number of jobs present."""

    table: StepTable

    def __init__(self, station: Station, uniforms: Stream, steps: Steps) -> None:
        super().__init__(station, uniforms)
        self.table = StepTable(steps, below=0.0)

    def probability(self, found: int) -> float:
        return self.table.at(found)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.balk:
            uniforms = inputs.uniforms(f"balking at {station.name}")
            if isinstance(described.balk, str):
                station.behaviours.append(Balking(station, uniforms))
            else:
                station.behaviours.append(BalkingByTable(station, uniforms, described.balk))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.balk:
        effects.loses_jobs = True
