"""Distributions that have a density and no upper bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ....foundation.arrays import Floats
from ..parsing.values import (
    mean_of_rate,
    non_negative,
    positive,
    reciprocal,
    refuse,
    whole,
    within,
)
from .base import Distribution, Forms, cv_of, scaled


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
    scaled_with_mean = ("shift", "mean")
    shift: float
    mean: float

    def __post_init__(self) -> None:
        self._store(shift=non_negative(self.shift, "shift"), mean=positive(self.mean, "mean"))
        refuse(self.shift >= self.mean, "mean includes the shift, so it must be above it.")

    @property
    def variance(self) -> float:
        return (self.mean - self.shift) ** 2

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self.shift + scaled(rng.standard_exponential(n), self.mean - self.shift)

    def _moment(self, k: float) -> float:
        refuse(k % 1, "The moments of a shifted exponential are known for whole orders only.")
        order, rest = int(k), self.mean - self.shift
        return math.fsum(math.perm(order, j) * rest**j * self.shift ** (order - j) for j in range(order + 1))

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-np.maximum(x - self.shift, 0.0) / (self.mean - self.shift))


@dataclass(frozen=True, kw_only=True)
class _ShapeAndMean(Distribution):
    """A family that may be written with its scale in place of its mean."""

    shape_range: ClassVar[tuple[float, float]]
    shape: float
    mean: float

    @classmethod
    def forms(cls) -> Forms:
        return [cls, cls.with_scale]

    @classmethod
    def with_scale(cls, shape: Any, scale: Any) -> Self:
        unit: Any = cls(shape=shape, mean=1)
        return cls(shape=shape, mean=positive(scale, "scale") / unit.scale)

    def __post_init__(self) -> None:
        self._store(shape=within(self.shape, "shape", *self.shape_range), mean=positive(self.mean, "mean"))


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


class Gamma(_ShapeAndMean, _GammaFamily):
    name = "gamma"
    shape_range = (1e-4, 1e12)

    @classmethod
    def forms(cls) -> Forms:
        return [
            *super().forms(),
            lambda shape, rate: cls.with_scale(shape, mean_of_rate(rate)),
            lambda mean, cv: cls(shape=positive(cv, "cv") ** -2, mean=mean),
            lambda mean, sd: cls(shape=positive(cv_of(mean, sd), "sd / mean") ** -2, mean=mean),
        ]


@dataclass(frozen=True, kw_only=True)
class Erlang(_GammaFamily):
    """The sum of k exponential phases. `mean` is that of the sum."""

    name = "erlang"
    k: int
    mean: float

    def __post_init__(self) -> None:
        self._store(k=whole(self.k, "k", most=1_000_000), mean=positive(self.mean, "mean"))
        self._store(shape=float(self.k))


class Weibull(_ShapeAndMean):
    name = "weibull"
    shape_range = (0.05, 1000)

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
        return [cls, lambda mean, sd: cls(mean=mean, cv=cv_of(mean, sd)), cls.from_logarithms]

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


class Pareto(_ShapeAndMean):
    """P(X > x) = (scale / x)^shape from x = scale upward. Moments from order `shape` on are infinite."""

    name = "pareto"
    shape_range = (0, 1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse(self.shape <= 1, "shape must be above 1, or the mean is infinite.")

    @property
    def scale(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return scaled(np.exp(rng.standard_exponential(n) / self.shape), self.scale)

    def _moment(self, k: float) -> float:
        return self.shape * self.scale**k / (self.shape - k) if k < self.shape else math.inf

    def _sf(self, x: Floats) -> Floats:
        return (self.scale / np.maximum(x, self.scale)) ** self.shape
