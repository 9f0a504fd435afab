"""The law of a time, with what the formulas need of it: moments, partial moments and Laplace transforms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics.calculus import Array, crossing, exp_remainder, gauss_rule, integral, tail_sums
from ..numerics.work_limit import spend

Points = NDArray[Any]  # of a transform: real or complex, in the right half-plane
NONE = np.zeros(0)


class Law:
    """A time S. By default it is continuous, and expectations are sums over a Gauss rule."""

    is_exponential = False
    is_smooth = False  # its distribution function has no corner, nor anything near one, after 0

    def moment(self, power: int) -> float:
        """E[S^power], which may be infinite."""
        raise NotImplementedError

    def below(self, power: int, limit: Any) -> Any:
        """E[S^power; S <= limit], for a number or an array."""
        raise NotImplementedError

    def above(self, power: int, limit: Any) -> Any:
        """E[S^power; S > limit], for a power of 0 or 1."""
        raise NotImplementedError

    def density(self, times: Array) -> Array:
        raise NotImplementedError

    @cached_property
    def breaks(self) -> Array:
        """They span all that is not negligible, in panels over which the density is nearly a polynomial."""
        raise NotImplementedError

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        """The values that have a probability of their own, in rising order, and those probabilities."""
        return NONE, NONE

    def mass_before_breaks(self) -> float:
        """Where a density is infinite at 0, what lies too near 0 to tell from it."""
        return 0.0

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def variance(self) -> float:
        raise NotImplementedError

    @property
    def mean_residual(self) -> float:
        """What is left of the time under way at a random instant."""
        return self.moment(2) / (2 * self.mean) if self.mean > 0 else 0.0

    def survival(self, time: Any) -> Any:
        return self.above(0, time)

    def capped(self, power: int, limit: Any) -> Any:
        """E[min(S, limit)^power]."""
        return self.below(power, limit) + limit**power * self.survival(limit)

    def percentile(self, percent: float) -> float:
        return percentile_of(self.survival, percent, self.mean, self.atoms[0])

    def rule(self, cuts: Array) -> tuple[Array, Array]:
        """Nodes and weights for E[g(S); S <= the last cut], where g is smooth between the cuts."""
        breaks = self.breaks
        edges = np.union1d(breaks[breaks < cuts[-1]], cuts[(cuts >= breaks[0]) & (cuts <= breaks[-1])])
        nodes, weights = (each.ravel() for each in gauss_rule(edges[:-1], edges[1:]))
        return np.append(0.0, nodes), np.append(self.mass_before_breaks(), weights * self.density(nodes))

    def expect(self, function: Callable[[Array], Array], corners: Array = NONE) -> float:
        """E[function(S)], for a function that is smooth but for the given corners."""
        breaks = self.breaks
        edges = np.union1d(breaks, corners[(corners > breaks[0]) & (corners < breaks[-1])])
        near_zero = self.mass_before_breaks() * float(function(breaks[:1])[0])
        return near_zero + integral(lambda times: function(times) * self.density(times), edges)

    def transform(self, s: Points) -> Points:
        """E[exp(-sS)]."""
        return _sum_over(lambda z: np.exp(-z), s, *self._rule_for(s, self._horizon(s)))

    def remainder(self, s: Points) -> Points:
        """E[exp(-sS) - 1 + sS]: what formulas need near a load of 1, where the transform's digits cancel."""
        horizon = self._horizon(s)
        nodes, weights = self._rule_for(s, horizon)
        # The many short times are summed once for all s, term by term of the power series.
        unit = np.abs(s).max()
        short = nodes * unit < 1
        powers = np.arange(2, 20)
        moments = (weights[short] * (nodes[short] * unit) ** powers[:, None]).sum(axis=1)
        series = ((-s[:, None] / unit) ** powers * (moments / np.cumprod(powers))).sum(axis=1)
        beyond = s * self.above(1, horizon) - self.above(0, horizon)
        return series + _sum_over(exp_remainder, s, nodes[~short], weights[~short]) + beyond

    def _horizon(self, s: Points) -> float:
        """Beyond it, exp(-sS) is nothing."""
        return float((32 if np.iscomplexobj(s) else 700) / s.real.min())

    def _rule_for(self, s: Points, horizon: float) -> tuple[Array, Array]:
        # A panel's 16 nodes can follow exp(-sS) over 20 radians.
        end = min(horizon, self.breaks[-1])
        cuts = np.linspace(0, end, 2 + int(end * np.abs(s).max() / 20))
        nodes, weights = self.rule(np.append(cuts, horizon))
        return nodes[weights > 0], weights[weights > 0]


def _sum_over(function: Callable[[Points], Points], s: Points, nodes: Array, weights: Array) -> Points:
    spend(len(s) * len(nodes) * 6e-8, "a Laplace transform")
    rows = 1 + 200_000 // (1 + len(nodes))
    parts = (function(s[start : start + rows, None] * nodes) for start in range(0, len(s), rows))
    return np.concatenate([np.einsum("ij,j->i", part, weights) for part in parts])


