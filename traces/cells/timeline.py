"""Putting a table's instants and durations on one axis, with one origin and one unit."""

from dataclasses import replace

import numpy as np
import polars as pl

from ...foundation.arrays import Floats
from ...foundation.errors import option, quoted
from ...foundation.units import SECONDS
from .. import decimals
from ..questions import Question
from ..table import Mask, only_where
from ..trace import Calendar
from . import digit_clocks
from .cell_reader import CellReader, Moments, Numbers
from .counted_times import looks_like_excel
from .names import words_of
from .timestamps import DAY, HOUR, days_passed

Column = Numbers | Moments

_DAWN = 7 * HOUR  # On a 12-hour clock with no AM or PM, earlier times are in the afternoon.


def arrival_column(reader: CellReader, name: str, date: str | None, service_has_unit: bool) -> Column:
    """The arrivals, with their dates if those are in another column or have to be counted."""
    is_settled = reader.options.time_unit or reader.options.date_order or "date" in words_of(name)
    if not is_settled and (orders := digit_clocks.orders_as_dates(reader.columns[name])):
        example = quoted(reader.columns[name].drop_nulls()[0])
        raise Question(
            f"{example} in column {quoted(name)} could be a time of day or a date.",
            [{"time_unit": "clock"}, {"date_order": orders[0]}],
        )
    arrivals = reader.instants(name)
    if isinstance(arrivals, Numbers):
        arrivals = _arrivals_in_numbers(reader, name, date, arrivals, service_has_unit)
    if isinstance(arrivals, Numbers) or arrivals.dated:
        return arrivals
    if arrivals.may_lack_pm and ((arrivals.values < _DAWN) & (arrivals.values.shift() >= 10 * HOUR)).any():
        arrivals = _in_the_afternoon(reader, name, arrivals)
    days = _days_filled_down(reader, date) if date else None
    if days is not None:
        return replace(arrivals, values=days + arrivals.values, dated=True, form="times of day")
    days = days_passed(arrivals.values)
    values = days + arrivals.values
    if days.max() or not values.drop_nulls().is_sorted():
        reader.warnings.append(
            f"{quoted(name)} has no dates. A step back of over 12 hours was taken as passing midnight, and a "
            "smaller one as rows out of order. If that is wrong, add dates and give "
            f"{option('columns', {'date': 'NAME'})}."
        )
    return replace(arrivals, values=values)


def _in_the_afternoon(reader: CellReader, name: str, times: Moments) -> Moments:
    reader.warnings.append(
        f"{quoted(name)} looks like a 12-hour clock with no AM or PM, so 1:00 to 6:59 were taken as the "
        "afternoon. If they are not, write them as 01:00."
    )
    return replace(times, values=times.values + (times.values < _DAWN).cast(pl.Int64) * 12 * HOUR)


def _days_filled_down(reader: CellReader, name: str) -> pl.Series | None:
    """Give an empty cell the date above it, since people often write a date only in its first row."""
    cells = reader.columns[name]
    filled = cells.fill_null(strategy="forward")
    if count := cells.null_count() - filled.null_count():
        reader.warnings.append(f"Empty cells in {quoted(name)} were given the date above them: {count:,}.")
        reader.replace(name, filled)
    return reader.days(name)


def _arrivals_in_numbers(
    reader: CellReader, name: str, date: str | None, arrivals: Numbers, service_has_unit: bool
) -> Column:
    """Arrivals that are numbers may be a spreadsheet's dates, or times of day without their colons."""
    cells, form = reader.columns[name], None
    if arrivals.unit is None and looks_like_excel(arrivals.values):
        if "date" in words_of(name) or "datetime" in words_of(name):
            return reader.instants(name, like="excel")
        form, meaning = "excel", "Excel dates"
    elif arrivals.unit is None and digit_clocks.could_be_times_of_day(cells, beside_dates=bool(date)):
        form, meaning = "clock", "times of day without their colons"
    if form == "clock" and date:
        reader.has_digit_clocks = True
        reader.warnings.append(
            f"The numbers in column {quoted(name)} stand beside dates, and were read as {meaning}. "
            f"If they are not, give their unit with {option('time_unit')}."
        )
        return reader.instants(name, like="clock")
    if form:
        problem = f"The numbers in column {quoted(name)} could be {meaning}."
        if service_has_unit:
            raise Question(
                f"{problem} If they are not, give their unit.", [{"time_unit": form}, {"time_unit": "s"}]
            )
        reader.warnings.append(
            f"{problem} They were taken as plain numbers. Give {option('time_unit', form)} if they are, or "
            f"else their unit, such as {option('time_unit', 's')}."
        )
    if date and reader.columns[date].n_unique() > 1 and not arrivals.values.drop_nulls().is_sorted():
        raise Question(
            f"The numbers in column {quoted(name)} may start again with each {quoted(date)}. "
            "Write them as times of day (9:30), or ignore the dates.",
            [{"columns": {"date": ""}}],
        )
    return arrivals


