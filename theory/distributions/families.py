"""The named distributions: gamma, uniform, lognormal and so on."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from ...models.description.distributions.forms import Distribution, Exponential
from ..numerics.calculus import exp_remainder
from ..numerics.work_limit import count_work
from .base import NO_POINTS, Discrete, Points, TimeDistribution

_TINY = 1e-20  # A time this small, relative to the scale of its distribution, is treated as 0.
_HUGE = 1e100


def _geometric_grid(low: float, high: float, factor: float = 2.0) -> Floats:
    """Return numbers from low to high, each at most `factor` times the one before."""
    return np.geomspace(low, high, 2 + int(math.log(high / low) / math.log(factor)))


def _incomplete_gamma(shape: float, limit: Any, upper: bool) -> Any:
    from scipy import special

    return (special.gammaincc if upper else special.gammainc)(shape, limit)


class NamedDistribution(TimeDistribution):
    """A distribution from a model, scaled by a factor. Its moments come from the model's object."""

    def __init__(self, distribution: Distribution, factor: float) -> None:
        self.distribution, self.factor = distribution, factor
        self.variance = distribution.variance * factor**2

    def moment(self, power: int) -> float:
        return self.distribution.moment(power) * self.factor**power if power else 1.0


class Gamma(NamedDistribution):
    """The gamma distribution. The exponential is the case of shape 1, and the Erlang has a whole shape."""

    def __init__(self, distribution: Distribution, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape: float = getattr(distribution, "shape", 1.0)
        self.scale = self.mean / self.shape
        self.is_exponential = self.shape == 1
        self.is_smooth = self.shape <= 100

    def survival(self, time: Any) -> Any:
        return np.exp(-time / self.scale) if self.is_exponential else self.moment_above(0, time)

    def moment_below(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(self.shape + power, limit / self.scale, upper=False)

    def moment_above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(self.shape + power, limit / self.scale, upper=True)

    def density(self, times: Floats) -> Floats:
        shape, scaled = self.shape, times / self.scale
        if shape < 1000:
            return np.exp(shape * np.log(scaled) - scaled - math.lgamma(shape)) / times
        # For a large shape those three terms are huge and nearly cancel. Stirling's series cancels them
        # algebraically.
        off = times / self.mean - 1
        return np.exp(shape * (np.log1p(off) - off) - 1 / (12 * shape)) * math.sqrt(shape / math.tau) / times

    @cached_property
    def breakpoints(self) -> Floats:
        roots = math.sqrt(self.shape) + 0.3 * np.arange(-30, 90)
        near_zero = _geometric_grid(_TINY, roots[roots > 1][0] ** 2) if roots[0] <= 1 else NO_POINTS
        return self.scale * np.union1d(near_zero, roots[roots > 1] ** 2)

    def mass_near_zero(self) -> float:
        return math.exp(self.shape * math.log(_TINY) - math.lgamma(self.shape + 1))

    def transform(self, s: Points) -> Points:
        return np.exp(-self.shape * self._logarithm(s)[0])

    def transform_remainder(self, s: Points) -> Points:
        logarithm, shortfall = self._logarithm(s)
        return exp_remainder(self.shape * logarithm) + self.shape * shortfall

    def _logarithm(self, s: Points) -> tuple[Points, Points]:
        """Return log(1 + z) and z - log(1 + z), for z = s * scale.

        NumPy's log1p is not used, because it loses digits on complex numbers.
        """
        z = s * self.scale
        logarithm = np.log(1 + z)
        shortfall = z - logarithm
        small = np.abs(z) < 0.1
        if small.any():
            shortfall[small] = z[small] ** 2 * np.polyval(1 / np.arange(18, 1, -1), -z[small])
            logarithm[small] = z[small] - shortfall[small]
        return logarithm, shortfall


class ShiftedExponential(NamedDistribution):
    """A fixed time, and then an exponential one."""

    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shift = distribution.shift * factor
        self.rest = Gamma(Exponential(mean=distribution.mean - distribution.shift), factor)
        self.breakpoints = self.shift + self.rest.mean * np.arange(0.0, 700, 4)

    def moment_below(self, power: int, limit: Any) -> Any:
        return self._binomial(self.rest.moment_below, power, limit)

    def moment_above(self, power: int, limit: Any) -> Any:
        return self._binomial(self.rest.moment_above, power, limit)

    def _binomial(self, of_rest: Callable[[int, Any], Any], power: int, limit: Any) -> Any:
        limit = np.maximum(limit - self.shift, 0.0)
        return sum(
            math.comb(power, k) * self.shift ** (power - k) * of_rest(k, limit) for k in range(power + 1)
        )

    def density(self, times: Floats) -> Floats:
        return self.rest.survival(times - self.shift) / self.rest.mean

    def transform(self, s: Points) -> Points:
        return np.exp(-s * self.shift) * self.rest.transform(s)

    def transform_remainder(self, s: Points) -> Points:
        fixed = s * self.shift
        mixed = np.exp(-fixed) * self.rest.transform_remainder(s) - s * self.rest.mean * np.expm1(-fixed)
        return exp_remainder(fixed) + mixed


class Uniform(NamedDistribution):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.low, self.high = distribution.low * factor, distribution.high * factor
        self.width, self.breakpoints = self.high - self.low, np.array([self.low, self.high])

    def moment_below(self, power: int, limit: Any) -> Any:
        return self._between(power, self.low, np.clip(limit, self.low, self.high))

    def moment_above(self, power: int, limit: Any) -> Any:
        return self._between(power, np.clip(limit, self.low, self.high), self.high)

    def _between(self, power: int, start: Any, end: Any) -> Any:
        mean_power = sum(start**each * end ** (power - each) for each in range(power + 1)) / (power + 1)
        return (end - start) / self.width * mean_power

    def density(self, times: Floats) -> Floats:
        return np.full(len(times), 1 / self.width)

    def transform(self, s: Points) -> Points:
        z = s * self.width
        return np.exp(-s * self.low) * (1 - exp_remainder(z) / z)

    def transform_remainder(self, s: Points) -> Points:
        if np.abs(s).max() * self.high < 20:
            return super().transform_remainder(s)
        return self.transform(s) - 1 + s * self.mean


class Lognormal(NamedDistribution):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.median, self.sigma = self.mean / math.hypot(1, distribution.cv), distribution.sigma

    def moment_below(self, power: int, limit: Any) -> Any:
        return self.moment(power) * self._normal_tail(power * self.sigma - self._score(limit))

    def moment_above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * self._normal_tail(self._score(limit) - power * self.sigma)

    def _score(self, times: Any) -> Any:
        return np.log(np.maximum(times / self.median, 1e-300)) / self.sigma

    @staticmethod
    def _normal_tail(scores: Any) -> Any:
        return np.vectorize(math.erfc, otypes=[float])(scores / math.sqrt(2)) / 2

    def density(self, times: Floats) -> Floats:
        return np.exp(-(self._score(times) ** 2) / 2) / (times * self.sigma * math.sqrt(2 * math.pi))

    @cached_property
    def breakpoints(self) -> Floats:
        scores = np.concatenate((np.arange(-10.0, 10.0), np.arange(10, 37.5, 0.5)))
        if self.sigma > 1:
            scores = np.arange(-10, min(37, math.log(_HUGE) / self.sigma), min(0.5, 1 / self.sigma))
        return self.median * np.exp(self.sigma * scores)


class Weibull(NamedDistribution):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape, self.scale = distribution.shape, distribution.scale * factor

    def _hazard(self, times: Any) -> Any:
        """The cumulative hazard. It is capped where the survival function is 0 anyway, to avoid overflow."""
        return np.minimum(times / self.scale, math.exp(10 / self.shape)) ** self.shape

    def moment_below(self, power: int, limit: Any) -> Any:
        shape = 1 + power / self.shape
        return self.moment(power) * _incomplete_gamma(shape, self._hazard(limit), upper=False)

    def moment_above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(1 + power / self.shape, self._hazard(limit), upper=True)

    def density(self, times: Floats) -> Floats:
        hazard = self._hazard(times)
        return self.shape * hazard * np.exp(-hazard) / times

    @cached_property
    def breakpoints(self) -> Floats:
        hazards = np.append(
            _geometric_grid(_TINY ** min(1, self.shape), 8, 2 ** min(1, self.shape)), range(20, 700, 12)
        )
        return self.scale * hazards[hazards < _HUGE ** min(1, self.shape)] ** (1 / self.shape)

    def mass_near_zero(self) -> float:
        return -math.expm1(-(_TINY ** min(1, self.shape)))


class Pareto(NamedDistribution):
    """P(S > x) = (minimum / x)^shape from x = minimum on."""

    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape, self.minimum = distribution.shape, distribution.scale * factor

    def moment_below(self, power: int, limit: Any) -> Any:
        span, excess = np.log(np.maximum(limit / self.minimum, 1)), power - self.shape
        return self.shape * self.minimum**power * (np.expm1(excess * span) / excess if excess else span)

    def moment_above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * np.maximum(limit / self.minimum, 1) ** (power - self.shape)

    def density(self, times: Floats) -> Floats:
        return self.shape / times * (self.minimum / times) ** self.shape

    @cached_property
    def breakpoints(self) -> Floats:
        highest = _HUGE ** min(1, 2 / self.shape)
        return self.minimum * _geometric_grid(1, highest, min(2, math.exp(8 / self.shape)))


class Geometric(NamedDistribution, Discrete):
    """The values 1, 2, ... times the factor. They are listed only if a formula needs more than moments."""

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        probability = 1 / self.distribution.mean
        count = 1 if probability == 1 else 1 + int(math.log(1e-100) / math.log1p(-probability))
        count_work(count * 3e-6, "with a geometric distribution of so many steps")
        failures = np.arange(count)
        return self.factor * (1.0 + failures), probability * (1 - probability) ** failures
