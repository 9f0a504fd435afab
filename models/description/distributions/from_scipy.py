"""Any frozen SciPy distribution. As text it is written with SciPy's names, as in scipy.fisk(c=3, scale=2)."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.errors import SojournError, unknown_name
from ..parsing.syntax import Call
from ..parsing.values import at, number, positive, refuse, written
from .base import Distribution


@dataclass(frozen=True)
class FromScipy(Distribution):
    name = "scipy."
    frozen: Any = field(compare=False, repr=False)
    text: str = ""  # two are equal if this is

    @classmethod
    def of_call(cls, call: Call) -> Self:
        from scipy import stats

        kinds = (stats.rv_continuous, stats.rv_discrete)
        families = {name: each for name, each in vars(stats).items() if isinstance(each, kinds)}
        name = call.name.rpartition(".")[2]
        if name not in families:
            raise unknown_name("SciPy distribution", name, families)
        with at(call.name):
            named = {key: number(each, key) for key, each in call.pairs.items()}
            try:
                frozen = families[name](*map(number, call.plain), **named)
            except TypeError:
                raise SojournError(f"its parameters are {', '.join(_names(families[name]))}.") from None
        return cls(frozen)

    def __post_init__(self) -> None:
        self._store(text=scipy_text(self.frozen))
        with at(self.text):
            lowest = float(self.frozen.support()[0])
            refuse(math.isnan(lowest), "SciPy does not accept these parameters.")
            refuse(lowest < 0, "it has negative values, so it cannot be a time or a size.")
            refuse(not self.mean < math.inf, "its mean is not finite.")

    def __str__(self) -> str:
        return self.text

    @cached_property
    def mean(self) -> float:
        return float(self.frozen.mean())

    @cached_property
    def variance(self) -> float:
        return float(self.frozen.var()) if self._tail_index > 2 else math.inf

    @cached_property
    def atoms(self) -> tuple[float, ...] | None:
        if not hasattr(self.frozen, "pmf"):
            return None
        shift = float(_parameters(self.frozen).get("loc", 0))
        if hasattr(self.frozen.dist, "xk"):  # a table of values
            return tuple(float(each) + shift for each in self.frozen.dist.xk)
        return (1.0,) if shift.is_integer() else (float(self.frozen.support()[0]), 1.0)

    @cached_property
    def _tail_index(self) -> float:
        """The order from which the moments are infinite. SciPy often gives finite numbers for those."""
        if hasattr(self.frozen, "pmf") or self.frozen.support()[1] < math.inf:
            return math.inf if self.frozen.var() < math.inf else 2.0
        # Under a power law, the quantile grows by the same factor whenever the tail shrinks by 100.
        with np.errstate(all="ignore"):
            quantiles = self.frozen.isf([1e-8, 1e-10, 1e-12]) - self.frozen.support()[0]
            nearer, further = math.log(100) / np.diff(np.log(quantiles))
        is_power_law = 0.98 * nearer < further < 1.02 * nearer
        return round(float(further), 2) if is_power_law else math.inf

    def with_mean(self, mean: float) -> Self:
        refuse(hasattr(self.frozen, "pmf"), f"{self} is discrete, so it cannot be scaled to another mean.")
        parameters, factor = (
            {"loc": 0, "scale": 1} | _parameters(self.frozen),
            positive(mean, "mean") / self.mean,
        )
        scaled = {name: parameters[name] * factor for name in ("loc", "scale")}
        return type(self)(self.frozen.dist(**parameters | scaled))

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return np.asarray(self.frozen.ppf(rng.random(n)), dtype=np.float64)

    def quantile(self, probability: float) -> float:
        return float(self.frozen.ppf(probability))

    def _moment(self, k: float) -> float:
        if k >= self._tail_index:
            return math.inf
        return float(self.frozen.expect(lambda x: x**k) if k % 1 else self.frozen.moment(int(k)))

    def _sf(self, x: Floats) -> Floats:
        return np.asarray(self.frozen.sf(x))


def scipy_text(frozen: Any) -> str:
    """A frozen distribution as text. It can be read back if its family is one of SciPy's."""
    from scipy import stats

    family, parameters = frozen.dist, _parameters(frozen)
    refuse(
        any(np.ndim(each) for each in parameters.values()),
        "each parameter of a SciPy distribution must be a single number.",
    )
    name = str(family.name)
    if not isinstance(vars(stats).get(name), type(family)):
        # A family of the user's own cannot be written down, so a few of its values identify it.
        values = frozen.ppf(np.linspace(0.001, 0.999, 101))
        return f"{type(family).__name__}#{hashlib.sha256(values.tobytes()).hexdigest()[:8]}"
    return f"scipy.{name}({', '.join(f'{key}={written(v)}' for key, v in parameters.items())})"


def _parameters(frozen: Any) -> dict[str, Any]:
    names = _names(frozen.dist)
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {name: given[name] for name in names if name in given}


def _names(family: Any) -> list[str]:
    """The parameters of a SciPy family, in their order."""
    return [
        *(family.shapes or "").replace(",", " ").split(),
        "loc",
        *(() if hasattr(family, "pmf") else ["scale"]),
    ]
