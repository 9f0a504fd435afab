"""A capacity for each class: an arrival finds no room if too many jobs of its own class are present."""

from ...building.inputs import Inputs
from ...description import model as description
from ...network.jobs import Job, JobClass
from ...network.network import UNLIMITED
from ...network.outcomes import REJECTED
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects


class ClassCapacity(Behaviour):
    station: Station
    free_places: list[int]  # by class

    def __init__(self, station: Station, capacities: list[int]) -> None:
        self.station = station
        self.free_places = capacities

    def has_room_for(self, job_class: JobClass) -> bool:
        return self.free_places[job_class.index] > 0

    def lets_in(self, job: Job) -> bool:
        if self.has_room_for(job.job_class):
            return True
        self.station.lose(job, REJECTED)
        return False

    def on_entry(self, job: Job) -> None:
        job.class_at_entry = job.job_class.index  # Its class may change before it leaves.
        self.free_places[job.class_at_entry] -= 1

    def on_exit(self, job: Job) -> None:
        self.free_places[job.class_at_entry] += 1


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.class_capacity:
            capacities = [described.capacity_for(each.name) or UNLIMITED for each in inputs.model.sources]
            station.behaviours.append(ClassCapacity(station, capacities))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.class_capacity and not effects.never_rejects:
        effects.loses_jobs = True
