"""Distributions whose values can be listed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.errors import SojournError
from ..parsing.syntax import Call
from ..parsing.values import (
    listed,
    mean_of_rate,
    non_negative,
    positive,
    reciprocal,
    refuse,
    rescaled,
    shares,
    whole,
    within,
    written,
)
from .base import Distribution, Forms, pick

MAX_INTEGERS = 1_000_000


class _Finite(Distribution):
    """A distribution with a finite list of `values` and their `probabilities`."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    @cached_property
    def mean(self) -> float:
        # Rounded, so that 9 at 90% and 12 at 10% have the mean 9.3 that they have on paper.
        return self.values[0] if len(self.values) == 1 else float(f"{self._moment(1):.15g}")

    @cached_property
    def variance(self) -> float:
        return math.fsum(self._weights * (self._points - self.mean) ** 2) if len(self.atoms) > 1 else 0.0

    @cached_property
    def atoms(self) -> tuple[float, ...]:
        return tuple(sorted(set(self.values)))

    @cached_property
    def _points(self) -> Floats:
        return np.array(self.values)

    @cached_property
    def _weights(self) -> Floats:
        return np.array(self.probabilities)

    def with_mean(self, mean: float) -> Self:
        if self.mean == 0:
            raise SojournError(f"{self} is always 0, so it cannot be scaled to another mean.")
        return replace(self, values=rescaled(self.values, self.mean, positive(mean, "mean")))  # type: ignore[type-var]

    def _moment(self, k: float) -> float:
        return math.fsum(self._weights * self._points**k)

    def _sf(self, x: Floats) -> Floats:
        tails = np.append(np.cumsum(self._weights[::-1])[::-1], 0.0)
        return tails[np.searchsorted(self._points, x, side="right")] / tails[0]

    def quantile(self, probability: float) -> float:
        # 0.1 + 0.2 must count as 0.3, as it does in a textbook's table.
        index = np.searchsorted(np.cumsum(self._weights)[:-1], probability - 1e-14)
        return self.values[index]


@dataclass(frozen=True)
class Constant(_Finite):
    name = "const"
    aliases = ("constant", "deterministic", "det", "fixed", "d")
    positional = ("value",)
    value: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda mean: cls(mean), lambda rate: cls(mean_of_rate(rate))]

    def __post_init__(self) -> None:
        self._store(value=non_negative(self.value))
        self._store(values=(self.value,), probabilities=(1.0,))

    def with_mean(self, mean: float) -> Self:
        return type(self)(mean)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return np.full(n, self.value)

    def __str__(self) -> str:
        return f"const({written(self.value)})"


@dataclass(frozen=True)
class Discrete(_Finite):
    """Kept in rising order of value, without the values that cannot occur."""

    name = "discrete"
    usage = "discrete(9: 0.9, 12: 0.1)"
    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    @classmethod
    def with_names(cls, call: Call) -> Call:
        if call.pairs and not call.plain and not any(key[:1].isalpha() for key in call.pairs):
            return Call(
                call.name, [], {"values": list(call.pairs), "probabilities": list(call.pairs.values())}
            )
        return call

    def __post_init__(self) -> None:
        values = listed(self.values, "the values", non_negative)
        refuse(
            len(set(values)) < len(values),
            "a value is listed twice. List it once, with the sum of its probabilities.",
        )
        pairs = sorted(zip(values, shares(self.probabilities, "the probabilities", len(values)), strict=True))
        values, probabilities = zip(*(pair for pair in pairs if pair[1]), strict=True)
        self._store(values=values, probabilities=probabilities)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self._points[pick(self._weights, rng.random(n))]

    def __str__(self) -> str:
        pairs = zip(self.values, self.probabilities, strict=True)
        return f"discrete({', '.join(f'{written(value)}: {written(share)}' for value, share in pairs)})"


