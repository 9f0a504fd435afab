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
from ..syntax import Call
from ..values import written

# Returns the next values of a stream, about as many as it is asked for.
Draws = Callable[[int], Floats]
# The ways to write a distribution. Each is a function whose parameter names are those that the user writes.
Forms = list[Callable[..., Any]]


class RandomInput(ABC):
    """Subclasses are frozen dataclasses, whose `str` reads back as an equal value."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    # Parameters that may be given without their names, in this order, because they cannot be mistaken.
    positional: ClassVar[tuple[str, ...]] = ()
    nested: ClassVar[tuple[str, ...]] = ()  # parameters that are distributions themselves
    usage: ClassVar[str] = ""  # how to write it, for error messages; by default the forms are listed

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
        """False if the law changes with the time on the clock."""
        return True

    @property
    def atoms(self) -> tuple[float, ...] | None:
        """Values of which every draw is a sum, so that decimals can be kept exact. None if continuous."""
        return None

    @abstractmethod
    def draws(self, rng: np.random.Generator) -> Draws:
        """A fresh function that returns the next values: about as many as asked for, and at least one."""

    def with_mean(self, mean: float) -> Self:
        """The same shape on another scale."""
        return replace(self, mean=mean)  # type: ignore[type-var]

    def __str__(self) -> str:
        given = (f"{each.name}={written(getattr(self, each.name))}" for each in fields(self))  # type: ignore[arg-type]
        return f"{self.name}({', '.join(given)})"

    def _store(self, **checked: Any) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)


class Distribution(RandomInput):
    """The law of independent draws, none of them negative."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        """The next n draws, which do not depend on how they are split into calls."""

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
        return self.moment(2) - self.mean**2

    def cdf(self, x: ArrayLike) -> Any:
        """P(X <= x), for a number or an array."""
        points = np.asarray(x, dtype=np.float64)
        with np.errstate(divide="ignore", over="ignore"):
            values = np.where(points < 0, 0.0, 1 - self._sf(np.maximum(points, 0.0)))
        return values if values.ndim else float(values)

    def draws(self, rng: np.random.Generator) -> Draws:
        return partial(self.sample, rng)


class ArrivalProcess(RandomInput):
    """A stream of gaps between arrivals, which may depend on each other. `mean` is the long-run mean gap."""


Arrivals = Distribution | ArrivalProcess


def scaled(draws: Floats, factor: float) -> Floats:
    """In place, which spares the hot path an array."""
    draws *= factor
    return draws


def pick(probabilities: ArrayLike, chances: Floats) -> NDArray[np.intp]:
    """The index that each uniform draw falls on."""
    thresholds = np.cumsum(probabilities)
    return np.searchsorted(thresholds / thresholds[-1], chances, side="right")
