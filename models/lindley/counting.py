"""Updates the statistical counters from two sorted series: the arrivals and the departures.

This takes far more time than the recursion. It handles a block of arrivals at a time, so that their data
stays in the processor's cache.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...foundation.arrays import as_array, load
from ...foundation.compilable import Compilable, cold, interpreted, makes_room, permanent
from ...foundation.intrinsics import float_bits, is_compiled, pick
from ..statistics.job_counters import JobCounters

MIN_ARRIVALS_FOR_NUMPY = 64
BLOCK = 256
TIME_RINGS = ("end_times", "waits", "responses", "service_times")


@permanent
class Counting(Compilable):
    counters: JobCounters
    arrived: int
    departed: int
    present_before: int  # the number of jobs present when the period began

    arrival_times: list[float]  # of the current block
    # These lists are ring buffers. Departure n is at the index n & mask, from when it is known until it is
    # counted.
    known: int  # the number of departures that have been added
    mask: int
    end_times: list[float]
    waits: list[float]
    responses: list[float]
    service_times: list[float]
    # A departure comes before an arrival if its key is below the bits of the arrival's time. Integers are
    # compared twice as fast as floats.
    departure_keys: list[int]

    def __init__(self, counters: JobCounters) -> None:
        self.counters = counters
        self.arrived = self.departed = self.present_before = self.known = 0
        self.arrival_times = [0.0] * (BLOCK + 1)
        self.mask = 2 * BLOCK - 1
        for name in (*TIME_RINGS, "departure_keys"):
            setattr(self, name, [0] * (self.mask + 1))

    def begin_block(self) -> None:
        """Get ready for BLOCK more jobs."""
        most_present = self.arrived - self.departed + BLOCK
        if most_present >= min(self.mask, len(self.counters.time_with)):
            self.make_room(most_present)

    def add_departure(self, arrival: float, start: float, service_time: float) -> None:
        """Add the job that leaves next after all that have been added."""
        slot, end = self.known & self.mask, start + service_time
        self.known += 1
        self.end_times[slot], self.service_times[slot] = end, service_time
        self.waits[slot], self.responses[slot] = start - arrival, end - arrival
        # At one instant completions come first, but a job that takes no time starts after the arrivals.
        self.departure_keys[slot] = float_bits(end) - (end > start)

    @cold
    def count_block(self, arrivals: int) -> None:
        """Count the arrivals of the block and the departures before the last of them, which must be known."""
        unknown = self.known & self.mask
        self.end_times[unknown], self.departure_keys[unknown] = inf, float_bits(inf)
        first = self.departed
        if is_compiled() or arrivals < MIN_ARRIVALS_FOR_NUMPY:
            self.count_number_present(arrivals)
        else:
            self.count_with_numpy(arrivals)
        self.count_completions(first)

    def count_number_present(self, arrivals: int) -> None:
        """Go through the arrivals and the departures between them in order of time, and count.

        The loop has no branch, because the processor cannot predict which kind of event comes next.
        """
        counters, mask, arrival_times = self.counters, self.mask, self.arrival_times
        arriving, departing, last_change = 0, self.departed, counters.last_change
        arrival_key, departure_key = float_bits(arrival_times[0]), self.departure_keys[departing & mask]
        while arriving < arrivals:
            departs = departure_key < arrival_key
            # Both next keys are loaded, so that the next comparison does not have to wait for memory.
            arrival_key = pick(departs, arrival_key, float_bits(arrival_times[arriving + 1]))
            departure_key = pick(departs, self.departure_keys[(departing + 1) & mask], departure_key)
            arrival, end = arrival_times[arriving], self.end_times[departing & mask]
            now = end if end < arrival else arrival
            present = self.arrived + arriving - departing
            counters.time_with[present] += now - last_change
            counters.found_by_arrivals[present] += 1 - departs
            last_change = now
            departing += departs
            arriving += 1 - departs
        self.arrived += arrivals
        self.departed, counters.last_change = departing, last_change

    @interpreted
    def count_with_numpy(self, arrivals: int) -> None:
        """The same sums as `count_number_present` makes, in a way that is faster when interpreted."""
        counters, mask, keys = self.counters, self.mask, self.departure_keys
        arrival_times = np.array(self.arrival_times[:arrivals], dtype=np.float64)
        last_key, departing, slots = float_bits(arrival_times[-1]), self.departed, []
        while keys[departing & mask] < last_key:
            slots.append(departing & mask)
            departing += 1
        highest_keys = np.maximum.accumulate(np.array([keys[slot] for slot in slots], dtype=np.int64))
        arrives = np.zeros(arrivals + len(slots), dtype=bool)  # for each event, in order of time
        arrives[np.arange(arrivals) + highest_keys.searchsorted(arrival_times.view(np.int64))] = True
        times = np.empty(len(arrives))
        times[arrives], times[~arrives] = arrival_times, [self.end_times[slot] for slot in slots]
        steps = np.where(arrives, 1, -1)
        present = self.arrived - self.departed + steps.cumsum() - steps  # just before each event
        used = slice(int(present.min()), int(present.max()) + 1)
        time_with, found = np.array(counters.time_with[used]), np.array(counters.found_by_arrivals[used])
        np.add.at(time_with, present - used.start, times - np.append(counters.last_change, times[:-1]))
        np.add.at(found, present[arrives] - used.start, 1)
        counters.time_with[used], counters.found_by_arrivals[used] = time_with.tolist(), found.tolist()
        self.arrived += arrivals
        self.departed, counters.last_change = departing, float(times[-1])

    @cold
    def count_completions(self, first: int) -> None:
        while first < self.departed:  # this runs twice if the jobs wrap around the end of the ring buffers
            slot = first & self.mask
            count = min(self.departed - first, self.mask + 1 - slot)
            self.counters.count_completions(
                self.waits, self.responses, self.service_times, slot, slot + count
            )
            first += count

    @cold
    def count_departures(self, until: float, ends_instant: bool) -> None:
        """Count the known departures between the latest arrival and the time `until`.

        A job that starts and ends at `until` is counted only if no more arrivals come at that instant.
        """
        first = self.departed
        while self.departed < self.known:
            slot = self.departed & self.mask
            if self.end_times[slot] > until or self.departure_keys[slot] >= float_bits(until) + ends_instant:
                break
            self.counters.count_time(self.end_times[slot], self.arrived - self.departed)
            self.departed += 1
        self.count_completions(first)

    @cold
    def close_period(self, now: float, servers: int) -> None:
        """End a period of measurement. Some counters are derived from the others."""
        counters, present = self.counters, self.arrived - self.departed
        counters.count_time(now, present)
        busy = 0.0
        for number in range(len(counters.time_with)):
            # The number present changes by 1 at a time, so it goes down to n as often as it goes up from n.
            # The two counts differ by 1 only for the levels between the first number and the current one.
            difference = int(number >= present) - int(number >= self.present_before)
            counters.left_by_departures[number] = counters.found_by_arrivals[number] + difference
            busy += counters.time_with[number] * min(number, servers)
        self.present_before = present
        counters.busy_periods = counters.found_by_arrivals[0]
        counters.working_servers.area_before = busy
        counters.close_period(now, present)

    @makes_room
    def make_room(self, most_present: int) -> None:
        if most_present >= len(self.counters.time_with):
            self.counters.make_room(most_present)
        while most_present >= self.mask:
            # Two copies of a ring, end to end, have every job at the index that the longer mask gives.
            for name in TIME_RINGS:
                load(getattr(self, name), np.tile(as_array(getattr(self, name)), 2))
            load(self.departure_keys, np.tile(as_array(self.departure_keys, np.int64), 2))
            self.mask = 2 * self.mask + 1
