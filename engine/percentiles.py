"""Percentiles in constant memory, from a histogram whose bins are wider for larger values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..foundation.arrays import as_array, load
from ..foundation.compilable import Compilable, cold, interpreted, makes_room
from ..foundation.errors import SojournError
from ..foundation.intrinsics import float_bits, is_compiled

# A value's bin number is the exponent of its float and the first 7 bits of the fraction, so no logarithm is
# computed. That gives 128 bins between each number and its double, each at most 0.8% wide.
DROPPED_BITS = 52 - 7
INFINITE_BITS = float_bits(math.inf)
CHUNK = 1 << 15  # so many values stay in the processor's cache
MARGIN = 256  # bins added beyond what is needed, so that widening is rare


@dataclass(frozen=True)
class Bins:
    """An amount for each whole number from `first` on. All numbers outside the array have the amount 0."""

    first: int
    amounts: NDArray[np.float64]

    @classmethod
    def trimmed(cls, amounts: NDArray[np.generic], first: int = 0) -> Bins:
        used = np.flatnonzero(amounts)
        low, high = (int(used[0]), int(used[-1]) + 1) if len(used) else (0, 0)
        return cls(first + low, amounts[low:high].astype(np.float64))

    @classmethod
    def of(cls, numbers: NDArray[np.int64], amounts: NDArray[np.float64]) -> Bins:
        """Add each amount to the bin with its number."""
        if not len(numbers):
            return cls(0, np.zeros(0))
        first = int(numbers.min())
        return cls(first, np.asarray(np.bincount(numbers - first, amounts), dtype=np.float64))

    @classmethod
    def sum(cls, parts: list[Bins]) -> Bins:
        parts = [part for part in parts if len(part.amounts)]
        first = min((part.first for part in parts), default=0)
        amounts = np.zeros(max((part.first + len(part.amounts) for part in parts), default=0) - first)
        for part in parts:
            amounts[part.first - first :][: len(part.amounts)] += part.amounts
        return cls(first, amounts)

    @property
    def total(self) -> float:
        return float(self.amounts.sum())

    @property
    def numbers(self) -> NDArray[np.int64]:
        return np.arange(self.first, self.first + len(self.amounts))

    def percentiles(self, zeros: int, percents: Sequence[float]) -> list[float]:
        """Percentiles of the values that a LogHistogram counted in these bins, and of so many zeros."""
        used = (self.amounts != 0).nonzero()[0]  # In a short run most bins are empty.
        amounts = self.amounts[used]
        counts = np.array([zeros + amounts.sum()])
        return percentiles_of(np.array([zeros]), counts, used + self.first, amounts, percents)[:, 0].tolist()

    def near_ranks(
        self, arrays: list[NDArray[np.float64]], ranks: NDArray[np.int64]
    ) -> tuple[list[NDArray[np.float64]], NDArray[np.int64]]:
        """Of the values that a LogHistogram counted in these bins, pick a few that include these ranks.

        Returns the values picked, and the ranks among them. Finding them takes one pass over all values.
        """
        # Place 0 stands for the zeros, of which one is enough. The bins follow.
        amounts = np.append(sum(map(len, arrays)) - self.total, self.amounts).astype(np.int64)
        places = amounts.cumsum().searchsorted(ranks, side="right")
        kept = np.where(np.isin(np.arange(len(amounts)), places), amounts, 0)
        kept[0] = 1
        is_wanted = np.zeros(INFINITE_BITS >> DROPPED_BITS, dtype=bool)  # by the number of the bin
        is_wanted[self.numbers] = kept[1:] > 0
        picked = [np.zeros(1)]
        for chunk in (each[first : first + CHUNK] for each in arrays for first in range(0, len(each), CHUNK)):
            picked.append(chunk[is_wanted.take(chunk.view(np.int64) >> DROPPED_BITS, mode="clip")])
        if sum(map(len, picked)) != kept.sum():  # a value below 1e-321 is not counted in its own bin
            return arrays, ranks
        left_out_before = np.append(0, (amounts - kept).cumsum())[places]
        return picked, np.where(places > 0, ranks - left_out_before, 0)


class LogHistogram(Compilable):
    """Counts values that are not negative, and gives any percentile of them to within 1%.

    It needs no limits in advance, and its memory does not grow with the number of values.

    Example:
        >>> waits = sojourn.LogHistogram()
        >>> for wait in range(101):
        ...     waits.add(wait)
        >>> round(waits.percentile(90))
        90
    """

    zeros: int
    first_bin: int
    counts: list[int]

    def __init__(self) -> None:
        self.zeros = 0
        self.first_bin = 0
        self.counts = []

    def add(self, value: float) -> None:
        """Count one value.

        Args:
            value: A finite number, 0 or more.

        Example:
            >>> waits = sojourn.LogHistogram()
            >>> waits.add(2.5)
            >>> round(waits.percentile(50), 1)
            2.5
        """
        if value == 0.0:
            self.zeros += 1
            return
        index = (float_bits(value) >> DROPPED_BITS) - self.first_bin
        if not 0 <= index < len(self.counts):
            index = self._widen_for(value)
        self.counts[index] += 1

    @cold
    def add_all(self, values: list[float], count: int) -> None:
        """Add the first `count` values, none of which is negative."""
        if not is_compiled() and self._add_with_numpy(values, count):
            return
        # This first loop becomes vector instructions. It spares the second loop a check on each value.
        zeros, lowest, highest = 0, INFINITE_BITS, 0
        for position in range(count):
            bits = float_bits(values[position])
            zeros += bits == 0
            lowest, highest = min(lowest, bits if bits != 0 else INFINITE_BITS), max(highest, bits)
        counts, first_bin = self.counts, self.first_bin
        if zeros == count:
            self.zeros += zeros
        elif first_bin <= lowest >> DROPPED_BITS and highest >> DROPPED_BITS < first_bin + len(counts):
            # The processor cannot predict which values are 0. So they go to the first bin, and are taken out.
            for position in range(count):
                counts[max(0, (float_bits(values[position]) >> DROPPED_BITS) - first_bin)] += 1
            counts[0] -= zeros
            self.zeros += zeros
        else:
            for position in range(count):
                self.add(values[position])

    @interpreted
    def _add_with_numpy(self, values: list[float], count: int) -> bool:
        """A faster way when interpreted. It adds nothing, and returns False, if a value has no bin yet."""
        bits = np.array(values[:count], dtype=np.float64).view(np.int64)
        indexes, counts = (bits[bits != 0] >> DROPPED_BITS) - self.first_bin, self.counts
        if not np.all((indexes >= 0) & (indexes < len(counts))):
            return False
        self.zeros += len(bits) - len(indexes)
        for index in indexes.tolist():
            counts[index] += 1
        return True

    @makes_room
    def _widen_for(self, value: float) -> int:
        """Add bins until the value has one, and return the index of that bin."""
        if not 0 < value < math.inf:
            raise SojournError(f"A LogHistogram counts finite values from 0, not {value!r}.")
        number = max(1, float_bits(value) >> DROPPED_BITS)  # bin 0 would take in the zeros
        old = as_array(self.counts, np.int64)
        old_first = self.first_bin if len(old) else number
        first = max(1, number - MARGIN) if number <= old_first else old_first
        end = number + MARGIN if number >= old_first + len(old) else old_first + len(old)
        counts = np.zeros(min(end, float_bits(math.inf) >> DROPPED_BITS) - first, dtype=np.int64)
        counts[old_first - first :][: len(old)] = old
        load(self.counts, counts)
        self.first_bin = first
        return number - first

    def bins(self) -> Bins:
        return Bins.trimmed(as_array(self.counts, np.int64), self.first_bin)

    def reset(self) -> None:
        """Forget all values.

        Example:
            >>> waits = sojourn.LogHistogram()
            >>> waits.add(2.5)
            >>> waits.reset()
            >>> waits.percentile(50)
            nan
        """
        self.zeros = 0
        load(self.counts, np.zeros(len(self.counts), dtype=np.int64))

    def percentile(self, percent: float) -> float:
        """Estimate a percentile of the values.

        Args:
            percent: A number from 0 to 100. The median is 50.

        Returns:
            The percentile, to within 1%, or NaN if there are no values.

        Example:
            >>> waits = sojourn.LogHistogram()
            >>> for wait in (0, 0, 0, 8):
            ...     waits.add(wait)
            >>> waits.percentile(50)
            0.0
        """
        if not 0 <= percent <= 100:
            raise SojournError(f"A percentile is from 0 to 100, not {percent!r}.")
        return self.bins().percentiles(self.zeros, [percent])[0]


def bin_edges(bins: Bins) -> NDArray[np.float64]:
    """The values at which a LogHistogram's bins start, and at which the last one ends."""
    return (np.arange(bins.first, bins.first + len(bins.amounts) + 1, dtype=np.int64) << DROPPED_BITS).view(
        np.float64
    )


