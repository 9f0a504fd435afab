"""The time axis of a chart. It shows numbers, or dates and times for a trace with timestamps."""

from __future__ import annotations

import datetime
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ...models.statistics.results import Result
from ...traces.trace import LONGEST_ON_A_CALENDAR, Trace
from .style import short

SECONDS_A_DAY = 86_400
MIN_SECONDS_FOR_DATES = 10  # A shorter trace is easier to read in seconds from its start.


def trace_of(result: Result) -> Trace | None:
    trace = None if result._origin is None else result._origin.inputs.trace
    return trace if isinstance(trace, Trace) else None


def with_unit(quantity: str, result: Result) -> str:
    unit = result.details.get("trace", {}).get("unit")
    return f"{quantity} ({unit})" if unit else quantity


class TimeAxis:
    def __init__(self, result: Result, begin: float, end: float) -> None:
        trace = trace_of(result)
        self.begin, self.end = begin, end
        self.label = with_unit("time", result)
        self.calendar = None if trace is None else trace.calendar
        if end - begin < MIN_SECONDS_FOR_DATES or end > LONGEST_ON_A_CALENDAR:
            self.calendar = None

    def place(self, times: Any) -> Any:
        """Convert times of the run to positions on the axis."""
        if self.calendar is None:
            return times
        return dates.date2num(self.calendar.moment(0)) + times / SECONDS_A_DAY

    def apply(self, axes: Axes) -> None:
        if self.end > self.begin:
            axes.set_xlim(self.place(self.begin), self.place(self.end))
        if self.calendar is None:
            axes.set_xlabel(self.label)
            if self.end >= 1e4 and self.end - self.begin > self.end / 100:
                axes.xaxis.set_major_formatter(FuncFormatter(short))
            return
        first = self.calendar.moment(self.begin)
        zone = first.tzinfo or datetime.UTC
        locator = dates.AutoDateLocator(tz=zone, minticks=3, maxticks=6)
        formatter = dates.ConciseDateFormatter(locator, tz=zone, show_offset=False)
        formatter.formats[2] = formatter.zero_formats[2] = formatter.zero_formats[3] = "%d %b"
        formatter.formats[5] = formatter.zero_formats[5] = "%H:%M:%S"
        axes.xaxis.set_major_locator(locator)
        if self.calendar.dated:
            axes.xaxis.set_major_formatter(formatter)
            axes.set_xlabel(f"time, from {first:%Y-%m-%d %H:%M} {first.tzname() or ''}".rstrip())
        else:
            is_brief = self.end - self.begin < 600
            axes.xaxis.set_major_formatter(dates.DateFormatter("%H:%M:%S" if is_brief else "%H:%M", tz=zone))
            axes.set_xlabel("time of day")
