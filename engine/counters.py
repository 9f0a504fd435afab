"""Statistical counters. Each takes constant memory, however long the run."""

import math

from ..foundation.compilable import Compilable
from ..foundation.errors import SojournError


class Tally(Compilable):
    """The count, mean, spread and extremes of observations. Each is NaN until there are enough of them."""

    count: int
    # Sums are of distances from the first value. Plain sums of squares would cancel where values lie far
    # from zero, and lose the variance.
    origin: float
    total: float
    squares: float
    least: float
    most: float

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.count = 0
        self.origin = self.total = self.squares = 0.0
        self.least = math.inf
        self.most = -math.inf

    def add(self, value: float) -> None:
        if self.count == 0:
            self.origin = value
        self.count += 1
        distance = value - self.origin
        self.total += distance
        self.squares += distance * distance
        if value < self.least:
            self.least = value
        if value > self.most:
            self.most = value

    def add_all(self, values: list[float], first: int, end: int) -> None:
        """Add each of `values[first:end]`, with the sums in local variables."""
        if self.count == 0 and first < end:
            self.origin = values[first]
        origin, total, squares, least, most = self.origin, self.total, self.squares, self.least, self.most
        for index in range(first, end):
            value = values[index]
            distance = value - origin
            total += distance
            squares += distance * distance
            least = least if least < value else value
            most = most if most > value else value
        self.count += end - first
        self.total, self.squares, self.least, self.most = total, squares, least, most

    def merge(self, other: "Tally") -> None:
        """Take in another's observations."""
        if self.count == 0:
            self.origin = other.origin
        shift = other.origin - self.origin
        self.squares += other.squares + shift * (2 * other.total + shift * other.count)
        self.total += other.total + shift * other.count
        self.count += other.count
        self.least = min(self.least, other.least)
        self.most = max(self.most, other.most)

    @property
    def sum(self) -> float:
        return self.origin * self.count + self.total

    @property
    def mean(self) -> float:
        return self.origin + self.total / self.count if self.count > 0 else math.nan

    @property
    def variance(self) -> float:
        """The sample variance, with n - 1."""
        if self.count < 2:
            return math.nan
        return max(self.squares - self.total * self.total / self.count, 0.0) / (self.count - 1)

    @property
    def sd(self) -> float:
        return math.sqrt(self.variance)

    @property
    def minimum(self) -> float:
        return self.least if self.count > 0 else math.nan

    @property
    def maximum(self) -> float:
        return self.most if self.count > 0 else math.nan

    def __repr__(self) -> str:
        return f"Tally(count={self.count}, mean={self.mean:.6g})"


class TimeAverage(Compilable):
    """A level, such as the number in system, and the area under it over time."""

    level: float
    start: float
    last_change: float
    area_before: float  # up to the last change

    def __init__(self, level: float = 0.0, start: float = 0.0) -> None:
        self.level = level
        self.reset(start)

    def reset(self, now: float) -> None:
        """Forget the past, and keep the level."""
        self.start = now
        self.last_change = now
        self.area_before = 0.0

    def update(self, now: float, level: float) -> None:
        self.area_before += self.level * (now - self.last_change)
        self.last_change = now
        self.level = level

    def area(self, now: float) -> float:
        return self.area_before + self.level * (now - self.last_change)

    def mean(self, now: float) -> float:
        return self.area(now) / (now - self.start) if now > self.start else math.nan

    def __repr__(self) -> str:
        return f"TimeAverage(level={self.level:g}, area={self.area_before:.6g})"


class Histogram(Compilable):
    """Counts in equal bins from `low` up to `high`, and of what fell outside."""

    low: float
    high: float
    counts: list[int]
    below: int
    above: int

    def __init__(self, low: float, high: float, bins: int) -> None:
        if not (-math.inf < low < high < math.inf and bins >= 1):
            raise SojournError("A histogram needs finite limits with low < high, and at least one bin.")
        self.low = low
        self.high = high
        self.counts = [0] * bins
        self.below = 0
        self.above = 0

    def add(self, value: float) -> None:
        if value < self.low:
            self.below += 1
        elif value >= self.high:
            self.above += 1
        elif math.isnan(value):
            raise SojournError("A histogram cannot count NaN.")
        else:
            # The nudge keeps 0.3 in the bin that starts at 0.3, though both are rounded.
            position = (value - self.low) / (self.high - self.low) * len(self.counts) + 1e-12
            self.counts[min(int(position), len(self.counts) - 1)] += 1

    @property
    def edges(self) -> list[float]:
        bins = len(self.counts)
        return [self.low + (self.high - self.low) * index / bins for index in range(bins + 1)]
