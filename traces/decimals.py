"""Arithmetic on floats that stand for decimals, so that gaps of 0.1 and 0.2 add up to exactly 0.3.

The values are turned into whole ticks, which floats hold exactly, and divided once at the end. That gives
the float nearest to the true result. Values that are not short decimals get ordinary float arithmetic.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .trace import Floats

EXACT = 2.0**53  # Floats hold every whole number below this.
MOST_PLACES = 12
_BLOCK = 2**14


def ticks_per_unit(*columns: Floats) -> int | None:
    """The least power of ten that makes every finite value a whole number, if there is one."""
    places, largest = 0, 0.0
    for column in columns:
        # In blocks that fit the processor's cache.
        for start in range(0, len(column), _BLOCK):
            values = column[start : start + _BLOCK]
            if not np.isfinite(values).all():
                values = values[np.isfinite(values)]
            largest = max(largest, float(np.abs(values).max(initial=0.0)))
            while largest < EXACT and not np.array_equal(_ticks(values, 10**places) / 10**places, values):
                places += 1
                if places > MOST_PLACES:
                    return None
    return 10**places if largest * 10**places < EXACT / 4 else None


def running_total(gaps: Floats) -> Floats:
    """Instants from the gaps between them."""
    scale = ticks_per_unit(gaps)
    if scale is None or gaps.sum() * scale >= EXACT:
        return np.cumsum(gaps)
    ticks = _ticks(gaps, scale)
    return np.divide(np.cumsum(ticks, out=ticks), scale, out=ticks)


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


def seconds(nanoseconds: NDArray[np.int64]) -> Floats:
    """Seconds from whole nanoseconds."""
    per_second = 10**9
    # Beyond 104 days a float cannot hold the count, unless the clock was coarser than nanoseconds.
    if len(nanoseconds) and max(nanoseconds.max(), -nanoseconds.min()) >= EXACT:
        common = int(np.gcd.reduce(nanoseconds, initial=per_second))
        nanoseconds, per_second = nanoseconds // common, per_second // common
    return nanoseconds / per_second


def _ticks(values: Floats, scale: int) -> Floats:
    ticks = values * scale
    return np.rint(ticks, out=ticks)
