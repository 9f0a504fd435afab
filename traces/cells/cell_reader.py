"""Reading one column as instants or as durations, whichever way its cells are written."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ...foundation.units import SECONDS, UNIT_OF
from ..options import Options
from ..questions import Question
from ..table import Table, holds_objects, only_where
from . import counted_times, digit_clocks, quantities, timestamps
from .counted_times import looks_like_excel
from .names import unit_in, words_of
from .quantities import EXACT_DECIMAL
from .timestamps import DAY, EXCEL_1970, YEARS

_SAMPLE = 200
_PER_SECOND = {"ns": 10**9, "us": 10**6, "ms": 1000}


@dataclass(frozen=True)
class Numbers:
    """A column of plain numbers. `form` says how they were written, for the notes about the reading."""

    values: pl.Series
    unit: str | None
    form: str = "numbers"


@dataclass(frozen=True)
class Moments:
    """A column of timestamps as nanoseconds since 1970, or since midnight if they are not `dated`."""

    values: pl.Series
    form: str
    zone: str | None = None
    dated: bool = True
    counted_in: str | None = None  # The unit of numbers that count from 1970.
    may_lack_pm: bool = False  # Times of day that all lie from 1:00 to 12:59, with no AM or PM.


class CellReader:
    """Reads the columns of one table, which share their ways of writing numbers and dates."""

    def __init__(self, table: Table, frame: pl.DataFrame, options: Options) -> None:
        self.table, self.options = table, options
        self.warnings: list[str] = []
        self.has_digit_clocks = False  # Whether the arrivals turned out to be times of day like 855.
        self.columns = {column.name: _plain(column) for column in frame}

    def numbers(self, name: str) -> pl.Series:
        """A column as floats."""
        column = self._digits(name)
        if column.dtype.is_temporal():
            return pl.repeat(None, len(column), dtype=pl.Float64, eager=True)
        if column.dtype == pl.Decimal:
            return quantities.nearest_floats(column)
        return column.cast(pl.Float64, strict=False)

    def durations(self, name: str, stated_unit: str | None, keyword: str = "duration_unit") -> Numbers:
        """A column of lengths of time, whose unit the user may have stated with `keyword`."""
        column = self._digits(name)
        if column.dtype in (pl.Duration, pl.Time):
            per_second = _PER_SECOND[getattr(column.dtype, "time_unit", "ns")]
            exact = column.cast(pl.Int64).cast(EXACT_DECIMAL) / per_second
            return Numbers(quantities.nearest_floats(exact), "s", "durations")
        unit = stated_unit or self.table.units.get(name) or unit_in(name)
        numbers = self.numbers(name)
        if column.dtype != pl.String or numbers.null_count() == column.null_count():
            return Numbers(numbers, unit)

        if unit in SECONDS:
            # A cell such as "5 ms" under the header "service (ms)" only repeats the unit.
            spellings = "|".join(spelling for spelling, meant in UNIT_OF.items() if meant == unit)
            numbers = column.str.replace(rf" ?(?:{spellings})$", "").cast(pl.Float64, strict=False)
            if numbers.null_count() == column.null_count():
                return Numbers(numbers, unit)
        spelled = quantities.spelled_seconds(column, self._first_field(column, unit, keyword))
        if spelled.null_count() == len(spelled):
            return Numbers(numbers, unit)
        # Among cells like "3 min", a 5 with no unit can be read only if the column's unit is stated.
        # A 0 is the same in every unit.
        bare = quantities.exact_decimals(column, pl.Decimal(28, 9)).cast(EXACT_DECIMAL)
        if unit in SECONDS:
            bare = bare * SECONDS[unit].numerator / SECONDS[unit].denominator
        else:
            bare = only_where(bare == 0, bare)
        return Numbers(quantities.nearest_floats(spelled.fill_null(bare)), "s", "durations")

    def instants(self, name: str, *, like: str | None = None) -> Numbers | Moments:
        """A column of points in time. `like` is the unit of its numbers, if nothing else states one."""
        self._rewrite_digits(name, like)
        column = self.columns[name]
        if column.dtype in (pl.Datetime, pl.Date):
            return _from_datetimes(column)
        if column.dtype == pl.Time:
            return Moments(column.cast(pl.Int64), "times of day", dated=False)
        if self.holds_timestamps(name):
            return self._from_text(name)
        unit = self.options.time_unit or self.table.units.get(name) or unit_in(name) or like
        if unit == "excel":
            values, dated = counted_times.from_excel(self.numbers(name))
            return Moments(values, "Excel dates", dated=dated)
        unit = None if unit == "clock" else unit
        return self._from_epoch(name, unit) or self.durations(name, unit, "time_unit")

    def days(self, name: str) -> pl.Series | None:
        """A column of dates, or of day numbers, as nanoseconds. None if it holds neither."""
        column = self.columns[name]
        if column.dtype in (pl.Datetime, pl.Date):
            return _nanoseconds(column.dt.date())
        if self.holds_timestamps(name):
            return timestamps.nanoseconds_of(self._fields[name], self._date_order)["day"]
        numbers = self.numbers(name).cast(pl.Int64, strict=False)
        if numbers.null_count() == len(numbers):
            return None
        if not looks_like_excel(numbers) and (days := self._compact_days(name)) is not None:
            return days
        numbers = only_where(numbers.is_between(0, 100_000), numbers)
        return (numbers - EXCEL_1970 * looks_like_excel(numbers)) * DAY

    def _compact_days(self, name: str) -> pl.Series | None:
        return digit_clocks.settled_dates(self.columns[name], self.options.date_order, self.warnings)

    def localized(self, moments: Moments) -> Moments:
        """Timestamps that name no zone, placed in the zone that the user named."""
        zone = self.options.timezone
        if zone is None or not moments.dated:
            return moments
        values = moments.values if moments.zone else timestamps.in_utc(moments.values, zone)
        return replace(moments, values=values, zone=zone)

    def replace(self, name: str, cells: pl.Series) -> None:
        """Read these cells in place of a column's own."""
        self.columns[name] = cells.alias(name)
        vars(self).pop("_fields", None)

    def _rewrite_digits(self, name: str, like: str | None) -> None:
        """Rewrite dates and times that look like numbers, such as 0855, as ordinary timestamps."""
        column, unit = self.columns[name], self.options.time_unit or self.table.units.get(name)
        if column.dtype.is_temporal():
            return
        rewritten = None
        if unit == "clock" or (unit is None and (like == "clock" or digit_clocks.names_a_clock(name))):
            rewritten = digit_clocks.as_times_of_day(column)
        elif not (unit or unit_in(name) or like):
            rewritten = digit_clocks.as_dates(column)
            if rewritten is None and "date" in words_of(name) and not looks_like_excel(self.numbers(name)):
                days = self._compact_days(name)
                rewritten = None if days is None else days.cast(pl.Datetime("ns")).cast(pl.String)
        if rewritten is not None:
            self.replace(name, rewritten.fill_null(column.cast(pl.String)))

    def _digits(self, name: str) -> pl.Series:
        """A column in which the numbers have a decimal point, and no marks between the thousands."""
        column = self.columns[name]
        return quantities.plain_digits(column, self._decimal_mark) if column.dtype == pl.String else column

    @cached_property
    def _decimal_mark(self) -> str:
        if self.options.decimal:
            return self.options.decimal
        columns = [column for name, column in self.columns.items() if not self.holds_timestamps(name)]
        return quantities.decimal_mark(columns, self.table.separator, self.warnings)

    def _first_field(self, column: pl.Series, unit: str | None, keyword: str) -> str:
        """Whether 5:30 begins with hours or with minutes."""
        short = quantities.has_two_fields(column)
        if unit in ("h", "min") or not short.any():
            return unit or "min"
        if unit == "s" or column.str.contains(r":.*:|:\d\d\.").any():
            return "min"
        raise Question(
            f"{quoted(column.filter(short)[0])} in column {quoted(column.name)} could be h:mm or m:ss. "
            f"Give the unit of its first field with {option(keyword)}.",
            [{keyword: "min"}, {keyword: "h"}],
        )

    def holds_timestamps(self, name: str) -> bool:
        """Whether a column is text that mostly spells dates or times of day."""
        column = self.columns[name]
        if column.dtype != pl.String:
            return False
        sample = column.drop_nulls().head(_SAMPLE)
        if not sample.str.contains(r"[-/:A-Za-z]|\..*\.").any():
            return False
        # Under a header such as "arrival (m:ss)", 5:30 is time since the start and not half past five.
        if (self.options.time_unit or unit_in(name)) == "min" and quantities.has_two_fields(sample).any():
            return False
        fields = timestamps.fields_of(sample)
        written = (fields["a"].is_not_null() | fields["hour"].is_not_null()).sum()
        return written > sample.cast(pl.Float64, strict=False).count()

    @cached_property
    def _fields(self) -> dict[str, pl.DataFrame]:
        names = filter(self.holds_timestamps, self.columns)
        return {name: timestamps.fields_of(self.columns[name]) for name in names}

    @cached_property
    def _date_order(self) -> str:
        if self.options.date_order:
            return self.options.date_order
        columns = ((self.columns[name], fields) for name, fields in self._fields.items())
        return timestamps.find_date_order(columns, self.warnings)

    def _from_text(self, name: str) -> Moments:
        column = self.columns[name]
        if (quick := timestamps.with_iso_times(column.to_frame().lazy(), column, name)) is not None:
            parsed = quick.collect()[name]
            if parsed.null_count() == column.null_count():
                return _from_datetimes(parsed)
        fields = self._fields[name]
        day, time, offset = timestamps.nanoseconds_of(fields, self._date_order)
        if day.count() * 2 < time.count():
            time = only_where(day.is_null(), time - offset.fill_null(0))
            zone, hours = "UTC" if offset.count() else None, fields["hour"]
            may_lack_pm = hours.str.contains("^(?:[1-9]|1[0-2])$").all() and not fields["half"].count()
            return Moments(time, "times of day", zone, dated=False, may_lack_pm=may_lack_pm)
        wall_clock = day + time.fill_null(0)
        form = "timestamps"
        if fields["a"].str.len_bytes().min() in (1, 2):
            form += {"dmy": " (day first)", "mdy": " (month first)", "ymd": " (year first)"}[self._date_order]
        if offset.count() == 0:
            return Moments(wall_clock, form)
        # Among times with a zone, one without is unreadable, unless the user names its zone.
        instants = wall_clock - offset
        if self.options.timezone:
            instants = instants.fill_null(timestamps.in_utc(wall_clock, self.options.timezone))
        return Moments(instants, form, timestamps.zone_of(offset))

    def _from_epoch(self, name: str, stated_unit: str | None) -> Moments | None:
        column = self._digits(name)
        unit = None if column.dtype.is_temporal() else counted_times.unit_since_1970(column, stated_unit)
        if unit is None:
            return None
        self.warnings += counted_times.warnings_about(column, unit, is_stated=stated_unit is not None)
        return Moments(counted_times.from_1970(column, unit), f"{unit} since 1970", "UTC", counted_in=unit)


def _plain(column: pl.Series) -> pl.Series:
    """A column as numbers, times or tidy text."""
    if column.dtype == pl.Float32:
        return column.cast(pl.String)  # As text, 0.1 stays 0.1.
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column
    if holds_objects(column):
        raise SojournError(f"Column {quoted(column.name)} holds {column.dtype}, not numbers, times or text.")
    text = quantities.cleaned(column)
    is_clock = "date" not in words_of(column.name) and digit_clocks.orders_as_dates(text) == []
    return text.str.replace_all(".", ":", literal=True) if is_clock else text


def _from_datetimes(column: pl.Series) -> Moments:
    return Moments(_nanoseconds(column), "timestamps", getattr(column.dtype, "time_zone", None))


def _nanoseconds(column: pl.Series) -> pl.Series:
    if getattr(column.dtype, "time_unit", None) == "ns":
        return column.cast(pl.Int64)
    countable = only_where(column.dt.year().is_between(*YEARS), column)
    return countable.dt.epoch("ns")
