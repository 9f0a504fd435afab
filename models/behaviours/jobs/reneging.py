"""Reneging: a job leaves if its service has not begun when its patience runs out."""

from math import inf

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import PATIENCE
from ...network.jobs import Job
from ...network.outcomes import RENEGED
from ...network.servers import ServerStation
from ..base import Behaviour, Stations
from ..effects import Effects


class Reneging(Behaviour):
    station: ServerStation
    patience: list[Stream | None]  # by class; None if a trace gives the patience, or it is unlimited
    impatient: int  # waiting jobs that will leave unless they are served first

    def __init__(self, station: ServerStation, patience: list[Stream | None]) -> None:
        self.station = station
        self.patience = patience
        self.impatient = 0

    def on_arrival(self, job: Job) -> None:
        patience = self.patience[job.job_class.index]
        job.patience = job.own_patience if patience is None else patience.draw()

    def on_entry(self, job: Job) -> None:
        if job.patience < inf:
            self.impatient += 1
            job.patience_timer = self.station.scheduler.schedule_after(
                job.patience, self.renege, job, PATIENCE
            )

    def on_leaving_queue(self, job: Job) -> None:
        if self.station.scheduler.find(job.patience_timer) is not None:
            self.impatient -= 1
            self.station.scheduler.cancel(job.patience_timer)

    @event_routine
    def renege(self, job: Job) -> None:
        """The job's patience runs out."""
        self.impatient -= 1
        self.station.remove_waiting(job)
        self.station.lose(job, RENEGED)


def patience_stream(inputs: Inputs, described: description.Station, source: str) -> Stream | None:
    patience = described.patience_for(source)
    return inputs.times(f"patience of {source} at {described.name}", patience) if patience else None


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if inputs.has_patience_at(described) and isinstance(station, ServerStation):
            streams = [patience_stream(inputs, described, source.name) for source in inputs.model.sources]
            station.behaviours.append(Reneging(station, streams))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.patience:
        effects.loses_jobs = True
