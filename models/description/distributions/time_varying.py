"""Poisson arrivals whose rate follows the clock.

They are drawn by inversion of the cumulative rate, L(t): the expected number of arrivals up to time t. Draw
the points of a Poisson process with rate 1. Each point x then gives an arrival at the time t where L(t) = x.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ....foundation.arrays import Floats
from ..parsing.syntax import Call
from ..parsing.values import (
    Steps,
    check_schedule,
    long_run_level,
    mean_of_rate,
    non_negative,
    positive,
    reciprocal,
    refuse,
    rescaled,
    spelling,
    steps,
    written,
)
from .base import ArrivalProcess, Draws, Forms, gaps_between
from .continuous import Exponential


class PiecewiseRate:
    """A rate that is constant in each of several consecutive intervals, the first of which starts at 0."""

    def __init__(self, durations: Floats, rates: Floats) -> None:
        self.rates = rates
        self.starts = np.append(0.0, np.cumsum(durations))
        self.expected = np.append(0.0, np.cumsum(durations * rates))
        self.duration, self.total = float(self.starts[-1]), float(self.expected[-1])

    def time_of(self, expected: Floats) -> Floats:
        interval = np.searchsorted(self.expected, expected, side="right") - 1  # never one of rate 0
        return self.starts[interval] + (expected - self.expected[interval]) / self.rates[interval]


def _poisson_gaps(rate: Any) -> Exponential:
    gaps = Exponential(mean=mean_of_rate(rate))
    text = written(gaps.rate)
    gaps._store(
        warning_as_stream=f"poisson(rate={text}) draws the gaps between arrivals, and not counts. Write "
        f"poisson-count(mean={text}) for counts such as a day's demand, or exp(rate={text}) for gaps."
    )
    return gaps


@dataclass(frozen=True)
class TimeVaryingPoisson(ArrivalProcess):
    """`steps` are (time, rate) pairs. They repeat with the period; without one, the last holds for ever."""

    name = "poisson"
    usage = "poisson(rate=...) or poisson(0: 2, 8: 5, period=24) for arrivals, or poisson-count(mean=...)"
    steps: Steps
    period: float | None = None

    @classmethod
    def forms(cls) -> Forms:
        return [_poisson_gaps, cls]

    @classmethod
    def with_names(cls, call: Call) -> Call:
        if call.plain or all(key[:1].isalpha() for key in call.pairs):
            return call
        rates = {spelling(key) if key.isalpha() else key: each for key, each in call.pairs.items()}
        period = rates.pop("period", None)
        return Call(call.name, [], {"steps": tuple(rates.items()), "period": period})

    def __post_init__(self) -> None:
        rates = steps(
            self.steps, lambda time: non_negative(time, "a time"), lambda r: non_negative(r, "a rate")
        )
        self._store(steps=rates, period=None if self.period is None else positive(self.period, "period"))
        check_schedule(self.steps, self.period)
        refuse(
            long_run_level(self.steps, self.period) == 0,
            "the last rate holds for ever, so it must be above 0. Or give a period.",
        )

    @property
    def mean(self) -> float:
        return reciprocal(long_run_level(self.steps, self.period))

    @property
    def stationary(self) -> bool:
        return len({rate for _, rate in self.steps}) == 1

    def with_mean(self, mean: float) -> Self:
        """Scales the rates, and leaves the times of day alone."""
        times, rates = zip(*self.steps, strict=True)
        rates = rescaled(rates, positive(mean, "mean"), self.mean)
        return type(self)(tuple(zip(times, rates, strict=True)), self.period)

    def draws(self, rng: np.random.Generator) -> Draws:
        times, rates = np.array(self.steps).T
        block = PiecewiseRate(np.diff(times, append=self.period or math.inf), rates)
        reached = previous = 0.0  # both within the current period, so that they keep their precision

        def draw(n: int) -> Floats:
            nonlocal reached, previous
            periods, expected = np.divmod(reached + np.cumsum(rng.standard_exponential(n)), block.total)
            within_period = block.time_of(expected)
            gaps = gaps_between(previous, periods * (self.period or 0.0) + within_period)
            reached, previous = expected[-1], within_period[-1]
            return gaps

        return draw

    def __str__(self) -> str:
        table = ", ".join(f"{written(time)}: {written(rate)}" for time, rate in self.steps)
        return f"poisson({table}{f', period={written(self.period)}' if self.period else ''})"
