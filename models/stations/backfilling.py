"""A station at which each job holds as many servers as it needs, from its start to its end.

Jobs start in order of arrival, so the head of the queue blocks all others until enough servers are free.
EASY backfilling (Lifka, 1995) reserves servers for the head, and lets another job pass if, by the estimates,
it cannot delay that reservation.
"""

from __future__ import annotations

from math import inf

from ...engine.sets import RankedSet
from ...foundation.compilable import event_routine
from ..building.inputs import Inputs
from ..description import model as description
from ..network.jobs import Job
from ..network.network import Network
from ..network.outcomes import REJECTED
from ..network.servers import Server, ServerStation
from .backfill_queue import BackfillQueue


class BackfillStation(ServerStation):
    """One `Server` object stands for all the servers that a job holds."""

    waiting: BackfillQueue  # the same object as `queue`
    lets_jobs_pass: bool
    free_count: int
    running: RankedSet[Job]  # the earliest expected end first
    looked_at: list[Job]  # used only within `backfill`

    def __init__(
        self, network: Network, name: str, servers: int, capacity: int, speed: float, queue: BackfillQueue
    ) -> None:
        super().__init__(network, name, servers, capacity, speed, queue)
        network.backfills = True
        self.waiting = queue
        self.lets_jobs_pass = True
        self.free_count = servers
        self.running = RankedSet()
        self.looked_at = []
        self.add_server()

    def seek_entry(self, job: Job) -> None:
        if job.needs > self.server_count:
            self.begin_visit(job)
            self.lose(job, REJECTED)
            return
        # An estimate that is missing or too low is replaced by the real size.
        job.expected_time = (job.estimate if job.size < job.estimate < inf else job.size) / self.speed
        super().seek_entry(job)

    @event_routine
    def departure(self, server: Server) -> None:
        job = server.job
        assert job is not None
        self.stop_work(server, job, server.time_needed)
        self.running.remove(job)
        self.hold(-job.needs, -1)
        self.depart_with_behaviours(job)

    def remove_waiting(self, job: Job) -> None:
        super().remove_waiting(job)
        self.choose_later()  # The job may have blocked the queue.

    @event_routine
    def choose(self) -> None:
        # Jobs start for as long as the head of the queue fits. With backfilling, others may then pass it.
        self.is_choice_scheduled = False
        head = self.waiting.head
        while head is not None and head.needs <= self.free_count:
            self.start(head)
            head = self.waiting.head
        if head is not None and self.lets_jobs_pass and self.free_count > 0:
            self.backfill(head)

    def backfill(self, head: Job) -> None:
        # The reservation is for the time at which enough servers are expected to be free for the head.
        # `spare` is the number that will then be free besides those.
        reservation, spare = self.clock.now, self.free_count - head.needs
        while self.running.members and (spare < 0 or self.running.members[0].rank == reservation):
            ending = self.running.remove_first()
            self.looked_at.append(ending)
            reservation = ending.rank
            spare += ending.needs
        while self.looked_at:
            self.running.add(self.looked_at.pop())

        time_left = reservation - self.clock.now
        job = self.waiting.next_to_pass(self.free_count, spare, time_left)
        while job is not None:
            if job.expected_time > time_left:
                spare -= job.needs
            self.start(job)
            job = self.waiting.next_to_pass(self.free_count, spare, time_left)

    def start(self, job: Job) -> None:
        self.waiting.remove(job)
        job.next = None
        job.start_time = self.clock.now
        for behaviour in self.behaviours:
            behaviour.on_leaving_queue(job)
        job.server = server = self.take_free_server()
        server.job = job
        self.work(server, job)
        if self.log.is_on:
            self.log.note_start(job, 0)  # No single server can be named.
        job.rank = job.start_time + job.expected_time
        self.running.add(job)
        self.hold(job.needs, 1)

    def hold(self, servers: int, jobs: int) -> None:
        """Take or give back servers. `work` and `stop_work` count only one server for each job."""
        self.free_count -= servers
        self.counters.count_other_work(self.clock.now, servers - jobs)


def backfill_station(
    basics: tuple[Network, str, int, int, float], described: description.Station, inputs: Inputs
) -> BackfillStation:
    """Make the station for a description that has the key `backfill`."""
    widths = {1.0, *(each for source in inputs.model.sources for each in getattr(source.needs, "values", ()))}
    if (recorded := inputs.column("needs")) is not None:
        widths.update(recorded.tolist())
    fitting = sorted(int(each) for each in widths if each <= (described.servers or 0))
    station = BackfillStation(*basics, BackfillQueue(fitting, described.backfill == "easy-shortest"))
    station.lets_jobs_pass = described.backfill != "none"
    return station
