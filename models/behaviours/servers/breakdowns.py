"""Breakdown and repair. Each server fails independently, busy or not. Its job resumes after the repair."""

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import SERVER_CHANGE
from ...network.servers import Server
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects, Timer


class Breakdowns(Behaviour):
    station: Station
    up_times: Stream
    repair_times: Stream

    def __init__(self, station: Station, up_times: Stream, repair_times: Stream) -> None:
        self.station = station
        self.up_times = up_times
        self.repair_times = repair_times

    def start(self) -> None:
        for server in self.station.all_servers():
            self.await_failure(server)

    def await_failure(self, server: Server) -> None:
        self.station.scheduler.schedule_after(self.up_times.draw(), self.break_down, server, SERVER_CHANGE)

    @event_routine
    def break_down(self, server: Server) -> None:
        """A server fails, and keeps any job that it has."""
        self.station.suspend(server)
        self.station.withdraw(server)
        self.station.scheduler.schedule_after(self.repair_times.draw(), self.repair, server, SERVER_CHANGE)

    @event_routine
    def repair(self, server: Server) -> None:
        """A server is repaired."""
        self.station.restore(server)
        self.station.resume(server)
        self.await_failure(server)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.breakdown and described.repair:
            up_times = inputs.times(f"breakdowns at {station.name}", described.breakdown)
            repair_times = inputs.times(f"repairs at {station.name}", described.repair)
            station.behaviours.append(Breakdowns(station, up_times, repair_times))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.breakdown and described.repair:
        up_time = described.breakdown.mean
        cycle = up_time + described.repair.mean
        effects.availability *= up_time / cycle
        effects.has_downtime = effects.starts_with_run = True
        effects.delays_service = effects.interrupts_service = True
        effects.delays["repair time"] = described.repair
        effects.rare_event_gaps.append(cycle / (described.servers or 1))
        effects.timers.append(Timer("breakdown", cycle, "gaps between arrivals"))
        effects.timers.append(Timer("breakdown", up_time, "service"))
