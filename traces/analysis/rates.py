"""The arrival rate over time."""

import math
from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ...models.description.parsing.shifts import DAY
from ..trace import Trace

MAX_WINDOWS = 12
_HOUR = 3600
_CLOCK_WIDTHS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, _HOUR, 2 * _HOUR, 3 * _HOUR, 6 * _HOUR)
_CLOCK_WIDTHS_IN_DAYS = (0.5, 1, 2, 7, 14, 28)


@dataclass(frozen=True)
class Window:
    """The arrivals in one interval of time."""

    start: str | float
    length: float
    count: int
    rate: float


def rate_over_time(trace: Trace) -> list[Window]:
    """The rate in about a dozen windows of a round width, from the first arrival to the last."""
    width = round_width(trace.span / min(MAX_WINDOWS, max(len(trace) // 5, 1)), trace.unit == "s")
    first, last = trace.arrivals[0], trace.arrivals[-1]
    # On a clock, windows begin at round times. Less than half a window at either end joins its neighbour.
    edges = first - _since_midnight(trace) % width + width * np.arange(1, trace.span / width + 1)
    starts = np.append(first, edges[(edges - first >= width / 2) & (last - edges >= width / 2)])
    lengths = np.diff(starts, append=trace.arrivals[-1])
    counts = np.diff(np.searchsorted(trace.arrivals, starts), append=len(trace))
    return _windows([trace.instant(start) for start in starts], lengths, counts)


def rate_by_hour(trace: Trace) -> list[Window]:
    """The rate in each hour of the day, for timestamps that cover two days to thirty years."""
    if trace.calendar is None or not 2 * DAY <= trace.span <= 11_000 * DAY:
        return []
    edges = trace.arrivals[0] - _since_midnight(trace) % _HOUR
    edges += _HOUR * np.arange(math.ceil(trace.span / _HOUR) + 1)
    hours = [trace.calendar.moment(edge + _HOUR / 2).hour for edge in edges]
    lengths = np.diff(edges.clip(trace.arrivals[0], trace.arrivals[-1]), append=trace.arrivals[-1])
    counts = np.diff(np.searchsorted(trace.arrivals, edges), append=len(trace))
    return _windows(
        [f"{hour:02}:00" for hour in range(24)], np.bincount(hours, lengths), np.bincount(hours, counts)
    )


def changes_beyond_chance(windows: list[Window], gaps: Floats) -> bool:
    """Whether the counts vary more than independent gaps would make them, and by enough to matter."""
    from scipy.special import chdtri

    rates = [window.rate for window in windows]
    if len(windows) < 2 or max(rates) < 1.25 * min(rates):
        return False
    counts, lengths = np.array([(window.count, window.length) for window in windows]).T
    expected = lengths * counts.sum() / lengths.sum()
    # If the gaps are independent, the variance of a count is cv^2 times its mean. A very long gap, such as a
    # night, is itself a change of rate, so it is left out when the cv is worked out.
    usual = gaps[gaps < min(lengths.max() / 2, 100 * gaps.mean(), 30 * np.percentile(gaps, 90))]
    squared_cv = float(np.var(usual / usual.mean())) if usual.any() else 1.0
    chi_square = np.sum((counts - expected) ** 2 / (squared_cv * expected + 1))
    return bool(chi_square > chdtri(len(windows) - 1, 1e-4))


def _since_midnight(trace: Trace) -> float:
    """The seconds from midnight to the first arrival, or 0 if the trace has no timestamps."""
    if trace.calendar is None:
        return 0.0
    first = trace.calendar.moment(trace.arrivals[0])
    return first.hour * _HOUR + first.minute * 60 + first.second + first.microsecond / 1e6


def _windows(starts: list[str | float], lengths: np.ndarray, counts: np.ndarray) -> list[Window]:
    rows = zip(starts, lengths.tolist(), counts.tolist(), strict=True)
    return [Window(start, length, int(count), count / length) for start, length, count in rows if length > 0]


def round_width(least: float, in_seconds: bool) -> float:
    """The smallest round width that is at least `least`. In seconds, 900 counts as round."""
    widths = (*_CLOCK_WIDTHS, *(days * DAY for days in _CLOCK_WIDTHS_IN_DAYS))
    if not (in_seconds and widths[0] <= least <= widths[-1]):
        widths = tuple(step * 10.0 ** math.floor(math.log10(least)) for step in (1, 2, 2.5, 5, 10, 20))
    return float(next(width for width in widths if width >= least))
