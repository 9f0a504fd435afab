"""The recursion alone, over arrays of arrival times and service times.

At one FIFO server, a job starts when it has arrived and the job before it has ended:

    start = max(arrival, previous end);  end = start + service

This is Lindley's recursion, W(n+1) = max(0, W(n) + S(n) - A(n+1)), in times instead of differences. With
m servers, a job starts when it has arrived and some server is free. That server is then busy until its end:

    start = max(arrival, min(free_at));  free_at[server] = start + service

This is the recursion of Kiefer and Wolfowitz. Both do the very same arithmetic as the event routines, and so
they agree with them bit for bit.
"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.choosing import AutoEngine
from ...foundation.arrays import Floats, load
from ...foundation.compilable import Compilable, entry_point
from ...foundation.compiler import is_native, slowness
from .tournament import ROOT, Tournament

SECONDS_PER_STEP_INTERPRETED = 2.5e-7  # a step is a job at one server, or one level of the tournament
# A wait below this share of the arrival time is rounding error: a job that ends at 0.1 + 0.2 ends at 0.3.
ROUNDING = 2.0**-50


class Recursion(Compilable):
    arrival_times: list[float]
    service_times: list[float]
    # The results, by job.
    waits: list[float]
    starts: list[float]
    server_numbers: list[int]  # from 1

    free_at: Tournament  # for each server that has been used, the time at which its last job ends
    just_used: list[int]  # the servers whose last job took no time, and began at the latest start

    def __init__(self) -> None:
        self.arrival_times, self.service_times, self.waits, self.starts = [], [], [], []
        self.server_numbers, self.just_used = [], []
        self.free_at = Tournament(1)

    @entry_point
    def lindley(self) -> bool:
        """Compute the waits at one server. Returns False for invalid input, which costs no time to check."""
        end = previous = 0.0
        for job in range(len(self.waits)):
            arrival, service = self.arrival_times[job], self.service_times[job]
            if not (arrival >= previous and service >= 0.0):
                return False
            start = arrival if arrival > end else end
            end = start + service
            wait = start - arrival
            self.waits[job] = wait if wait > ROUNDING * arrival else 0.0
            previous = arrival
        return end < inf

    @entry_point
    def kiefer_wolfowitz(self, servers: int) -> bool:
        """Compute each job's start and server. Returns False for invalid input.

        As in the event routines, a job takes the free server that has the lowest number.
        """
        free_at, used = self.free_at, 0
        start = previous = 0.0
        for job in range(len(self.starts)):
            arrival, service = self.arrival_times[job], self.service_times[job]
            if self.just_used and (arrival > start or (used == servers and free_at.times[ROOT] > start)):
                self.free_again(start)
            if used < servers and free_at.times[ROOT] > arrival:  # the job needs a server not yet used
                if used == free_at.leaves:
                    free_at.make_room(used + 1)
                start, server = arrival, used
                used += 1
            else:
                start = max(arrival, free_at.times[ROOT])
                server = free_at.first_leaf_by(start)
            end = start + service
            if not (arrival >= previous and service >= 0.0 and end < inf):
                return False
            if end == start:
                self.just_used.append(server)
            free_at.set(server, end if end > start else inf, 0)
            self.starts[job], self.server_numbers[job] = start, server + 1
            previous = arrival
        return True

    def free_again(self, now: float) -> None:
        """Put back the servers whose job took no time.

        At one instant, every free server takes a job before any of them takes a second. So these servers are
        left out until no other is free, or until the clock has moved.
        """
        while self.just_used:
            self.free_at.set(self.just_used.pop(), now, 0)


def waits_of(arrivals: Floats, services: Floats, servers: int) -> Floats | None:
    """Each job's wait, or None if the input is invalid."""
    if servers == 1:
        waits = np.zeros(len(arrivals))
        is_valid = _apply(lambda each: each.lindley(), 1, arrivals, services, waits=waits)
        return waits if is_valid else None
    found = starts_and_servers(arrivals, services, servers)
    if found is None:
        return None
    waits = np.subtract(found[0], arrivals, out=found[0])
    waits *= waits > ROUNDING * arrivals
    return waits


def starts_and_servers(
    arrivals: Floats, services: Floats, servers: int
) -> tuple[Floats, NDArray[np.int64]] | None:
    """Each job's start and the number of its server, or None if the input is invalid."""
    starts, numbers = np.zeros(len(arrivals)), np.zeros(len(arrivals), dtype=np.int64)
    steps = 3 + 2 * (min(servers, len(arrivals), 1 << 10) - 1).bit_length()
    is_valid = _apply(
        lambda each: each.kiefer_wolfowitz(servers),
        steps,
        arrivals,
        services,
        starts=starts,
        server_numbers=numbers,
    )
    return (starts, numbers) if is_valid else None


def _apply(
    method: Callable[[Recursion], bool],
    steps_per_job: int,
    arrivals: Floats,
    services: Floats,
    **results: Any,
) -> bool:
    """Call a method of a Recursion, compiled if that saves time. It fills the arrays in `results`."""
    recursion = Recursion()
    auto = AutoEngine(recursion)
    auto.compile_if_quicker_than(SECONDS_PER_STEP_INTERPRETED * slowness() * steps_per_job * len(arrivals))
    arrays = {"arrival_times": arrivals, "service_times": services, **results}
    for name, values in arrays.items():
        load(getattr(recursion, name), values)
    is_valid = method(recursion)
    auto.finish()
    if not is_native(recursion):  # Compiled lists are these very arrays, and Python's are copies.
        for name, values in results.items():
            values[:] = getattr(recursion, name)
    for name, values in arrays.items():  # let go of the arrays now, not when the garbage collector next runs
        load(getattr(recursion, name), np.empty(0, values.dtype))
    return is_valid
