"""The recursion of `recursion.py` for a whole run: it draws its jobs from streams, and has them counted.

The statistical counters need the departures in order of time. One server gives them in that order. With
m servers, each step of the recursion takes the earliest of the m end times, and that is the next departure.
The servers are all alike, so it does not matter here which of them serves a job.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...engine.streams import Stream
from ...foundation.compilable import (
    Compilable,
    as_array,
    cold,
    entry_point,
    interpreted,
    load,
    makes_room,
    permanent,
)
from ..statistics.job_counters import too_many_present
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
    ) -> None:
        self.arrivals, self.are_gaps, self.sizes, self.speed = arrivals, are_gaps, sizes, speed
        self.servers, self.max_present, self.counting = servers, max_present, counting
        self.last_arrival = self.last_end = 0.0
        self.end_times = Tournament(min(servers, 2 * BLOCK))
        places = self.end_times.leaves
        self.arrival_times, self.start_times, self.service_times = ([0.0] * places for _ in range(3))
        self.job_classes, self.free_places = [0] * places, list(range(places))
        self.places_held = 0

    @entry_point
    def advance(self, last_job: int, until: float) -> bool:
        """Run until job `last_job` has arrived. Returns False if it stopped earlier, at the time `until`."""
        counting = self.counting
        while counting.arrived < last_job:
            places = min(self.servers, self.places_held + BLOCK)
            if places > len(self.free_places):
                self.make_room(places)
            wanted = counting.begin_block(min(last_job - counting.arrived, self.arrivals.ready()))
            count = self.recur(min(wanted, self.sizes.ready()), until)
            if count == 0:
                return False
            self.arrivals.position += count
            self.sizes.position += count
            self.pass_on_departures(self.last_arrival)
            counting.count_block(count)
            if counting.arrived - counting.departed > self.max_present:
                self.refuse_growth()
        return True

    def recur(self, max_jobs: int, until: float) -> int:
        """Apply the recursion to at most `max_jobs` jobs that arrive by `until`. Returns how many did."""
        counting, arrivals, sizes = self.counting, self.arrivals, self.sizes
        arrival, end = self.last_arrival, self.last_end
        count = 0
        while count < max_jobs:
            next_arrival = arrivals.block[arrivals.position + count] + (arrival if self.are_gaps else 0.0)
            if next_arrival > until:
                break
            counting.arrival_times[count] = arrival = next_arrival
            service_time = sizes.block[sizes.position + count] / self.speed
            job_class = 0 if counting.by_class is None else counting.by_class.class_of(count)
            if self.servers == 1:
                start = arrival if arrival > end else end
                end = start + service_time
                counting.add_departure(arrival, start, service_time, job_class)
            else:
                self.take_place(counting.arrived + count, arrival, service_time, job_class)
            count += 1
        self.last_arrival, self.last_end = arrival, end
        return count

    def take_place(self, job: int, arrival: float, service_time: float, job_class: int) -> None:
        """One step for several servers: the job follows the one that ends first, unless a server is idle."""
        end_times = self.end_times
        if self.places_held < self.servers:
            place, start = self.free_places[self.places_held], arrival
            self.places_held += 1
        else:
            place, first_end = end_times.winners[ROOT], end_times.times[ROOT]
            start = arrival if arrival > first_end else first_end
            self.pass_on(place)
        end_times.set(place, start + service_time, job)  # Jobs that end together leave in order of arrival.
        self.arrival_times[place], self.start_times[place] = arrival, start
        self.service_times[place], self.job_classes[place] = service_time, job_class

    def pass_on(self, place: int) -> None:
        self.counting.add_departure(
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
    def depart_until(self, until: float) -> None:
        """Count the departures between the latest arrival and the time `until`."""
        self.pass_on_departures(until)
        self.counting.count_departures_until(until)

    @entry_point
    def close_period(self, now: float) -> None:
        self.counting.close_period(now, self.servers)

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
