"""A time-out for bulk service: once a job has waited that long, a server may start with too few jobs."""

from ....engine.scheduler import NO_TICKET
from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...network.instant import QUANTUM
from ...network.jobs import Job
from ...network.servers import ServerStation
from ..base import Behaviour, Stations


class BulkTimeout(Behaviour):
    station: ServerStation
    timeout: float
    min_jobs: int
    overdue: int  # the waiting jobs whose time-out has passed

    def __init__(self, station: ServerStation, timeout: float, min_jobs: int) -> None:
        self.station = station
        self.timeout = timeout
        self.min_jobs = min_jobs
        self.overdue = 0

    def on_joining_queue(self, job: Job) -> None:
        job.bulk_timer = self.station.scheduler.schedule_after(self.timeout, self.time_out, job, QUANTUM)

    @event_routine
    def time_out(self, job: Job) -> None:
        """The job has waited long enough for a bulk, so a server may start with those who are there."""
        job.bulk_timer = NO_TICKET
        self.overdue += 1
        self.station.min_to_start = 1
        self.station.choose_soon()

    def on_leaving_queue(self, job: Job) -> None:
        if job.bulk_timer != NO_TICKET:
            self.station.scheduler.cancel(job.bulk_timer)
            return
        self.overdue -= 1
        if self.overdue == 0:
            self.station.min_to_start = self.min_jobs


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.bulk_timeout and isinstance(station, ServerStation):
            timeout = inputs.ticks.time(described.bulk_timeout)
            station.behaviours.append(BulkTimeout(station, timeout, described.bulk_min))
