"""The distribution of a time, with its moments, partial moments and Laplace transform."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ..numerics.calculus import exp_remainder, find_root, gauss_rule, integral, tail_sums
from ..numerics.work_limit import count_work

# Arguments or values of a Laplace transform. They may be complex, with a positive real part.
Points = NDArray[Any]
NO_POINTS = np.zeros(0)


class TimeDistribution:
    """The distribution of a time S, such as a service time.

    This base class assumes that S is continuous. It computes expectations by Gauss quadrature of the density.
    """

    is_exponential = False
    is_smooth = False  # True if the distribution function has no corner or sharp bend after 0.

    def moment(self, power: int) -> float:
        """E[S^power], which may be infinite."""
        raise NotImplementedError

    def moment_below(self, power: int, limit: Any) -> Any:
        """E[S^power; S <= limit], for a number or an array."""
        raise NotImplementedError

    def moment_above(self, power: int, limit: Any) -> Any:
        """E[S^power; S > limit], for a power of 0 or 1."""
        raise NotImplementedError

    def density(self, times: Floats) -> Floats:
        raise NotImplementedError

    @cached_property
    def breakpoints(self) -> Floats:
        """Times that divide the range of S into intervals in which the density is nearly a polynomial.

        The probability outside the first and last breakpoints is negligible.
        """
        raise NotImplementedError

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        """The values that S takes with positive probability, in rising order, and those probabilities."""
        return NO_POINTS, NO_POINTS

    def mass_near_zero(self) -> float:
        """The probability below the first breakpoint. It matters if the density is infinite at 0."""
        return 0.0

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def variance(self) -> float:
        raise NotImplementedError

    @property
    def mean_residual(self) -> float:
        """The mean residual life: how much of the current time S remains at a random instant."""
        return self.moment(2) / (2 * self.mean) if self.mean > 0 else 0.0

    def survival(self, time: Any) -> Any:
        """P(S > time)."""
        return self.moment_above(0, time)

    def capped_moment(self, power: int, limit: Any) -> Any:
        """E[min(S, limit)^power]."""
        return self.moment_below(power, limit) + limit**power * self.survival(limit)

    def quadrature_rule(self, cuts: Floats) -> tuple[Floats, Floats]:
        """Return nodes and weights for E[g(S); S <= the last cut], where g is smooth between the cuts."""
        breakpoints = self.breakpoints
        edges = np.union1d(
            breakpoints[breakpoints < cuts[-1]], cuts[(cuts >= breakpoints[0]) & (cuts <= breakpoints[-1])]
        )
        nodes, weights = (each.ravel() for each in gauss_rule(edges[:-1], edges[1:]))
        return np.append(0.0, nodes), np.append(self.mass_near_zero(), weights * self.density(nodes))

    def expect(self, function: Callable[[Floats], Floats], corners: Floats = NO_POINTS) -> float:
        """E[function(S)], for a function that is smooth except at the given corners."""
        breakpoints = self.breakpoints
        edges = np.union1d(breakpoints, corners[(corners > breakpoints[0]) & (corners < breakpoints[-1])])
        near_zero = self.mass_near_zero() * float(function(breakpoints[:1])[0])
        return near_zero + integral(lambda times: function(times) * self.density(times), edges)

    def transform(self, s: Points) -> Points:
        """The Laplace transform E[exp(-sS)]."""
        return _sum_over(lambda z: np.exp(-z), s, *self._rule_for(s, self._horizon(s)))

    def transform_remainder(self, s: Points) -> Points:
        """E[exp(-sS) - 1 + sS].

        Formulas need this near a load of 1, where computing it from `transform` would lose most digits.
        """
        horizon = self._horizon(s)
        nodes, weights = self._rule_for(s, horizon)
        # Most nodes are short times. A power series lets us sum over them once, and not once for each s.
        unit = np.abs(s).max()
        short = nodes * unit < 1
        powers = np.arange(2, 20)
        moments = (weights[short] * (nodes[short] * unit) ** powers[:, None]).sum(axis=1)
        series = ((-s[:, None] / unit) ** powers * (moments / np.cumprod(powers))).sum(axis=1)
        beyond = s * self.moment_above(1, horizon) - self.moment_above(0, horizon)
        return series + _sum_over(exp_remainder, s, nodes[~short], weights[~short]) + beyond

    def _horizon(self, s: Points) -> float:
        """Return the time beyond which exp(-sS) is negligible."""
        return float((32 if np.iscomplexobj(s) else 700) / s.real.min())

    def _rule_for(self, s: Points, horizon: float) -> tuple[Floats, Floats]:
        # The 16 nodes of one interval integrate exp(-sS) accurately over up to 20 radians.
        end = min(horizon, self.breakpoints[-1])
        cuts = np.linspace(0, end, 2 + int(end * np.abs(s).max() / 20))
        nodes, weights = self.quadrature_rule(np.append(cuts, horizon))
        return nodes[weights > 0], weights[weights > 0]


def _sum_over(function: Callable[[Points], Points], s: Points, nodes: Floats, weights: Floats) -> Points:
    count_work(len(s) * len(nodes) * 6e-8, "a Laplace transform")
    rows = 1 + 200_000 // (1 + len(nodes))
    parts = (function(s[start : start + rows, None] * nodes) for start in range(0, len(s), rows))
    return np.concatenate([np.einsum("ij,j->i", part, weights) for part in parts])


class Discrete(TimeDistribution):
    """A distribution on a list of values, each with its probability."""

    def __init__(self, values: Sequence[float] | Floats, probabilities: Sequence[float] | Floats) -> None:
        distinct, places = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        merged = np.bincount(places, np.asarray(probabilities, dtype=float))
        self.atoms = distinct[merged > 0], merged[merged > 0] / merged.sum()

    @cached_property
    def breakpoints(self) -> Floats:
        return self.atoms[0]

    @cached_property
    def variance(self) -> float:
        return self.expect(lambda values: (values - self.mean) ** 2)

    @cached_property
    def _sums(self) -> list[tuple[Floats, Floats]]:
        values, probabilities = self.atoms
        terms = [probabilities * values**power for power in range(3)]
        return [(np.append(0.0, np.cumsum(each)), np.append(tail_sums(each), 0.0)) for each in terms]

    def moment(self, power: int) -> float:
        return self.expect(lambda values: values**power)

    def moment_below(self, power: int, limit: Any) -> Any:
        return self._sums[power][0][np.searchsorted(self.breakpoints, limit, side="right")]

    def moment_above(self, power: int, limit: Any) -> Any:
        return self._sums[power][1][np.searchsorted(self.breakpoints, limit, side="right")]

    def quadrature_rule(self, cuts: Floats) -> tuple[Floats, Floats]:
        values, probabilities = self.atoms
        return values[values <= cuts[-1]], probabilities[values <= cuts[-1]]

    def expect(self, function: Callable[[Floats], Floats], corners: Floats = NO_POINTS) -> float:
        values, probabilities = self.atoms
        return float((function(values) * probabilities).sum())


class Mixture(TimeDistribution):
    """One of several distributions, chosen at random: a hyperexponential, or jobs of several classes."""

    def __init__(self, distributions: Sequence[TimeDistribution], weights: Sequence[float]) -> None:
        total = sum(weights)
        self.parts = [
            (weight / total, part) for part, weight in zip(distributions, weights, strict=True) if weight > 0
        ]
        self.is_smooth = all(part.is_smooth for _, part in self.parts)
        first = self.parts[0][1]
        self.is_exponential = all(
            part.is_exponential and math.isclose(part.mean, first.mean, rel_tol=1e-15)
            for _, part in self.parts
        )

    @cached_property
    def breakpoints(self) -> Floats:
        return np.unique(np.concatenate([part.breakpoints for _, part in self.parts]))

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        values = np.concatenate([part.atoms[0] for _, part in self.parts])
        probabilities = np.concatenate([share * part.atoms[1] for share, part in self.parts])
        order = np.argsort(values)
        return values[order], probabilities[order]

    @cached_property
    def variance(self) -> float:
        return sum(share * (part.variance + (part.mean - self.mean) ** 2) for share, part in self.parts)

    def moment(self, power: int) -> float:
        return sum(share * part.moment(power) for share, part in self.parts)

    def survival(self, time: Any) -> Any:
        return sum(share * part.survival(time) for share, part in self.parts)

    def moment_below(self, power: int, limit: Any) -> Any:
        return sum(share * part.moment_below(power, limit) for share, part in self.parts)

    def moment_above(self, power: int, limit: Any) -> Any:
        return sum(share * part.moment_above(power, limit) for share, part in self.parts)

    def quadrature_rule(self, cuts: Floats) -> tuple[Floats, Floats]:
        rules = [(share, *part.quadrature_rule(cuts)) for share, part in self.parts]
        return np.concatenate([nodes for _, nodes, _ in rules]), np.concatenate([s * w for s, _, w in rules])

    def expect(self, function: Callable[[Floats], Floats], corners: Floats = NO_POINTS) -> float:
        return sum(share * part.expect(function, corners) for share, part in self.parts)

    def transform(self, s: Points) -> Points:
        return np.sum([share * part.transform(s) for share, part in self.parts], axis=0)

    def transform_remainder(self, s: Points) -> Points:
        return np.sum([share * part.transform_remainder(s) for share, part in self.parts], axis=0)


def percentile_of(
    survival: Callable[[float], float],
    percent: float,
    guess: float,
    jumps: Floats = NO_POINTS,
    tolerance: float = 1e-13,
) -> float:
    """Find a percentile from the survival function. `jumps` are the times at which that function jumps."""
    # The small factor lets a probability of 0.1 count as 10%, even if rounding made it slightly larger.
    level = (100 - percent) / 100 * (1 + 1e-14)
    if survival(0.0) <= level:
        return 0.0
    # The logarithm turns an exponential tail into a straight line, whose root is found in one step.
    guess = guess if 0 < guess < math.inf else 1.0
    time = find_root(lambda time: math.log(max(survival(time), 1e-12) / level), guess, tolerance)
    nearby = jumps[np.abs(jumps - time) <= 2 * tolerance * time]
    return float(nearby[0]) if len(nearby) else time


def root_below_one(time: TimeDistribution, rate: float) -> tuple[float, float]:
    """Solve z = E[exp(-rate (1 - z) S)] for its root z < 1, which exists if rate E[S] > 1.

    Both z and 1 - z are returned, so that the smaller of the two keeps all its digits.
    """

    def shortfall(complement: float) -> float:
        s = np.array([rate * complement])
        if rate * time.mean > 2:
            return float((1 - time.transform(s)[0]) / complement - 1)
        return float(rate * time.mean - 1 - time.transform_remainder(s)[0] / complement)

    complement = min(find_root(shortfall, 0.5, tolerance=1e-15), 1.0)
    if complement < 0.5:
        return 1 - complement, complement
    return float(time.transform(np.array([rate * complement]))[0]), complement
