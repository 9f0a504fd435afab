"""What the routing rules that look at the queues have in common."""

from ..liveness.livelock import LivelockWatch
from ..network.jobs import Job
from ..network.routing import Router
from ..network.station import Station
from ..network.station_view import StationView

PASSED_OVER = 1e12  # Added to a number of jobs, it puts a station behind all those that do not have it.


class ByQueues(Router):
    """Chooses the station with the lowest cost. In a tie, it chooses the first in its list."""

    views: list[StationView]
    watch: LivelockWatch

    def __init__(self, stations: list[Station]) -> None:
        super().__init__(stations)
        self.views = [StationView(station) for station in stations]
        self.watch = LivelockWatch(stations[0])

    def cost(self, job: Job, index: int) -> float:
        """How bad a choice the station at this place in the list is."""
        raise NotImplementedError

    def next_station(self, job: Job) -> Station | None:
        self.watch.count_choice()
        best, lowest = 0, self.cost(job, 0)
        for index in range(1, len(self.stations)):
            cost = self.cost(job, index)
            if cost < lowest:
                best, lowest = index, cost
        return self.stations[best]
