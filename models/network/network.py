"""The whole system: sources, stations, and jobs from entry to exit."""

from __future__ import annotations

from math import inf

from ...engine.simulation import EventListChoice, Simulation
from ...foundation.compilable import entry_point, event_routine, interpreted
from ...foundation.pool import Pool
from ..statistics.job_counters import MAX_PRESENT, too_many_present
from ..statistics.job_log import JobLog
from ..statistics.totals import Totals
from .jobs import Job, JobClass
from .outcomes import COMPLETED
from .sources import JobSource
from .station import Station

UNLIMITED = 1 << 62


class Network(Simulation):
    classes: list[JobClass]
    sources: list[JobSource]
    stations: list[Station]
    jobs: Pool[Job]
    log: JobLog

    arrived: int
    in_system: int
    extra_parts: int  # A job that is in n parts counts once in `in_system`, and n - 1 times here.
    last_job: int  # no job arrives after this one
    pause_after_job: int
    max_present: int
    backfills: bool  # whether any station does
    # End-to-end counters. None if there is one class and one visit: the station's counters are then enough.
    totals: Totals | None

    def __init__(self, seed: int, event_list: EventListChoice) -> None:
        super().__init__(seed=seed, event_list=event_list)
        self.classes, self.sources, self.stations = [], [], []
        self.jobs = Pool(Job)
        self.log = JobLog()
        self.arrived = self.in_system = self.extra_parts = 0
        self.last_job = self.pause_after_job = UNLIMITED
        self.max_present = MAX_PRESENT
        self.backfills = False
        self.totals = None

    def initialize(self) -> None:
        self.start_sources()
        for station in self.stations:
            for behaviour in station.behaviours:
                behaviour.start()

    _schedule_first_event = None  # type: ignore[assignment]  # Only users' models need this compiled.

    @entry_point
    def start_sources(self) -> None:
        for source in self.sources:
            source.start()

    def new_job(self, job_class: JobClass) -> Job:
        self.arrived += 1
        self.in_system += 1
        if self.arrived == self.pause_after_job:
            self.stop()
        if self.in_system > self.max_present:
            self.refuse_growth()
        job = self.jobs.take()
        job.number = self.arrived
        job.job_class = job_class
        job.priority = job_class.priority
        if job_class.sizes is not None:
            job.own_size = job_class.sizes.draw()
        if self.backfills:
            job_class.draw_needs(job)
        if self.totals is not None:
            job.deadline = inf if job_class.deadlines is None else self.clock.now + job_class.deadlines.draw()
            self.totals.enter(job, self.clock.now)
        return job

    @event_routine
    def transfer(self, job: Job) -> None:
        """A served job moves on, once all departures at this instant have happened."""
        self.send(job, job.station.route(job))

    def send(self, job: Job, station: Station | None) -> None:
        if station is None:
            self.exit(job, COMPLETED)
        else:
            station.arrive(job)

    def exit(self, job: Job, outcome: int) -> None:
        if job.join is not None:
            job.join.fork.end_part(job.join, job, outcome)
            return
        self.in_system -= 1
        if self.totals is not None:
            job.job_class = job.first_class
            if self.log.is_on and self.log.keeps_exits:
                self.log.note_exit(job, outcome, self.clock.now)
            self.totals.exit(job, outcome, self.clock.now)
        population = job.job_class.population
        if population is not None:
            population.think()
        self.jobs.give_back(job)
        if self.in_system == 0 and self.arrived == self.last_job:
            self.stop()

    @entry_point
    def close_period(self) -> None:
        """End a period of measurement: all statistical counters are written down, and start again from 0."""
        for station in self.stations:
            station.counters.close_period(self.clock.now, station.in_system)
        if self.totals is not None:
            self.totals.close_period(self.clock.now)

    @interpreted
    def refuse_growth(self) -> None:
        raise too_many_present()

    def _progress_mark(self) -> object:
        # If the number of jobs is limited, then arrivals and exits are progress even while the clock stands.
        return self.clock.now, (self.arrived, self.in_system) if self.last_job < UNLIMITED else None
