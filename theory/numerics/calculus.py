"""Products that cannot overflow, integrals and roots.

We have our own small routines because importing SciPy's `integrate` and `optimize` takes longer than solving
most models.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from .work_limit import CannotCompute, count_work

ComplexArray = NDArray[np.complexfloating[Any, Any]]

GAUSS_POINTS = 16
_BLOCK = 512  # This many mantissas, each at least 1/2, can be multiplied without underflow.


def running_products(ratios: Floats) -> Floats:
    """Return 1, r0, r0 r1, ..., scaled to sum to 1. Exponents are kept as integers, so nothing overflows."""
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


def tail_sums(terms: Floats) -> Floats:
    """Add to each term all that follow it. For a tiny tail, this is better than 1 minus a running sum."""
    return np.cumsum(terms[::-1])[::-1]


def poisson_window(mean: float) -> tuple[int, Floats]:
    """Return the first count whose Poisson probability matters, and the probabilities from there on."""
    reach = 10 * math.sqrt(mean) + 30
    first = max(0, int(mean - reach))
    count_work(reach * 4e-8, "a Poisson distribution")
    return first, running_products(mean / np.arange(first + 1, int(mean + reach) + 1))


def exp_remainder(z: NDArray[Any]) -> NDArray[Any]:
    """Return exp(-z) - 1 + z. Near 0 the three terms nearly cancel, so the power series is used there."""
    result = np.exp(-z) - 1 + z
    small = np.abs(z) < 0.25
    near = z[small]
    series = np.ones_like(near)
    for power in range(13, 2, -1):
        series = 1 - series * near / power
    result[small] = series * near * near / 2
    return result


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    from numpy.polynomial.legendre import leggauss

    return leggauss(GAUSS_POINTS)


def gauss_rule(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Return the nodes and weights of Gauss quadrature, with a row for each interval from low to high."""
    nodes, weights = _gauss_legendre()
    halves = (highs - lows)[:, None] / 2
    return lows[:, None] + halves * (1 + nodes), halves * weights


def integral(function: Callable[[Floats], Floats], breakpoints: Floats) -> float:
    """Integrate from the first breakpoint to the last, halving intervals until the result is accurate.

    The function must be smooth between the breakpoints, and never negative.
    """

    def by_interval(lows: Floats, highs: Floats) -> Floats:
        count_work(len(lows) * 1e-5, "an integral")
        nodes, weights = gauss_rule(lows, highs)
        return (function(nodes.ravel()).reshape(nodes.shape) * weights).sum(axis=1)

    lows, highs = breakpoints[:-1], breakpoints[1:]
    coarse, total = by_interval(lows, highs), 0.0
    for _ in range(60):
        middles = (lows + highs) / 2
        left, right = by_interval(lows, middles), by_interval(middles, highs)
        fine = left + right
        rough = np.abs(fine - coarse) > 1e-12 * (total + fine.sum())
        total += fine[~rough].sum()
        if not rough.any():
            return float(total)
        lows, highs = np.append(lows[rough], middles[rough]), np.append(middles[rough], highs[rough])
        coarse = np.append(left[rough], right[rough])
    raise CannotCompute("An integral does not settle to the promised accuracy.")


def find_root(falling: Callable[[float], float], guess: float, tolerance: float = 1e-13) -> float:
    """Find the smallest x > 0 at which a falling function, which is positive near 0, is 0 or less."""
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
            raise CannotCompute("A root lies outside the range of floating-point numbers.")
    # This is the method of false position. If one end of the interval does not move, the Illinois rule halves
    # the value there. If that is slow too, we bisect.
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
