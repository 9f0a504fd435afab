"""The Markov chain of the number of jobs that a departure leaves behind, in M/G/1 and M/G/1/K.

Let A be the number of arrivals during one service. The chain can go down only by one. So the flow from j
to j - 1 equals the flow from all states below j to j or above:

    π(j) P(A = 0) = Σ over i < j of π(i) P(A > j - max(i, 1))

Nothing is subtracted in this recursion, so it loses no digits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ..distributions.base import TimeDistribution
from ..distributions.counts import MAX_LISTED, CountDistribution
from ..numerics.calculus import GAUSS_POINTS, running_products, tail_sums
from ..numerics.work_limit import count_work

_TASK = "the embedded chain for so large a capacity"


@dataclass(frozen=True)
class ArrivalsInService:
    """The distribution of A, the number of arrivals during one service."""

    none: float  # P(A = 0)
    more_than: Floats  # P(A > k) for k = 0, 1, ..., as far as it was asked for and is not 0.
    excess: float  # The sum of P(A > k) over all further k.
    load: float  # E[A]

    @classmethod
    def of(cls, rate: float, service: TimeDistribution, count: int) -> ArrivalsInService:
        # A service that lasts longer than the horizon almost surely sees more than `count` arrivals.
        horizon = (count + 12 * math.sqrt(count) + 700) / rate
        longest = rate * min(horizon, service.breakpoints[-1])
        count_work(longest * 5e-6, _TASK)
        # As a function of the square root of its mean, a Poisson probability is a bump of constant width. So
        # the cuts are evenly spaced in that square root.
        nodes, weights = service.quadrature_rule(
            np.append(np.arange(0, math.sqrt(longest), 1.25) ** 2 / rate, horizon)
        )
        probabilities = _poisson_mixture(rate * nodes, weights)
        more_than = tail_sums(probabilities)[1:]
        excess = float(more_than[count:].sum())
        more_than = more_than[:count]
        if horizon < service.breakpoints[-1]:
            too_long = float(service.moment_above(0, horizon))
            more_than = np.pad(more_than, (0, count - len(more_than))) + too_long
            excess += rate * float(service.moment_above(1, horizon)) - count * too_long
        length = max(1, int(np.count_nonzero(more_than > 1e-305)))
        return cls(max(float(probabilities[0]), 1e-200), more_than[:length], excess, rate * service.mean)

    def left_behind(self, count: int) -> Floats:
        """π(0), ..., π(count - 1), scaled to sum to 1."""
        backwards = self.more_than[:0:-1].copy()
        weights, ratios = np.zeros(count), np.zeros(count - 1)
        weights[0] = 1.0
        for state in range(1, count):
            reach = min(state - 1, len(backwards))
            inflow = weights[state - reach : state] @ backwards[len(backwards) - reach :]
            if state <= len(self.more_than):
                inflow += weights[0] * self.more_than[state - 1]
            weights[state] = inflow / self.none
            ratios[state - 1] = weights[state] / weights[state - 1]
            if weights[state] < 1e-305:
                break
            if weights[state] > 1e50:
                weights[: state + 1] /= weights[state]
            if state % 64 == 0 and self._stays_geometric(ratios[state // 2 : state]):
                ratios[state:] = self._refined(float(ratios[state - 1]))
                break
            if state == 4096:
                count_work(count * (3e-6 + 2e-10 * len(backwards)), _TASK)
        return running_products(ratios)

    def lost_per_service(self, left_behind: Floats) -> float:
        """Return the mean number of arrivals lost during one service, if the capacity is len(left_behind)."""
        capacity = len(left_behind)
        overflow = np.append(tail_sums(self.more_than), 0.0) + self.excess  # E[max(0, A - room)], by room
        room = capacity - np.maximum(np.arange(capacity), 1)
        return float((left_behind * overflow[np.minimum(room, len(overflow) - 1)]).sum())

    def _stays_geometric(self, ratios: Floats) -> bool:
        """Say whether the ratio π(j + 1) / π(j) has become constant for good, with no heavy tail to come."""
        if np.ptp(ratios) > 1e-13 * ratios[-1]:
            return False
        exponents = np.log(self.more_than[1:]) - np.arange(1, len(self.more_than)) * math.log(ratios[-1])
        return bool(abs(np.exp(np.minimum(exponents, 1)).sum() / self.none - 1) < 1e-12)

    def _refined(self, ratio: float) -> float:
        """Improve the ratio by one Newton step. Near a load of 1 it is raised to a huge power."""
        growth = math.log(ratio)
        if abs(growth) * len(self.more_than) > 100 or abs(growth) > 0.01:
            return ratio
        powers = np.arange(len(self.more_than))
        error = self.more_than @ np.expm1(-growth * powers) - (1 - self.load + self.excess)
        return math.exp(growth + error / (self.more_than @ (powers * np.exp(-growth * powers))))


def number_in_mg1(rate: float, service: TimeDistribution) -> CountDistribution:
    """Return the distribution of the number in M/G/1, up to MAX_LISTED jobs.

    It is the same over time, at arrivals and at departures.
    """
    for count in (256, MAX_LISTED):
        shape = ArrivalsInService.of(rate, service, count).left_behind(count)
        probabilities = shape * ((1 - rate * service.mean) / shape[0])
        if probabilities[-1] < 1e-18:
            break
    return CountDistribution(probabilities)


def _poisson_mixture(means: Floats, weights: Floats) -> Floats:
    """P(A = k) for k = 0, 1, ..., where A is Poisson with one of the means."""
    if not len(means):
        return np.zeros(2)
    order = np.argsort(means)
    means, weights = np.maximum(means[order], 1e-300), weights[order]
    count_work(float((24 * np.sqrt(means) + 300).sum()) * 1e-8, _TASK)
    counts = np.arange(int(means[-1] + 12 * math.sqrt(means[-1])) + 251)
    log_factorials = np.array([math.lgamma(count + 1) for count in range(len(counts))])
    probabilities = np.zeros(len(counts))
    for start in range(0, len(means), GAUSS_POINTS):
        some, shares = means[start : start + GAUSS_POINTS, None], weights[start : start + GAUSS_POINTS]
        low, high = some[0, 0], some[-1, 0]
        window = slice(
            0 if low < 700 else int(low - 12 * math.sqrt(low)), int(high + 12 * math.sqrt(high)) + 250
        )
        poisson = np.exp(counts[window] * np.log(some) - some - log_factorials[window])
        probabilities[window] += (shares / poisson.sum(axis=1)) @ poisson
    return probabilities
