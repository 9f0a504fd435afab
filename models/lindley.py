"""The Lindley path: one FIFO server with unlimited room needs no event list.

A job starts when it has arrived and the job before it has ended:

    start = max(arrival, previous end);  end = start + service

which is Lindley's recursion, W(n+1) = max(0, W(n) + S(n) - A(n+1)), in times instead of differences.
This form does the very same arithmetic as the event routines, and so agrees with them bit for bit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..engine.streams import Stream
from ..foundation.compilable import Compilable, as_array, entry_point, interpreted, load, pick
from .job_counters import JobCounters, too_many_present
from .job_log import JobLog
from .jobs import COMPLETED
from .measurement import Measurement

BLOCK = 256  # jobs; each pass over a block finds it still in the processor's first cache


class LindleyQueue(Compilable):
    arrivals: Stream  # gaps, or a trace's instants
    are_gaps: bool
    sizes: Stream
    speed: float
    most_present: int

    next_arrival: float
    last_end: float
    arrived: int
    departed: int
    # Job n, from its arrival until it departs, is at n & mask in these.
    arrival_times: list[float]
    start_times: list[float]
    end_times: list[float]
    job_sizes: list[float]
    mask: int

    counters: JobCounters
    log: JobLog

    def __init__(
        self, arrivals: Stream, are_gaps: bool, sizes: Stream, speed: float, most_present: int
    ) -> None:
        self.arrivals, self.are_gaps, self.sizes, self.speed = arrivals, are_gaps, sizes, speed
        self.most_present = most_present
        self.next_arrival = arrivals.draw()
        self.last_end = 0.0
        self.arrived = self.departed = 0
        self.mask = 2 * BLOCK - 1
        self.arrival_times, self.start_times, self.end_times, self.job_sizes = (
            [0.0] * (self.mask + 1) for _ in range(4)
        )
        self.counters = JobCounters()
        self.log = JobLog()

    @entry_point
    def advance(self, last_job: int, until: float) -> None:
        """Up to the arrival of job `last_job`, or the last arrival by `until`."""
        while self.arrived < last_job and self.next_arrival <= until:
            if self.arrived - self.departed + BLOCK > min(self.mask, len(self.counters.time_with) - 1):
                self.make_room()
            first, departed = self.arrived, self.departed
            self.recur(min(first + BLOCK, last_job), until)
            self.count_number_present(first)
            self.count_completions(departed)
            if self.log.is_on:
                self.write_log(first)
            if self.arrived - self.departed > self.most_present:
                self.refuse_growth()

    def recur(self, last_job: int, until: float) -> None:
        job, arrival, end = self.arrived, self.next_arrival, self.last_end
        while job < last_job and arrival <= until:
            size = self.sizes.draw()
            start = arrival if arrival > end else end
            end = start + size / self.speed

            slot = job & self.mask
            self.arrival_times[slot] = arrival
            self.start_times[slot] = start
            self.end_times[slot] = end
            self.job_sizes[slot] = size
            job += 1
            arrival = self.arrivals.draw() + (arrival if self.are_gaps else 0.0)
        self.arrived, self.next_arrival, self.last_end = job, arrival, end

    def count_number_present(self, arriving: int) -> None:
        """Merge the new arrivals with the departures among them. Which is next is a coin toss, so no branch."""
        counters, mask = self.counters, self.mask
        departing, last_change = self.departed, counters.last_change
        while arriving < self.arrived:
            arrival, end = self.arrival_times[arriving & mask], self.end_times[departing & mask]
            departs = end < arrival
            if end == arrival:  # completions come first, but servers choose only after the arrivals
                departs = self.start_times[departing & mask] < end
            now = pick(departs, end, arrival)
            present = arriving - departing
            counters.time_with[present] += now - last_change
            counters.found_by_arrivals[present] += 1 - departs
            counters.left_by_departures[present - departs] += departs
            last_change = now
            departing += departs
            arriving += 1 - departs
        self.departed, counters.last_change = departing, last_change

    def count_completions(self, first: int) -> None:
        for job in range(first, self.departed):
            slot = job & self.mask
            arrival = self.arrival_times[slot]
            wait, response = self.start_times[slot] - arrival, self.end_times[slot] - arrival
            self.counters.count_completion(wait, response, self.job_sizes[slot] / self.speed)

    @entry_point
    def depart_until(self, until: float) -> None:
        """The departures after the last arrival so far."""
        first = self.departed
        while self.departed < self.arrived and self.end_times[self.departed & self.mask] <= until:
            self.counters.count_time(self.end_times[self.departed & self.mask], self.arrived - self.departed)
            self.departed += 1
            self.counters.count_departure(self.arrived - self.departed)
        self.count_completions(first)

    def write_log(self, first: int) -> None:
        log = self.log
        for job in range(first, self.arrived):
            slot = job & self.mask
            row = log.add_row(job + 1, 0, 0, self.arrival_times[slot], self.job_sizes[slot])
            log.start[row] = self.start_times[slot]
            log.server[row] = 1
            log.note_end(
                row, COMPLETED, self.end_times[slot], self.start_times[slot] - self.arrival_times[slot]
            )

    @interpreted
    def make_room(self) -> None:
        needed = self.arrived - self.departed + BLOCK
        if needed >= len(self.counters.time_with):
            self.counters.make_room(needed)
        if needed > self.mask:
            # Laid twice end to end, each ring has every job where the longer mask will look for it.
            for ring in (self.arrival_times, self.start_times, self.end_times, self.job_sizes):
                load(ring, np.tile(as_array(ring), 2))
            self.mask = 2 * self.mask + 1

    @interpreted
    def refuse_growth(self) -> None:
        raise too_many_present()

    def harvest(self, now: float) -> Measurement:
        """The server works just when somebody is present, and each arrival to nobody starts a busy period."""
        measured = self.counters.harvest(now, self.arrived - self.departed)
        busy = measured.time_with.total - measured.time_with.at(0)
        periods = int(measured.found_by_arrivals.at(0))
        return replace(
            measured,
            busy_periods=periods,
            working_time=busy,
            time_in_service=busy,
            server_time=measured.time_with.total,
        )
