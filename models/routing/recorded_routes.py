"""The routes of an event log: each job visits the stations that its case visited, with the same sizes."""

from ...engine.streams import Stream
from ..network.jobs import Job
from ..network.routing import Router
from ..network.station import Station

EXIT = -1  # in place of a station's index


class RecordedRoutes(Router):
    """One router serves the whole network. It reads a job's route from the log when the job arrives."""

    recorded_counts: Stream  # how many visits each job makes
    recorded_stations: Stream  # the index of each visit's station
    recorded_sizes: Stream | None
    # The routes that have been read, one after the other. `job.step` is the job's place in these two lists.
    stops: list[int]
    sizes: list[float]

    def __init__(self, stations: list[Station], counts: Stream, stops: Stream, sizes: Stream | None) -> None:
        super().__init__(stations)
        self.recorded_counts, self.recorded_stations, self.recorded_sizes = counts, stops, sizes
        self.stops, self.sizes = [], []

    def first_station(self, job: Job) -> Station:
        job.step = len(self.stops)
        for _ in range(int(self.recorded_counts.draw())):
            self.stops.append(int(self.recorded_stations.draw()))
            self.sizes.append(job.own_size if self.recorded_sizes is None else self.recorded_sizes.draw())
        self.stops.append(EXIT)
        self.sizes.append(0.0)
        return super().first_station(job)

    def next_station(self, job: Job) -> Station | None:
        stop = self.stops[job.step]
        if stop == EXIT:
            return None
        job.own_size = self.sizes[job.step]
        job.step += 1
        return self.stations[stop]
