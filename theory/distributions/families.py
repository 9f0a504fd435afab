"""The laws of the named distributions."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ...models.description.distributions.forms import Distribution, Exponential
from ..numerics.calculus import Array, exp_remainder
from ..numerics.work_limit import spend
from .base import NONE, Discrete, Law, Points

_TINY = 1e-20  # of a law's scale: the same as 0
_HUGE = 1e100


def _doublings(low: float, high: float, factor: float = 2.0) -> Array:
    return np.geomspace(low, high, 2 + int(math.log(high / low) / math.log(factor)))


def _incomplete_gamma(shape: float, limit: Any, upper: bool) -> Any:
    from scipy import special

    return (special.gammaincc if upper else special.gammainc)(shape, limit)


class Described(Law):
    """A distribution of a description, times a factor. The distribution knows its own moments."""

    def __init__(self, distribution: Distribution, factor: float) -> None:
        self.distribution, self.factor = distribution, factor
        self.variance = distribution.variance * factor**2

    def moment(self, power: int) -> float:
        return self.distribution.moment(power) * self.factor**power if power else 1.0


class Gamma(Described):
    """The exponential has shape 1, and the Erlang a whole shape."""

    def __init__(self, distribution: Distribution, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape: float = getattr(distribution, "shape", 1.0)
        self.scale = self.mean / self.shape
        self.is_exponential = self.shape == 1
        self.is_smooth = self.shape <= 100

    def survival(self, time: Any) -> Any:
        return np.exp(-time / self.scale) if self.is_exponential else self.above(0, time)

    def below(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(self.shape + power, limit / self.scale, upper=False)

    def above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(self.shape + power, limit / self.scale, upper=True)

    def density(self, times: Array) -> Array:
        shape, scaled = self.shape, times / self.scale
        if shape < 1000:
            return np.exp(shape * np.log(scaled) - scaled - math.lgamma(shape)) / times
        # Those three terms would be huge and cancel. Stirling's series lets them do it on paper.
        off = times / self.mean - 1
        return np.exp(shape * (np.log1p(off) - off) - 1 / (12 * shape)) * math.sqrt(shape / math.tau) / times

    @cached_property
    def breaks(self) -> Array:
        roots = math.sqrt(self.shape) + 0.3 * np.arange(-30, 90)
        near_zero = _doublings(_TINY, roots[roots > 1][0] ** 2) if roots[0] <= 1 else NONE
        return self.scale * np.union1d(near_zero, roots[roots > 1] ** 2)

    def mass_before_breaks(self) -> float:
        return math.exp(self.shape * math.log(_TINY) - math.lgamma(self.shape + 1))

    def transform(self, s: Points) -> Points:
        return np.exp(-self.shape * self._logarithm(s)[0])

    def remainder(self, s: Points) -> Points:
        logarithm, shortfall = self._logarithm(s)
        return exp_remainder(self.shape * logarithm) + self.shape * shortfall

    def _logarithm(self, s: Points) -> tuple[Points, Points]:
        """log(1 + z) and z - log(1 + z), for z = s scale. NumPy's log1p loses digits on complex numbers."""
        z = s * self.scale
        logarithm = np.log(1 + z)
        shortfall = z - logarithm
        small = np.abs(z) < 0.1
        if small.any():
            shortfall[small] = z[small] ** 2 * np.polyval(1 / np.arange(18, 1, -1), -z[small])
            logarithm[small] = z[small] - shortfall[small]
        return logarithm, shortfall


class ShiftedExponential(Described):
    """A fixed time, and then an exponential one."""

    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shift = distribution.shift * factor
        self.rest = Gamma(Exponential(mean=distribution.mean - distribution.shift), factor)
        self.breaks = self.shift + self.rest.mean * np.arange(0.0, 700, 4)

    def below(self, power: int, limit: Any) -> Any:
        return self._binomial(self.rest.below, power, limit)

    def above(self, power: int, limit: Any) -> Any:
        return self._binomial(self.rest.above, power, limit)

    def _binomial(self, of_rest: Callable[[int, Any], Any], power: int, limit: Any) -> Any:
        limit = np.maximum(limit - self.shift, 0.0)
        return sum(
            math.comb(power, k) * self.shift ** (power - k) * of_rest(k, limit) for k in range(power + 1)
        )

    def density(self, times: Array) -> Array:
        return self.rest.survival(times - self.shift) / self.rest.mean

    def transform(self, s: Points) -> Points:
        return np.exp(-s * self.shift) * self.rest.transform(s)

    def remainder(self, s: Points) -> Points:
        fixed = s * self.shift
        mixed = np.exp(-fixed) * self.rest.remainder(s) - s * self.rest.mean * np.expm1(-fixed)
        return exp_remainder(fixed) + mixed