def without_placeholders(reader: CellReader, starts: Column, start: str, end: str) -> Column:
    """Some systems write a start and an end of 0:00:00 for a job that had none. Such cells become empty."""
    first, second = reader.columns[start], reader.columns[end]
    if not isinstance(starts, Moments) or starts.dated or first.dtype != second.dtype:
        return starts
    blank = ((starts.values == 0) & (first == second)).fill_null(False)
    if not blank.any() or blank.arg_true().to_list() == [0]:  # The first job may really start at 0.
        return starts
    for name, cells in ((start, first), (end, second)):
        reader.replace(name, only_where(~blank, cells))
    return replace(starts, values=only_where(~blank, starts.values))


def after_arrivals(
    reader: CellReader, name: str, later: Column, arrivals: Column, days: pl.Series | None
) -> Column:
    """Put a start, end or deadline on its date: that in `days`, or else the arrival's day or the next."""
    if not (isinstance(later, Moments) and isinstance(arrivals, Moments)) or later.dated:
        return later
    could_be_12_hour = later.may_lack_pm and arrivals.may_lack_pm and days is None
    if could_be_12_hour and ((later.values < _DAWN) & (arrivals.values % DAY >= 10 * HOUR)).any():
        later = _in_the_afternoon(reader, name, later)
    if days is not None and arrivals.dated:
        return replace(later, values=days + later.values, dated=True)
    values = arrivals.values - arrivals.values % DAY + later.values
    # A time over an hour before the arrival is on the next day. One that is closer is reported as a mistake.
    values += (values < arrivals.values - HOUR).cast(pl.Int64) * DAY
    return replace(later, values=values, dated=arrivals.dated)


def comparable(one: Column, other: Column) -> bool:
    """Whether two columns of instants count from the same origin."""
    if isinstance(one, Moments) and isinstance(other, Moments):
        return (one.dated, one.zone is None) == (other.dated, other.zone is None)
    return isinstance(one, Numbers) and isinstance(other, Numbers)


class Timeline:
    """Timestamps become seconds since the first arrival. Numbers keep their unit if they share one."""

    def __init__(self, columns: dict[str, Column], first: Column, kept: Mask | None) -> None:
        units = {column.unit if isinstance(column, Numbers) else "s" for column in columns.values()}
        stated = units & SECONDS.keys()
        self.unit = None if not stated else stated.pop() if len(stated) == 1 else "s"
        # Numbers that state no unit are in that of the file's other numbers, and else in seconds.
        counted_in = first.counted_in if isinstance(first, Moments) else first.unit
        self.default_unit = counted_in or self.unit
        self.calendar = None
        if isinstance(first, Moments):
            earliest = (first.values if kept is None else first.values.filter(kept)).min()
            self.calendar = Calendar(earliest if isinstance(earliest, int) else 0, first.zone, first.dated)

    def floats(self, column: Column) -> Floats:
        """A column on this axis, with NaN for cells that are empty or unreadable."""
        if isinstance(column, Moments):
            return _seconds(column.values, self.calendar.origin if self.calendar else 0)
        values = column.values.to_numpy()
        unit = column.unit or self.default_unit
        if unit is None or self.unit is None or unit not in SECONDS:
            return values
        with np.errstate(over="ignore"):
            return decimals.scaled(values, SECONDS[unit] / SECONDS[self.unit])

    def between(self, earlier: Column, later: Column) -> Floats:
        """The time from one column of instants to another."""
        if isinstance(earlier, Moments) and isinstance(later, Moments):
            return _seconds(later.values - earlier.values)
        with np.errstate(over="ignore", invalid="ignore"):
            return decimals.difference(self.floats(later), self.floats(earlier))


def _seconds(nanoseconds: pl.Series, origin: int = 0) -> Floats:
    values = decimals.seconds(nanoseconds.fill_null(origin).to_numpy(), origin)
    if nanoseconds.has_nulls():
        values[nanoseconds.is_null().to_numpy()] = np.nan
    return values
