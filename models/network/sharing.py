"""Stations where no job has a server of its own: those present share the servers' capacity."""

from .jobs import Job
from .network import Network
from .servers import Server
from .station import Station

LARGEST_WHOLE_FLOAT = 2.0**53


class SharingStation(Station):
    """No job is served faster than by one server. A job's wait is the time it loses by getting less."""

    available: int
    unstarted: list[Job]
    in_whole_ticks: bool

    def __init__(self, network: Network, name: str, server_count: int, capacity: int, speed: float) -> None:
        super().__init__(network, name, server_count, capacity, speed)
        self.available = server_count
        self.unstarted = []
        self.in_whole_ticks = False

    def catch_up(self) -> None:
        """Give the jobs the service that they have had since the last update."""
        raise NotImplementedError

    def join(self, job: Job) -> None:
        raise NotImplementedError

    def share_out(self, servers: int) -> None:
        """Work out everyone's share, and schedule the next change."""
        raise NotImplementedError

    def accept(self, job: Job) -> None:
        self.unstarted.append(job)
        self.join(job)
        self.reconsider()

    def finish(self, job: Job, wait: float) -> None:
        response = self.clock.now - job.arrival_time
        job.wait = min(max(wait, 0.0), response)
        job.service_time = response - job.wait
        self.complete(job)
        self.send_on(job)
        self.reconsider()

    def reconsider(self) -> None:
        """Share out the servers again, after a change in the jobs or the servers."""
        servers = self.available if self.in_system >= self.min_to_start else 0
        self.counters.working_servers.update(self.clock.now, min(servers, self.in_system))
        while servers > 0 and self.unstarted:
            job = self.unstarted.pop()
            job.start_time = self.clock.now
            if self.log.is_on:
                self.log.note_start(job, 0)
        self.share_out(servers)

    def time_after(self, interval: float) -> float:
        """The time `interval` from now. If it misses a whole tick only by rounding error, it is that tick."""
        time = self.clock.now + max(interval, 0.0)
        if self.in_whole_ticks and time < LARGEST_WHOLE_FLOAT:
            whole = float(int(time + 0.5))
            if abs(time - whole) <= 1e-9 + 1e-14 * time and whole >= self.clock.now:
                return whole
        return time

    def set_speed(self, speed: float) -> None:
        self.catch_up()
        self.speed = speed  # only an entry or an exit changes the speed, and it will call `reconsider`

    def withdraw(self, server: Server) -> None:
        server.absences += 1
        if server.absences == 1:
            self.available -= 1
            self.reconsider()

    def restore(self, server: Server) -> None:
        server.absences -= 1
        if server.absences == 0:
            self.available += 1
            self.reconsider()

    def all_servers(self) -> list[Server]:
        self.servers.extend([Server(index + 1) for index in range(len(self.servers), self.server_count)])
        return self.servers
