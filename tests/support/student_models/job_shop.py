"""Three kinds of job, each with its own route through groups of machines."""

from collections import deque
from dataclasses import dataclass

from sojourn import Compilable, Pool, Simulation, Stream, Tally, TimeAverage, distribution, event_routine

MACHINES = [3, 2, 4, 3, 1]
ROUTES = [[2, 0, 1, 4], [3, 0, 2], [1, 4, 0, 3, 2]]
MEAN_TIMES = [[0.5, 0.6, 0.85, 0.5], [1.1, 0.8, 0.75], [1.2, 0.25, 0.7, 0.9, 1]]
SHARES = (0.3, 0.5, 0.2)


@dataclass
class Job(Compilable):
    kind: int = 0
    task: int = 0
    joined: float = 0.0

    @property
    def station(self) -> int:
        return ROUTES[self.kind][self.task]


class JobShop(Simulation):
    jobs: Pool[Job]
    queues: list[deque[Job]]
    busy: list[int]
    delays: list[Tally]
    in_queues: TimeAverage
    gaps: Stream
    uniforms: Stream
    work: Stream

    def initialize(self):
        self.jobs = Pool(Job)
        self.queues = [deque() for _ in MACHINES]
        self.busy = [0] * len(MACHINES)
        self.delays = [Tally() for _ in ROUTES]
        self.in_queues = TimeAverage()
        self.gaps = self.stream("gaps", distribution("exp(mean=0.25)"))
        self.uniforms = self.stream("kinds", distribution("uniform(0, 1)"))
        self.work = self.stream("work", distribution("exp(mean=1)"))
        self.scheduler.schedule(0, self.arrival)
        self.scheduler.schedule(400, self.stop)

    @event_routine
    def arrival(self):
        self.scheduler.schedule_after(self.gaps.draw(), self.arrival)
        job = self.jobs.take()
        u = self.uniforms.draw()
        job.kind = next(kind for kind in range(3) if u <= sum(SHARES[i] for i in range(kind + 1)))
        job.task = 0
        self.join(job)

    def join(self, job: Job):
        job.joined = self.clock.now
        if self.busy[job.station] < MACHINES[job.station]:
            self.start(job)
        else:
            self.queues[job.station].append(job)
        self.in_queues.update(self.clock.now, sum(map(len, self.queues)))

    def start(self, job: Job):
        self.busy[job.station] += 1
        self.delays[job.kind].add(self.clock.now - job.joined)
        self.scheduler.schedule_after(MEAN_TIMES[job.kind][job.task] * self.work.draw(), self.departure, job)

    @event_routine
    def departure(self, job: Job):
        station = job.station
        self.busy[station] -= 1
        if queue := self.queues[station]:
            self.start(queue.popleft())
        job.task += 1
        if job.task < len(ROUTES[job.kind]):
            self.join(job)
        else:
            self.jobs.give_back(job)

    def report(self):
        return {"delays": [each.mean for each in self.delays], "waiting": self.in_queues.mean(self.clock.now)}
