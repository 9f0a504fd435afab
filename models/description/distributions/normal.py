"""The normal distribution. No time is negative, so a model's keys take it truncated at 0."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....foundation.arrays import Floats
from ..parsing.values import non_negative, number, positive, refuse
from .base import Distribution, Draws, RandomInput

STANDARD = NormalDist()


@dataclass(frozen=True, kw_only=True)
class Normal(RandomInput):
    """It has negative values too, so only a user's own model draws from it."""

    name = "normal"
    aliases = ("norm", "gaussian")
    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._store(mean=number(self.mean, "mean"), sd=positive(self.sd, "sd"))

    @property
    def variance(self) -> float:
        return self.sd**2

    def cdf(self, x: ArrayLike) -> Any:
        from scipy.special import ndtr

        return ndtr((np.asarray(x) - self.mean) / self.sd)

    def quantile(self, probability: float) -> float:
        return self.mean + self.sd * STANDARD.inv_cdf(probability)

    def draws(self, rng: np.random.Generator) -> Draws:
        return lambda n: rng.normal(self.mean, self.sd, n)

    def truncated(self) -> TruncatedNormal:
        refuse(self.mean < 0, "the mean of a time or a size cannot be negative.")
        return TruncatedNormal(mu=self.mean, sigma=self.sd)


@dataclass(frozen=True, kw_only=True)
class TruncatedNormal(Distribution):
    """A normal distribution without its negative values. `mu` and `sigma` describe it before they are cut."""

    name = "truncated-normal"
    scaled_with_mean = ("mu", "sigma")
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._store(mu=non_negative(self.mu, "mu"), sigma=positive(self.sigma, "sigma"))

    @property
    def _share_kept(self) -> float:
        return STANDARD.cdf(self.mu / self.sigma)

    @property
    def _shift(self) -> float:
        """How much the truncation raises the mean."""
        return self.sigma * STANDARD.pdf(min(self.mu / self.sigma, 40)) / self._share_kept

    @property
    def mean(self) -> float:
        return self.mu + self._shift

    @property
    def variance(self) -> float:
        return self.sigma**2 - self._shift * self.mean

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        kept = np.empty(0)
        while len(kept) < n:  # A negative value is drawn again.
            values = rng.normal(self.mu, self.sigma, n - len(kept))
            kept = np.append(kept, values[values >= 0])
        return kept

    def _moment(self, k: float) -> float:
        reach = (10 + math.sqrt(k)) * self.sigma
        return self._moment_by_integration(k, max(0.0, self.mu - reach), self.mu + reach)

    def _sf(self, x: Floats) -> Floats:
        from scipy.special import ndtr

        return np.minimum(ndtr((self.mu - x) / self.sigma) / self._share_kept, 1.0)