class Discrete(Law):
    def __init__(self, values: Sequence[float] | Array, chances: Sequence[float] | Array) -> None:
        distinct, places = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        merged = np.bincount(places, np.asarray(chances, dtype=float))
        self.atoms = distinct[merged > 0], merged[merged > 0] / merged.sum()

    @cached_property
    def breaks(self) -> Array:
        return self.atoms[0]

    @cached_property
    def variance(self) -> float:
        return self.expect(lambda values: (values - self.mean) ** 2)

    @cached_property
    def _sums(self) -> list[tuple[Array, Array]]:
        values, chances = self.atoms
        terms = [chances * values**power for power in range(3)]
        return [(np.append(0.0, np.cumsum(each)), np.append(tail_sums(each), 0.0)) for each in terms]

    def moment(self, power: int) -> float:
        return self.expect(lambda values: values**power)

    def below(self, power: int, limit: Any) -> Any:
        return self._sums[power][0][np.searchsorted(self.breaks, limit, side="right")]

    def above(self, power: int, limit: Any) -> Any:
        return self._sums[power][1][np.searchsorted(self.breaks, limit, side="right")]

    def rule(self, cuts: Array) -> tuple[Array, Array]:
        values, chances = self.atoms
        return values[values <= cuts[-1]], chances[values <= cuts[-1]]

    def expect(self, function: Callable[[Array], Array], corners: Array = NONE) -> float:
        values, chances = self.atoms
        return float((function(values) * chances).sum())


class Mixture(Law):
    """One of several laws, chosen at random: a hyperexponential, or the jobs of several classes together."""

    def __init__(self, laws: Sequence[Law], weights: Sequence[float]) -> None:
        total = sum(weights)
        self.parts = [(weight / total, law) for law, weight in zip(laws, weights, strict=True) if weight > 0]
        self.is_smooth = all(law.is_smooth for _, law in self.parts)
        first = self.parts[0][1]
        self.is_exponential = all(
            law.is_exponential and math.isclose(law.mean, first.mean, rel_tol=1e-15) for _, law in self.parts
        )

    @cached_property
    def breaks(self) -> Array:
        return np.unique(np.concatenate([law.breaks for _, law in self.parts]))

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        values = np.concatenate([law.atoms[0] for _, law in self.parts])
        chances = np.concatenate([share * law.atoms[1] for share, law in self.parts])
        order = np.argsort(values)
        return values[order], chances[order]

    @cached_property
    def variance(self) -> float:
        return sum(share * (law.variance + (law.mean - self.mean) ** 2) for share, law in self.parts)

    def moment(self, power: int) -> float:
        return sum(share * law.moment(power) for share, law in self.parts)

    def survival(self, time: Any) -> Any:
        return sum(share * law.survival(time) for share, law in self.parts)

    def below(self, power: int, limit: Any) -> Any:
        return sum(share * law.below(power, limit) for share, law in self.parts)

    def above(self, power: int, limit: Any) -> Any:
        return sum(share * law.above(power, limit) for share, law in self.parts)

    def rule(self, cuts: Array) -> tuple[Array, Array]:
        rules = [(share, *law.rule(cuts)) for share, law in self.parts]
        return np.concatenate([nodes for _, nodes, _ in rules]), np.concatenate([s * w for s, _, w in rules])

    def expect(self, function: Callable[[Array], Array], corners: Array = NONE) -> float:
        return sum(share * law.expect(function, corners) for share, law in self.parts)

    def transform(self, s: Points) -> Points:
        return np.sum([share * law.transform(s) for share, law in self.parts], axis=0)

    def remainder(self, s: Points) -> Points:
        return np.sum([share * law.remainder(s) for share, law in self.parts], axis=0)


def percentile_of(
    survival: Callable[[float], float],
    percent: float,
    guess: float,
    jumps: Array = NONE,
    tolerance: float = 1e-13,
) -> float:
    """The least time that no more than 100 - percent in a hundred exceed."""
    # The nudge lets a probability of 0.1 on paper count as no more than 10 in a hundred.
    level = (100 - percent) / 100 * (1 + 1e-14)
    if survival(0.0) <= level:
        return 0.0
    # The logarithm makes an exponential tail a straight line, whose crossing is found at once.
    guess = guess if 0 < guess < math.inf else 1.0
    time = crossing(lambda time: math.log(max(survival(time), 1e-12) / level), guess, tolerance)
    nearby = jumps[np.abs(jumps - time) <= 2 * tolerance * time]
    return float(nearby[0]) if len(nearby) else time


def smaller_root(law: Law, rate: float) -> tuple[float, float]:
    """The root z < 1 of z = E[exp(-rate (1 - z) S)], for rate E[S] > 1, and 1 - z, both with all digits."""

    def shortfall(gap: float) -> float:
        s = np.array([rate * gap])
        if rate * law.mean > 2:
            return float((1 - law.transform(s)[0]) / gap - 1)
        return float(rate * law.mean - 1 - law.remainder(s)[0] / gap)

    gap = min(crossing(shortfall, 0.5, tolerance=1e-15), 1.0)
    return (1 - gap if gap < 0.5 else float(law.transform(np.array([rate * gap]))[0])), gap
