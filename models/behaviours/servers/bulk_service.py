"""Bulk service: a server takes several jobs at once, for the time that the first of them needs.

The other jobs are called riders, because they need no work of their own. They form a linked list that starts
at the first job's `next`.
"""

from ...building.inputs import Inputs
from ...description import model as description
from ...network.jobs import Job
from ...network.servers import Server, ServerStation
from ..base import Behaviour, Stations, behaviour_of
from ..effects import Effects


class BulkService(Behaviour):
    station: ServerStation
    max_jobs: int

    def __init__(self, station: ServerStation, min_jobs: int, max_jobs: int) -> None:
        self.station = station
        self.max_jobs = max_jobs
        station.min_to_start = max(station.min_to_start, min_jobs)
        station.counters.servers = 0  # More jobs than servers can be in service.

    def on_assignment(self, job: Job) -> None:
        station = self.station
        last = job
        for _ in range(min(self.max_jobs - 1, station.queue.count)):
            rider = station.take_from_queue(job.server)
            rider.size = job.size
            if station.log.is_on:
                station.log.note_start(rider, job.server.number)
            last.next = rider
            last = rider
        last.next = None

    def on_work(self, job: Job) -> None:
        riders = 0
        rider = job.next
        while rider is not None:
            rider.wait += self.station.clock.now - rider.waiting_since
            riders += 1
            rider = rider.next
        self.count_riders(riders)

    def on_stop(self, job: Job, duration: float) -> None:
        riders = 0
        rider = job.next
        while rider is not None:
            rider.waiting_since = self.station.clock.now
            riders += 1
            rider = rider.next
        self.count_riders(-riders)

    def keeps_at_server(self, job: Job) -> bool:
        station, service_time = self.station, job.service_time
        rider = job.next
        station.dismiss(job)
        station.send_on(job)
        while rider is not None:
            following = rider.next
            rider.service_time = service_time
            station.complete(rider)
            station.send_on(rider)
            rider = following
        station.choose_later()
        return True

    def count_riders(self, change: int) -> None:
        riders = self.station.counters.riders
        riders.update(self.station.clock.now, riders.level + change)


def jobs_at(server: Server) -> list[Job]:
    """The server's job, if it has one, and the rest of its bulk. Never compiled."""
    jobs, job = [], server.job
    while job is not None:
        jobs.append(job)
        job = job.next if behaviour_of(jobs[0].station, BulkService) else None
    return jobs


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.bulk > 1 and isinstance(station, ServerStation):
            station.behaviours.append(BulkService(station, described.bulk_min, described.bulk))


def add_effects(described: description.Station, effects: Effects) -> None:
    effects.jobs_per_service = described.bulk
    if described.bulk_min > 1:
        effects.delays_service = True
        effects.strands_jobs |= not described.bulk_timeout
