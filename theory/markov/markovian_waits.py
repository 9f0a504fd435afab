"""Wait and response times under FIFO at m exponential servers.

A job that finds all servers busy and j - 1 others waiting must see j jobs leave. Each of these phases is
exponential, at rate mμ, plus θ for every job (itself included) that may still give up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from ..distributions.counts import Counts
from ..numerics.calculus import Array, ComplexArray, poisson_window, tail_sums
from ..numerics.inversion import invert
from ..numerics.work_limit import spend


@dataclass(frozen=True)
class PhasedWait:
    """Of the jobs that get served."""

    phases: Counts
    servers: int
    service_rate: float
    reneging_rate: float

    @classmethod
    def of(cls, joined: Counts, servers: int, service_rate: float, reneging_rate: float) -> PhasedWait:
        """`joined` is the number found by the jobs that enter."""
        phases = joined.excess_over(servers - 1)
        if reneging_rate:  # the chances of outlasting each phase multiply out to mμ / (mμ + jθ)
            phases = phases.weighted(
                1 / (servers * service_rate + reneging_rate * np.arange(phases.last + 1))
            )
        return cls(phases, servers, service_rate, reneging_rate)

    @property
    def chance(self) -> float:
        return self.phases.at_least(1)

    @cached_property
    def mean(self) -> float:
        if not self.reneging_rate:
            return self.phases.mean / self._full_rate
        return self.phases.average(self._sums_over_phases(1))

    @property
    def variance(self) -> float:
        if not self.reneging_rate:
            return (self.phases.mean + self.phases.variance) / self._full_rate**2
        return self.phases.average(self._sums_over_phases(2) + (self._sums_over_phases(1) - self.mean) ** 2)

    def wait_exceeds(self, time: float) -> float:
        if time == 0:
            return self.chance
        if self._is_geometric:
            return self.chance * math.exp(-self._full_rate * self.phases.gap * time)
        if not self.reneging_rate:
            return self._outlasts(self._more_than, 0.0, time)
        # Taken in reverse order the phases are a Yule process, whose count is negative binomial.
        spend(3e-8 * len(self._more_than), "the percentiles")
        rates = self._rates(len(self._more_than))
        growth = -math.expm1(-self.reneging_rate * time) / self.reneging_rate
        logarithms = np.cumsum(np.log(rates[:-1] * growth / np.arange(1, len(rates))))
        return float(np.exp(np.append(0.0, logarithms) - rates[0] * time) @ self._more_than)

    def response_exceeds(self, time: float) -> float:
        if time == 0:
            return 1.0
        own = self.service_rate
        if self._is_geometric or self.chance == 0:
            # The sum of two exponential times, in a form that holds when their rates are close or equal.
            queue = self._full_rate * self.phases.gap
            apart = abs(queue - own) * time
            overlap = -math.expm1(-apart) / apart if apart else 1.0
            return math.exp(-own * time) + self.chance * own * time * overlap * math.exp(
                -min(own, queue) * time
            )
        if self.reneging_rate:
            return invert(self._response_transform, time)
        return self._outlasts(self._more_with_service, 1 - 1 / self.servers, time)

    @property
    def _full_rate(self) -> float:
        return self.servers * self.service_rate

    def _rates(self, count: int) -> Array:
        return self._full_rate + self.reneging_rate * np.arange(1, count + 1)

    def _sums_over_phases(self, power: int) -> Array:
        return np.append(0.0, np.cumsum(self._rates(self.phases.last) ** -float(power)))

    @cached_property
    def _is_geometric(self) -> bool:
        """As in M/M/m. A geometric number of exponential phases is itself exponential."""
        head, ratio = self.phases.head, self.phases.ratio
        return ratio > 0 and np.allclose(head[2:], head[1:-1] * ratio, rtol=1e-14, atol=1e-300)

    @cached_property
    def _chances(self) -> Array:
        """Of 0, 1, 2, ... phases, as far as they matter."""
        spend(self.phases.length * 2e-7, "the percentiles")
        chances = self.phases.first(self.phases.length)
        return chances[: max(2, int(np.count_nonzero(tail_sums(chances) > 1e-17)))]

    @cached_property
    def _more_than(self) -> Array:
        return np.append(tail_sums(self._chances)[1:], 0.0)

    @cached_property
    def _more_with_service(self) -> Array:
        """A job's own service is a further geometric number of phases: each ends it with probability 1/m."""
        goes_on = 1 - 1 / self.servers
        in_service = accumulate(self._chances.tolist(), lambda before, starts: before * goes_on + starts)
        return self._more_than + np.fromiter(in_service, float)

    def _outlasts(self, more_than: Array, decay: float, time: float) -> float:
        """The chance of having more phases than end by `time`. Past its end, `more_than` falls by `decay`."""
        first, ended = poisson_window(self._full_rate * time)
        counts = first + np.arange(len(ended))
        listed = np.minimum(counts, len(more_than) - 1)
        return float(ended @ (more_than[listed] * decay ** (counts - listed)))

    def _response_transform(self, s: ComplexArray) -> ComplexArray:
        spend(len(s) * len(self._chances) * 3e-8, "the percentiles")
        rates = self._rates(len(self._chances) - 1)
        blocks = np.array_split(s, 1 + len(s) * len(rates) // 200_000)
        waited = [
            (np.cumprod(rates / (rates + each[:, None]), axis=1) * self._chances[1:]).sum(1)
            for each in blocks
        ]
        return (1 - (self._chances[0] + np.concatenate(waited)) / (1 + s / self.service_rate)) / s
