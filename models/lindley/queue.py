"""The recursion of `recursion.py` for a whole run: it draws its jobs from streams, and has them counted.

The statistical counters need the departures in order of time. One server gives them in that order. With
m servers, each step of the recursion takes the earliest of the m end times, and that is the next departure.
The servers are all alike, so it does not matter here which of them serves a job.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...engine.streams import Stream
from ...foundation.arrays import as_array, load
from ...foundation.compilable import Compilable, cold, entry_point, interpreted, makes_room, permanent
from ..statistics.job_counters import too_many_present
from .classes import ClassCounting
from .counting import BLOCK, Counting
from .tournament import ROOT, Tournament


@permanent
class LindleyQueue(Compilable):
    arrivals: Stream  # the gaps between arrivals, or the arrival times of a trace
    are_gaps: bool
    sizes: Stream
    speed: float
    servers: int
    max_present: int
    counting: Counting
    by_class: ClassCounting | None

    period_ends: list[float]  # where periods of measurement are still to end, with the next one last
    stopped_at: float  # the latest time at which the run was stopped
    last_arrival: float
    last_end: float  # used if there is one server
    # With several servers, a job holds a place from its start until its departure is passed to `counting`.
    end_times: Tournament  # by place
    arrival_times: list[float]
    start_times: list[float]
    service_times: list[float]
    job_classes: list[int]
    places_held: int
    free_places: list[int]  # the items from the index `places_held` on

    def __init__(
        self,
        arrivals: Stream,
        are_gaps: bool,
        sizes: Stream,
        speed: float,
        servers: int,
        max_present: int,
        counting: Counting,
        by_class: ClassCounting | None,
    ) -> None:
        self.arrivals, self.are_gaps, self.sizes, self.speed = arrivals, are_gaps, sizes, speed
        self.servers, self.max_present = servers, max_present
        self.counting, self.by_class = counting, by_class
        self.period_ends = []
        self.stopped_at = self.last_arrival = self.last_end = 0.0
        self.end_times = Tournament(min(servers, 2 * BLOCK))
        places = self.end_times.leaves
        self.arrival_times, self.start_times, self.service_times = ([0.0] * places for _ in range(3))
        self.job_classes, self.free_places = [0] * places, list(range(places))
        self.places_held = 0

    @cold
    def advance(self, last_job: int, until: float) -> bool:
        """Run until job `last_job` has arrived. Returns False if it stopped earlier, at the time `until`."""
        counting = self.counting
        while counting.arrived < last_job:
            places = min(self.servers, self.places_held + BLOCK)
            if places > len(self.free_places):
                self.make_room(places)
            counting.begin_block()
            count = min(BLOCK, last_job - counting.arrived, self.arrivals.ready(), self.sizes.ready())
            if self.by_class is not None:
                count = self.by_class.begin_block(count)
            count = self.arrivals_by(until, count)
            if count == 0:
                return False
            if self.servers == 1:
                self.lindley(count)
            else:
                self.kiefer_wolfowitz(count)
            self.arrivals.position += count
            self.sizes.position += count
            self.pass_on_departures(self.last_arrival)
            counting.count_block(count)
            if self.by_class is not None:
                self.by_class.count_block(counting.arrival_times, count)
            if counting.arrived - counting.departed > self.max_present:
                self.refuse_growth()
        return True

    def lindley(self, jobs: int) -> None:
        """The recursion for one server, over the next jobs."""
        arrival, end = self.last_arrival, self.last_end
        for job in range(jobs):
            self.counting.arrival_times[job] = arrival = self.arrival_after(arrival, job)
            service_time = self.sizes.block[self.sizes.position + job] / self.speed

            start = arrival if arrival > end else end
            end = start + service_time

            self.add_departure(arrival, start, service_time, self.class_of(job))
        self.last_arrival, self.last_end = arrival, end

    def kiefer_wolfowitz(self, jobs: int) -> None:
        """The recursion for several servers. A job follows the job that ends first, or takes a free place."""
        arrival, end_times = self.last_arrival, self.end_times
        for job in range(jobs):
            self.counting.arrival_times[job] = arrival = self.arrival_after(arrival, job)
            service_time = self.sizes.block[self.sizes.position + job] / self.speed

            first_end = end_times.times[ROOT]
            if self.places_held < self.servers and first_end > arrival:
                place, start = self.free_places[self.places_held], arrival
                self.places_held += 1
            else:
                place, start = end_times.winners[ROOT], arrival if arrival > first_end else first_end
                self.pass_on(place)
            # Jobs that end together leave in order of arrival.
            end_times.set(place, start + service_time, self.counting.arrived + job)

            self.arrival_times[place], self.start_times[place] = arrival, start
            self.service_times[place], self.job_classes[place] = service_time, self.class_of(job)
        self.last_arrival = arrival

    def arrival_after(self, previous: float, job: int) -> float:
        return self.arrivals.block[self.arrivals.position + job] + (previous if self.are_gaps else 0.0)

    def arrivals_by(self, until: float, jobs: int) -> int:
        """How many of the next jobs arrive by the time `until`."""
        if until < inf:
            arrival = self.last_arrival
            for job in range(jobs):
                arrival = self.arrival_after(arrival, job)
                if arrival > until:
                    return job
        return jobs

    def class_of(self, job: int) -> int:
        return 0 if self.by_class is None else self.by_class.class_of(job)

    def add_departure(self, arrival: float, start: float, service_time: float, job_class: int) -> None:
        self.counting.add_departure(arrival, start, service_time)
        if self.by_class is not None:
            self.by_class.countings[job_class].add_departure(arrival, start, service_time)

    def pass_on(self, place: int) -> None:
        self.add_departure(
            self.arrival_times[place],
            self.start_times[place],
            self.service_times[place],
            self.job_classes[place],
        )

    @cold
    def pass_on_departures(self, until: float) -> None:
        """Free the places of the jobs that end by `until`. No job may still arrive before that time."""
        while self.places_held > 0 and self.end_times.times[ROOT] <= until:
            place = self.end_times.winners[ROOT]
            self.pass_on(place)
            self.end_times.set(place, inf, 0)
            self.places_held -= 1
            self.free_places[self.places_held] = place

    @entry_point
    def run(self, end: float, is_time: bool, last_job: int, most_jobs: int) -> bool:
        """Run to a time or a job, and close the periods on the way. Returns False if it only paused.

        All of this is one call, because each call from Python takes as long as a hundred jobs do.
        """
        pause = self.counting.arrived + most_jobs
        while True:
            stop = self.period_ends[-1] if self.period_ends else end
            job = last_job if is_time else int(stop)
            if self.advance(min(job, pause), stop if is_time else inf) and pause < job:
                return False
            if is_time:
                self.depart_until(stop)
                if self.counting.departed < last_job:
                    self.stopped_at = stop
            if not self.period_ends:
                return True
            self.close_period()
            self.period_ends.pop()

    def depart_until(self, until: float) -> None:
        """Count the departures between the latest arrival and the time `until`."""
        self.pass_on_departures(until)
        self.counting.count_departures(until, True)
        if self.by_class is not None:
            for counting in self.by_class.countings:
                counting.count_departures(until, True)

    @property
    def now(self) -> float:
        return max(self.stopped_at, self.counting.counters.last_change)

    @cold
    @entry_point
    def close_period(self) -> None:
        now = self.now
        self.counting.close_period(now, self.servers)
        if self.by_class is not None:
            for counting in self.by_class.countings:
                counting.count_departures(self.last_arrival, False)  # those since its own latest arrival
                counting.close_period(now, self.servers)

    @makes_room
    def make_room(self, places: int) -> None:
        """Add free places until there are at least this many places."""
        self.end_times.make_room(places)
        new = np.arange(len(self.free_places), self.end_times.leaves)
        for times in (self.arrival_times, self.start_times, self.service_times):
            load(times, np.append(as_array(times), np.zeros(len(new))))
        for numbers in (self.job_classes, self.free_places):
            load(numbers, np.append(as_array(numbers, np.int64), new))

    @interpreted
    def refuse_growth(self) -> None:
        raise too_many_present()
