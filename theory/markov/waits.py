"""The distributions of the wait and the response time under FIFO, at m exponential servers.

A job that finds all servers busy and j - 1 other jobs waiting must wait until j jobs have left. Each of these
j phases is exponential. Its rate is mμ, plus the reneging rate θ for every job that may still give up, the
job itself included.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...foundation.arrays import Floats
from ..distributions.counts import CountDistribution
from ..numerics.calculus import ComplexArray, poisson_window, tail_sums
from ..numerics.inversion import invert
from ..numerics.work_limit import count_work


@dataclass(frozen=True)
class PhaseTypeWait:
    """The wait of the jobs that get served, as a random number of exponential phases."""

    phases: CountDistribution
    servers: int
    service_rate: float
    reneging_rate: float

    @classmethod
    def of(
        cls, joined: CountDistribution, servers: int, service_rate: float, reneging_rate: float
    ) -> PhaseTypeWait:
        """Make it from `joined`, the distribution of the number of jobs that an entering job finds."""
        phases = joined.excess_over(servers - 1)
        if reneging_rate:  # The probability of not giving up in j phases is mμ / (mμ + jθ).
            phases = phases.weighted(
                1 / (servers * service_rate + reneging_rate * np.arange(phases.last + 1))
            )
        return cls(phases, servers, service_rate, reneging_rate)

    @property
    def probability(self) -> float:
        """The probability that a job has to wait."""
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
            return self.probability
        if self._is_geometric:
            return self.probability * math.exp(-self._full_rate * self.phases.one_minus_ratio * time)
        if not self.reneging_rate:
            return self._outlasts(self._more_than, 0.0, time)
        # Taken in reverse order the phases are a Yule process, whose count is negative binomial.
        count_work(3e-8 * len(self._more_than), "the percentiles")
        rates = self._rates(len(self._more_than))
        growth = -math.expm1(-self.reneging_rate * time) / self.reneging_rate
        logarithms = np.cumsum(np.log(rates[:-1] * growth / np.arange(1, len(rates))))
        return float(np.exp(np.append(0.0, logarithms) - rates[0] * time) @ self._more_than)

    def response_exceeds(self, time: float) -> float:
        if time == 0:
            return 1.0
        own = self.service_rate
        if self._is_geometric or self.probability == 0:
            # The sum of two exponential times, in a form that holds when their rates are close or equal.
            queue = self._full_rate * self.phases.one_minus_ratio
            apart = abs(queue - own) * time
            overlap = -math.expm1(-apart) / apart if apart else 1.0
            return math.exp(-own * time) + self.probability * own * time * overlap * math.exp(
                -min(own, queue) * time
            )
        if self.reneging_rate:
            return invert(self._response_transform, time)
        return self._outlasts(self._more_with_service, 1 - 1 / self.servers, time)

    @property
    def _full_rate(self) -> float:
        return self.servers * self.service_rate

    def _rates(self, count: int) -> Floats:
        return self._full_rate + self.reneging_rate * np.arange(1, count + 1)

    def _sums_over_phases(self, power: int) -> Floats:
        return np.append(0.0, np.cumsum(self._rates(self.phases.last) ** -float(power)))

    @cached_property
    def _is_geometric(self) -> bool:
        """Whether the number of phases is geometric, as in M/M/m. A positive wait is then exponential."""
        head, ratio = self.phases.head, self.phases.ratio
        return ratio > 0 and np.allclose(head[2:], head[1:-1] * ratio, rtol=1e-14, atol=1e-300)

    @cached_property
    def _phase_probabilities(self) -> Floats:
        """The probabilities of 0, 1, 2, ... phases, until the rest is negligible."""
        count_work(self.phases.length * 2e-7, "the percentiles")
        probabilities = self.phases.first(self.phases.length)
        return probabilities[: max(2, int(np.count_nonzero(tail_sums(probabilities) > 1e-17)))]

    @cached_property
    def _more_than(self) -> Floats:
        """The probabilities of more than 0, 1, 2, ... phases."""
        return np.append(tail_sums(self._phase_probabilities)[1:], 0.0)

    @cached_property
    def _more_with_service(self) -> Floats:
        """Like `_more_than`, with the job's own service added.

        That service counts as a geometric number of phases, each of which ends it with probability 1/m.
        """
        goes_on = 1 - 1 / self.servers
        in_service = accumulate(
            self._phase_probabilities.tolist(), lambda before, starts: before * goes_on + starts
        )
        return self._more_than + np.fromiter(in_service, float)

    def _outlasts(self, more_than: Floats, decay: float, time: float) -> float:
        """Return the probability that the phases have not all ended by `time`.

        After the last entry of `more_than`, each further entry is `decay` times the one before.
        """
        first, ended = poisson_window(self._full_rate * time)
        counts = first + np.arange(len(ended))
        listed = np.minimum(counts, len(more_than) - 1)
        return float(ended @ (more_than[listed] * decay ** (counts - listed)))

    def _response_transform(self, s: ComplexArray) -> ComplexArray:
        count_work(len(s) * len(self._phase_probabilities) * 3e-8, "the percentiles")
        rates = self._rates(len(self._phase_probabilities) - 1)
        blocks = np.array_split(s, 1 + len(s) * len(rates) // 200_000)
        waited = [
            (np.cumprod(rates / (rates + each[:, None]), axis=1) * self._phase_probabilities[1:]).sum(1)
            for each in blocks
        ]
        return (1 - (self._phase_probabilities[0] + np.concatenate(waited)) / (1 + s / self.service_rate)) / s
