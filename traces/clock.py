"""The clock on the wall during a timestamped trace. Shifts and periods of the day follow this clock.

A *wall time* is a time of the trace plus the amount by which the clocks have been put forward since the
trace's time 0. So every day lasts 86,400 seconds of wall time, even one on which the clocks change.
"""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..foundation.arrays import Floats
from ..models.description.parsing.shifts import DAY, WEEK
from ..models.description.parsing.values import Steps
from .trace import LONGEST_ON_A_CALENDAR, Calendar, Trace

WEEKS_AFTER_THE_TRACE = 4  # Jobs may still be served for so long after the last arrival.


@dataclass(frozen=True)
class WallClock:
    zero: Fraction = Fraction(0)  # the seconds from Monday's midnight to the trace's time 0
    changes: Steps = ()  # the time of each change of the clocks, and how far ahead they are from then on

    def wall_times(self, times: Floats) -> Floats:
        amounts = np.array([0.0, *(ahead for _, ahead in self.changes)])
        return times + amounts[np.searchsorted([start for start, _ in self.changes], times, side="right")]

    def real_times(self, wall_times: Floats) -> Floats:
        """When the clock first shows each time. A time that the clock skips comes with the change."""
        times, before = wall_times, 0.0
        for start, ahead in self.changes:
            times = np.where(wall_times >= start + before, np.maximum(start, wall_times - ahead), times)
            before = ahead
        return times

    def edges(self, origin: Fraction, length: Fraction, begin: float, end: float) -> tuple[int, Floats]:
        """Divide wall time into periods of this length, counted from `origin`.

        Returns the number of the period that holds the time `begin`, and the edges of all periods from that
        one to the one that holds `end`. A time on an edge belongs to the later period.
        """
        ends = self.wall_times(np.array([begin, end])).tolist()
        first, last = (math.floor((Fraction(time) - origin) / length) for time in ends)
        # A few more on each side, because of rounding and the hour that is repeated when the clocks go back.
        spare = 1 + (math.ceil(7200 / length) if self.changes else 0)
        scale = math.lcm(origin.denominator, length.denominator)
        numbers = np.arange(first - spare, last + spare + 2, dtype=np.float64)
        edges = self.real_times((numbers * float(length * scale) + float(origin * scale)) / scale)
        low, high = np.searchsorted(edges, [begin, end], side="right").tolist()
        return first - spare + low - 1, edges[low - 1 : high + 1]


def wall_clock(trace: Trace) -> WallClock | None:
    """The trace's clock, or None if it has no timestamps."""
    calendar = trace.calendar
    if calendar is None or trace.arrivals[-1] > LONGEST_ON_A_CALENDAR:
        return None
    start = calendar.moment(0)
    seconds = start.weekday() * DAY + 3600 * start.hour + 60 * start.minute + start.second
    zero = seconds + Fraction(start.microsecond, 10**6)
    if calendar.zone in (None, "UTC"):
        return WallClock(zero)
    end = int(trace.arrivals[-1]) + WEEKS_AFTER_THE_TRACE * WEEK
    return WallClock(zero, _changes(calendar, end, start.microsecond / 1e6))


def _changes(calendar: Calendar, end: int, fraction: float) -> Steps:
    """Compare the clock from week to week, and find the second of each change by bisection."""
    at_zero = calendar.moment(0).utcoffset() or datetime.timedelta()

    def ahead(second: int) -> float:
        offset = calendar.moment(second - fraction).utcoffset() or datetime.timedelta()
        return (offset - at_zero).total_seconds()

    changes = []
    for before in range(0, end, WEEK):
        after = before + WEEK
        if ahead(before) != ahead(after):
            while after - before > 1:
                middle = (before + after) // 2
                before, after = (middle, after) if ahead(middle) == ahead(before) else (before, middle)
            changes.append((after - fraction, ahead(after)))
    return tuple(changes)
