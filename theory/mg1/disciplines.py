"""Mean waits in M/G/1 under each discipline. A wait is the response time less the job's own service time.

Each formula follows a tagged job. It waits for the work that it finds and may not overtake, and that delay is
stretched by 1 / (1 - σ), where σ is the load of the later arrivals that overtake it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.description.model import Source
from ..distributions.base import Law
from ..numerics.calculus import Array, integral
from ..numerics.work_limit import OutOfReach

BLIND = ("fifo", "lifo", "random")  # no preemption, and no regard to size or class
SYMMETRIC = ("ps", "preemptive-lifo")
BY_SIZE = ("sjf", "preemptive-sjf", "srpt", "las")
BY_CLASS = ("priority", "preemptive-priority", "dynamic-priority")


@dataclass(frozen=True)
class Traffic:
    """Poisson arrivals and their times at the server."""

    rate: float
    service: Law

    @property
    def load(self) -> float:
        return self.rate * self.service.mean

    @property
    def residual_work(self) -> float:
        """W0: what an arrival finds left of the service under way, counting 0 for an idle server."""
        return self.rate * self.service.moment(2) / 2

    @property
    def fifo_wait(self) -> float:
        return self.residual_work / (1 - self.load)

    def wait_of_size(self, discipline: str, sizes: Array) -> Array:
        if discipline in BLIND:
            return np.full(len(sizes), self.fifo_wait)
        if discipline in SYMMETRIC:
            return sizes * self.load / (1 - self.load)
        waits = self._wait_by_rank(discipline, sizes)
        if discipline == "srpt":
            waits += [self._srpt_interruptions(np.append(self._corners(size), size)) for size in sizes]
        return waits

    def mean_wait(self, discipline: str, own: Law) -> float:
        """Of jobs whose sizes follow `own`, which is the whole traffic's law or that of one class."""
        if discipline in SYMMETRIC:
            return own.mean * self.load / (1 - self.load)
        if discipline in BLIND or (discipline == "sjf" and self.residual_work == math.inf):
            return self.fifo_wait
        longest = own.breaks[-1]
        if own.above(1, longest) > 1e-11 * own.mean:
            raise OutOfReach("The tail of the service times is too heavy to integrate over.")
        wait = own.expect(lambda sizes: self._wait_by_rank(discipline, sizes), self.service.breaks)
        if discipline == "srpt":
            wait += self._srpt_interruptions(np.append(self._corners(longest), longest), own)
        return wait

    def _wait_by_rank(self, discipline: str, sizes: Array) -> Array:
        """Under srpt, only the wait before service first begins."""
        rate, service = self.rate, self.service
        if discipline == "las":  # every job competes until it has had as much as the tagged one needs
            ahead = rate * service.capped(1, sizes)
            return rate * service.capped(2, sizes) / (2 * (1 - ahead) ** 2) + sizes * ahead / (1 - ahead)
        # A job of the same size is ahead if it came first, and never overtakes.
        smaller, no_larger = (rate * service.below(1, limit) for limit in (np.nextafter(sizes, 0), sizes))
        stretch = 1 / ((1 - smaller) * (1 - no_larger))
        if discipline == "sjf":
            return self.residual_work * stretch
        if (
            discipline == "srpt"
        ):  # a larger job is in the way too, once it has shrunk to the tagged one's size
            return rate * service.capped(2, sizes) / 2 * stretch
        return rate * service.below(2, sizes) / 2 * stretch + sizes * smaller / (1 - smaller)

    def _corners(self, limit: float) -> Array:
        breaks = self.service.breaks
        return np.append(0.0, breaks[breaks < limit])

    def _srpt_interruptions(self, breaks: Array, own: Law | None = None) -> float:
        """While a job has x left it yields to all smaller ones. With `own`, averaged over its size."""

        def delay(left: Array) -> Array:
            smaller = self.rate * self.service.below(1, left)
            return smaller / (1 - smaller) * (1 if own is None else own.survival(left))

        return integral(delay, breaks)


def class_waits(
    discipline: str,
    classes: Sequence[Traffic],
    sources: Sequence[Source],
    loads: Sequence[float],
    fifo_wait: float,
) -> list[float]:
    """Under one of BY_CLASS. The loads are per server."""
    priorities = [source.priority for source in sources]
    if discipline == "priority":
        return priority_waits(fifo_wait * (1 - sum(loads)), loads, priorities)
    if discipline == "preemptive-priority":
        return preemptive_priority_waits(classes, priorities)
    return dynamic_priority_waits(fifo_wait, loads, [source.weight for source in sources])


def priority_waits(residual_work: float, loads: Sequence[float], priorities: Sequence[float]) -> list[float]:
    """Cobham's formula, without preemption. Classes of one priority share a line."""
    return [residual_work / ((1 - above) * (1 - level)) for above, level in _sums_by_rank(loads, priorities)]


def preemptive_priority_waits(classes: Sequence[Traffic], priorities: Sequence[float]) -> list[float]:
    """Lower classes are invisible, and higher ones stretch the job's own service too."""
    loads = _sums_by_rank([each.load for each in classes], priorities)
    residuals = _sums_by_rank([each.residual_work for each in classes], priorities)
    return [
        residual / ((1 - above) * (1 - level)) + each.service.mean * above / (1 - above)
        for each, (above, level), (_, residual) in zip(classes, loads, residuals, strict=True)
    ]


def dynamic_priority_waits(fifo_wait: float, loads: Sequence[float], slopes: Sequence[float]) -> list[float]:
    """Kleinrock's recursion, from the class whose priority grows slowest."""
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
    """For each class, the sum over those served before it, and the same with those of its own priority."""
    pairs = list(zip(values, priorities, strict=True))
    return [
        (
            sum(value for value, rank in pairs if rank < own),
            sum(value for value, rank in pairs if rank <= own),
        )
        for own in priorities
    ]
