"""Routing to the shortest queue."""

from ..behaviours.lanes import Lane
from ..liveness.livelock import CirclingWatch
from .routing import Router
from .station import Station


class ShortestQueue(Router):
    """To the open station with the fewest jobs present; the first listed wins a tie."""

    lanes: list[Lane]
    watch: CirclingWatch

    def __init__(self, stations: list[Station]) -> None:
        super().__init__(stations)
        self.lanes = [Lane(station) for station in stations]
        self.watch = CirclingWatch(stations[0])

    def next_station(self) -> Station | None:
        self.watch.count_choice()
        best = self.lanes[0]
        for lane in self.lanes:
            if (lane.on_duty() > 0) == (best.on_duty() > 0):
                if lane.station.in_system < best.station.in_system:
                    best = lane
            elif lane.on_duty() > 0:
                best = lane
        return best.station
