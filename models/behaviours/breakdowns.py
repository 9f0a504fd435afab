"""Breakdown and repair. Each server fails on its own, busy or not; its job stays with it and resumes."""

from ...engine.streams import Stream
from ...foundation.compilable import event_routine
from ..network.instant import SERVER_CHANGE
from ..network.servers import Server
from ..network.station import Station
from .base import Behaviour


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
        self.station.suspend(server)
        self.station.withdraw(server)
        self.station.scheduler.schedule_after(self.repair_times.draw(), self.repair, server, SERVER_CHANGE)

    @event_routine
    def repair(self, server: Server) -> None:
        self.station.restore(server)
        self.station.resume(server)
        self.await_failure(server)
