"""`sojourn.lindley`: the recursion alone, over two arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...foundation.arrays import Floats
from ...foundation.compilable import Compilable, as_array, entry_point, load
from ...foundation.compiler import compile_object, seconds_to_compile, slowness
from ...foundation.errors import SojournError

SECONDS_PER_JOB_INTERPRETED = 2.5e-7
# A wait below this share of the arrival time is rounding error: a job that ends at 0.1 + 0.2 ends at 0.3.
ROUNDING = 2.0**-50


class Recursion(Compilable):
    arrival_times: list[float]
    service_times: list[float]
    waits: list[float]

    def __init__(self) -> None:
        self.arrival_times, self.service_times, self.waits = [], [], []

    @entry_point
    def run(self) -> bool:
        """Compute the waits. Returns False for invalid input; checking it here takes no extra time."""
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
        return end < math.inf


def lindley(arrival_times: ArrayLike, service_times: ArrayLike) -> Floats:
    """Compute each job's wait at a single first-come, first-served server, by Lindley's recursion.

    Args:
        arrival_times: The time at which each job arrives, in increasing order. These are not gaps.
        service_times: The service time of each job.

    Returns:
        A NumPy array with the time that each job waits before its service begins.

    Raises:
        SojournError: If the lengths differ, a time is negative or not finite, or arrivals are out of order.

    Example:
        >>> sojourn.lindley([0, 1, 2, 9], [3, 2, 1, 1]).tolist()
        [0.0, 2.0, 3.0, 0.0]
    """
    arrivals, services = _numbers("arrival_times", arrival_times), _numbers("service_times", service_times)
    if len(arrivals) != len(services):
        raise SojournError(f"There are {len(arrivals):,} arrival times but {len(services):,} service times.")
    recursion = Recursion()
    seconds = SECONDS_PER_JOB_INTERPRETED * slowness() * len(arrivals)
    if seconds > seconds_to_compile(recursion, seconds):
        compile_object(recursion)
    lists = (recursion.arrival_times, recursion.service_times, recursion.waits)
    for items, values in zip(lists, (arrivals, services, np.zeros(len(arrivals))), strict=True):
        load(items, values)
    is_good, waits = recursion.run(), as_array(recursion.waits)
    for items in lists:  # let go of the arrays now, and not when the garbage collector next runs
        load(items, np.empty(0))
    if not is_good:
        raise _fault_in(arrivals, services)
    return waits


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO" or array.ndim != 1:
            raise TypeError
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        raise SojournError(f"{name} must be a one-dimensional array or list of numbers.") from None


def _fault_in(arrivals: Floats, services: Floats) -> SojournError:
    for name, values in (("arrival_times", arrivals), ("service_times", services)):
        for index in np.flatnonzero(~((values >= 0) & (values < math.inf)))[:1]:
            return SojournError(
                f"{name}[{index}] is {values[index]}; a time must be finite and not negative."
            )
    for index in np.flatnonzero(np.diff(arrivals) < 0)[:1] + 1:
        return SojournError(
            f"arrival_times[{index}] is {arrivals[index]}, after one of {arrivals[index - 1]}. "
            "Give instants in order; for gaps, pass numpy.cumsum(gaps)."
        )
    return SojournError("The service times add up to more than a float can hold.")
