"""Jockeying: the last job in a queue moves to a parallel queue in which fewer jobs would be ahead of it."""

from __future__ import annotations

from math import inf, isnan

from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...liveness.livelock import LivelockWatch
from ...network.instant import JOCKEYING
from ...network.jobs import Job
from ...network.outcomes import JOCKEYED
from ...network.servers import ServerStation
from ...network.station import Station
from ...network.station_view import StationView
from ..base import Behaviour, Stations
from ..effects import Effects
from ..second_order import SecondOrder


class Jockeying(Behaviour):
    station: ServerStation
    own: StationView
    others: list[StationView]
    has_patience: bool
    candidates: SecondOrder  # jobs not yet started, the latest first
    is_move_scheduled: bool
    watch: LivelockWatch

    def __init__(self, station: ServerStation, others: list[Station], has_patience: bool) -> None:
        self.station = station
        self.own = StationView(station)
        self.others = [StationView(other) for other in others]
        self.has_patience = has_patience
        self.candidates = SecondOrder()
        self.watch = LivelockWatch(station)
        self.is_move_scheduled = False

    def on_joining_queue(self, job: Job) -> None:
        job.jockeying_entry = self.candidates.add(job, -job.tie) if isnan(job.start_time) else None
        self.consider_move()

    def on_leaving_queue(self, job: Job) -> None:
        self.candidates.remove(job.jockeying_entry)

    def on_shift(self) -> None:
        self.consider_move()

    def consider_move(self) -> None:
        """Schedule a move at this instant, if another queue is shorter by two or more."""
        if not self.is_move_scheduled and self.better_station() is not None:
            self.is_move_scheduled = True
            self.station.scheduler.schedule_after(0.0, self.jockey, None, JOCKEYING)

    def better_station(self) -> Station | None:
        best = None
        shortest = self.own.length() - 1
        for other in self.others:
            if other.length() < shortest and other.has_room():
                best, shortest = other.station, other.length()
        return best

    @event_routine
    def jockey(self) -> None:
        """The last job in a queue moves to a shorter one."""
        self.is_move_scheduled = False
        job, other = self.candidates.first(), self.better_station()
        if job is None or other is None:
            return
        self.watch.count_choice()
        patience_left = (
            job.patience - (self.station.clock.now - job.arrival_time) if self.has_patience else inf
        )
        self.station.remove_waiting(job)
        self.station.give_up(job, JOCKEYED)
        self.consider_move()
        other.prepare(job)
        if patience_left < inf:
            job.patience = max(0.0, patience_left)
        other.begin_visit(job)
        other.admit(job)


class JockeyTarget(Behaviour):
    """Added to a station that jobs may move to. It tells their station when this one has more room."""

    origin: Jockeying

    def __init__(self, origin: Jockeying) -> None:
        self.origin = origin

    def on_exit(self, job: Job) -> None:
        self.origin.consider_move()

    def on_shift(self) -> None:
        self.origin.consider_move()


def attach(stations: Stations, inputs: Inputs) -> None:
    by_name = {station.name: station for station, _ in stations}
    for station, described in stations:
        if described.jockey and isinstance(station, ServerStation):
            others = [by_name[name] for name in described.jockey]
            jockeying = Jockeying(station, others, inputs.has_patience_at(described))
            station.behaviours.append(jockeying)
            for other in others:
                other.behaviours.append(JockeyTarget(jockeying))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.jockey:
        effects.hands_over_jobs = True
