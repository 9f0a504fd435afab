"""Round robin: a job is served for one quantum of time, and then goes to the back of a FIFO queue."""

from ...foundation.compilable import event_routine
from ..behaviours.base import Behaviour
from ..building.inputs import Inputs
from ..description import model as description
from ..network.instant import QUANTUM
from ..network.jobs import Job
from ..network.servers import ServerStation


class RoundRobin(Behaviour):
    station: ServerStation
    quantum: float

    def __init__(self, station: ServerStation, quantum: float) -> None:
        self.station = station
        self.quantum = quantum

    @classmethod
    def for_station(cls, station: ServerStation, described: description.Station, inputs: Inputs) -> Behaviour:
        assert described.quantum is not None
        return cls(station, inputs.ticks.time(described.quantum))

    def on_assignment(self, job: Job) -> None:
        job.server.quantum_left = self.quantum

    def on_work(self, job: Job) -> None:
        server, scheduler = job.server, self.station.scheduler
        if job.remaining > server.quantum_left * server.speed:
            scheduler.cancel(server.timer)
            server.timer = scheduler.schedule_after(server.quantum_left, self.quantum_expires, job, QUANTUM)

    def on_stop(self, job: Job, duration: float) -> None:
        job.server.quantum_left = max(0.0, job.server.quantum_left - duration)

    @event_routine
    def quantum_expires(self, job: Job) -> None:
        """The job has had its turn, and goes to the back of the queue."""
        self.station.interrupt(job, job.server.quantum_left)
        self.station.release(job.server)
        self.station.accept(job)
