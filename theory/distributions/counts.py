"""The distribution of a number of jobs: a list of probabilities, which a geometric tail may follow."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.calculus import Array, tail_sums

LONGEST_LIST = 10_000
NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class Counts:
    head: Array  # p(0), ..., p(last)
    # Beyond the head each probability is `ratio` times the one before. 1 - ratio is given and not computed,
    # because near a load of 1 it would lose its digits.
    ratio: float = 0.0
    gap: float = 1.0

    @property
    def last(self) -> int:
        return len(self.head) - 1

    @property
    def beyond(self) -> float:
        """The probability of the whole tail."""
        return float(self.head[-1]) * self.ratio / self.gap

    def weighted(self, factors: Array | float) -> Counts:
        """In proportion to probability times factor. The last factor holds all along the tail."""
        product = Counts(self.head * factors, self.ratio, self.gap)
        return Counts(product.head / product.at_least(0), self.ratio, self.gap)

    def average(self, values: Array) -> float:
        """Of a value for each number. The last value holds all along the tail."""
        return float((self.head * values).sum() + self.beyond * values[-1])

    def probability(self, number: int) -> float:
        if number <= self.last:
            return float(self.head[number])
        return float(self.head[-1]) * self.ratio ** (number - self.last)

    def at_least(self, number: int) -> float:
        if number <= self.last:
            return float(self.head[number:].sum()) + self.beyond
        return self.probability(number) / self.gap

    def excess_over(self, level: int) -> Counts:
        """The distribution of max(0, n - level)."""
        rest = self.head[level + 1 :] if level < self.last else [self.probability(level + 1)]
        below = self.head[: level + 1].sum() if level < self.last else 1 - self.at_least(level + 1)
        return Counts(np.concatenate(([below], rest)), self.ratio, self.gap)

    @property
    def mean(self) -> float:
        return self.average(np.arange(self.last + 1.0)) + self.beyond / self.gap

    @property
    def variance(self) -> float:
        mean = self.mean
        in_head = float((self.head * (np.arange(self.last + 1) - mean) ** 2).sum())
        return in_head + self.beyond * ((self.last + 1 / self.gap - mean) ** 2 + self.ratio / self.gap**2)

    @property
    def length(self) -> int:
        """How many probabilities it takes to leave only a negligible tail."""
        if self.beyond <= NEGLIGIBLE:
            return len(self.head)
        decay = -math.log1p(-self.gap) if self.gap < 0.5 else -math.log(self.ratio)
        return len(self.head) + math.ceil(math.log(self.beyond / NEGLIGIBLE) / decay)

    def first(self, count: int) -> Array:
        powers = np.arange(1, count - self.last)
        return np.append(self.head[:count], self.head[-1] * self.ratio**powers)

    def listed(self) -> list[float]:
        """For a result: up to where the tail is negligible, and no more than LONGEST_LIST entries."""
        probabilities = self.first(min(self.length, LONGEST_LIST))
        is_short = self.ratio == 0 and self.last <= 200 and self.head[-1] > 0
        if not is_short:  # that of a small capacity is kept whole, however rare its last state
            tails = tail_sums(probabilities) + self.at_least(len(probabilities))
            probabilities = probabilities[tails > NEGLIGIBLE]
        return probabilities.tolist()
