"""Fractional Brownian traffic: arrivals that come in bursts on every scale of time.

The traffic up to time t is A(t) = rate x t + a multiple of fractional Brownian motion. It is drawn at the end
of each slot, and is a straight line in between. One more job arrives whenever A rises by 1 above the level at
which the last job arrived. So if A falls, no job arrives until it has made up for the fall. Cutting off the
negative increments would be simpler, but would give more jobs than the rate asks for.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....foundation.arrays import Floats
from ..parsing.values import mean_of_rate, positive, reciprocal, refuse, within
from .base import ArrivalProcess, Draws, Forms, gaps_between

SLOTS_PER_BLOCK = 512
MIN_JOBS_PER_SLOT, MAX_JOBS_PER_SLOT = 1e-3, 1e9
LONGEST_SILENCE = 1e7  # in slots, for traffic that is four standard deviations below its mean
# How fast each component of the noise forgets its past, per slot. The slowest takes 3 x 10^11 slots.
STEP = 4.0
DECAY_RATES = STEP ** np.arange(-19, 4)


@dataclass(frozen=True)
class FractionalBrownian(ArrivalProcess):
    """With m = rate x slot, the traffic in n slots has the mean m n and the variance (cv m)^2 n^(2 hurst)."""

    name = "fbm"
    aliases = ("fractional-brownian", "fgn")
    rate: float
    hurst: float
    cv: float  # the coefficient of variation of the traffic in one slot
    slot: float = 1.0

    @classmethod
    def forms(cls) -> Forms:
        return [lambda rate, hurst, cv: cls(rate, hurst, cv), cls]

    def __post_init__(self) -> None:
        self._store(rate=positive(self.rate, "rate"), hurst=within(self.hurst, "hurst", 0.5, 0.99))
        self._store(cv=positive(self.cv, "cv"), slot=positive(self.slot, "slot"))
        refuse(
            not MIN_JOBS_PER_SLOT <= self.rate * self.slot <= MAX_JOBS_PER_SLOT,
            f"a slot must hold from {MIN_JOBS_PER_SLOT:g} to {MAX_JOBS_PER_SLOT:,.0f} jobs on average, not "
            f"{self.rate * self.slot:g}. Give a slot that is nearer to the mean gap of {self.mean:g}.",
        )
        most = float(f"{LONGEST_SILENCE ** (1 - self.hurst) / 4:.2g}")
        refuse(
            self.cv > most,
            f"with hurst={self.hurst:g}, cv may be at most {most:g}. With more, the traffic could be "
            "negative for millions of slots, in which no job would arrive.",
        )

    @property
    def mean(self) -> float:
        return reciprocal(self.rate)

    @property
    def dispersion(self) -> float:
        """It is that of one slot. With a Hurst parameter above 0.5, that of a longer time is larger."""
        return self.cv**2 * self.rate * self.slot

    def with_mean(self, mean: float) -> Self:
        """Changes the rate, and leaves the slot and cv alone."""
        return replace(self, rate=mean_of_rate(mean, "mean"))

    def draws(self, rng: np.random.Generator) -> Draws:
        # The traffic at the ends of the slots of one block, and its highest value so far. Both count from the
        # start of the block, and so do the times and the level at which the block's first job arrives.
        traffic = highest = np.zeros(1)
        first_level, previous = 1 - rng.random(), 0.0
        jobs = given = 0  # in this block
        noise = fractional_gaussian_noise(self.hurst, rng)

        def draw(n: int) -> Floats:
            nonlocal traffic, highest, first_level, previous, jobs, given
            while given == jobs:
                first_level = max(first_level + jobs - traffic[-1], 1e-9)  # Rounding must not make it 0.
                previous -= len(traffic) - 1
                traffic = np.append(0.0, np.cumsum(self.rate * self.slot * (1 + self.cv * next(noise))))
                highest = np.maximum.accumulate(traffic)
                jobs, given = max(0, math.floor(highest[-1] - first_level) + 1), 0
            levels = np.minimum(first_level + np.arange(given, min(given + n, jobs)), highest[-1])
            ends = np.searchsorted(highest, levels)  # the slot at whose end each level has been reached
            times = ends - (traffic[ends] - levels) / (traffic[ends] - traffic[ends - 1])
            gaps = gaps_between(previous, times) * self.slot
            given, previous = given + len(times), times[-1]
            return gaps

        return draw


def fractional_gaussian_noise(hurst: float, rng: np.random.Generator) -> Iterator[Floats]:
    """The increments of fractional Brownian motion, with variance 1, in blocks and without end.

    The exact methods need to know the length in advance. This one adds up independent autoregressive
    components, each of which forgets its past four times as slowly as the next. All start in their steady
    state, so the noise is stationary from its first value.
    """
    weights, white = noise_weights(hurst)
    kept, fresh = np.exp(-DECAY_RATES), np.sqrt(-np.expm1(-2 * DECAY_RATES))
    last = rng.standard_normal(len(weights))
    while True:
        components = np.vstack([last, fresh * rng.standard_normal((SLOTS_PER_BLOCK, len(weights)))])
        # This computes x[i] += kept * x[i - 1] for every i in turn, in a few steps that each double the lag.
        lag = 1
        while lag <= SLOTS_PER_BLOCK:
            components[lag:] += kept**lag * components[:-lag]
            lag *= 2
        last, total = components[-1], (components * weights).sum(axis=1)
        yield total[:-1] + total[1:] + white * rng.standard_normal(SLOTS_PER_BLOCK)


def noise_weights(hurst: float) -> tuple[Floats, float]:
    """The weight of each component, and that of the white noise that brings the variance up to 1.

    The traffic's rate has the autocovariance H (2H - 1) t^-a, where a = 2 - 2H. That power is the integral of
    exp(-r t) r^(a - 1) / Gamma(a) over all decay rates r, and the components are the terms of a sum for it.
    A component's integral over a slot is tanh(r / 2) / r times the sum of its two ends, plus white noise.
    """
    power = 2 - 2 * hurst
    variances = hurst * (2 * hurst - 1) * math.log(STEP) * DECAY_RATES**power / math.gamma(power)
    variances[0] /= 1 - STEP**-power  # The slowest component also stands for all that are slower still.
    weights = np.sqrt(variances) * np.tanh(DECAY_RATES / 2) / DECAY_RATES
    return weights, math.sqrt(1 - float((2 * weights**2 * (1 + np.exp(-DECAY_RATES))).sum()))
