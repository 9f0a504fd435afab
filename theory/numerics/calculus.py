"""Products that cannot overflow, integrals and roots.

SciPy's integrate and optimize take longer to import than a whole answer may, hence the small ones here.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .work_limit import OutOfReach, spend

Array = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]

GAUSS_POINTS = 16
_BLOCK = 512  # so many mantissas, each at least 1/2, multiply without underflow


def running_products(ratios: Array) -> Array:
    """1, r0, r0 r1, ... scaled to sum to 1. Exponents are kept apart as integers, so nothing overflows."""
    mantissas, powers = np.frexp(np.concatenate(([1.0], ratios)))
    exponents = np.cumsum(powers, dtype=np.int64)
    carry, shift = 1.0, 0
    for start in range(0, len(mantissas), _BLOCK):
        block = slice(start, start + _BLOCK)
        mantissas[block], extra = np.frexp(carry * np.cumprod(mantissas[block]))
        exponents[block] += extra.astype(np.int64) + shift
        carry, shift = mantissas[block][-1], shift + int(extra[-1])
    exponents = np.clip(exponents - exponents[mantissas > 0].max(), -2000, 0)
    weights = np.ldexp(mantissas, exponents.astype(np.int32))
    return weights / weights.sum()


def tail_sums(terms: Array) -> Array:
    """Each term plus all that follow it. Unlike 1 minus a running sum, a tiny tail keeps its digits."""
    return np.cumsum(terms[::-1])[::-1]


def poisson_window(mean: float) -> tuple[int, Array]:
    """The Poisson probabilities that are not negligible, and the count that the first belongs to."""
    reach = 10 * math.sqrt(mean) + 30
    first = max(0, int(mean - reach))
    spend(reach * 4e-8, "a Poisson distribution")
    return first, running_products(mean / np.arange(first + 1, int(mean + reach) + 1))


def exp_remainder(z: NDArray[Any]) -> NDArray[Any]:
    """exp(-z) - 1 + z, by its series where the three would cancel."""
    result = np.exp(-z) - 1 + z
    small = np.abs(z) < 0.25
    near = z[small]
    series = np.ones_like(near)
    for power in range(13, 2, -1):
        series = 1 - series * near / power
    result[small] = series * near * near / 2
    return result


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    from numpy.polynomial.legendre import leggauss

    return leggauss(GAUSS_POINTS)


def gauss_rule(lows: Array, highs: Array) -> tuple[Array, Array]:
    """Nodes and weights, a row for each panel from low to high."""
    nodes, weights = _gauss_legendre()
    halves = (highs - lows)[:, None] / 2
    return lows[:, None] + halves * (1 + nodes), halves * weights


def integral(function: Callable[[Array], Array], breaks: Array) -> float:
    """From the first break to the last, of a function that is smooth between them and not negative."""

    def by_panel(lows: Array, highs: Array) -> Array:
        spend(len(lows) * 1e-5, "an integral")
        nodes, weights = gauss_rule(lows, highs)
        return (function(nodes.ravel()).reshape(nodes.shape) * weights).sum(axis=1)

    lows, highs = breaks[:-1], breaks[1:]
    coarse, total = by_panel(lows, highs), 0.0
    for _ in range(60):
        middles = (lows + highs) / 2
        left, right = by_panel(lows, middles), by_panel(middles, highs)
        fine = left + right
        rough = np.abs(fine - coarse) > 1e-12 * (total + fine.sum())
        total += fine[~rough].sum()
        if not rough.any():
            return float(total)
        lows, highs = np.append(lows[rough], middles[rough]), np.append(middles[rough], highs[rough])
        coarse = np.append(left[rough], right[rough])
    raise OutOfReach("An integral does not settle to the promised accuracy.")


def crossing(falling: Callable[[float], float], guess: float, tolerance: float = 1e-13) -> float:
    """The least x > 0 at which a falling function, positive near 0, is no longer positive."""
    low = high = guess
    at_low = at_high = falling(guess)
    factor = 2.0
    while not at_low > 0 >= at_high:
        if at_high > 0:
            low, at_low, high = high, at_high, high * factor
            at_high = falling(high)
        else:
            high, at_high, low = low, at_low, low / factor
            at_low = falling(low)
        factor *= 1.5
        if not 1e-290 < low < high < 1e290:
            raise OutOfReach("A root lies outside the range of floating-point numbers.")
    # False position, with the Illinois rule for an end that stays put and bisection where that is slow too.
    streak = 0
    while high - low > tolerance * high:
        share = at_low / (at_low - at_high) if abs(streak) < 4 else 0.5
        margin = tolerance * high / 3
        middle = min(max(low + share * (high - low), low + margin), high - margin)
        value = falling(middle)
        if value > 0:
            streak = max(streak, 0) + 1
            low, at_low, at_high = middle, value, at_high / 2 if streak > 1 else at_high
        else:
            streak = min(streak, 0) - 1
            high, at_high, at_low = middle, value, at_low / 2 if streak < -1 else at_low
    return high
