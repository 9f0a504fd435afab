"""`sojourn.lindley`: the recursion over two arrays that a user gives, with checks on them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ..description.parsing import limits
from ..description.parts.converters import count_or_unlimited
from .recursion import waits_of


def lindley(arrival_times: ArrayLike, service_times: ArrayLike, servers: int | float | str = 1) -> Floats:
    """Compute each job's wait in a first-come, first-served queue, by Lindley's recursion.

    For several servers this is the recursion of Kiefer and Wolfowitz. A job costs O(log servers) steps.

    Args:
        arrival_times: The time at which each job arrives, in increasing order. These are not gaps.
        service_times: The service time of each job.
        servers: The number of servers, which are all alike and share one queue. It may be "inf".

    Returns:
        A NumPy array with the time that each job waits before its service begins.

    Raises:
        SojournError: If the lengths differ, a time is negative or not finite, arrivals are out of order,
            or `servers` is not a whole number from 1.

    Example:
        >>> sojourn.lindley([0, 1, 2, 9], [3, 2, 1, 1]).tolist()
        [0.0, 2.0, 3.0, 0.0]
        >>> sojourn.lindley([0, 1, 2, 9], [3, 2, 1, 1], servers=2).tolist()
        [0.0, 0.0, 1.0, 0.0]
    """
    arrivals, services = _numbers("arrival_times", arrival_times), _numbers("service_times", service_times)
    if len(arrivals) != len(services):
        raise SojournError(f"There are {len(arrivals):,} arrival times but {len(services):,} service times.")
    try:
        count = count_or_unlimited(limits.SERVERS)(servers)
    except SojournError as error:
        raise SojournError(f"servers: {error}") from None
    waits = waits_of(arrivals, services, count or len(arrivals) + 1)
    if waits is None:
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
