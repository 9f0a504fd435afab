"""Wrap-up: after each job, its server has more work to do, such as writing notes. The job does not stay."""

from ....engine.streams import Stream
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...network.instant import COMPLETION
from ...network.jobs import Job
from ...network.servers import Server, ServerStation
from ..base import Behaviour, Stations
from ..effects import Effects


class WrapUp(Behaviour):
    station: ServerStation
    durations: Stream

    def __init__(self, station: ServerStation, durations: Stream) -> None:
        self.station = station
        self.durations = durations

    def keeps_at_server(self, job: Job) -> bool:
        job.server.is_wrapping_up = True
        self.station.counters.count_other_work(self.station.clock.now, 1)
        self.station.withdraw(job.server)
        self.station.scheduler.schedule_after(self.durations.draw(), self.end_wrap_up, job.server, COMPLETION)
        return False

    @event_routine
    def end_wrap_up(self, server: Server) -> None:
        """A server has finished the work that follows a job."""
        server.is_wrapping_up = False
        self.station.counters.count_other_work(self.station.clock.now, -1)
        self.station.restore(server)
        if server.job is None:
            for behaviour in self.station.behaviours:
                behaviour.on_release(server)


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.wrap_up and described.wrap_up.mean and isinstance(station, ServerStation):
            durations = inputs.times(f"wrap-up at {station.name}", described.wrap_up)
            station.behaviours.append(WrapUp(station, durations))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.wrap_up and described.wrap_up.mean:
        effects.delays_service = True
        effects.delays["wrap-up"] = described.wrap_up
        effects.time_away_per_job += described.wrap_up.mean
