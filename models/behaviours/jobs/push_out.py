"""Push-out: an arrival at a full station takes the place of a waiting job that is no more urgent.

The station still loses one job for each such arrival, so this behaviour has no `add_effects`.
"""

from ...building.inputs import Inputs
from ...network.jobs import Job
from ...network.outcomes import DROPPED
from ...network.servers import ServerStation
from ..base import Behaviour, Stations
from ..second_order import SecondOrder


class PushOut(Behaviour):
    station: ServerStation
    victims: SecondOrder  # the highest priority number first, and among those the earliest arrival

    def __init__(self, station: ServerStation) -> None:
        self.station = station
        self.victims = SecondOrder()

    def on_joining_queue(self, job: Job) -> None:
        job.push_out_entry = self.victims.add(job, -job.priority)

    def on_leaving_queue(self, job: Job) -> None:
        self.victims.remove(job.push_out_entry)

    def lets_in(self, job: Job) -> bool:
        if self.station.in_system >= self.station.capacity:
            victim = self.victims.first()
            if victim is not None and victim.priority >= job.priority:
                self.station.remove_waiting(victim)
                self.station.lose(victim, DROPPED)
        return True


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.when_full == "push-out" and isinstance(station, ServerStation):
            station.behaviours.append(PushOut(station))
