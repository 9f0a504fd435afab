"""Statistical counters. Each takes constant memory, however long the run."""

import math

from ..foundation.compilable import Compilable, cold
from ..foundation.errors import SojournError
from ..foundation.intrinsics import summarize


class Tally(Compilable):
    """Keeps the count, sum, mean, variance and extremes of a series of observations.

    A statistic is NaN until there are enough observations for it.

    Attributes:
        count: The number of observations.

    Example:
        >>> waits = sojourn.Tally()
        >>> for wait in (1, 2, 6):
        ...     waits.add(wait)
        >>> waits.count, waits.sum, waits.mean, waits.variance, waits.minimum, waits.maximum
        (3, 9.0, 3.0, 7.0, 1, 6)
    """

    count: int
    # These are sums of each value's distance from the first value. If the values are far from zero, a plain
    # sum of squares would lose the variance to rounding error.
    origin: float
    total: float
    squares: float
    least: float
    most: float

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget all observations, for example at the end of a warm-up.

        Example:
            >>> waits = sojourn.Tally()
            >>> waits.add(2.5)
            >>> waits.reset()
            >>> waits.count
            0
        """
        self.count = 0
        self.origin = self.total = self.squares = 0.0
        self.least = math.inf
        self.most = -math.inf

    def add(self, value: float) -> None:
        """Record one observation.

        Args:
            value: The number that was observed.

        Example:
            >>> waits = sojourn.Tally()
            >>> waits.add(2.5)
            >>> waits.mean
            2.5
        """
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

    @cold
    def add_all(self, values: list[float], count: int) -> None:
        """Record the first `count` values. This is several times as fast as `add`."""
        if self.count == 0 and count > 0:
            self.origin = values[0]
        total, squares, least, most = summarize(values, count, self.origin)
        self.count += count
        self.total += total
        self.squares += squares
        self.least, self.most = min(self.least, least), max(self.most, most)

    def merge(self, other: "Tally") -> None:
        """Add the observations of another tally to this one."""
        if self.count == 0:
            self.origin = other.origin
        shift = other.origin - self.origin
        self.squares += other.squares + shift * (2 * other.total + shift * other.count)
        self.total += other.total + shift * other.count
        self.count += other.count
        self.least = other.least if other.least < self.least else self.least
        self.most = other.most if other.most > self.most else self.most

    @property
    def sum(self) -> float:
        """The sum of the observations."""
        return self.origin * self.count + self.total

    @property
    def mean(self) -> float:
        """The mean of the observations."""
        return self.origin + self.total / self.count if self.count > 0 else math.nan

    @property
    def variance(self) -> float:
        """The sample variance, which divides by n - 1."""
        if self.count < 2:
            return math.nan
        return max(self.squares - self.total * self.total / self.count, 0.0) / (self.count - 1)

    @property
    def sd(self) -> float:
        """The sample standard deviation.

        Example:
            >>> waits = sojourn.Tally()
            >>> for wait in (1, 3, 5):
            ...     waits.add(wait)
            >>> waits.sd
            2.0
        """
        return math.sqrt(self.variance)

    @property
    def minimum(self) -> float:
        """The smallest observation."""
        return self.least if self.count > 0 else math.nan

    @property
    def maximum(self) -> float:
        """The largest observation."""
        return self.most if self.count > 0 else math.nan

    def __repr__(self) -> str:
        return f"Tally(count={self.count}, mean={self.mean:.6g})"


class TimeAverage(Compilable):
    """Keeps the average over time of a level, such as the number of jobs in a queue.

    Args:
        level: The level at the start.
        start: The time from which the average is taken.

    Attributes:
        level: The current level.

    Example:
        >>> in_queue = sojourn.TimeAverage()
        >>> in_queue.update(now=1, level=4)
        >>> in_queue.mean(now=2)
        2.0
    """

    level: float
    start: float
    last_change: float
    area_before: float  # up to the last change

    def __init__(self, level: float = 0.0, start: float = 0.0) -> None:
        self.level = level
        self.reset(start)

    def reset(self, now: float) -> None:
        """Forget the past, and keep the current level.

        Args:
            now: The current time. The average is taken from here on.

        Example:
            >>> in_queue = sojourn.TimeAverage(level=3)
            >>> in_queue.reset(now=10)
            >>> in_queue.area(now=12)
            6.0
        """
        self.start = now
        self.last_change = now
        self.area_before = 0.0

    def update(self, now: float, level: float) -> None:
        """Record that the level changes.

        Args:
            now: The current time.
            level: The new level.

        Example:
            >>> in_queue = sojourn.TimeAverage()
            >>> in_queue.update(now=1, level=4)
            >>> in_queue.level
            4
        """
        self.area_before += self.level * (now - self.last_change)
        self.last_change = now
        self.level = level

    def area(self, now: float) -> float:
        """The integral of the level over time.

        Args:
            now: The current time.

        Returns:
            The area under the level, from the start until now.

        Example:
            >>> sojourn.TimeAverage(level=3).area(now=2)
            6.0
        """
        return self.area_before + self.level * (now - self.last_change)

    def mean(self, now: float) -> float:
        """The average of the level over time.

        Args:
            now: The current time.

        Returns:
            The area divided by the time since the start, or NaN if no time has passed.

        Example:
            >>> busy = sojourn.TimeAverage(level=1)
            >>> busy.update(now=3, level=0)
            >>> busy.mean(now=4)
            0.75
        """
        return self.area(now) / (now - self.start) if now > self.start else math.nan

    def __repr__(self) -> str:
        return f"TimeAverage(level={self.level:g}, area={self.area_before:.6g})"


class Histogram(Compilable):
    """Counts values in bins of equal width. A bin includes its lower edge, but not its upper edge.

    Args:
        low: The lower edge of the first bin.
        high: The upper edge of the last bin.
        bins: The number of bins.

    Attributes:
        counts: The number of values in each bin.
        below: The number of values below `low`.
        above: The number of values at or above `high`.

    Example:
        >>> histogram = sojourn.Histogram(low=0, high=10, bins=2)
        >>> for value in (1, 5, 7, 12):
        ...     histogram.add(value)
        >>> histogram.edges, histogram.counts, histogram.above
        ([0.0, 5.0, 10.0], [1, 2], 1)
    """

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

    def reset(self) -> None:
        """Forget all values, for example at the end of a warm-up.

        Example:
            >>> histogram = sojourn.Histogram(0, 3, 3)
            >>> histogram.add(1.5)
            >>> histogram.reset()
            >>> histogram.counts
            [0, 0, 0]
        """
        for index in range(len(self.counts)):
            self.counts[index] = 0
        self.below = 0
        self.above = 0

    def add(self, value: float) -> None:
        """Count one value.

        Args:
            value: Any number but NaN.

        Example:
            >>> histogram = sojourn.Histogram(0, 3, 3)
            >>> histogram.add(1.5)
            >>> histogram.counts
            [0, 1, 0]
        """
        if value < self.low:
            self.below += 1
        elif value >= self.high:
            self.above += 1
        elif math.isnan(value):
            raise SojournError("A histogram cannot count NaN.")
        else:
            # Adding 1e-12 keeps 0.3 in the bin that starts at 0.3, in spite of rounding error.
            position = (value - self.low) / (self.high - self.low) * len(self.counts) + 1e-12
            self.counts[min(int(position), len(self.counts) - 1)] += 1

    @property
    def edges(self) -> list[float]:
        """The edges of the bins, from `low` to `high`. There is one more edge than there are bins."""
        bins = len(self.counts)
        return [self.low + (self.high - self.low) * index / bins for index in range(bins + 1)]
