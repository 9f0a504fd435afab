"""Distributions between two bounds. They are the usual choice when there are only estimates, and no data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....foundation.arrays import Floats
from ..parsing.values import non_negative, positive, refuse, within
from .base import Distribution, Forms


class _Bounded(Distribution):
    scaled_with_mean: ClassVar[tuple[str, ...]] = ("low", "high")
    low: float
    high: float

    def __post_init__(self) -> None:
        self._store(low=non_negative(self.low, "low"), high=positive(self.high, "high"))
        refuse(self.low >= self.high, "low must be below high. For one fixed value, use const.")

    def _moment(self, k: float) -> float:
        return self._moment_by_integration(k, self.low, self.high)


@dataclass(frozen=True)
class Uniform(_Bounded):
    name = "uniform"
    aliases = ("unif", "u")
    positional = ("low", "high")
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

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


@dataclass(frozen=True)
class Triangular(_Bounded):
    """The density rises in a straight line from `low` to `mode`, and then falls to `high`."""

    name = "triangular"
    aliases = ("triangle", "triang", "tria")
    positional = scaled_with_mean = ("low", "mode", "high")
    low: float
    mode: float
    high: float

    def __post_init__(self) -> None:
        self._store(**{name: non_negative(getattr(self, name), name) for name in self.positional})
        refuse(self.low >= self.high, "low must be below high. The order is low, mode, high.")
        refuse(not self.low <= self.mode <= self.high, "mode must lie between low and high, in that order.")

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def variance(self) -> float:
        rise, fall = self.mode - self.low, self.high - self.mode
        return (rise**2 + rise * fall + fall**2) / 18

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return rng.triangular(self.low, self.mode, self.high, n)

    def _sf(self, x: Floats) -> Floats:
        low, mode, high = self.low, self.mode, self.high
        x = np.clip(x, low, high)
        with np.errstate(invalid="ignore"):  # One side may have no width. Its formula is then not chosen.
            before = 1 - (x - low) ** 2 / ((high - low) * (mode - low))
            after = (high - x) ** 2 / ((high - low) * (high - mode))
        return np.where((x < mode) | (mode == high), before, after)


@dataclass(frozen=True)
class Beta(_Bounded):
    """The beta distribution with the shapes `alpha` and `beta`, stretched to lie from `low` to `high`."""

    name = "beta"
    positional = ("alpha", "beta")
    alpha: float
    beta: float
    low: float = 0.0
    high: float = 1.0

    @classmethod
    def forms(cls) -> Forms:
        return [lambda alpha, beta: cls(alpha, beta), cls]

    def __post_init__(self) -> None:
        self._store(alpha=within(self.alpha, "alpha", 1e-3, 1e6), beta=within(self.beta, "beta", 1e-3, 1e6))
        super().__post_init__()

    @property
    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.alpha / (self.alpha + self.beta)

    @property
    def variance(self) -> float:
        both = self.alpha + self.beta
        return (self.high - self.low) ** 2 * self.alpha * self.beta / (both**2 * (both + 1))

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self.low + (self.high - self.low) * rng.beta(self.alpha, self.beta, n)

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import betainc

        return betainc(self.beta, self.alpha, np.clip((self.high - x) / (self.high - self.low), 0.0, 1.0))
