"""Mean waits in M/G/1 under each discipline. A wait is the response time minus the job's service time.

Each formula follows one "tagged" job. That job waits for the work that it finds and may not overtake. The
delay is multiplied by 1 / (1 - σ), where σ is the load of the later arrivals that overtake the tagged job.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...foundation.arrays import Floats
from ...models.description.model import Source
from ..distributions.base import TimeDistribution
from ..numerics.calculus import integral
from ..numerics.work_limit import CannotCompute
from ..single_station import NONPREEMPTIVE_BLIND, SYMMETRIC, Traffic


def waits_by_size(traffic: Traffic, discipline: str, sizes: Floats) -> Floats:
    """Return the mean wait of a job of each of the given sizes."""
    if discipline in NONPREEMPTIVE_BLIND:
        return np.full(len(sizes), traffic.fifo_wait)
    if discipline in SYMMETRIC:
        return sizes * traffic.load / (1 - traffic.load)
    waits = _size_based_waits(traffic, discipline, sizes)
    if discipline == "srpt":
        waits += [_srpt_interruptions(traffic, size) for size in sizes]
    return waits


def mean_wait(traffic: Traffic, discipline: str, own: TimeDistribution) -> float:
    """Return the mean wait of jobs whose sizes have the distribution `own`: all jobs, or one class."""
    if discipline in SYMMETRIC:
        return own.mean * traffic.load / (1 - traffic.load)
    if discipline in NONPREEMPTIVE_BLIND or (discipline == "sjf" and traffic.residual_work == math.inf):
        return traffic.fifo_wait
    longest = own.breakpoints[-1]
    if own.moment_above(1, longest) > 1e-11 * own.mean:
        raise CannotCompute("The tail of the service times is too heavy to integrate over.")
    wait = own.expect(partial(_size_based_waits, traffic, discipline), traffic.service.breakpoints)
    if discipline == "srpt":
        wait += _srpt_interruptions(traffic, longest, own)
    return wait


def _size_based_waits(traffic: Traffic, discipline: str, sizes: Floats) -> Floats:
    """Apply the formula of a discipline in BY_SIZE. For srpt, this is only the wait before service begins."""
    rate, service = traffic.rate, traffic.service
    if discipline == "las":
        # Every other job competes until it has received as much service as the tagged job needs.
        ahead = rate * service.capped_moment(1, sizes)
        return rate * service.capped_moment(2, sizes) / (2 * (1 - ahead) ** 2) + sizes * ahead / (1 - ahead)
    # A job of the same size is served first if it came first, but it never overtakes the tagged job.
    smaller, no_larger = (rate * service.moment_below(1, limit) for limit in (np.nextafter(sizes, 0), sizes))
    stretch = 1 / ((1 - smaller) * (1 - no_larger))
    if discipline == "sjf":
        return traffic.residual_work * stretch
    if discipline == "srpt":
        # A larger job also delays the tagged job, once what remains of it is as small as the tagged job.
        return rate * service.capped_moment(2, sizes) / 2 * stretch
    return rate * service.moment_below(2, sizes) / 2 * stretch + sizes * smaller / (1 - smaller)


def _srpt_interruptions(traffic: Traffic, size: float, own: TimeDistribution | None = None) -> float:
    """Return the time for which a job is preempted: with x left, it gives way to every job smaller than x.

    With `own`, the time is averaged over that distribution of the job's size, and `size` is its upper end.
    """

    def delay(left: Floats) -> Floats:
        smaller = traffic.rate * traffic.service.moment_below(1, left)
        return smaller / (1 - smaller) * (1 if own is None else own.survival(left))

    breakpoints = traffic.service.breakpoints
    return integral(delay, np.concatenate(([0.0], breakpoints[breakpoints < size], [size])))


def class_waits(
    discipline: str,
    classes: Sequence[Traffic],
    sources: Sequence[Source],
    loads: Sequence[float],
    fifo_wait: float,
) -> list[float]:
    """Return the mean wait of each class under a discipline in BY_CLASS. The loads are per server."""
    priorities = [source.priority for source in sources]
    if discipline == "priority":
        return priority_waits(fifo_wait * (1 - sum(loads)), loads, priorities)
    if discipline == "preemptive-priority":
        return preemptive_priority_waits(classes, priorities)
    return dynamic_priority_waits(fifo_wait, loads, [source.weight for source in sources])


def priority_waits(residual_work: float, loads: Sequence[float], priorities: Sequence[float]) -> list[float]:
    """Apply Cobham's formula for priorities without preemption. Classes of equal priority share a queue."""
    return [residual_work / ((1 - above) * (1 - level)) for above, level in _sums_by_rank(loads, priorities)]


def preemptive_priority_waits(classes: Sequence[Traffic], priorities: Sequence[float]) -> list[float]:
    """Apply the preemptive-resume formula. Only higher classes matter, and they also interrupt service."""
    loads = _sums_by_rank([each.load for each in classes], priorities)
    residuals = _sums_by_rank([each.residual_work for each in classes], priorities)
    return [
        residual / ((1 - above) * (1 - level)) + each.service.mean * above / (1 - above)
        for each, (above, level), (_, residual) in zip(classes, loads, residuals, strict=True)
    ]


def dynamic_priority_waits(fifo_wait: float, loads: Sequence[float], slopes: Sequence[float]) -> list[float]:
    """Apply Kleinrock's recursion, starting with the class whose priority grows most slowly."""
    if fifo_wait == math.inf:
        return [math.inf] * len(loads)
    waits: dict[int, float] = {}
    for tagged in sorted(range(len(loads)), key=slopes.__getitem__):
        slope = slopes[tagged]
        overtaken = sum(loads[slower] * wait * (1 - slopes[slower] / slope) for slower, wait in waits.items())
        overtaking = sum(
            load * (1 - slope / other) for load, other in zip(loads, slopes, strict=True) if other > slope
        )
        waits[tagged] = (fifo_wait - overtaken) / (1 - overtaking)
    return [waits[each] for each in range(len(loads))]


def _sums_by_rank(values: Sequence[float], priorities: Sequence[float]) -> list[tuple[float, float]]:
    """For each class, sum the values of the classes served before it, without and with its own priority."""
    pairs = list(zip(values, priorities, strict=True))
    return [
        (
            sum(value for value, rank in pairs if rank < own),
            sum(value for value, rank in pairs if rank <= own),
        )
        for own in priorities
    ]
