"""The search for the cheapest position on a scale at which all conditions hold.

It assumes only that each condition changes at most once along the scale, from failing to holding or the
other way. Two conditions may change in opposite directions: a larger buffer lowers the loss but raises the
delay. The feasible positions then form one interval, which may be empty.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ..sweeps.varying import plain_number

INFEASIBLE = -1  # This condition fails where a value has no result, as in an unstable system.


@dataclass(frozen=True)
class Scale:
    """Numbers the values that may be tried.

    With a step, the values are evenly spaced. Without one, they are all numbers with `digits` significant
    digits.
    """

    origin: Fraction = Fraction(0)
    step: Fraction | None = None
    digits: int = 0

    def value(self, position: int) -> int | float:
        if self.step is not None:
            return plain_number(self.origin + position * self.step)
        least = 10 ** (self.digits - 1)
        decade, offset = divmod(position, 9 * least)
        return plain_number(Fraction(least + offset, least) * Fraction(10) ** decade)

    def position(self, value: Fraction) -> Fraction:
        """It is not a whole number if the value lies between two values of the scale."""
        if self.step is not None:
            return (value - self.origin) / self.step
        least, decade = 10 ** (self.digits - 1), math.floor(math.log10(value))
        return 9 * least * decade + value / Fraction(10) ** decade * least - least


@dataclass(frozen=True)
class Search:
    failing: Callable[[int], frozenset[int]]  # the conditions that do not hold at a position
    are_alike: Callable[[int, int], bool]  # whether two positions give the same figures
    cheapest: int
    costliest: int
    first_step: int
    is_worse: Callable[[int, int], bool]  # whether the first position clearly fails by more than the second
    # Whether to give up a direction. It is asked with the start, and with the last two positions tried.
    gives_up: Callable[[int, int, int], bool] = lambda *_: False
    longest_step: int = sys.maxsize

    def cheapest_feasible(self, start: int) -> int | None:
        feasible = self._any_feasible(start)
        if feasible is None:
            return None
        boundary = self._boundary(
            feasible, self.cheapest, lambda position: bool(self.failing(position)), goes_to_end=True
        )
        return self.cheapest if boundary is None else boundary[0]

    def scan_cheapest(self, count: int, found: int | None) -> int | None:
        """Try the `count` cheapest positions one by one, in case one that is cheaper than `found` works."""
        step = 1 if self.costliest >= self.cheapest else -1
        cheaper = range(self.cheapest, self.costliest + step if found is None else found, step)[:count]
        return next((position for position in cheaper if not self.failing(position)), found)

    def _any_feasible(self, position: int) -> int | None:
        """Move to the nearest position that fixes the failed conditions, and repeat until none fails."""
        seen: set[frozenset[int]] = set()
        while (failed := self.failing(position)) and failed not in seen:
            seen.add(failed)

            def is_fixed(other: int, failed: frozenset[int] = failed) -> bool:
                return not self.failing(other) & (failed | {INFEASIBLE})

            def is_fixed_or_infeasible(other: int) -> bool:
                return is_fixed(other) or INFEASIBLE in self.failing(other)

            # Where the figures get worse, the runs can get very slow. So that direction is finished last.
            boundary = self._boundary(position, self.costliest, is_fixed, stops_if_worse=True)
            if boundary is None and INFEASIBLE not in failed:
                boundary = self._boundary(position, self.cheapest, is_fixed_or_infeasible)
            if boundary is None or not is_fixed(boundary[1]):
                boundary = self._boundary(position, self.costliest, is_fixed)
            if boundary is None:
                return None
            position = boundary[1]
        return None if failed else position

    def _boundary(
        self,
        start: int,
        end: int,
        holds: Callable[[int], bool],
        goes_to_end: bool = False,
        stops_if_worse: bool = False,
    ) -> tuple[int, int] | None:
        """From `start` to `end`: the last position where `holds` is false, and the first where it is true.

        Unless it `goes_to_end`, it gives up when the figures have stopped changing.
        """
        before, step_size = start, self.first_step
        while before != end:  # Double the step until the boundary is passed.
            after = min(before + step_size, end) if end > before else max(before - step_size, end)
            if holds(after):
                while abs(after - before) > 1:  # Then find it by bisection.
                    middle = (before + after) // 2
                    before, after = (before, middle) if holds(middle) else (middle, after)
                return before, after
            if not goes_to_end and step_size > 8 * self.first_step and self.are_alike(before, after):
                break
            if not goes_to_end and self.gives_up(start, before, after):
                break
            if stops_if_worse and self.is_worse(after, start):
                break
            before, step_size = after, min(2 * step_size, self.longest_step)
        return None
