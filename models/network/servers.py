"""The usual station: a queue, and servers that each work on one job.

Follow a job through `accept`, `choose`, `start_service` and `departure`. On a first reading, skip all that
mentions `behaviours`: that list is empty in a plain queue.
"""

from math import isnan

from ...engine.scheduler import NO_TICKET
from ...engine.sets import Ranked, RankedSet
from ...foundation.compilable import cold, event_routine
from ...foundation.pool import Pool
from ..disciplines.base import QueueDiscipline
from .instant import CHOICE, COMPLETION
from .jobs import Job
from .network import Network
from .station import Station


class Server(Ranked):
    number: int  # from 1
    relative_speed: float  # times the station's speed
    job: Job | None
    is_working: bool  # a broken or blocked server has a job, but is not working
    is_suspended: bool
    stoppages: int  # how many reasons it has not to work on its job: broken, paused at the end of its shift
    absences: int  # how many reasons it has to take no job: off duty, broken, on vacation
    # The current period of uninterrupted work.
    work_began: float
    time_needed: float  # to finish the job
    speed: float
    timer: int
    # For the behaviours that need them.
    quantum_left: float = 0.0
    is_in_overtime: bool = False
    is_wrapping_up: bool = False
    is_switching: bool = False

    def __init__(self, number: int = 0) -> None:
        super().__init__()
        self.number = number
        self.relative_speed = 1.0
        self.job = None
        self.is_working = self.is_suspended = False
        self.absences = self.stoppages = 0
        self.work_began = self.time_needed = self.speed = 0.0
        self.timer = NO_TICKET

    def __repr__(self) -> str:
        return f"server {self.number}"


