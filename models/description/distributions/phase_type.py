"""Phase-type distributions: the time that a Markov chain needs to leave a set of phases."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....foundation.arrays import Floats
from ....foundation.errors import SojournError
from ....foundation.graphs import reachable
from ..parsing import limits
from ..parsing.values import listed, mean_of_rate, positive, refuse, rescaled, shares, within, written
from .base import Distribution, Forms, Matrix, cv_of, pick, square_matrix

MAX_MEAN_STEPS = 1000


@dataclass(frozen=True, kw_only=True)
class Hyperexponential(Distribution):
    """One of several exponential phases, chosen at random."""

    name = "hyperexp"
    aliases = ("hyperexponential", "hyper-exponential", "h2")
    probabilities: tuple[float, ...]
    means: tuple[float, ...]

    @classmethod
    def forms(cls) -> Forms:
        return [
            cls.balanced,
            lambda mean, sd: cls.balanced(mean=mean, cv=cv_of(mean, sd)),
            cls,
            lambda probabilities, rates: cls(
                probabilities=probabilities, means=listed(rates, "the rates", mean_of_rate)
            ),
        ]

    def __post_init__(self) -> None:
        self._store(means=listed(self.means, "the means", positive, limits.PHASES))
        self._store(probabilities=shares(self.probabilities, "the probabilities", len(self.means)))

    @classmethod
    def balanced(cls, mean: float, cv: float) -> Self:
        """Two phases, each of which contributes half of the mean."""
        mean, square = positive(mean, "mean"), within(cv, "cv", 1, 1000) ** 2
        rare = 1 / ((square + 1) * (1 + math.sqrt((square - 1) / (square + 1))))
        return cls(probabilities=(1 - rare, rare), means=(mean / (2 * (1 - rare)), mean / (2 * rare)))

    @property
    def mean(self) -> float:
        return self._moment(1)

    def with_mean(self, mean: float) -> Self:
        if balance := self._balance():
            return self.balanced(mean, balance[1])
        means = rescaled(self.means, self.mean, positive(mean, "mean"))
        return type(self)(probabilities=self.probabilities, means=means)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        uniforms = rng.random((n, 2))
        return np.array(self.means)[pick(self.probabilities, uniforms[:, 0])] * -np.log1p(-uniforms[:, 1])

    def _moment(self, k: float) -> float:
        phases = zip(self.probabilities, self.means, strict=True)
        return math.gamma(k + 1) * math.fsum(share * mean**k for share, mean in phases)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-x[..., np.newaxis] / np.array(self.means)) @ np.array(self.probabilities)

    def _balance(self) -> tuple[float, float] | None:
        """The mean and cv from which `balanced` makes exactly this distribution, if there are any."""
        mean, cv = (float(f"{each:.12g}") for each in (self.mean, math.sqrt(self.variance) / self.mean))
        try:
            return (mean, cv) if self.balanced(mean, cv) == self else None
        except SojournError:
            return None

    def __str__(self) -> str:
        balance = self._balance()
        return "hyperexp(mean={}, cv={})".format(*map(written, balance)) if balance else super().__str__()


@dataclass(frozen=True, kw_only=True)
class PhaseType(Distribution):
    """The chain starts in phase i with `probabilities[i]`, and `rates[i][j]` is its rate from i to j.

    `rates[i][i]` is minus the rate of leaving phase i. So minus the sum of a row is the rate of ending there.
    """

    name = "phase-type"
    aliases = ("ph",)
    usage = "phase-type(probabilities=[1, 0], rates=[[-3, 2], [0, -1]])"
    probabilities: tuple[float, ...]
    rates: Matrix

    def __post_init__(self) -> None:
        rows = square_matrix(self.rates, "rates")
        count = len(rows)
        self._store(rates=rows, probabilities=shares(self.probabilities, "the probabilities", count))
        refuse((self._leaving_rates <= 0).any(), "each rate on the diagonal must be negative.")
        refuse((self._jumps < 0).any(), "a rate off the diagonal cannot be negative.")
        ending = 1 - self._jumps.sum(axis=1)
        refuse((ending < -1e-12).any(), "a row of rates cannot add up to more than 0.")
        leads_to = {phase: np.flatnonzero(column).tolist() for phase, column in enumerate(self._jumps.T)}
        refuse(
            len(reachable(np.flatnonzero(ending > 1e-12).tolist(), leads_to)) < count,
            "it must be able to end from every phase. It ends from a row of rates that adds up to below 0.",
        )
        steps = np.linalg.solve(np.eye(count) - self._jumps, np.ones(count)).max()
        refuse(steps > MAX_MEAN_STEPS, f"a draw may pass at most {MAX_MEAN_STEPS:,} phases on average.")

    @cached_property
    def _leaving_rates(self) -> Floats:
        return -np.diag(np.array(self.rates))

    @cached_property
    def _jumps(self) -> Floats:
        """The probability of going from each phase to each other one."""
        return np.array(self.rates) / self._leaving_rates[:, np.newaxis] + np.eye(len(self.rates))

    @cached_property
    def mean(self) -> float:
        return self._moment(1)

    def with_mean(self, mean: float) -> Self:
        rates = np.array(self.rates) * self.mean / positive(mean, "mean")
        return replace(self, rates=tuple(map(tuple, rates.tolist())))

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        # Each draw has a small generator of its own. So it does not matter how many steps the others take.
        states = rng.integers(2**64, size=n, dtype=np.uint64)
        times, unfinished = np.zeros(n), np.arange(n)
        phases = pick(self.probabilities, _next_uniforms(states))
        thresholds = np.cumsum(self._jumps, axis=1)
        while len(unfinished):
            times[unfinished] -= np.log1p(-_next_uniforms(states)) / self._leaving_rates[phases]
            phases = (thresholds[phases] <= _next_uniforms(states)[:, np.newaxis]).sum(axis=1)
            goes_on = phases < len(self.rates)
            unfinished, phases, states = unfinished[goes_on], phases[goes_on], states[goes_on]
        return times

    def _moment(self, k: float) -> float:
        if k % 1:
            return self.mean**k * self.with_mean(1)._moment_by_integration(k, 0.0, math.inf)
        mean_times = np.linalg.inv(-np.array(self.rates))  # the time in each phase, by the first phase
        return math.factorial(int(k)) * float(
            (self.probabilities @ np.linalg.matrix_power(mean_times, int(k))).sum()
        )

    def _sf(self, x: Floats) -> Floats:
        from scipy.linalg import expm

        x = np.minimum(x, 1e6 * MAX_MEAN_STEPS / self._leaving_rates.min())  # Beyond this it would overflow.
        return expm(np.multiply.outer(x, self.rates)).sum(axis=-1) @ np.array(self.probabilities)


def _next_uniforms(states: NDArray[np.uint64]) -> Floats:
    """Advance many SplitMix64 generators in place, and return a number from [0, 1) for each."""
    states += np.uint64(0x9E3779B97F4A7C15)
    mixed = (states ^ (states >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2**53
