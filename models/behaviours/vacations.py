"""Vacations: a server goes away for a while, when it finds no work or after each job."""

from ...engine.streams import Stream
from ...foundation.compilable import event_routine
from ..network.instant import SERVER_CHANGE
from ..network.jobs import Job
from ..network.servers import Server, ServerStation
from .base import Behaviour


class Vacations(Behaviour):
    station: ServerStation
    durations: Stream

    def __init__(self, station: ServerStation, durations: Stream) -> None:
        self.station = station
        self.durations = durations
        station.all_servers()

    def send_away(self, server: Server) -> None:
        self.station.withdraw(server)
        self.station.scheduler.schedule_after(self.durations.draw(), self.come_back, server, SERVER_CHANGE)

    @event_routine
    def come_back(self, server: Server) -> None:
        self.station.restore(server)


class VacationsWhileIdle(Vacations):
    """One after another, until the server comes back to find work."""

    def start(self) -> None:
        self.station.choose_later()

    def after_choice(self) -> None:
        while self.station.free:
            self.send_away(self.station.free.first())


class OneVacationWhenIdle(Vacations):
    """The server that comes back to find no work waits for it."""

    just_finished: list[Server]

    def __init__(self, station: ServerStation, durations: Stream) -> None:
        super().__init__(station, durations)
        self.just_finished = []

    def on_completion(self, job: Job) -> None:
        self.just_finished.append(job.server)

    def after_choice(self) -> None:
        while self.just_finished:
            server = self.just_finished.pop()
            if server.job is None and server.absences == 0:
                self.send_away(server)


class VacationAfterEachJob(Vacations):
    def on_completion(self, job: Job) -> None:
        self.send_away(job.server)
