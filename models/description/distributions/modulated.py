"""Poisson arrivals whose rate changes: by the clock, or with the phase of a Markov chain.

Both use inversion of the cumulative rate. Let L(t) be the expected number of arrivals up to time t. Draw the
points of a Poisson process with rate 1. Each point x then gives an arrival at the time t where L(t) = x.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.errors import SojournError
from ....foundation.graphs import reachable
from ..parsing import limits
from ..parsing.syntax import Call
from ..parsing.values import (
    Steps,
    check_schedule,
    listed,
    long_run_level,
    mean_of_rate,
    non_negative,
    number,
    positive,
    reciprocal,
    rescaled,
    spelling,
    steps,
    written,
)
from .base import ArrivalProcess, Draws, Forms, pick
from .continuous import Exponential

STAYS_PER_BLOCK = 1024


class _PiecewiseRate:
    """A rate that is constant in each of several consecutive intervals, the first of which starts at 0."""

    def __init__(self, durations: Floats, rates: Floats) -> None:
        self.rates = rates
        self.starts = np.append(0.0, np.cumsum(durations))
        self.expected = np.append(0.0, np.cumsum(durations * rates))
        self.duration, self.total = float(self.starts[-1]), float(self.expected[-1])

    def time_of(self, expected: Floats) -> Floats:
        interval = np.searchsorted(self.expected, expected, side="right") - 1  # never one of rate 0
        return self.starts[interval] + (expected - self.expected[interval]) / self.rates[interval]


def _gaps(previous: float, times: Floats) -> Floats:
    return np.maximum(np.diff(times, prepend=previous), 0.0)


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
        if long_run_level(self.steps, self.period) == 0:
            raise SojournError("the last rate holds for ever, so it must be above 0. Or give a period.")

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
        block = _PiecewiseRate(np.diff(times, append=self.period or math.inf), rates)
        reached = previous = 0.0  # both within the current period, so that they keep their precision

        def draw(n: int) -> Floats:
            nonlocal reached, previous
            periods, expected = np.divmod(reached + np.cumsum(rng.standard_exponential(n)), block.total)
            within_period = block.time_of(expected)
            gaps = _gaps(previous, periods * (self.period or 0.0) + within_period)
            reached, previous = expected[-1], within_period[-1]
            return gaps

        return draw

    def __str__(self) -> str:
        table = ", ".join(f"{written(time)}: {written(rate)}" for time, rate in self.steps)
        return f"poisson({table}{f', period={written(self.period)}' if self.period else ''})"


@dataclass(frozen=True)
class MMPP(ArrivalProcess):
    """Markov-modulated Poisson process. `transitions[i][j]` is the rate from phase i to phase j."""

    name = "mmpp"
    rates: tuple[float, ...]
    transitions: tuple[tuple[float, ...], ...]  # kept with zeros on the diagonal

    @classmethod
    def forms(cls) -> Forms:
        return [cls.cyclic, cls]

    def __post_init__(self) -> None:
        self._store(rates=listed(self.rates, "the rates", non_negative, limits.PHASES))
        count = len(self.rates)
        if count < 2 or not any(self.rates):
            raise SojournError("give two or more rates, at least one of them above 0.")
        rows = listed(
            self.transitions, "transitions", lambda row, _: listed(row, "a row", number), limits.PHASES
        )
        if {len(rows), *map(len, rows)} != {count}:
            raise SojournError(f"transitions must have {count} rows of {count}, one for each rate.")
        self._store(transitions=tuple(_without_diagonal(row, phase) for phase, row in enumerate(rows)))
        matrix = np.array(self.transitions)
        for links in (matrix, matrix.T):
            if len(reachable([0], {i: np.flatnonzero(row).tolist() for i, row in enumerate(links)})) < count:
                raise SojournError(
                    "the transitions must lead from every phase to every other, at least indirectly."
                )
        if not self.phase_shares @ matrix.sum(axis=1) * self.mean <= limits.SWITCHES_PER_ARRIVAL:
            raise SojournError(
                f"the phase changes over {limits.SWITCHES_PER_ARRIVAL:,} times per arrival. "
                "Lengthen the stays, or use exp, which such a stream is close to."
            )

    @classmethod
    def cyclic(cls, rates: Any, stays: Any) -> Self:
        """The phases follow each other in a circle, each for an exponential time of the given mean."""
        stays = listed(stays, "the stays", positive, limits.PHASES)
        if len(stays) != len(listed(rates, "the rates", non_negative)):
            raise SojournError("give one mean stay for each rate.")
        transitions = np.roll(np.diag([reciprocal(stay) for stay in stays]), 1, axis=1)
        return cls(rates, tuple(map(tuple, transitions.tolist())))

    @cached_property
    def phase_shares(self) -> Floats:
        """The long-run share of time in each phase, by the GTH algorithm, which has little rounding error."""
        matrix = np.array(self.transitions)
        weights = np.ones(len(matrix))
        with np.errstate(all="ignore"):
            for last in range(len(matrix) - 1, 0, -1):
                matrix[:last, last] /= matrix[last, :last].sum()
                matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
            for phase in range(1, len(matrix)):
                weights[phase] = weights[:phase] @ matrix[:phase, phase]
            return weights / weights.sum()

    @property
    def mean(self) -> float:
        rate = float(self.phase_shares @ np.array(self.rates))
        return 1 / rate if rate else math.inf

    def with_mean(self, mean: float) -> Self:
        """Scales the rates, and leaves the stays alone."""
        return type(self)(rescaled(self.rates, positive(mean, "mean"), self.mean), self.transitions)

    def _blocks(self, rng: np.random.Generator) -> Iterator[_PiecewiseRate]:
        rates, thresholds = np.array(self.rates), np.cumsum(self.transitions, axis=1)
        leaving = thresholds[:, -1]
        onward = (thresholds / leaving[:, np.newaxis]).tolist()
        phase = int(pick(self.phase_shares, rng.random(1))[0])
        while True:
            path = []
            for uniform in rng.random(STAYS_PER_BLOCK).tolist():
                path.append(phase)
                phase = bisect_right(onward[phase], uniform)
            phases = np.array(path)
            yield _PiecewiseRate(rng.standard_exponential(len(phases)) / leaving[phases], rates[phases])

    def draws(self, rng: np.random.Generator) -> Draws:
        blocks = self._blocks(rng)
        block, reached, previous = next(blocks), 0.0, 0.0

        def draw(n: int) -> Floats:
            nonlocal block, reached, previous
            while True:
                count = int(min(n, block.total - reached + 16))
                expected = reached + np.cumsum(rng.standard_exponential(count))
                times = block.time_of(expected[expected < block.total])
                gaps = _gaps(previous, times)
                reached, previous = expected[-1], times[-1] if len(times) else previous
                if len(times) < count:  # the process has no memory, so the overshoot may be forgotten
                    block, reached, previous = next(blocks), 0.0, previous - block.duration
                if len(gaps):
                    return gaps

        return draw


def _without_diagonal(row: tuple[float, ...], phase: int) -> tuple[float, ...]:
    others = tuple(
        0.0 if to == phase else non_negative(rate, "a transition rate") for to, rate in enumerate(row)
    )
    if row[phase] and not math.isclose(-row[phase], sum(others)):
        raise SojournError(
            "transitions are rates: each on the diagonal must be 0, or minus the rest of its row."
        )
    return others
