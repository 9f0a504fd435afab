"""The statistical counters of one station, one class of jobs or the whole system."""

import math

import numpy as np

from ...engine.counters import Tally, TimeAverage
from ...engine.percentiles import Bins, LogHistogram
from ...foundation.compilable import (
    Compilable,
    as_array,
    cold,
    entry_point,
    interpreted,
    load,
    permanent,
    reserve,
)
from ...foundation.errors import SojournError
from ..network.outcomes import OUTCOMES
from .measurement import Measurement, Sample

TALLIED_AT_ONCE = 256
MAX_PRESENT = 2_000_000  # in a generated run; a replay is bounded by its trace


def too_many_present() -> SojournError:
    return SojournError(
        f"More than {MAX_PRESENT:,} jobs are in the system at once, which is the limit: the queue is "
        "growing without bound. Lower the load, add servers or a capacity, or shorten the run."
    )


@permanent
class JobCounters(Compilable):
    # These three are indexed by the number of jobs present.
    time_with: list[float]
    found_by_arrivals: list[int]
    left_by_departures: list[int]
    last_change: float
    busy_periods: int
    busy_since: float

    waits: Tally
    responses: Tally
    wait_histogram: LogHistogram
    response_histogram: LogHistogram
    service_total: float
    losses: list[int]  # by outcome
    wait_of_lost: float
    late: int
    has_deadlines: bool

    working_servers: TimeAverage
    present_servers: TimeAverage  # on duty, or finishing a job after their shift
    riders: TimeAverage  # jobs served in a bulk, besides the first of each

    # New values are collected here, and tallied a few hundred at a time. That is several times faster.
    new_values: int
    new_waits: list[float]
    new_responses: list[float]
    new_service_times: list[float]
    # A replay keeps every value, for exact percentiles.
    keeps_values: bool
    wait_values: list[float]
    response_values: list[float]

    def __init__(self) -> None:
        self.time_with, self.found_by_arrivals, self.left_by_departures = [0.0], [0], [0]
        self.waits, self.responses = Tally(), Tally()
        self.wait_histogram, self.response_histogram = LogHistogram(), LogHistogram()
        self.working_servers, self.present_servers, self.riders = TimeAverage(), TimeAverage(), TimeAverage()
        self.losses = [0] * len(OUTCOMES)
        self.keeps_values = self.has_deadlines = False
        self.wait_values, self.response_values = [], []
        self.new_values = 0
        self.new_waits, self.new_responses, self.new_service_times = (
            [0.0] * TALLIED_AT_ONCE for _ in range(3)
        )
        self.busy_since = 0.0
        self.reset(0.0)

    def count_arrival(self, found: int) -> None:
        if found + 1 >= len(self.time_with):
            self.make_room(found + 1)
        self.found_by_arrivals[found] += 1

    def count_entry(self, now: float, found: int) -> None:
        self.time_with[found] += now - self.last_change
        self.last_change = now
        if found == 0:
            self.busy_periods += 1
            self.busy_since = now

    def count_time(self, now: float, present: int) -> None:
        """Called just before the number present changes."""
        self.time_with[present] += now - self.last_change
        self.last_change = now

    def count_completion(self, left_behind: int, wait: float, response: float, service_time: float) -> None:
        self.left_by_departures[left_behind] += 1
        index = self.new_values
        self.new_waits[index] = wait
        self.new_responses[index] = response
        self.new_service_times[index] = service_time
        self.new_values = index + 1
        if self.new_values == TALLIED_AT_ONCE:
            self.tally_new_values()

    @cold
    @entry_point
    def tally_new_values(self) -> None:
        self.tally(self.new_waits, self.new_responses, self.new_service_times, 0, self.new_values)
        self.new_values = 0

    @cold
    def tally(
        self, waits: list[float], responses: list[float], service_times: list[float], first: int, end: int
    ) -> None:
        self.waits.add_all(waits, first, end)
        self.responses.add_all(responses, first, end)
        self.wait_histogram.add_all(waits, first, end)
        self.response_histogram.add_all(responses, first, end)
        total = self.service_total
        for index in range(first, end):
            total += service_times[index]
        self.service_total = total
        if self.keeps_values:
            for index in range(first, end):
                self.wait_values.append(waits[index])
                self.response_values.append(responses[index])

    def count_loss(self, outcome: int, wait: float) -> None:
        self.losses[outcome] += 1
        self.wait_of_lost += wait

    @interpreted
    def make_room(self, number: int) -> None:
        """Lengthen the lists that are indexed by the number of jobs present."""
        more = max(number + 16, 2 * len(self.time_with)) - len(self.time_with)
        load(self.time_with, np.pad(as_array(self.time_with), (0, more)))
        for counts in (self.found_by_arrivals, self.left_by_departures):
            load(counts, np.pad(as_array(counts, np.int64), (0, more)))

    def expect(self, completions: int) -> None:
        """Reserve memory for the values of this many more jobs."""
        if self.keeps_values:
            reserve(self.wait_values, completions)
            reserve(self.response_values, completions)

    def reset(self, now: float) -> None:
        load(self.time_with, np.zeros(len(self.time_with)))
        for counts in (self.found_by_arrivals, self.left_by_departures, self.losses):
            load(counts, np.zeros(len(counts), dtype=np.int64))
        for values in (self.wait_values, self.response_values):
            load(values, np.zeros(0))  # a new array, because a measurement may still use the old one
        for counter in (self.waits, self.responses, self.wait_histogram, self.response_histogram):
            counter.reset()
        for level in (self.working_servers, self.present_servers, self.riders):
            level.reset(now)
        self.last_change = now
        self.busy_periods = self.late = 0
        self.service_total = self.wait_of_lost = 0.0

    def take_measurement(self, now: float, present: int) -> Measurement:
        """Return what has been counted since the last call, and reset the counters."""
        self.count_time(now, present)
        self.tally_new_values()
        kept = [
            as_array(values) if self.keeps_values else None
            for values in (self.wait_values, self.response_values)
        ]
        measurement = Measurement(
            time_with=Bins.trimmed(as_array(self.time_with)),
            found_by_arrivals=Bins.trimmed(as_array(self.found_by_arrivals, np.int64)),
            left_by_departures=Bins.trimmed(as_array(self.left_by_departures, np.int64)),
            waits=Sample.of(self.waits, self.wait_histogram, kept[0]),
            responses=Sample.of(self.responses, self.response_histogram, kept[1]),
            losses=np.array(self.losses),
            busy_periods=self.busy_periods,
            late=self.late if self.has_deadlines else math.nan,
            service_total=self.service_total,
            wait_of_lost=self.wait_of_lost,
            working_time=self.working_servers.area(now),
            server_time=self.present_servers.area(now),
            time_in_service=self.working_servers.area(now) + self.riders.area(now),
        )
        self.reset(now)
        return measurement
