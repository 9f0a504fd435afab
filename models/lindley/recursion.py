"""The Lindley path: one FIFO server with unlimited room needs no event list.

A job starts when it has arrived and the job before it has ended:

    start = max(arrival, previous end);  end = start + service

which is Lindley's recursion, W(n+1) = max(0, W(n) + S(n) - A(n+1)), in times instead of differences.
This form does the very same arithmetic as the event routines, and so agrees with them bit for bit.
The recursion is the method `recur`. The rest of this file updates the statistical counters, which takes
far more time.
"""

from __future__ import annotations

import numpy as np

from ...engine.streams import Stream
from ...foundation.compilable import (
    Compilable,
    as_array,
    cold,
    entry_point,
    float_bits,
    interpreted,
    load,
    pick,
)
from ..network.outcomes import COMPLETED
from ..statistics.job_counters import JobCounters, too_many_present
from ..statistics.job_log import JobLog

BLOCK = 256  # jobs are handled this many at a time, so that their data stays in the processor's cache
TIME_RINGS = ("arrival_times", "end_times", "waits", "responses", "service_times")
KEY_RINGS = ("arrival_keys", "departure_keys")


class LindleyQueue(Compilable):
    arrivals: Stream  # the gaps between arrivals, or the arrival times of a trace
    are_gaps: bool
    sizes: Stream
    speed: float
    max_present: int

    last_arrival: float
    last_end: float
    arrived: int
    departed: int
    present_before: int  # the number of jobs present at the last measurement
    # These lists are ring buffers. From its arrival until its departure, job n is at the index n & mask.
    mask: int
    arrival_times: list[float]
    end_times: list[float]
    waits: list[float]
    responses: list[float]
    service_times: list[float]
    # The same times as integers in the same order, because integers are compared twice as fast.
    arrival_keys: list[int]
    departure_keys: list[int]

    counters: JobCounters
    log: JobLog

    def __init__(
        self, arrivals: Stream, are_gaps: bool, sizes: Stream, speed: float, max_present: int
    ) -> None:
        self.arrivals, self.are_gaps, self.sizes, self.speed = arrivals, are_gaps, sizes, speed
        self.max_present = max_present
        self.last_arrival = self.last_end = 0.0
        self.arrived = self.departed = self.present_before = 0
        self.mask = 2 * BLOCK - 1
        for name in (*TIME_RINGS, *KEY_RINGS):
            setattr(self, name, [0] * (self.mask + 1))
        self.counters = JobCounters()
        self.log = JobLog()

    @entry_point
    def advance(self, last_job: int, until: float) -> bool:
        """Run until job `last_job` has arrived. Returns False if it stopped earlier, at the time `until`."""
        while self.arrived < last_job:
            if self.arrived - self.departed + BLOCK > min(self.mask, len(self.counters.time_with) - 1):
                self.make_room()
            first, departed, previous_end = self.arrived, self.departed, self.last_end
            count = self.recur(min(BLOCK, last_job - first, self.arrivals.ready(), self.sizes.ready()), until)
            if count == 0:
                return False
            if self.log.is_on:
                self.write_log(first, previous_end)
            self.arrivals.position += count
            self.sizes.position += count
            self.count_number_present(first)
            self.count_completions(departed)
            if self.arrived - self.departed > self.max_present:
                self.refuse_growth()
        return True

    def recur(self, max_jobs: int, until: float) -> int:
        """Apply the recursion to at most `max_jobs` jobs that arrive by `until`. Returns how many did."""
        arrival, end = self.last_arrival, self.last_end
        count = 0
        next_arrival = self.arrival_after(arrival, count)
        while next_arrival <= until:
            arrival = next_arrival
            service_time = self.sizes.block[self.sizes.position + count] / self.speed

            start = arrival if arrival > end else end
            end = start + service_time

            slot = (self.arrived + count) & self.mask
            self.arrival_times[slot], self.end_times[slot] = arrival, end
            self.waits[slot], self.responses[slot] = start - arrival, end - arrival
            self.service_times[slot] = service_time
            # At one instant completions come first, but a job that takes no time starts after the arrivals.
            self.arrival_keys[slot] = float_bits(arrival)
            self.departure_keys[slot] = float_bits(end) - (end > start)
            count += 1
            if count == max_jobs:
                break
            next_arrival = self.arrival_after(arrival, count)
        self.arrived += count
        self.last_arrival, self.last_end = arrival, end
        return count

    def arrival_after(self, previous: float, count: int) -> float:
        return self.arrivals.block[self.arrivals.position + count] + (previous if self.are_gaps else 0.0)

    def count_number_present(self, arriving: int) -> None:
        """Go through the new arrivals and the departures between them in order of time, and count.

        The loop has no branch, because the processor cannot predict which kind of event comes next.
        """
        counters, mask, arrived = self.counters, self.mask, self.arrived
        departing, last_change = self.departed, counters.last_change
        arrival_key, departure_key = self.arrival_keys[arriving & mask], self.departure_keys[departing & mask]
        while arriving < arrived:
            departs = departure_key < arrival_key
            # Both next keys are loaded, so that the next comparison does not have to wait for memory.
            arrival_key = pick(departs, arrival_key, self.arrival_keys[(arriving + 1) & mask])
            departure_key = pick(departs, self.departure_keys[(departing + 1) & mask], departure_key)
            arrival, end = self.arrival_times[arriving & mask], self.end_times[departing & mask]
            now = end if end < arrival else arrival
            counters.time_with[arriving - departing] += now - last_change
            counters.found_by_arrivals[arriving - departing] += 1 - departs
            last_change = now
            departing += departs
            arriving = arriving + 1 - departs
        self.departed, counters.last_change = departing, last_change

    def count_completions(self, first: int) -> None:
        while first < self.departed:  # this runs twice if the jobs wrap around the end of the ring buffers
            slot = first & self.mask
            count = min(self.departed - first, self.mask + 1 - slot)
            self.counters.tally(self.waits, self.responses, self.service_times, slot, slot + count)
            first += count

    @entry_point
    def depart_until(self, until: float) -> None:
        """Count the departures between the latest arrival and the time `until`."""
        first = self.departed
        while self.departed < self.arrived and self.end_times[self.departed & self.mask] <= until:
            self.counters.count_time(self.end_times[self.departed & self.mask], self.arrived - self.departed)
            self.departed += 1
        self.count_completions(first)

    @cold
    def write_log(self, first: int, previous_end: float) -> None:
        log = self.log
        for job in range(first, self.arrived):
            slot = job & self.mask
            size = self.sizes.block[self.sizes.position + job - first]
            row = log.add_row(job + 1, 0, 0, self.arrival_times[slot], size)
            log.start[row] = max(self.arrival_times[slot], previous_end)
            log.server[row] = 1
            previous_end = self.end_times[slot]
            log.note_end(row, COMPLETED, previous_end, self.waits[slot])

    @interpreted
    def make_room(self) -> None:
        needed = self.arrived - self.departed + BLOCK
        if needed >= len(self.counters.time_with):
            self.counters.make_room(needed)
        if needed > self.mask:
            # Two copies of a ring, end to end, have every job at the index that the longer mask gives.
            for name in (*TIME_RINGS, *KEY_RINGS):
                ring = getattr(self, name)
                load(ring, np.tile(as_array(ring, np.int64 if name in KEY_RINGS else np.float64), 2))
            self.mask = 2 * self.mask + 1

    @interpreted
    def refuse_growth(self) -> None:
        raise too_many_present()

    @entry_point
    def close_period(self, now: float) -> None:
        """End a period of measurement. Some counters are derived from the others."""
        counters, present = self.counters, self.arrived - self.departed
        counters.count_time(now, present)
        busy = 0.0
        for number in range(len(counters.time_with)):
            # The number present changes by 1 at a time, so it goes down to n as often as it goes up from n.
            # The two counts differ by 1 only for the levels between the first number and the current one.
            difference = int(number >= present) - int(number >= self.present_before)
            counters.left_by_departures[number] = counters.found_by_arrivals[number] + difference
            busy += counters.time_with[number] * min(number, 1)
        self.present_before = present
        counters.busy_periods = counters.found_by_arrivals[0]
        counters.working_servers.area_before = busy
        counters.close_period(now, present)
