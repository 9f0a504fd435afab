"""The routing rules that look at the lengths of the queues."""

from ...engine.streams import Stream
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


class ShortestQueue(ByQueues):
    """Chooses the open station with the fewest jobs present."""

    def cost(self, job: Job, index: int) -> float:
        view = self.views[index]
        return view.station.in_system + (PASSED_OVER if view.on_duty() == 0 else 0.0)


class ShorterOfTwo(ShortestQueue):
    """Chooses the shorter of two queues that are picked at random: the "power of two choices".

    A choice takes the same time however many stations there are. In a tie, the first pick wins.
    """

    uniforms: Stream

    def __init__(self, stations: list[Station], uniforms: Stream) -> None:
        super().__init__(stations)
        self.uniforms = uniforms

    def next_station(self, job: Job) -> Station | None:
        self.watch.count_choice()
        count = len(self.stations)
        first = int(self.uniforms.draw() * count)
        second = (first + 1 + int(self.uniforms.draw() * (count - 1))) % count  # any of the others
        return self.stations[second if self.cost(job, second) < self.cost(job, first) else first]


class FreeFirst(ByQueues):
    """Chooses the station with the most free servers. If no server is free, the one where fewest wait.

    It suits stations that differ in their number of servers.
    """

    def cost(self, job: Job, index: int) -> float:
        view = self.views[index]
        cost = float(view.station.in_system - view.on_duty())
        if view.on_duty() == 0:
            cost += PASSED_OVER
        # A full station is worse than a closed one, where the job can at least wait.
        if not view.station.has_room_for(job.job_class):
            cost += 2 * PASSED_OVER
        return cost
