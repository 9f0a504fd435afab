"""The distribution of a number of jobs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ..numerics.calculus import tail_sums

MAX_LISTED = 10_000
NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class CountDistribution:
    """A list of probabilities (the head), which may be followed by a geometric tail."""

    head: Floats  # p(0), ..., p(last)
    # After the head, each probability is `ratio` times the one before. 1 - ratio is stored too, because near
    # a load of 1 the subtraction would lose most digits.
    ratio: float = 0.0
    one_minus_ratio: float = 1.0

    @property
    def last(self) -> int:
        return len(self.head) - 1

    @property
    def tail_probability(self) -> float:
        """The probability of all the numbers after the head."""
        return float(self.head[-1]) * self.ratio / self.one_minus_ratio

    def weighted(self, factors: Floats | float) -> CountDistribution:
        """Multiply each probability by its factor and normalize. The last factor applies to the tail."""
        product = CountDistribution(self.head * factors, self.ratio, self.one_minus_ratio)
        return CountDistribution(product.head / product.at_least(0), self.ratio, self.one_minus_ratio)

    def average(self, values: Floats) -> float:
        """Return the mean of a function, given its value at each number. The last applies to the tail."""
        return float((self.head * values).sum() + self.tail_probability * values[-1])

    def probability(self, number: int) -> float:
        if number <= self.last:
            return float(self.head[number])
        return float(self.head[-1]) * self.ratio ** (number - self.last)

    def at_least(self, number: int) -> float:
        if number <= self.last:
            return float(self.head[number:].sum()) + self.tail_probability
        return self.probability(number) / self.one_minus_ratio

    def excess_over(self, level: int) -> CountDistribution:
        """The distribution of max(0, n - level)."""
        rest = self.head[level + 1 :] if level < self.last else [self.probability(level + 1)]
        below = self.head[: level + 1].sum() if level < self.last else 1 - self.at_least(level + 1)
        return CountDistribution(np.concatenate(([below], rest)), self.ratio, self.one_minus_ratio)

    @property
    def mean(self) -> float:
        return self.average(np.arange(self.last + 1.0)) + self.tail_probability / self.one_minus_ratio

    @property
    def variance(self) -> float:
        mean = self.mean
        in_head = float((self.head * (np.arange(self.last + 1) - mean) ** 2).sum())
        return in_head + self.tail_probability * (
            (self.last + 1 / self.one_minus_ratio - mean) ** 2 + self.ratio / self.one_minus_ratio**2
        )

    @property
    def length(self) -> int:
        """How many probabilities must be listed so that the rest is negligible."""
        if self.tail_probability <= NEGLIGIBLE:
            return len(self.head)
        decay = -math.log1p(-self.one_minus_ratio) if self.one_minus_ratio < 0.5 else -math.log(self.ratio)
        return len(self.head) + math.ceil(math.log(self.tail_probability / NEGLIGIBLE) / decay)

    def first(self, count: int) -> Floats:
        powers = np.arange(1, count - self.last)
        return np.append(self.head[:count], self.head[-1] * self.ratio**powers)

    def listed(self) -> list[float]:
        """List the probabilities until the rest is negligible, but no more than MAX_LISTED of them."""
        probabilities = self.first(min(self.length, MAX_LISTED))
        is_short = self.ratio == 0 and self.last <= 200 and self.head[-1] > 0
        if not is_short:  # With a small capacity every state is listed, however rare it is.
            tails = tail_sums(probabilities) + self.at_least(len(probabilities))
            probabilities = probabilities[tails > NEGLIGIBLE]
        return probabilities.tolist()
