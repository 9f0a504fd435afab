"""The router that asks a user's `RoutingRule` where a job goes."""

from math import nan

from ...foundation.errors import SojournError
from ..building.own_rules import UsersUnits
from ..description.rules.base import JobInfo, RoutingRule, StationInfo
from ..disciplines.base import QueueDiscipline
from ..liveness.livelock import LivelockWatch
from ..network.jobs import Job
from ..network.routing import Router
from ..network.station import Station
from ..network.station_view import StationView


class ByOwnRule(Router):
    rule: RoutingRule
    units: UsersUnits
    watch: LivelockWatch
    job_info: JobInfo
    # These have one item for each station.
    views: list[StationView]
    queues: list[QueueDiscipline | None]  # None where the jobs share the servers
    infos: list[StationInfo]
    offered: list[StationInfo]  # a copy of `infos`, which the rule may sort or shorten without harm

    def __init__(self, stations: list[Station], rule: RoutingRule, units: UsersUnits) -> None:
        super().__init__(stations)
        self.rule, self.units, self.job_info = rule, units, JobInfo()
        self.watch = LivelockWatch(stations[0])
        self.views = [StationView(station) for station in stations]
        self.queues = [getattr(station, "queue", None) for station in stations]
        self.infos = [StationInfo(station.name, index) for index, station in enumerate(stations)]
        self.offered = []

    def next_station(self, job: Job) -> Station | None:
        self.watch.count_choice()
        size = job.own_size
        self.offered.clear()
        for index, info in enumerate(self.infos):
            view, queue = self.views[index], self.queues[index]
            info.present = view.station.in_system
            info.waiting = 0 if queue is None else queue.count
            info.servers = view.on_duty()
            info.has_room = view.station.has_room_for(job.job_class)
            self.offered.append(info)
            if view.station.sizes[job.job_class.index] is not None:  # This station will draw a size.
                size = nan
        self.units.describe(job, self.units.clock.now, size, self.job_info)
        self.rule.now = self.units.now()
        chosen = self.rule.choose(self.job_info, self.offered)
        for index, info in enumerate(self.infos):
            if info is chosen:
                return self.stations[index]
        raise SojournError(
            "The method choose of your routing rule must return one of the stations in its list."
        )
