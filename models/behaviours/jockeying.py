"""Jockeying: the last job in a line moves to a parallel line where it would have fewer ahead of it."""

from __future__ import annotations

from math import inf, isnan

from ...foundation.compilable import event_routine
from ..liveness.livelock import CirclingWatch
from ..network.instant import JOCKEYING
from ..network.jobs import JOCKEYED, Job
from ..network.servers import ServerStation
from ..network.station import Station
from .base import Behaviour
from .claims import Claims
from .lanes import Lane


class Jockeying(Behaviour):
    station: ServerStation
    own: Lane
    others: list[Lane]
    has_patience: bool
    candidates: Claims  # jobs not yet started, the latest first
    is_look_scheduled: bool
    watch: CirclingWatch

    def __init__(self, station: ServerStation, others: list[Station], has_patience: bool) -> None:
        self.station = station
        self.own = Lane(station)
        self.others = [Lane(other) for other in others]
        self.has_patience = has_patience
        self.candidates = Claims()
        self.watch = CirclingWatch(station)
        self.is_look_scheduled = False

    def on_joining_line(self, job: Job) -> None:
        job.jockeying_claim = self.candidates.add(job, -job.tie) if isnan(job.start_time) else None
        self.look_later()

    def on_leaving_line(self, job: Job) -> None:
        self.candidates.remove(job.jockeying_claim)

    def on_shift(self) -> None:
        self.look_later()

    def look_later(self) -> None:
        if not self.is_look_scheduled and self.better_station() is not None:
            self.is_look_scheduled = True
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
        self.is_look_scheduled = False
        job, other = self.candidates.first(), self.better_station()
        if job is None or other is None:
            return
        self.watch.count_choice()
        patience_left = (
            job.patience - (self.station.clock.now - job.arrival_time) if self.has_patience else inf
        )
        self.station.remove_waiting(job)
        self.station.give_up(job, JOCKEYED)
        self.look_later()
        other.prepare(job)
        if patience_left < inf:
            job.patience = max(0.0, patience_left)
        other.begin_visit(job)
        other.admit(job)


class Watched(Behaviour):
    """At a station that jobs may jockey to: tells their line when this one gets shorter, or opens."""

    watcher: Jockeying

    def __init__(self, watcher: Jockeying) -> None:
        self.watcher = watcher

    def on_exit(self, job: Job) -> None:
        self.watcher.look_later()

    def on_shift(self) -> None:
        self.watcher.look_later()
