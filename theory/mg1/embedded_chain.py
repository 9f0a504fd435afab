"""The Markov chain of the number that departures leave behind, in M/G/1 and M/G/1/K.

With A the arrivals during one service, the chain steps down only by ones. So the flows across each cut give
π(j) P(A = 0) = Σ over i < j of π(i) P(A > j - max(i, 1)), a recursion in which nothing is subtracted.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..distributions.base import Law
from ..distributions.counts import LONGEST_LIST, Counts
from ..numerics.calculus import GAUSS_POINTS, Array, running_products, tail_sums
from ..numerics.work_limit import spend

_TASK = "the embedded chain for so large a capacity"


@dataclass(frozen=True)
class ArrivalsInService:
    none: float  # P(A = 0)
    more_than: Array  # P(A > k), as far as it was asked for and is not 0
    excess: float  # the sum of P(A > k) over all further k
    load: float  # E[A]

    @classmethod
    def of(cls, rate: float, service: Law, count: int) -> ArrivalsInService:
        # A service longer than the horizon is sure to see more than `count` arrivals.
        horizon = (count + 12 * math.sqrt(count) + 700) / rate
        longest = rate * min(horizon, service.breaks[-1])
        spend(longest * 5e-6, _TASK)
        # A Poisson probability, as a function of the square root of the mean, is a bump of constant width.
        nodes, weights = service.rule(np.append(np.arange(0, math.sqrt(longest), 1.25) ** 2 / rate, horizon))
        chances = _poisson_mixture(rate * nodes, weights)
        more_than = tail_sums(chances)[1:]
        excess = float(more_than[count:].sum())
        more_than = more_than[:count]
        if horizon < service.breaks[-1]:
            too_long = float(service.above(0, horizon))
            more_than = np.pad(more_than, (0, count - len(more_than))) + too_long
            excess += rate * float(service.above(1, horizon)) - count * too_long
        length = max(1, int(np.count_nonzero(more_than > 1e-305)))
        return cls(max(float(chances[0]), 1e-200), more_than[:length], excess, rate * service.mean)

    def left_behind(self, count: int) -> Array:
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
                ratios[state:] = self._polished(float(ratios[state - 1]))
                break
            if state == 4096:
                spend(count * (3e-6 + 2e-10 * len(backwards)), _TASK)
        return running_products(ratios)

    def lost_per_service(self, left_behind: Array) -> float:
        """The arrivals during one service that find no room, with room for len(left_behind) in all."""
        capacity = len(left_behind)
        overflow = np.append(tail_sums(self.more_than), 0.0) + self.excess  # E[max(0, A - room)], by room
        room = capacity - np.maximum(np.arange(capacity), 1)
        return float((left_behind * overflow[np.minimum(room, len(overflow) - 1)]).sum())

    def _stays_geometric(self, ratios: Array) -> bool:
        """The ratio has settled, and solves the whole recursion: no heavy tail will take over."""
        if np.ptp(ratios) > 1e-13 * ratios[-1]:
            return False
        exponents = np.log(self.more_than[1:]) - np.arange(1, len(self.more_than)) * math.log(ratios[-1])
        return bool(abs(np.exp(np.minimum(exponents, 1)).sum() / self.none - 1) < 1e-12)

    def _polished(self, ratio: float) -> float:
        """Near a load of 1 the ratio is raised to a huge power, so a Newton step mends its last digits."""
        growth = math.log(ratio)
        if abs(growth) * len(self.more_than) > 100 or abs(growth) > 0.01:
            return ratio
        powers = np.arange(len(self.more_than))
        error = self.more_than @ np.expm1(-growth * powers) - (1 - self.load + self.excess)
        return math.exp(growth + error / (self.more_than @ (powers * np.exp(-growth * powers))))


def number_in_mg1(rate: float, service: Law) -> Counts:
    """With unlimited room, as time, arrivals and departures all see it. It ends at LONGEST_LIST."""
    for count in (256, LONGEST_LIST):
        shape = ArrivalsInService.of(rate, service, count).left_behind(count)
        probabilities = shape * ((1 - rate * service.mean) / shape[0])
        if probabilities[-1] < 1e-18:
            break
    return Counts(probabilities)


def _poisson_mixture(means: Array, weights: Array) -> Array:
    """P(A = k) for k = 0, 1, ..., where A is Poisson with one of the means."""
    if not len(means):
        return np.zeros(2)
    order = np.argsort(means)
    means, weights = np.maximum(means[order], 1e-300), weights[order]
    spend(float((24 * np.sqrt(means) + 300).sum()) * 1e-8, _TASK)
    counts = np.arange(int(means[-1] + 12 * math.sqrt(means[-1])) + 251)
    log_factorials = np.array([math.lgamma(count + 1) for count in range(len(counts))])
    chances = np.zeros(len(counts))
    for start in range(0, len(means), GAUSS_POINTS):
        some, shares = means[start : start + GAUSS_POINTS, None], weights[start : start + GAUSS_POINTS]
        low, high = some[0, 0], some[-1, 0]
        window = slice(
            0 if low < 700 else int(low - 12 * math.sqrt(low)), int(high + 12 * math.sqrt(high)) + 250
        )
        poisson = np.exp(counts[window] * np.log(some) - some - log_factorials[window])
        chances[window] += (shares / poisson.sum(axis=1)) @ poisson
    return chances
