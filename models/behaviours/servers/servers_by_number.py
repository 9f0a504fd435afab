"""Servers by the number present: more servers come on duty as the queue grows, and go off as it shrinks.

No job is interrupted. If too many servers are at work, the first that finish go off duty.
"""

from ...building.inputs import Inputs
from ...description import model as description
from ...description.model import Steps
from ...network.jobs import Job
from ...network.servers import Server, ServerStation
from ..base import Behaviour, Stations
from ..effects import Effects
from ..step_table import StepTable


class ServersByNumber(Behaviour):
    station: ServerStation
    levels: StepTable

    def __init__(self, station: ServerStation, steps: Steps) -> None:
        self.station = station
        self.levels = StepTable(steps, below=1.0)
        station.all_servers()

    def start(self) -> None:
        self.adjust()

    def on_entry(self, job: Job) -> None:
        self.adjust()

    def on_exit(self, job: Job) -> None:
        self.adjust()

    def on_assignment(self, job: Job) -> None:
        self.adjust()

    def on_release(self, server: Server) -> None:
        self.adjust()

    def adjust(self) -> None:
        station = self.station
        station.off_duty = station.server_count - int(self.levels.at(station.in_system))
        # A server that should be off duty is present until it has finished its job.
        present = station.server_count - min(station.off_duty, len(station.free))
        station.counters.present_servers.update(station.clock.now, present)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.servers_by_number and isinstance(station, ServerStation):
            steps = tuple((number, float(level)) for number, level in described.servers_by_number)
            station.behaviours.append(ServersByNumber(station, steps))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.servers_by_number:  # A long queue has all the servers, so the load is as usual.
        effects.delays_service = True
