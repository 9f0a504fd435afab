"""The search behind sizing: the cheapest position on a scale at which no condition fails.

It assumes of each condition only that it changes from failing to holding, or back, at most once along the
scale. Those that pull opposite ways, as loss and delay do on a buffer, then leave one stretch or none.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ..sweeps.varying import plain_number

UNWORKABLE = -1  # the condition that fails where there is no steady state


@dataclass(frozen=True)
class Scale:
    """Values by whole positions: evenly spaced or, without a step, all those with so many digits."""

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
        """With a fraction where the value lies between two."""
        if self.step is not None:
            return (value - self.origin) / self.step
        least, decade = 10 ** (self.digits - 1), math.floor(math.log10(value))
        return 9 * least * decade + value / Fraction(10) ** decade * least - least


@dataclass(frozen=True)
class Search:
    failing: Callable[[int], frozenset[int]]  # the conditions that do not hold at a position
    are_alike: Callable[[int, int], bool]  # whether the figures have stopped changing between two
    cheapest: int
    dearest: int
    first_stride: int

    def cheapest_that_works(self, start: int) -> int | None:
        working = self._any_that_works(start)
        if working is None:
            return None
        edge = self._edge(working, self.cheapest, lambda position: bool(self.failing(position)), patient=True)
        return self.cheapest if edge is None else edge[0]

    def first_among_cheapest(self, count: int, found: int | None) -> int | None:
        """Assuming nothing, try so many of the cheapest positions for one that does better than `found`."""
        step = 1 if self.dearest >= self.cheapest else -1
        cheaper = range(self.cheapest, self.dearest + step if found is None else found, step)[:count]
        return next((position for position in cheaper if not self.failing(position)), found)

    def _any_that_works(self, position: int) -> int | None:
        seen: set[frozenset[int]] = set()
        while (faults := self.failing(position)) and faults not in seen:
            seen.add(faults)

            def is_mended(other: int, faults: frozenset[int] = faults) -> bool:
                return not self.failing(other) & (faults | {UNWORKABLE})

            def is_mended_or_unworkable(other: int) -> bool:
                return is_mended(other) or UNWORKABLE in self.failing(other)

            edge = self._edge(position, self.dearest, is_mended)
            if edge is None and UNWORKABLE not in faults:
                edge = self._edge(position, self.cheapest, is_mended_or_unworkable)
            if edge is None or not is_mended(edge[1]):
                return None
            position = edge[1]
        return None if faults else position

    def _edge(
        self, start: int, end: int, holds: Callable[[int], bool], patient: bool = False
    ) -> tuple[int, int] | None:
        """From `start` toward `end`, the last position where it does not hold and the first where it does."""
        before, stride = start, self.first_stride
        while before != end:  # gallop
            after = min(before + stride, end) if end > before else max(before - stride, end)
            if holds(after):
                while abs(after - before) > 1:  # bisect
                    middle = (before + after) // 2
                    before, after = (before, middle) if holds(middle) else (middle, after)
                return before, after
            if not patient and stride > 8 * self.first_stride and self.are_alike(before, after):
                break
            before, stride = after, 2 * stride
        return None
