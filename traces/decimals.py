"""Arithmetic on floats that stand for decimals, so that gaps of 0.1 and 0.2 add up to exactly 0.3.

The values are turned into whole ticks, which floats hold exactly, and divided once at the end. That gives
the float nearest to the true result. Values that are not short decimals get ordinary float arithmetic.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..foundation.arrays import Floats
from ..models.building.ticks import CHUNK, lattice_of
from ..models.building.ticks import EXACT_UP_TO as EXACT


def ticks_per_unit(*columns: Floats) -> int | None:
    """A number, as a rule a power of ten, that makes every finite value whole. None if there is none."""
    scale, largest = 1, 0.0
    for values in columns:
        if len(values) and not values.min() >= 0:
            values = np.abs(values[~np.isnan(values)])
        lattice = lattice_of(values)
        if lattice is None:
            return None
        scale, largest = math.lcm(scale, lattice.denominator), max(largest, lattice.largest)
    return scale if largest * scale < EXACT / 4 else None


def running_total(gaps: Floats) -> Floats:
    """Instants from the gaps between them."""
    scale = ticks_per_unit(gaps)
    if scale is None or gaps.sum() * scale >= EXACT:
        return np.cumsum(gaps)
    ticks = _ticks(gaps, scale)
    return np.divide(np.cumsum(ticks, out=ticks), scale, out=ticks)


def totals(values: Floats, firsts: NDArray[np.int64]) -> Floats:
    """The sum of each group of values. `firsts` says where the groups begin."""
    scale = ticks_per_unit(values)
    if scale is None:
        return np.add.reduceat(values, firsts)
    return np.add.reduceat(_ticks(values, scale), firsts) / scale


def difference(later: Floats, earlier: Floats) -> Floats:
    """`later - earlier`."""
    scale = ticks_per_unit(later, earlier)
    if scale is None:
        return later - earlier
    ticks = _ticks(later, scale)
    ticks -= _ticks(earlier, scale)
    return np.divide(ticks, scale, out=ticks)


def scaled(values: Floats, factor: Fraction) -> Floats:
    """`values * factor`."""
    if factor == 1:
        return values
    scale = ticks_per_unit(values)
    if scale is None or max((per_tick := factor / scale).as_integer_ratio()) >= EXACT:
        return values * float(factor)
    ticks = _ticks(values, scale)
    ticks *= per_tick.numerator
    return np.divide(ticks, per_tick.denominator, out=ticks)


def seconds(nanoseconds: NDArray[np.int64], origin: int) -> Floats:
    """Seconds since an origin, from whole nanoseconds."""
    values = np.empty(len(nanoseconds))
    for start in range(0, len(values), CHUNK):
        counts, per_second = nanoseconds[start : start + CHUNK] - origin, 10**9
        # Beyond 104 days a float cannot hold the count, unless the clock was coarser than nanoseconds.
        if max(counts.max(), -counts.min()) >= EXACT:
            microseconds = counts // 1000
            if np.array_equal(microseconds * 1000, counts):
                counts, per_second = microseconds, 10**6
        np.divide(counts, per_second, out=values[start : start + CHUNK])
    return values


def _ticks(values: Floats, scale: int) -> Floats:
    ticks = values * scale
    return np.rint(ticks, out=ticks)
