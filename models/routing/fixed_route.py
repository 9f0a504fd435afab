"""A fixed route: every job of a class visits the same stations in the same order."""

from ..network.jobs import Job
from ..network.routing import Router
from ..network.station import Station


class FixedRoute(Router):
    """One instance serves a class at its source and at every station. `stations` is the route."""

    def first_station(self, job: Job) -> Station:
        job.step = 0
        return self.stations[0]

    def next_station(self, job: Job) -> Station | None:
        job.step += 1
        return self.stations[job.step] if job.step < len(self.stations) else None