class ServerStation(Station):
    queue: QueueDiscipline
    free: RankedSet[Server]  # the fastest first, and then the lowest number
    relative_speeds: list[float]  # by server; empty if all servers have the same speed
    new_servers: Pool[Server]
    is_choice_scheduled: bool

    def __init__(
        self,
        network: Network,
        name: str,
        server_count: int,
        capacity: int,
        speed: float,
        queue: QueueDiscipline,
    ) -> None:
        super().__init__(network, name, server_count, capacity, speed)
        self.queue = queue
        self.free = RankedSet()
        self.relative_speeds = []
        self.new_servers = Pool(Server)
        self.is_choice_scheduled = False

    def accept(self, job: Job) -> None:
        self.enqueue(job)
        self.choose_soon()

    @event_routine
    def departure(self, server: Server) -> None:
        job = server.job
        assert job is not None
        self.stop_work(server, job, server.time_needed)
        if self.behaviours:
            self.depart_with_behaviours(job)
            return
        self.complete(job)
        self.send_on(job)
        if self.queue.count > 0 and not self.scheduler.has_event_now():
            self.start_service(server)  # Nothing else happens at this instant, so the choice need not wait.
        else:
            self.release(server)
            self.choose_soon()

    def choose_soon(self) -> None:
        """Let free servers take jobs after all other events at this instant, or at once if there are none."""
        if (self.queue.count > 0 and self.free.members) or self.behaviours:
            if self.scheduler.has_event_now():
                self.choose_later()
            else:
                self.choose()

    def choose_later(self) -> None:
        if not self.is_choice_scheduled:
            self.is_choice_scheduled = True
            self.scheduler.schedule(self.clock.now, self.choose, None, CHOICE)

    @event_routine
    def choose(self) -> None:
        """Free servers pick their jobs, once all else at this instant has happened."""
        self.is_choice_scheduled = False
        while self.queue.count >= self.min_to_start and len(self.free.members) > self.off_duty:
            self.start_service(self.take_free_server())
        for behaviour in self.behaviours:
            behaviour.after_choice()

    def take_free_server(self) -> Server:
        server = self.free.members[0]
        self.free.remove(server)
        if len(self.servers) < self.server_count and not self.free.members:
            self.add_server()
        return server

    def start_service(self, server: Server) -> None:
        server.job = job = self.take_from_queue(server)
        for behaviour in self.behaviours:
            behaviour.on_assignment(job)
        if not (self.behaviours and server.is_suspended):  # A behaviour may have put off the work.
            self.work(server, job)

    def take_from_queue(self, server: Server) -> Job:
        job = self.queue.remove_next()
        job.server = server
        if isnan(job.start_time):
            job.start_time = self.clock.now
        for behaviour in self.behaviours:
            behaviour.on_leaving_queue(job)
        return job

    def work(self, server: Server, job: Job) -> None:
        now = self.clock.now
        job.wait += now - job.waiting_since
        server.is_working = True
        server.work_began = now
        server.speed = self.speed * server.relative_speed
        server.time_needed = job.remaining / server.speed
        server.timer = self.scheduler.schedule(now + server.time_needed, self.departure, server, COMPLETION)
        working = self.counters.working_servers
        working.update(now, working.level + 1)
        if self.log.is_on:
            self.log.note_start(job, server.number)
        for behaviour in self.behaviours:
            behaviour.on_work(job)

    def stop_work(self, server: Server, job: Job, duration: float) -> None:
        server.is_working = False
        job.service_time += duration
        job.waiting_since = self.clock.now
        working = self.counters.working_servers
        working.update(job.waiting_since, working.level - 1)
        for behaviour in self.behaviours:
            behaviour.on_stop(job, duration)

    def release(self, server: Server) -> None:
        server.job = None
        if server.absences == 0:
            self.free.add(server)
        for behaviour in self.behaviours:
            behaviour.on_release(server)

    def enqueue(self, job: Job) -> None:
        self.queue.add(job)
        for behaviour in self.behaviours:
            behaviour.on_joining_queue(job)

    @cold
    def add_server(self) -> None:
        """Make one more server. Each is made when first needed, so unused servers cost nothing."""
        server = self.new_servers.take()
        self.servers.append(server)
        server.number = server.tie = len(self.servers)
        server.relative_speed = self.relative_speeds[server.number - 1] if self.relative_speeds else 1.0
        server.rank = -server.relative_speed
        self.free.add(server)

    # A plain queue uses none of the methods below. They are for behaviours, and for preemption.

    def depart_with_behaviours(self, job: Job) -> None:
        for behaviour in self.behaviours:
            if behaviour.keeps_at_server(job):
                return
        self.dismiss(job)
        self.send_on(job)
        self.choose_soon()

    def dismiss(self, job: Job) -> None:
        """A finished job gives up its server and leaves the station."""
        job.wait += self.clock.now - job.waiting_since
        self.release(job.server)
        self.complete(job)
        for behaviour in self.behaviours:
            behaviour.on_completion(job)

    def interrupt(self, job: Job, duration: float) -> None:
        """Stop work on an unfinished job, after the server has worked on it for `duration`."""
        self.scheduler.cancel(job.server.timer)
        job.remaining = max(0.0, job.remaining - duration * job.server.speed)
        self.stop_work(job.server, job, duration)

    def remove_waiting(self, job: Job) -> None:
        self.queue.remove(job)
        for behaviour in self.behaviours:
            behaviour.on_leaving_queue(job)
        self.leave(job)

    def all_servers(self) -> list[Server]:
        while len(self.servers) < self.server_count:
            self.add_server()
        return self.servers

    def withdraw(self, server: Server) -> None:
        if server.absences == 0 and server.job is None:
            self.free.remove(server)
        server.absences += 1

    def restore(self, server: Server) -> None:
        server.absences -= 1
        if server.absences == 0 and server.job is None:
            self.free.add(server)
        self.choose_later()

    def suspend(self, server: Server) -> None:
        server.stoppages += 1
        if server.is_working and server.job is not None:
            server.is_suspended = True
            self.interrupt(server.job, self.clock.now - server.work_began)

    def resume(self, server: Server) -> None:
        server.stoppages -= 1
        if server.stoppages == 0 and server.is_suspended and server.job is not None:
            server.is_suspended = False
            self.work(server, server.job)

    def requeue(self, server: Server) -> None:
        job = server.job
        if job is not None and (server.is_working or server.is_suspended):
            if server.is_working:
                self.interrupt(job, self.clock.now - server.work_began)
            server.is_suspended = False
            self.release(server)
            self.queue.put_back(job)
            for behaviour in self.behaviours:
                behaviour.on_joining_queue(job)
            self.choose_later()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        for server in self.servers:
            if server.is_working:
                self.suspend(server)
                self.resume(server)