class Uniform(Described):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.low, self.high = distribution.low * factor, distribution.high * factor
        self.width, self.breaks = self.high - self.low, np.array([self.low, self.high])

    def below(self, power: int, limit: Any) -> Any:
        return self._between(power, self.low, np.clip(limit, self.low, self.high))

    def above(self, power: int, limit: Any) -> Any:
        return self._between(power, np.clip(limit, self.low, self.high), self.high)

    def _between(self, power: int, start: Any, end: Any) -> Any:
        mean_power = sum(start**each * end ** (power - each) for each in range(power + 1)) / (power + 1)
        return (end - start) / self.width * mean_power

    def density(self, times: Array) -> Array:
        return np.full(len(times), 1 / self.width)

    def transform(self, s: Points) -> Points:
        z = s * self.width
        return np.exp(-s * self.low) * (1 - exp_remainder(z) / z)

    def remainder(self, s: Points) -> Points:
        if np.abs(s).max() * self.high < 20:
            return super().remainder(s)
        return self.transform(s) - 1 + s * self.mean


class Lognormal(Described):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.median, self.sigma = self.mean / math.hypot(1, distribution.cv), distribution.sigma

    def below(self, power: int, limit: Any) -> Any:
        return self.moment(power) * self._normal_tail(power * self.sigma - self._score(limit))

    def above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * self._normal_tail(self._score(limit) - power * self.sigma)

    def _score(self, times: Any) -> Any:
        return np.log(np.maximum(times / self.median, 1e-300)) / self.sigma

    @staticmethod
    def _normal_tail(scores: Any) -> Any:
        return np.vectorize(math.erfc, otypes=[float])(scores / math.sqrt(2)) / 2

    def density(self, times: Array) -> Array:
        return np.exp(-(self._score(times) ** 2) / 2) / (times * self.sigma * math.sqrt(2 * math.pi))

    @cached_property
    def breaks(self) -> Array:
        scores = np.concatenate((np.arange(-10.0, 10.0), np.arange(10, 37.5, 0.5)))
        if self.sigma > 1:
            scores = np.arange(-10, min(37, math.log(_HUGE) / self.sigma), min(0.5, 1 / self.sigma))
        return self.median * np.exp(self.sigma * scores)


class Weibull(Described):
    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape, self.scale = distribution.shape, distribution.scale * factor

    def _hazard(self, times: Any) -> Any:
        """Cumulative, and capped where the survival is 0 anyway."""
        return np.minimum(times / self.scale, math.exp(10 / self.shape)) ** self.shape

    def below(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(
            1 + power / self.shape, self._hazard(limit), upper=False
        )

    def above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * _incomplete_gamma(1 + power / self.shape, self._hazard(limit), upper=True)

    def density(self, times: Array) -> Array:
        hazard = self._hazard(times)
        return self.shape * hazard * np.exp(-hazard) / times

    @cached_property
    def breaks(self) -> Array:
        hazards = np.append(
            _doublings(_TINY ** min(1, self.shape), 8, 2 ** min(1, self.shape)), range(20, 700, 12)
        )
        return self.scale * hazards[hazards < _HUGE ** min(1, self.shape)] ** (1 / self.shape)

    def mass_before_breaks(self) -> float:
        return -math.expm1(-(_TINY ** min(1, self.shape)))


class Pareto(Described):
    """P(S > x) = (least / x)^shape from x = least on."""

    def __init__(self, distribution: Any, factor: float) -> None:
        super().__init__(distribution, factor)
        self.shape, self.least = distribution.shape, distribution.scale * factor

    def below(self, power: int, limit: Any) -> Any:
        span, excess = np.log(np.maximum(limit / self.least, 1)), power - self.shape
        return self.shape * self.least**power * (np.expm1(excess * span) / excess if excess else span)

    def above(self, power: int, limit: Any) -> Any:
        return self.moment(power) * np.maximum(limit / self.least, 1) ** (power - self.shape)

    def density(self, times: Array) -> Array:
        return self.shape / times * (self.least / times) ** self.shape

    @cached_property
    def breaks(self) -> Array:
        highest = _HUGE ** min(1, 2 / self.shape)
        return self.least * _doublings(1, highest, min(2, math.exp(8 / self.shape)))


class Geometric(Described, Discrete):
    """1, 2, ... times the factor. Its values are listed only if a formula needs more than moments."""

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        chance = 1 / self.distribution.mean
        count = 1 if chance == 1 else 1 + int(math.log(1e-100) / math.log1p(-chance))
        spend(count * 3e-6, "with a geometric distribution of so many steps")
        failures = np.arange(count)
        return self.factor * (1.0 + failures), chance * (1 - chance) ** failures
