"""The statistical counters of one station, one class of jobs or the whole system."""

import math

import numpy as np

from ...engine.counters import Tally, TimeAverage
from ...engine.percentiles import LogHistogram
from ...foundation.arrays import as_array, hand_over, load, reserve
from ...foundation.compilable import Compilable, cold, makes_room, permanent
from ...foundation.errors import SojournError
from ...foundation.intrinsics import summarize
from ..network.outcomes import OUTCOMES
from .period_log import PeriodLog
from .periods import Periods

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
    # A job's slowdown is its response time divided by its service time.
    slowdown_total: float
    with_slowdown: int  # the jobs in that total, which leaves out those that took no time
    has_mean_slowdown: bool  # see slowdown.py
    bounded_slowdown_total: float
    slowdown_bound: float
    losses: list[int]  # by outcome
    wait_of_lost: float
    late: int
    has_deadlines: bool
    # For the service level. A job is counted when it leaves, as it is for the waits.
    in_time: int  # jobs whose service began within their limit
    stranded: int  # jobs that can never be served; set when the run ends
    has_service_level: bool
    wait_limit: float  # The Lindley path sets this, to count `in_time` from the waits. Otherwise it is -1.

    servers: int  # the jobs beyond this number surely wait; 0 if there is no such number
    working_servers: TimeAverage
    present_servers: TimeAverage  # on duty, or finishing a job after their shift
    riders: TimeAverage  # jobs in service less working servers: above 0 in a bulk, below 0 for wide jobs

    # New values are collected here, and tallied a few hundred at a time. That is several times faster.
    new_values: int
    new_waits: list[float]
    new_responses: list[float]
    new_service_times: list[float]
    new_slowdowns: list[float]
    # A replay keeps every value, for exact percentiles.
    keeps_values: bool
    wait_values: list[float]
    response_values: list[float]

    log: PeriodLog  # the periods that are over

    def __init__(self, servers: int = 0) -> None:
        self.servers = servers
        self.time_with, self.found_by_arrivals, self.left_by_departures = [0.0], [0], [0]
        self.waits, self.responses = Tally(), Tally()
        self.wait_histogram, self.response_histogram = LogHistogram(), LogHistogram()
        self.working_servers, self.present_servers, self.riders = TimeAverage(), TimeAverage(), TimeAverage()
        self.losses = [0] * len(OUTCOMES)
        self.keeps_values = self.has_deadlines = self.has_service_level = False
        self.wait_limit = -1.0
        self.wait_values, self.response_values = [], []
        self.new_values = 0
        self.new_waits, self.new_responses, self.new_service_times = (
            [0.0] * TALLIED_AT_ONCE for _ in range(3)
        )
        self.busy_periods = self.late = self.in_time = self.stranded = 0
        self.busy_since = self.last_change = self.service_total = self.wait_of_lost = 0.0
        self.new_slowdowns = [0.0] * TALLIED_AT_ONCE
        self.slowdown_total = self.bounded_slowdown_total = 0.0
        self.with_slowdown, self.has_mean_slowdown, self.slowdown_bound = 0, True, 1.0
        self.log = PeriodLog()

    def start_at(self, now: float) -> None:
        """Call this before a run that does not start at time 0."""
        self.last_change = now
        for level in (self.working_servers, self.present_servers, self.riders):
            level.reset(now)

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

    def count_completions(
        self, waits: list[float], responses: list[float], service_times: list[float], first: int, end: int
    ) -> None:
        """Take the values of the jobs `first:end`, as `count_completion` takes those of one job."""
        while first < end:
            filled = self.new_values
            count = min(end - first, TALLIED_AT_ONCE - filled)
            for index in range(count):
                self.new_waits[filled + index] = waits[first + index]
                self.new_responses[filled + index] = responses[first + index]
                self.new_service_times[filled + index] = service_times[first + index]
            first += count
            self.new_values = filled + count
            if self.new_values == TALLIED_AT_ONCE:
                self.tally_new_values()

    @cold
    def tally_new_values(self) -> None:
        count, self.new_values = self.new_values, 0
        self.waits.add_all(self.new_waits, count)
        self.responses.add_all(self.new_responses, count)
        self.wait_histogram.add_all(self.new_waits, count)
        self.response_histogram.add_all(self.new_responses, count)
        self.service_total += summarize(self.new_service_times, count, 0.0)[0]
        self.tally_slowdowns(count)
        if self.wait_limit >= 0.0:
            for index in range(count):
                self.in_time += self.new_waits[index] <= self.wait_limit
        if self.keeps_values:
            for index in range(count):
                self.wait_values.append(self.new_waits[index])
                self.response_values.append(self.new_responses[index])

    def tally_slowdowns(self, count: int) -> None:
        responses, service_times, slowdowns = self.new_responses, self.new_service_times, self.new_slowdowns
        bound = self.slowdown_bound
        for index in range(count):  # This is written without `max`, which is slow when interpreted.
            slowdown = responses[index] / (bound if bound > service_times[index] else service_times[index])
            slowdowns[index] = slowdown if slowdown > 1.0 else 1.0
        self.bounded_slowdown_total += summarize(slowdowns, count, 0.0)[0]
        if self.has_mean_slowdown:
            counted = 0
            for index in range(count):
                takes_time = service_times[index] > 0.0
                slowdowns[index] = responses[index] / (service_times[index] if takes_time else math.inf)
                counted += takes_time
            self.slowdown_total += summarize(slowdowns, count, 0.0)[0]
            self.with_slowdown += counted

    def count_other_work(self, now: float, change: int) -> None:
        """So many more servers work without a job of their own, as in a wrap-up or for a wide job."""
        self.working_servers.update(now, self.working_servers.level + change)
        self.riders.update(now, self.riders.level - change)

    def count_loss(self, outcome: int, wait: float) -> None:
        self.losses[outcome] += 1
        self.wait_of_lost += wait

    @makes_room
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

    @cold
    def close_period(self, now: float, present: int) -> None:
        """Write what has been counted to the log, in the order of its COLUMNS, and count from 0 again."""
        self.count_time(now, present)
        self.tally_new_values()
        log, numbers = self.log, len(self.time_with)
        area = square_area = 0.0
        for beyond in range(1, numbers - self.servers):
            area += self.time_with[self.servers + beyond] * beyond
            square_area += self.time_with[self.servers + beyond] * beyond * beyond
        log.write(area)
        log.write(square_area)
        log.move_times(self.time_with)
        log.write(log.move_counts(self.found_by_arrivals, 0, log.found_by_arrivals, 0, numbers))
        log.move_counts(self.left_by_departures, 0, log.left_by_departures, 0, numbers)
        log.move_sample(self.waits, self.wait_histogram, log.waits)
        log.move_sample(self.responses, self.response_histogram, log.responses)
        for outcome in range(len(self.losses)):
            log.write(self.losses[outcome])
            self.losses[outcome] = 0
        log.write(self.busy_periods)
        log.write(self.late if self.has_deadlines else math.nan)
        log.write(self.in_time if self.has_service_level else math.nan)
        log.write(self.stranded)
        log.write(self.service_total)
        log.write(self.wait_of_lost)
        log.write(self.slowdown_total)
        log.write(self.with_slowdown)
        log.write(self.bounded_slowdown_total)
        log.write(self.working_servers.area(now))
        log.write(self.present_servers.area(now))
        log.write(self.working_servers.area(now) + self.riders.area(now))
        self.working_servers.reset(now)
        self.present_servers.reset(now)
        self.riders.reset(now)
        self.busy_periods = self.late = self.in_time = self.stranded = self.with_slowdown = 0
        self.service_total = self.wait_of_lost = self.slowdown_total = self.bounded_slowdown_total = 0.0

    def take_periods(self) -> Periods:
        """The periods that have been closed since the last call. Call it just after `close_period`."""
        periods = self.log.take()
        if self.keeps_values:
            ends = periods["waits.count"].cumsum().astype(int)[:-1]
            periods.values["waits"] = [[row] for row in np.split(hand_over(self.wait_values), ends)]
            periods.values["responses"] = [[row] for row in np.split(hand_over(self.response_values), ends)]
        return periods