def percentiles_of(
    zeros: NDArray[Any],
    counts: NDArray[Any],
    numbers: NDArray[Any],
    amounts: NDArray[np.float64],
    percents: Sequence[float],
) -> NDArray[np.float64]:
    """Percentiles of several histograms at once, with a row for each percent and a column for each histogram.

    They are as NumPy defines them, assuming that the values in each bin are evenly spread. `zeros` and
    `counts` say how many zeros and how many values in all each histogram has. `numbers` and `amounts` are
    the bins of the first histogram in order, then those of the second, and so on.
    """
    positions = (counts - 1) * np.array(percents)[:, None] / 100
    if len(amounts):
        in_bins, reached = counts - zeros, amounts.cumsum()
        ranks = np.array([np.floor(positions), np.ceil(positions)]) - zeros  # among the values above 0
        wanted = ranks + (in_bins.cumsum() - in_bins)
        index = np.minimum(reached.searchsorted(wanted, side="right"), len(amounts) - 1)
        bits = numbers[index].astype(np.int64) << DROPPED_BITS
        bottom, top = bits.view(np.float64), (bits + (1 << DROPPED_BITS)).view(np.float64)
        short_of_top = (reached[index] - wanted - 0.5) / np.maximum(amounts[index], 1)
        lower, upper = np.where(ranks < 0, 0.0, top - short_of_top * (top - bottom))
    else:
        lower = upper = np.zeros_like(positions)
    return np.where(counts > 0, lower + (upper - lower) * (positions % 1), math.nan)
