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


def ticks_per_unit(*columns: Floats) -> int | None:
    """The least power of ten that makes every finite value a whole number, if there is one."""
    places = 0
    # The first few values usually settle it, so that the rest are gone through only once.
    for values in (*(column[:1000] for column in columns), *columns):
        values = values[np.isfinite(values)]
        while not np.array_equal(np.rint(values * 10.0**places) / 10.0**places, values):
            places += 1
            if places > MOST_PLACES:
                return None
    return 10**places if all(_largest(column) * 10**places < EXACT / 4 for column in columns) else None


def running_total(gaps: Floats) -> Floats:
    """Instants from the gaps between them."""
    scale = ticks_per_unit(gaps)
    if scale is None or gaps.sum() * scale >= EXACT:
        return np.cumsum(gaps)
    return np.cumsum(np.rint(gaps * scale)) / scale


def difference(later: Floats, earlier: Floats) -> Floats:
    """`later - earlier`."""
    scale = ticks_per_unit(later, earlier)
    if scale is None:
        return later - earlier
    return (np.rint(later * scale) - np.rint(earlier * scale)) / scale


def scaled(values: Floats, factor: Fraction) -> Floats:
    """`values * factor`."""
    if factor == 1:
        return values
    scale = ticks_per_unit(values)
    if scale is not None:
        per_tick = factor / scale
        if max(per_tick.numerator, per_tick.denominator) < EXACT:
            return np.rint(values * scale) * per_tick.numerator / per_tick.denominator
    return values * float(factor)


def seconds(nanoseconds: NDArray[np.int64]) -> Floats:
    """Seconds from whole nanoseconds."""
    per_second = 10**9
    # Beyond 104 days a float cannot hold the count, unless the clock was coarser than nanoseconds.
    if len(nanoseconds) and max(nanoseconds.max(), -nanoseconds.min()) >= EXACT:
        common = int(np.gcd.reduce(nanoseconds, initial=per_second))
        nanoseconds, per_second = nanoseconds // common, per_second // common
    return nanoseconds / per_second


def _largest(values: Floats) -> float:
    return float(np.max(np.abs(values), where=np.isfinite(values), initial=0.0))
