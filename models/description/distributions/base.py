"""What every distribution and every arrival process offers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....foundation.arrays import Floats
from ..parsing import limits
from ..parsing.syntax import Call
from ..parsing.values import listed, number, positive, refuse, rescaled, written

# Returns the next values of a stream, about as many as it is asked for.
Draws = Callable[[int], Floats]
# The ways to write a distribution. Each is a function whose parameter names are those that the user writes.
Forms = list[Callable[..., Any]]
Matrix = tuple[tuple[float, ...], ...]


class RandomInput(ABC):
    """A distribution or an arrival process. It is a frozen dataclass, and its `str` can be read back."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    # Parameters that may be given without their names, in this order, because they cannot be mistaken.
    positional: ClassVar[tuple[str, ...]] = ()
    nested: ClassVar[tuple[str, ...]] = ()  # parameters that are distributions themselves
    scaled_with_mean: ClassVar[tuple[str, ...]] = ("mean",)  # the parameters that `with_mean` multiplies
    usage: ClassVar[str] = ""  # how to write it, for error messages; by default the forms are listed
    warning_as_stream = ""  # shown when a user's own model makes a stream of it

    @classmethod
    def forms(cls) -> Forms:
        """The ways to write it. The names of the parameters that the user gives decide which is meant."""
        return [cls]

    @classmethod
    def with_names(cls, call: Call) -> Call:
        """Rewrite a short way of writing it, so that every parameter has its name."""
        if not call.pairs and len(call.plain) == len(cls.positional):
            return Call(call.name, [], dict(zip(cls.positional, call.plain, strict=True)))
        return call

    if TYPE_CHECKING:  # a field in some subclasses, a property in others

        @property
        def mean(self) -> float: ...

    @property
    def stationary(self) -> bool:
        """False if the distribution changes with the time on the clock."""
        return True

    @property
    def atoms(self) -> tuple[float, ...] | None:
        """Values such that every draw is a sum of them, or None if it is continuous. `Ticks` uses them."""
        return None

    @property
    def dispersion(self) -> float:
        """As arrivals, the variance of their number in a long time, divided by its mean. Poisson gives 1."""
        return 1.0

    @abstractmethod
    def draws(self, rng: np.random.Generator) -> Draws:
        """Start a new stream. Each call of the returned function gives at least one more value."""

    def with_mean(self, mean: float) -> Self:
        """A copy that has the same shape, but is scaled to this mean."""
        names, mean = self.scaled_with_mean, positive(mean, "mean")
        values = rescaled((getattr(self, name) for name in names), self.mean, mean)
        return replace(self, **dict(zip(names, values, strict=True)))  # type: ignore[type-var]

    def __str__(self) -> str:
        given = (f"{each.name}={written(getattr(self, each.name))}" for each in fields(self))  # type: ignore[arg-type]
        return f"{self.name}({', '.join(given)})"

    def _store(self, **checked: Any) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)


class Distribution(RandomInput):
    """The distribution of independent draws that are never negative. `mean` is its mean."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        """The next n draws. Two calls for 5 must give the same numbers as one call for 10."""

    @abstractmethod
    def _moment(self, k: float) -> float: ...

    @abstractmethod
    def _sf(self, x: Floats) -> Floats:
        """The survival function P(X > x), for x >= 0."""

    def moment(self, k: float) -> float:
        """E[X^k]."""
        try:
            with np.errstate(over="ignore"):
                return float(self.mean if k == 1 else self._moment(k))
        except OverflowError:
            return math.inf

    @property
    def variance(self) -> float:
        """The variance. It is infinite for a distribution whose tail is heavy enough."""
        return self.moment(2) - self.mean**2

    def cdf(self, x: ArrayLike) -> Any:
        """The cumulative distribution function, P(X <= x).

        Args:
            x: A number, or an array of numbers.

        Returns:
            The probability that a draw is at most x. For an array, an array of probabilities.

        Example:
            >>> round(sojourn.distribution("exp(mean=1)").cdf(1), 3)
            0.632
        """
        points = np.asarray(x, dtype=np.float64)
        with np.errstate(divide="ignore", over="ignore"):
            values = np.where(points < 0, 0.0, 1 - self._sf(np.maximum(points, 0.0)))
        return values if values.ndim else float(values)

    def quantile(self, probability: float) -> float:
        """The smallest x with P(X <= x) >= probability. This is the inverse transform of a uniform number."""
        # Positive floats are in the same order as their bits, so bisection on the bits ends in 63 steps.
        below, above = -1, int(np.float64(1e300).view(np.int64))
        while above - below > 1:
            middle = (below + above) // 2
            if self.cdf(np.int64(middle).view(np.float64)) >= probability:
                above = middle
            else:
                below = middle
        return float(np.int64(above).view(np.float64))

    @property
    def dispersion(self) -> float:
        return self.variance / self.mean**2

    def draws(self, rng: np.random.Generator) -> Draws:
        return partial(self.sample, rng)

    def _moment_by_integration(self, k: float, low: float, high: float) -> float:
        """E[X^k], for a distribution whose values lie between `low` and `high`."""
        from scipy.integrate import quad

        return low**k + quad(lambda x: k * x ** (k - 1) * (1 - self.cdf(x)), low, high, full_output=True)[0]


class ArrivalProcess(RandomInput):
    """A stream of gaps between arrivals, which may depend on each other. `mean` is the long-run mean gap."""


Arrivals = Distribution | ArrivalProcess


def scaled(draws: Floats, factor: float) -> Floats:
    """Multiply in place, which is faster than making a new array."""
    draws *= factor
    return draws


def pick(probabilities: ArrayLike, uniforms: Floats) -> NDArray[np.intp]:
    """For each uniform number, choose an index with these probabilities."""
    thresholds = np.cumsum(probabilities)
    return np.searchsorted(thresholds / thresholds[-1], uniforms, side="right")


def gaps_between(previous: float, times: Floats) -> Floats:
    """The gap before each of these times. Rounding cannot make one negative."""
    return np.maximum(np.diff(times, prepend=previous), 0.0)


def square_matrix(value: Any, what: str) -> Matrix:
    """Check a matrix that has a row and a column for each phase."""
    rows = listed(value, what, lambda row, _: listed(row, f"a row of {what}", number), limits.PHASES)
    refuse({*map(len, rows)} != {len(rows)}, f"{what} must have as many rows as columns, one for each phase.")
    return rows


def cv_of(mean: Any, sd: Any) -> float:
    """The coefficient of variation."""
    return positive(sd, "sd") / positive(mean, "mean")