@dataclass(frozen=True)
class Empirical(_Finite):
    """Resamples the given values, each as likely as any other. They are kept in rising order."""

    name = "empirical"
    values: tuple[float, ...]

    @classmethod
    def with_names(cls, call: Call) -> Call:
        if call.pairs or not call.plain:
            return call
        is_one_list = len(call.plain) == 1 and isinstance(call.plain[0], list)
        return Call(call.name, [], {"values": call.plain[0] if is_one_list else call.plain})

    def __post_init__(self) -> None:
        self._store(values=tuple(sorted(listed(self.values, "the values", non_negative))))
        self._store(probabilities=(1 / len(self.values),) * len(self.values))

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self._points[(rng.random(n) * len(self.values)).astype(np.intp)]

    def __str__(self) -> str:
        return f"empirical({', '.join(map(written, self.values))})"


@dataclass(frozen=True)
class UniformInteger(_Finite):
    """Each whole number from `low` to `high`, both included, is equally likely."""

    name = "uniform-int"
    aliases = ("uniform-integer", "discrete-uniform")
    positional = ("low", "high")
    low: int
    high: int

    def __post_init__(self) -> None:
        low = whole(self.low, "low", least=0)
        high = whole(self.high, "high", least=low, most=low + MAX_INTEGERS)
        self._store(low=low, high=high, values=tuple(map(float, range(low, high + 1))))
        self._store(probabilities=(1 / len(self.values),) * len(self.values))

    def with_mean(self, mean: float) -> Any:
        return Empirical(self.values).with_mean(mean)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self.low + np.floor(rng.random(n) * len(self.values))


@dataclass(frozen=True, kw_only=True)
class PoissonCount(Distribution):
    """The number of Poisson arrivals in a period: 0, 1, 2, ..."""

    name = "poisson-count"
    aliases = ("poisson-counts",)
    positional = ("mean",)
    mean: float

    def __post_init__(self) -> None:
        self._store(mean=within(positive(self.mean, "mean"), "mean", 0, 1e9))

    @property
    def variance(self) -> float:
        return self.mean

    @property
    def atoms(self) -> tuple[float, ...]:
        return (1.0,)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return rng.poisson(self.mean, n).astype(np.float64)

    def _moment(self, k: float) -> float:
        reach = 12 * math.sqrt(self.mean) + 40 + k  # Counts further from the mean are too rare to matter.
        counts = np.arange(max(0, int(self.mean - reach)), int(self.mean + reach), dtype=np.float64)
        return float(counts**k @ (self.cdf(counts) - self.cdf(counts - 1)))

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import gammainc

        return gammainc(np.floor(x) + 1, self.mean)


@dataclass(frozen=True, kw_only=True)
class Geometric(Distribution):
    """The number of trials up to and including the first success: 1, 2, ..."""

    name = "geometric"
    aliases = ("geom", "geo")
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda p: cls(mean=mean_of_rate(within(p, "p", 0, 1), "p"))]

    def __post_init__(self) -> None:
        self._store(mean=within(self.mean, "mean", 1, 1e12))

    @property
    def p(self) -> float:
        return reciprocal(self.mean)

    @property
    def variance(self) -> float:
        return self.mean * (self.mean - 1)

    @property
    def atoms(self) -> tuple[float, ...]:
        return (1.0,)

    @cached_property
    def _decay(self) -> float:
        """P(X > n) = exp(-decay n), so X is an exponential variate rounded up."""
        return -math.log1p(-self.p) if self.p < 1 else 1e300

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return np.floor(rng.standard_exponential(n) / self._decay) + 1

    def _moment(self, k: float) -> float:
        refuse(k % 1, "The moments of a geometric distribution are known for whole orders only.")
        # X is 1, or with probability 1 - p one more than a copy of itself.
        moments = [1.0]
        for order in range(1, int(k) + 1):
            moments.append(1 + (self.mean - 1) * sum(math.comb(order, j) * moments[j] for j in range(order)))
        return moments[-1]

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-self._decay * np.floor(x))
