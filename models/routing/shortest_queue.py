"""Routing to the shortest queue."""

from ..liveness.livelock import LivelockWatch
from ..network.jobs import Job
from ..network.routing import Router
from ..network.station import Station
from ..network.station_view import StationView


class ShortestQueue(Router):
    """Chooses the open station with the fewest jobs present. In a tie, it chooses the first in its list."""

    views: list[StationView]
    watch: LivelockWatch

    def __init__(self, stations: list[Station]) -> None:
        super().__init__(stations)
        self.views = [StationView(station) for station in stations]
        self.watch = LivelockWatch(stations[0])

    def next_station(self, job: Job) -> Station | None:
        self.watch.count_choice()
        best = self.views[0]
        for view in self.views:
            if (view.on_duty() > 0) == (best.on_duty() > 0):
                if view.station.in_system < best.station.in_system:
                    best = view
            elif view.on_duty() > 0:
                best = view
        return best.station
