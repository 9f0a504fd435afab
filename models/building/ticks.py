"""Makes times such as 0.1 add up exactly.

In floating point, 0.1 + 0.2 is not 0.3. So a job that should end just as another arrives would end a little
later. If all times in a run are multiples of some step, the run counts time in that step, which is called its
tick. All times are then whole numbers, which floats add exactly. A trace in tenths of a second and the same
trace in whole numbers give the same run.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from ...engine.streams import Supply
from ...foundation.arrays import Floats

Times = TypeVar("Times", float, Floats)

EXACT_UP_TO = 2**53
CHUNK = 1 << 15  # a long column is read this many values at a time, to stay in the processor's cache


@dataclass(frozen=True)
class Lattice:
    """Values that are all whole multiples of `step`, and were written with this denominator."""

    denominator: int
    step: Fraction
    largest: float


def lattice_of(values: Sequence[float] | Floats | None) -> Lattice | None:
    """The lattice of these values, or None unless each is a short decimal or a simple fraction."""
    if values is None:
        return None
    values = np.asarray(values, dtype=np.float64)
    largest = float(values.max(initial=0.0))
    if largest == math.inf:
        return lattice_of(values[values < math.inf])
    first = float(values[0]) if len(values) else 0.0
    for denominator in _denominators(values):
        # Trying the first value alone is much quicker, and rules out most denominators.
        if largest * denominator < EXACT_UP_TO and round(first * denominator, 0) / denominator == first:
            divisor = _common_divisor(values, denominator)
            if divisor is not None:
                return Lattice(denominator, Fraction(divisor, denominator), largest)
    return None


def _denominators(values: Floats) -> Iterator[int]:
    """Short decimals come first, then the simple fractions that a few of the values suggest."""
    yield from (10**digits for digits in range(7))
    fractions = (Fraction(each).limit_denominator(10_000) for each in (*values[:6], *values[-2:]))
    yield math.lcm(*(each.denominator for each in fractions))
    yield from (10**digits for digits in range(7, 19))


def _common_divisor(values: Floats, denominator: int) -> int | None:
    divisor = 0
    for start in range(0, len(values), CHUNK):
        chunk = values[start : start + CHUNK]
        whole = np.rint(chunk * float(denominator))
        if not np.array_equal(whole / float(denominator), chunk):
            return None
        if divisor != 1:
            divisor = math.gcd(divisor, int(np.gcd.reduce(whole.astype(np.int64))))
    return divisor


@dataclass(frozen=True)
class Ticks:
    """The run's units. Sizes and speeds are scaled too, so that size / speed is a whole number of ticks."""

    tick: Fraction = Fraction(1)
    speed_scale: int = 1
    is_exact: bool = False  # False leaves every number as it is

    @classmethod
    def fitting(
        cls, times: Iterable[Lattice | None], sizes: Iterable[Lattice | None], speeds: Iterable[float]
    ) -> Ticks:
        """The longest tick that suits all these quantities. None stands for a continuous quantity."""
        known_times, known_sizes = ([each for each in given if each] for given in (times, sizes))
        if len(known_times) + len(known_sizes) < 2:
            return cls()  # nothing can fall at the same instant as anything else
        exact_speeds = [each.step for each in (lattice_of([speed]) for speed in set(speeds)) if each]
        largest = max(each.largest for each in known_times + known_sizes)
        for divisors in (exact_speeds or [Fraction(1)], [Fraction(1)]):
            steps = [each.step for each in known_times]
            steps += [each.step / speed for each in known_sizes for speed in divisors]
            tick = Fraction(
                math.gcd(*(s.numerator for s in steps)), math.lcm(*(s.denominator for s in steps))
            )
            speed_scale = math.lcm(*(speed.denominator for speed in divisors))
            if tick and largest / tick < EXACT_UP_TO and speed_scale < EXACT_UP_TO:
                return cls(tick, speed_scale, is_exact=True)
        return cls()

    def to_time(self, ticks: Times) -> Times:
        return _scaled(ticks, self.tick)

    def to_size(self, work: Floats) -> Floats:
        return _scaled(work, self.tick / self.speed_scale)

    def time(self, value: float) -> float:
        return self._one(value, 1 / self.tick) if self.is_exact else float(value)

    def all_times(self, values: Sequence[float]) -> list[float]:
        """The same as `time` for each value, but faster."""
        lattice = lattice_of(values) if self.is_exact else None
        if lattice is None or (lattice.step / self.tick).denominator != 1:
            return [self.time(each) for each in values]
        return self.times(lambda _: np.array(values), lattice)(len(values)).tolist()

    def speed(self, value: float) -> float:
        return self._one(value, Fraction(self.speed_scale))

    def times(self, supply: Supply, lattice: Lattice | None) -> Supply:
        return self._many(supply, lattice, 1 / self.tick)

    def sizes(self, supply: Supply, lattice: Lattice | None) -> Supply:
        return self._many(supply, lattice, self.speed_scale / self.tick)

    def _one(self, value: float, factor: Fraction) -> float:
        lattice = lattice_of([value]) if self.is_exact and value < math.inf else None
        return float(lattice.step * factor) if lattice else _scaled(float(value), factor)

    def _many(self, supply: Supply, lattice: Lattice | None, factor: Fraction) -> Supply:
        if not self.is_exact:
            return supply
        if lattice is None:
            return lambda count: _scaled(supply(count), factor)
        denominator, rest = float(lattice.denominator), factor / lattice.denominator

        def in_ticks(count: int) -> Floats:
            whole = np.rint(supply(count) * denominator)
            return whole if rest == 1 else whole / float(rest.denominator) * float(rest.numerator)

        return in_ticks


def _scaled(values: Times, factor: Fraction) -> Times:
    """Multiply by a fraction. Dividing last gives the float that is nearest to the exact decimal."""
    product = values if factor.numerator == 1 else values * float(factor.numerator)
    return product if factor.denominator == 1 else product / float(factor.denominator)
