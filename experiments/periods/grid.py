"""Divides time into periods that repeat in a cycle, such as the 24 hours of every day.

One occurrence of a period, such as 09:00 to 10:00 on 4 March, is called a *slot*.
"""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, option, quoted
from ...foundation.units import SECONDS
from ...models.description.model import Model
from ...models.description.parsing.shifts import DAY, WEEK, clock_time
from ...models.description.parsing.times import has_units, length_of_time, spoken
from ...models.description.parsing.values import exact, spelling, written
from ...traces.clock import WallClock, wall_clock
from ...traces.trace import Trace
from ..estimation.from_model.traffic import arrival_streams

MAX_PERIODS = 100_000
MAX_SLOTS = 10_000_000
NAMED_CYCLES = {"day": DAY, "week": WEEK}


@dataclass(frozen=True)
class Slots:
    """Successive slots. `periods` and `cycles` have a value for the time from each edge to the next."""

    edges: Floats
    periods: NDArray[np.int64]  # A slot that belongs to no period has the number of periods here.
    cycles: NDArray[np.int64]

    def holding(self, times: Floats) -> NDArray[np.int64]:
        """The slot of each of these times, which are in rising order."""
        counts = np.diff(np.searchsorted(times, self.edges[1:-1]), prepend=0, append=len(times))
        return np.repeat(np.arange(len(self.periods)), counts)


@dataclass(frozen=True)
class Grid:
    length: Fraction  # of a period
    cycle: Fraction | None  # its length; None if the periods do not repeat
    count: int  # of periods
    first: int = 0  # Without a cycle, so many periods are left out before the first job.
    origin: Fraction = Fraction(0)  # the time at which the first cycle starts
    clock: WallClock = WallClock()
    unit: str | None = None
    has_clock: bool = False  # Whether a cycle starts at midnight.
    first_day: datetime.date | None = None

    @property
    def is_by_the_clock(self) -> bool:
        """Whether the periods can be written as times of day, or of the week."""
        return self.has_clock and self.cycle in (DAY, WEEK) and self.length % 60 == 0

    @property
    def cycle_name(self) -> str:
        is_named = self.unit is not None and self.cycle is not None
        seconds = self.cycle * SECONDS[self.unit] if is_named else 0  # type: ignore[operator, index]
        return next((name for name, length in NAMED_CYCLES.items() if length == seconds), "cycle")

    def start(self, period: int) -> float:
        """When a period starts, counted from the start of the cycle."""
        return float((self.first + period) * self.length)

    def label(self, period: int) -> str:
        start = self.start(period)
        if self.has_clock and self.length.denominator == 1:
            if self.cycle is None and self.first_day is not None:
                return f"{self.first_day + datetime.timedelta(days=start // DAY)} {clock_time(start)}"
            if self.cycle in (DAY, WEEK) or (self.cycle is None and start < DAY):
                return clock_time(start, with_day=self.cycle == WEEK)
        return written(start)

    def slots(self, begin: float, end: float) -> Slots:
        """The slots from the one that holds the time `begin` to the one that holds `end`."""
        if (end - begin) / self.length > MAX_SLOTS:
            raise SojournError(
                f"The run lasts over {MAX_SLOTS:,} periods. Make them longer with {option('by')}."
            )
        first, edges = self.clock.edges(self.origin, self.length, begin, end)
        numbers = first + np.arange(len(edges) - 1)
        if self.cycle is not None:
            return Slots(edges, numbers % self.count, numbers // self.count)
        is_listed = (numbers >= self.first) & (numbers < self.first + self.count)
        return Slots(edges, np.where(is_listed, numbers - self.first, self.count), np.zeros_like(numbers))

    def to_dict(self) -> dict[str, Any]:
        cycle = None if self.cycle is None else float(self.cycle)
        return {
            "by": float(self.length),
            "length": cycle,
            "name": self.cycle and self.cycle_name,
            "unit": self.unit,
        }


def make_grid(by: Any, cycle: Any, model: Model, trace: Trace | None, begin: float, end: float) -> Grid:
    """Check `by` and `cycle` as a user gave them. The jobs arrive from the time `begin` to `end`."""
    clock = None if trace is None else wall_clock(trace)
    unit = trace.unit if trace is not None else "s" if model.has_units else None
    conversion = unit if trace is not None else "s"
    length = exact(length_of_time(by, option("by"), conversion))
    cycle_length = _default_cycle(model, length, clock) if cycle is None else _given_cycle(cycle, conversion)
    grid = Grid(
        length, cycle_length, 0, unit=unit, has_clock=clock is not None or (trace is None and unit == "s")
    )
    if trace is not None and trace.calendar is not None and clock is not None:
        is_weekly = cycle_length is not None and cycle_length % WEEK == 0
        if is_weekly and not trace.calendar.dated:
            raise SojournError("The trace has times of day but no dates, so its weekdays are not known.")
        grid = replace(
            grid,
            origin=-(clock.zero if is_weekly else clock.zero % DAY),
            clock=clock if grid.is_by_the_clock or cycle_length is None else WallClock(clock.zero),
            first_day=trace.calendar.moment(0).date() if trace.calendar.dated else None,
        )
    count = (end - begin) / length if cycle_length is None else cycle_length / length
    if count > MAX_PERIODS:
        raise SojournError(f"That makes over {MAX_PERIODS:,} periods. Make them longer with {option('by')}.")
    if cycle_length is None:
        first, edges = grid.clock.edges(grid.origin, length, begin, end)
        return replace(grid, first=first, count=len(edges) - 1)
    if not math.isclose(count, round(count), rel_tol=1e-12) or round(count) == 0:
        asked, whole = (spoken(float(each), unit) for each in (length, cycle_length))
        advice = f"Choose a {option('by')} that divides it, or another {option('cycle')}."
        if unit is None and has_units(by):
            advice = f"This model's times have no unit, so give {option('by')} as a plain number too."
        raise SojournError(f"Periods of {asked} do not fill a cycle of {whole}. {advice}")
    return replace(grid, length=cycle_length / round(count), count=round(count))


def _given_cycle(cycle: Any, unit: str | None) -> Fraction | None:
    word = spelling(cycle)
    if word == "none":
        return None
    if word in NAMED_CYCLES:
        if unit is None:
            raise SojournError(
                f"The trace's unit of time is not known, and so neither is the length of a {word}. "
                f"Give {option('cycle')} as a number, or read the trace with {option('time_unit')}."
            )
        return NAMED_CYCLES[word] / SECONDS[unit]
    if word.isalpha():
        raise SojournError(f"{option('cycle')} is day, week, none or a length of time, not {quoted(cycle)}.")
    return exact(length_of_time(cycle, option("cycle"), unit))


def _default_cycle(model: Model, length: Fraction, clock: WallClock | None) -> Fraction | None:
    """The day for a timestamped trace. Otherwise the time after which the model's schedules repeat."""
    if clock is not None:
        return Fraction(DAY) if length < DAY else None
    streams = () if model.is_trace_fed else arrival_streams(model)
    periods = [getattr(each, "period", None) for each in streams] + [
        each.staffing_period for each in model.stations
    ]
    known = [exact(each) for each in periods if each]
    if not known:
        return None
    return Fraction(
        math.lcm(*(each.numerator for each in known)), math.gcd(*(each.denominator for each in known))
    )
