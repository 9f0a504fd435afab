"""Distributions with a density."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.errors import SojournError
from ..parsing import limits
from ..parsing.values import (
    listed,
    mean_of_rate,
    non_negative,
    positive,
    reciprocal,
    rescaled,
    shares,
    whole,
    within,
    written,
)
from .base import Distribution, Forms, pick, scaled


@dataclass(frozen=True, kw_only=True)
class Exponential(Distribution):
    """The exponential distribution. Every other distribution also has `mean`, `variance` and `cdf`.

    Attributes:
        mean: The mean, which is 1 / rate.

    Example:
        >>> gaps = sojourn.distribution("exp(rate=0.5)")
        >>> gaps.mean, gaps.variance
        (2.0, 4.0)
    """

    name = "exp"
    aliases = ("exponential", "expon", "expo", "m")
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda rate: cls(mean=mean_of_rate(rate))]

    def __post_init__(self) -> None:
        self._store(mean=positive(self.mean, "mean"))

    @property
    def rate(self) -> float:
        return reciprocal(self.mean)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return scaled(rng.standard_exponential(n), self.mean)

    def _moment(self, k: float) -> float:
        return math.gamma(k + 1) * self.mean**k

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-x / self.mean)

    def quantile(self, probability: float) -> float:
        return -self.mean * math.log1p(-probability)


@dataclass(frozen=True, kw_only=True)
class ShiftedExponential(Distribution):
    """A fixed time, and then an exponential one. `mean` is that of the sum."""

    name = "shifted-exp"
    shift: float
    mean: float

    def __post_init__(self) -> None:
        self._store(shift=non_negative(self.shift, "shift"), mean=positive(self.mean, "mean"))
        if self.shift >= self.mean:
            raise SojournError("mean includes the shift, so it must be above it.")

    @property
    def variance(self) -> float:
        return (self.mean - self.shift) ** 2

    def with_mean(self, mean: float) -> Self:
        (shift,) = rescaled([self.shift], self.mean, positive(mean, "mean"))
        return type(self)(shift=shift, mean=mean)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self.shift + scaled(rng.standard_exponential(n), self.mean - self.shift)

    def _moment(self, k: float) -> float:
        if k % 1:
            raise SojournError("The moments of a shifted exponential are known for whole orders only.")
        order, rest = int(k), self.mean - self.shift
        return math.fsum(math.perm(order, j) * rest**j * self.shift ** (order - j) for j in range(order + 1))

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-np.maximum(x - self.shift, 0.0) / (self.mean - self.shift))


@dataclass(frozen=True)
class Uniform(Distribution):
    name = "uniform"
    aliases = ("unif", "u")
    positional = ("low", "high")
    low: float
    high: float

    def __post_init__(self) -> None:
        self._store(low=non_negative(self.low, "low"), high=positive(self.high, "high"))
        if self.low >= self.high:
            raise SojournError("low must be below high. For one fixed value, use const.")

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def with_mean(self, mean: float) -> Self:
        return type(self)(*rescaled((self.low, self.high), self.mean, positive(mean, "mean")))

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return rng.uniform(self.low, self.high, n)

    def _moment(self, k: float) -> float:
        width = (self.high - self.low) / self.high
        # 1 - (low / high)^(k + 1), without the cancellation that a narrow range would bring
        covered = -math.expm1((k + 1) * math.log1p(-width)) if width < 1 else 1.0
        return self.high**k * covered / ((k + 1) * width)

    def _sf(self, x: Floats) -> Floats:
        return np.clip((self.high - x) / (self.high - self.low), 0.0, 1.0)

    def quantile(self, probability: float) -> float:
        return self.low + probability * (self.high - self.low)


class _GammaFamily(Distribution):
    shape: float

    @property
    def scale(self) -> float:
        return self.mean / self.shape

    @property
    def variance(self) -> float:
        return self.mean * self.scale

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return scaled(rng.standard_gamma(self.shape, n), self.scale)

    def _moment(self, k: float) -> float:
        factors, rest = int(k // 1), k % 1
        fractional = math.exp(math.lgamma(self.shape + rest) - math.lgamma(self.shape)) * self.scale**rest
        return fractional * math.prod((self.shape + rest + each) * self.scale for each in range(factors))

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(self.shape, x / self.scale)


@dataclass(frozen=True, kw_only=True)
class Gamma(_GammaFamily):
    name = "gamma"
    shape: float
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [
            cls,
            lambda shape, scale: _with_scale(cls, shape, scale),
            lambda shape, rate: _with_scale(cls, shape, mean_of_rate(rate)),
            lambda mean, cv: cls(shape=positive(cv, "cv") ** -2, mean=mean),
            lambda mean, sd: cls(shape=positive(_cv(mean, sd), "sd / mean") ** -2, mean=mean),
        ]

    def __post_init__(self) -> None:
        self._store(shape=within(self.shape, "shape", 1e-4, 1e12), mean=positive(self.mean, "mean"))


@dataclass(frozen=True, kw_only=True)
class Erlang(_GammaFamily):
    """The sum of k exponential phases. `mean` is that of the sum."""

    name = "erlang"
    k: int
    mean: float

    def __post_init__(self) -> None:
        self._store(k=whole(self.k, "k", most=1_000_000), mean=positive(self.mean, "mean"))
        self._store(shape=float(self.k))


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
            lambda mean, sd: cls.balanced(mean=mean, cv=_cv(mean, sd)),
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
class Weibull(Distribution):
    name = "weibull"
    shape: float
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda shape, scale: _with_scale(cls, shape, scale)]

    def __post_init__(self) -> None:
        self._store(shape=within(self.shape, "shape", 0.05, 1000), mean=positive(self.mean, "mean"))

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return scaled(rng.standard_exponential(n) ** (1 / self.shape), self.scale)

    def _moment(self, k: float) -> float:
        return self.scale**k * math.gamma(1 + k / self.shape)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-((x / self.scale) ** self.shape))


@dataclass(frozen=True, kw_only=True)
class Lognormal(Distribution):
    """`mean` and `cv` describe the draws themselves, `mu` and `sigma` their logarithms."""

    name = "lognormal"
    aliases = ("lognorm", "log-normal")
    mean: float
    cv: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda mean, sd: cls(mean=mean, cv=_cv(mean, sd)), cls.from_logarithms]

    @classmethod
    def from_logarithms(cls, mu: float, sigma: float) -> Self:
        mu, sigma = within(mu, "mu", -200, 200), within(positive(sigma, "sigma"), "sigma", 0, 7)
        return cls(mean=math.exp(mu + sigma**2 / 2), cv=math.sqrt(math.expm1(sigma**2)))

    def __post_init__(self) -> None:
        self._store(mean=positive(self.mean, "mean"), cv=within(positive(self.cv, "cv"), "cv", 0, 1e12))

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.cv**2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    @property
    def variance(self) -> float:
        return (self.mean * self.cv) ** 2

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return rng.lognormal(self.mu, self.sigma, n)

    def _moment(self, k: float) -> float:
        return self.mean**k * (1 + self.cv**2) ** (k * (k - 1) / 2)

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import ndtr

        return ndtr((self.mu - np.log(x)) / self.sigma)


@dataclass(frozen=True, kw_only=True)
class Pareto(Distribution):
    """P(X > x) = (scale / x)^shape from x = scale upward. Moments from order `shape` on are infinite."""

    name = "pareto"
    shape: float
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, lambda shape, scale: _with_scale(cls, shape, scale)]

    def __post_init__(self) -> None:
        self._store(shape=within(self.shape, "shape", 0, 1000))
        if self.shape <= 1:
            raise SojournError("shape must be above 1, or the mean is infinite.")
        self._store(mean=positive(self.mean, "mean"))

    @property
    def scale(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return scaled(np.exp(rng.standard_exponential(n) / self.shape), self.scale)

    def _moment(self, k: float) -> float:
        return self.shape * self.scale**k / (self.shape - k) if k < self.shape else math.inf

    def _sf(self, x: Floats) -> Floats:
        return (self.scale / np.maximum(x, self.scale)) ** self.shape


def _with_scale(kind: type[Gamma | Weibull | Pareto], shape: Any, scale: Any) -> Distribution:
    return kind(shape=shape, mean=positive(scale, "scale") / kind(shape=shape, mean=1).scale)


def _cv(mean: Any, sd: Any) -> float:
    """The coefficient of variation."""
    return positive(sd, "sd") / positive(mean, "mean")
