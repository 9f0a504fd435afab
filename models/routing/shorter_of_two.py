"""Routing to the shorter of two queues that are picked at random: the "power of two choices"."""

from ...engine.streams import Stream
from ..network.jobs import Job
from ..network.station import Station
from .shortest_queue import ShortestQueue


class ShorterOfTwo(ShortestQueue):
    """A choice takes the same time however many stations there are. In a tie, the first pick wins."""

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
