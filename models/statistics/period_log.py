"""The log in which statistical counters are written down at the end of each period of a run.

The log is written by the run itself, so in a compiled run it is written by machine code. Python reads it
only once, when the run is over.
"""

from ...engine.counters import Tally
from ...engine.percentiles import DROPPED_BITS, LogHistogram
from ...foundation.arrays import hand_over
from ...foundation.compilable import Compilable, cold
from ...foundation.intrinsics import float_bits
from .periods import COLUMNS, DISTRIBUTIONS, Periods


class PeriodLog(Compilable):
    rows: list[float]  # for each period, one number for each of COLUMNS
    # A distribution has many bins, and most are empty. These lists have two numbers for each bin that is not
    # empty: the number of the bin, and its amount. The period's row says how many bins were written.
    time_with: list[float]
    found_by_arrivals: list[float]
    left_by_departures: list[float]
    waits: list[float]
    responses: list[float]

    def __init__(self) -> None:
        self.rows = []
        for name in DISTRIBUTIONS:
            setattr(self, name, [])

    @cold
    def write(self, value: float) -> None:
        """Write the next column of the current row."""
        self.rows.append(value)

    @cold
    def move_times(self, time_with: list[float]) -> None:
        """Write the time spent with each number of jobs present, and set those times to 0."""
        before = len(self.time_with)
        duration = area = square_area = 0.0
        self.write(time_with[0])
        for number in range(len(time_with)):
            time = time_with[number]
            if time != 0.0:
                self.time_with.append(number)
                self.time_with.append(time)
                time_with[number] = 0.0
                duration += time
                area += time * number
                square_area += time * number * number
        self.write((len(self.time_with) - before) / 2)
        self.write(duration)
        self.write(area)
        self.write(square_area)

    @cold
    def move_counts(self, counts: list[int], first_bin: int, bins: list[float], start: int, end: int) -> int:
        """Write the counts from index `start` up to `end` to `bins`, and set them to 0. Returns their sum."""
        before, total = len(bins), 0
        for index in range(max(start, 0), min(end, len(counts))):
            if counts[index] != 0:
                bins.append(first_bin + index)
                bins.append(counts[index])
                total += counts[index]
                counts[index] = 0
        self.write((len(bins) - before) / 2)
        return total

    @cold
    def move_sample(self, tally: Tally, histogram: LogHistogram, bins: list[float]) -> None:
        """Write the waits or the response times, and forget them."""
        self.write(tally.count)
        self.write(tally.origin)
        self.write(tally.total)
        self.write(tally.squares)
        self.write(tally.least)
        self.write(tally.most)
        self.write(histogram.zeros)
        # Only the bins from the least value to the greatest can be in use.
        first_bin = histogram.first_bin
        start = (float_bits(tally.least) >> DROPPED_BITS) - first_bin
        end = (float_bits(tally.most) >> DROPPED_BITS) - first_bin + 1
        self.move_counts(histogram.counts, first_bin, bins, start, end)
        tally.reset()
        histogram.zeros = 0

    def take(self) -> Periods:
        """Return all that has been written, and empty the log."""
        table = hand_over(self.rows).reshape(-1, len(COLUMNS))
        return Periods(table, {name: hand_over(getattr(self, name)) for name in DISTRIBUTIONS})
