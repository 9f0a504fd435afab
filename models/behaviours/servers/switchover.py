"""Switchover: a server needs time before it works on another job, or on a job of another class.

The server has already chosen the job, so the job cannot renege or be taken away. But its service has not
begun, and the time counts as its wait. The server counts as working.
"""

import math
from functools import partial

import numpy as np

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...description.distributions.base import Distribution
from ...description.distributions.continuous import Exponential
from ...description.parts.disciplines import BLIND
from ...network.instant import COMPLETION
from ...network.jobs import Job
from ...network.servers import Server, ServerStation
from ..base import Behaviour, Stations
from ..effects import Effects, Flows

TURNS_SUMMED = 10_000


class Switchover(Behaviour):
    """A switchover before every job, except the one on which the server last worked."""

    station: ServerStation
    durations: list[Stream | None]  # by the class that the server switches to; None if that takes no time
    set_up_for: list[int]  # by server number, the job or the class for which it needs no switchover

    def __init__(self, station: ServerStation, durations: list[Stream | None]) -> None:
        self.station = station
        self.durations = durations
        self.set_up_for = [-1] * (station.server_count + 1)

    def setting_for(self, job: Job) -> int:
        """What a server must be set up for, to work on this job."""
        return job.tie  # the number of its visit

    def on_entry(self, job: Job) -> None:
        job.has_been_worked_on = False

    def on_assignment(self, job: Job) -> None:
        server, setting, durations = job.server, self.setting_for(job), self.durations[job.job_class.index]
        if self.set_up_for[server.number] != setting and durations is not None:
            self.station.suspend(server)
            server.is_suspended = server.is_switching = True
            self.station.counters.count_other_work(self.station.clock.now, 1)
            self.station.scheduler.schedule_after(durations.draw(), self.end_switchover, server, COMPLETION)
        self.set_up_for[server.number] = setting

    @event_routine
    def end_switchover(self, server: Server) -> None:
        """A server is ready for the job that it has chosen."""
        server.is_switching = False
        self.station.counters.count_other_work(self.station.clock.now, -1)
        self.station.resume(server)
        self.station.choose_soon()  # A job that arrived meanwhile may preempt this one.

    def on_work(self, job: Job) -> None:
        """The station took the job's service to start when it was chosen. Correct that."""
        if not job.has_been_worked_on:
            job.has_been_worked_on = True
            job.start_time = self.station.clock.now
            if self.station.log.is_on:
                self.station.log.note_start(job, job.server.number)


class ClassSwitchover(Switchover):
    """A switchover only before a job whose class is not that of the server's last job."""

    def setting_for(self, job: Job) -> int:
        return job.job_class.index


RULES = {"job": Switchover, "class": ClassSwitchover}


def _duration_for(described: description.Station, source: str) -> Distribution | None:
    duration = described.value_for("switchover", source)
    return duration if duration and duration.mean else None


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.switchover and isinstance(station, ServerStation):
            streams = [
                inputs.times(f"switchover to {source.name} at {station.name}", duration) if duration else None
                for source in inputs.model.sources
                for duration in [_duration_for(described, source.name)]
            ]
            station.behaviours.append(RULES[described.switchover_when](station, streams))


def add_effects(described: description.Station, effects: Effects) -> None:
    if given := described.switchover:
        effects.delays_service = True
        effects.switchover_time = partial(_time_per_job, described, effects)
        if isinstance(given, tuple):
            effects.delays |= {f"switchover to {source}": duration for source, duration in given}
        else:
            effects.delays["switchover"] = given


def _time_per_job(described: description.Station, effects: Effects, flows: Flows, at_least: bool) -> float:
    """The mean time of the switchovers for one job, when the queue is long."""
    total = sum(rate for _, rate in flows)
    times = []
    for source, rate in flows:
        size = described.size_for(source)
        duration = _duration_for(described, source.name)
        switches = 1.0
        if described.quantum and size:
            fastest = effects.speed * max(described.server_speeds, default=1.0)
            switches = _mean_turns(size, described.quantum * fastest)
        if described.switchover_when == "class":  # Take the classes to come in random order.
            switches *= 0.0 if at_least and not _is_order_random(described, flows) else 1 - rate / total
        times.append(switches * duration.mean if duration else 0.0)
    if at_least and described.skills:  # The busiest servers may have only the classes that cost the least.
        return min(times)
    return math.fsum(time * rate / total for time, (_, rate) in zip(times, flows, strict=True))


def _mean_turns(size: Distribution, quantum: float) -> float:
    """The mean of size / quantum, rounded up. With very many turns it is too low by less than one."""
    more_turns = 1 - size.cdf(quantum * np.arange(1, TURNS_SUMMED))
    return max(1 + float(more_turns.sum()), size.mean / quantum)


def _is_order_random(described: description.Station, flows: Flows) -> bool:
    """Whether each job's class is surely independent of the last: Poisson arrivals, served blindly."""
    return (
        described.discipline in BLIND
        and not (described.skills or described.jockey)
        and all(
            isinstance(source.arrivals, Exponential)
            and not source.batch
            and source.to == ((described.name, 1.0),)
            and math.isclose(rate, source.arrivals.rate)
            for source, rate in flows
        )
    )
