"""Vacations: a server goes away for a while, when it finds no work or after each job."""

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import SERVER_CHANGE
from ...network.jobs import Job
from ...network.servers import Server, ServerStation
from ..base import Behaviour, Stations
from ..effects import Effects, Timer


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
        """A server's vacation ends."""
        self.station.restore(server)


class VacationsWhileIdle(Vacations):
    """Multiple vacations: the server takes one after another, until it comes back and finds work."""

    def start(self) -> None:
        self.station.choose_later()

    def after_choice(self) -> None:
        while self.station.free:
            self.send_away(self.station.free.first())


class OneVacationWhenIdle(Vacations):
    """Single vacations: a server that comes back and finds no work stays and waits."""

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


RULES = {"idle": VacationsWhileIdle, "idle-once": OneVacationWhenIdle, "after-job": VacationAfterEachJob}


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.vacation and isinstance(station, ServerStation):
            durations = inputs.times(f"vacations at {station.name}", described.vacation)
            station.behaviours.append(RULES[described.vacation_when](station, durations))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.vacation:
        effects.delays_service = True
        effects.delays["vacation"] = described.vacation
        if described.vacation_when == "after-job":
            effects.time_away_per_job += described.vacation.mean
        if described.vacation_when == "idle":
            effects.starts_with_run = True
            effects.timers.append(Timer("vacation", described.vacation.mean, "gaps between arrivals"))
