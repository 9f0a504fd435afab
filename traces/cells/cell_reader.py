"""Reading one column as instants or as durations, whichever way its cells are written."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ..options import Options
from ..questions import Question
from ..table import Table
from ..units import SECONDS, UNIT_OF
from . import digit_clocks, quantities, timestamps
from .names import unit_in, words_of
from .quantities import EXACT_DECIMAL
from .timestamps import DAY, EPOCH_SECONDS, EXCEL_1970, EXCEL_DAYS, SECOND, YEARS

_SAMPLE = 200
_USUAL_EPOCH = (1.1e9, 2.1e9)  # The years 2005 to 2036, in seconds since 1970.
_ROUNDED = r"^\d(?:\.\d{1,6})?[eE]"
_PER_SECOND = {"ns": 10**9, "us": 10**6, "ms": 1000}


@dataclass(frozen=True)
class Numbers:
    """Plain numbers, in a unit if one is known."""

    values: pl.Series
    unit: str | None
    form: str = "numbers"


@dataclass(frozen=True)
class Moments:
    """Points on the calendar, or on the clock if not `dated`, in nanoseconds."""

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
        return (
            quantities.nearest_floats(column)
            if column.dtype == pl.Decimal
            else column.cast(pl.Float64, strict=False)
        )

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
            # "5 ms" under the header "service (ms)" says nothing new.
            spellings = "|".join(spelling for spelling, meant in UNIT_OF.items() if meant == unit)
            numbers = column.str.replace(rf" ?(?:{spellings})$", "").cast(pl.Float64, strict=False)
            if numbers.null_count() == column.null_count():
                return Numbers(numbers, unit)
        spelled = quantities.spelled_seconds(column, self._first_field(column, unit, keyword))
        if spelled.null_count() == len(spelled):
            return Numbers(numbers, unit)
        # Beside "3 min" a bare 5 has no meaning, unless the unit is stated. A bare 0 always has.
        bare = column.cast(pl.Decimal(28, 9), strict=False).cast(EXACT_DECIMAL)
        if unit in SECONDS:
            bare = bare * SECONDS[unit].numerator / SECONDS[unit].denominator
        else:
            bare = pl.select(pl.when(bare == 0).then(bare)).to_series()
        return Numbers(quantities.nearest_floats(spelled.fill_null(bare)), "s", "durations")

    def instants(self, name: str, *, like: str | None = None) -> Numbers | Moments:
        """A column of points in time. Bare numbers are in the unit `like`, if nothing else gives one."""
        self._respell_digits(name, like)
        column = self.columns[name]
        if column.dtype in (pl.Datetime, pl.Date):
            return self._from_datetimes(column)
        if column.dtype == pl.Time:
            return Moments(column.cast(pl.Int64), "times of day", dated=False)
        if self.holds_timestamps(name):
            return self._from_text(name)
        unit = self.options.time_unit or self.table.units.get(name) or unit_in(name) or like
        if unit == "excel":
            return self._from_excel(name)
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
        numbers = pl.select(pl.when(numbers.is_between(0, 100_000)).then(numbers)).to_series()
        return (numbers - EXCEL_1970 * looks_like_excel(numbers)) * DAY

    def _compact_days(self, name: str) -> pl.Series | None:
        """Dates like 980310 or 14032025, in the one order of day, month and year that makes sense."""
        column = self.columns[name]
        orders = digit_clocks.compact_dates(column, self.options.date_order)
        if not orders:
            return None
        example = (
            f"{quoted(column.drop_nulls().cast(pl.String)[0].removesuffix('.0'))} in column {quoted(name)}"
        )
        (order, days), *others = orders.items()
        if any(digit_clocks.span_of(other) < 5 * digit_clocks.span_of(days) for _, other in others):
            raise Question(
                f"The date {example} can be read in more than one order. Give {option('date_order')}.",
                [{"date_order": each} for each in orders],
            )
        if others and not any(example in warning for warning in self.warnings):
            self.warnings.append(
                f"The date {example} was read in the order {order}, which keeps the dates close together. "
                f"If that is wrong, give {option('date_order')}."
            )
        return days

    def localized(self, moments: Moments) -> Moments:
        """Readings of a wall clock placed in the zone that the user named."""
        zone = self.options.timezone
        if zone is None or not moments.dated:
            return moments
        values = moments.values if moments.zone else timestamps.in_utc(moments.values, zone)
        return replace(moments, values=values, zone=zone)

    def replace(self, name: str, cells: pl.Series) -> None:
        """Read these cells in place of a column's own."""
        self.columns[name] = cells.alias(name)
        vars(self).pop("_fields", None)

    def _respell_digits(self, name: str, like: str | None) -> None:
        column, unit = self.columns[name], self.options.time_unit or self.table.units.get(name)
        if column.dtype.is_temporal():
            return
        respelled = None
        if unit == "clock" or (unit is None and (like == "clock" or digit_clocks.names_a_clock(name))):
            respelled = digit_clocks.as_times_of_day(column)
        elif not (unit or unit_in(name) or like):
            respelled = digit_clocks.as_dates(column)
            if respelled is None and "date" in words_of(name) and not looks_like_excel(self.numbers(name)):
                days = self._compact_days(name)
                respelled = None if days is None else days.cast(pl.Datetime("ns")).cast(pl.String)
        if respelled is not None:
            self.replace(name, respelled.fill_null(column.cast(pl.String)))

    def _digits(self, name: str) -> pl.Series:
        column = self.columns[name]
        return quantities.plain_digits(column, self._decimal_mark) if column.dtype == pl.String else column

    @cached_property
    def _decimal_mark(self) -> str:
        if self.options.decimal:
            return self.options.decimal
        columns = [column for name, column in self.columns.items() if not self.holds_timestamps(name)]
        mark, warning = quantities.decimal_mark(columns, self.table.separator)
        self.warnings += [warning] if warning else []
        return mark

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
        order, warning = timestamps.find_date_order((self.columns[n], f) for n, f in self._fields.items())
        self.warnings += [warning] if warning else []
        return order

    def _from_datetimes(self, column: pl.Series) -> Moments:
        return Moments(_nanoseconds(column), "timestamps", getattr(column.dtype, "time_zone", None))

    def _from_text(self, name: str) -> Moments:
        column = self.columns[name]
        if (quick := timestamps.with_iso_times(column.to_frame().lazy(), column, name)) is not None:
            parsed = quick.collect()[name]
            if parsed.null_count() == column.null_count():
                return self._from_datetimes(parsed)
        day, time, offset = timestamps.nanoseconds_of(self._fields[name], self._date_order)
        if day.count() * 2 < time.count():
            time = pl.select(pl.when(day.is_null()).then(time - offset.fill_null(0))).to_series()
            zone, fields = "UTC" if offset.count() else None, self._fields[name]
            on_the_dial = (
                fields["hour"].str.contains("^(?:[1-9]|1[0-2])$").all() and not fields["half"].count()
            )
            return Moments(time, "times of day", zone, dated=False, may_lack_pm=bool(on_the_dial))
        wall_clock = day + time.fill_null(0)
        form = "timestamps"
        if self._fields[name]["a"].str.len_bytes().min() in (1, 2):
            form += {"dmy": " (day first)", "mdy": " (month first)", "ymd": " (year first)"}[self._date_order]
        if offset.count() == 0:
            return Moments(wall_clock, form)
        # Among times with a zone, one without is unreadable, unless the user names its zone.
        instants = wall_clock - offset
        if self.options.timezone:
            instants = instants.fill_null(timestamps.in_utc(wall_clock, self.options.timezone))
        return Moments(instants, form, timestamps.zone_of(offset))

    def _from_excel(self, name: str) -> Moments:
        days = self.numbers(name)
        days = pl.select(pl.when(days.is_between(0, 100_000)).then(days)).to_series()
        dated = bool((days >= 367).any())
        # A spreadsheet's clock ticks in milliseconds; the digits beyond are rounding.
        milliseconds = ((days - EXCEL_1970 * dated) * (DAY // 10**6)).round().cast(pl.Int64, strict=False)
        return Moments(milliseconds * 10**6, "Excel dates", dated=dated)

    def _from_epoch(self, name: str, stated_unit: str | None) -> Moments | None:
        column = self._digits(name)
        if column.dtype.is_temporal():
            return None
        sample = column.gather_every(len(column) // _SAMPLE + 1).cast(pl.Float64, strict=False)
        typical = sample.drop_nulls().drop_nans().sort()
        for unit in ("s", "ms", "us", "ns") if len(typical) else ():
            low, high = (int(limit / SECONDS[unit]) for limit in EPOCH_SECONDS)
            # One stray value, such as a 0 for "unknown", is then a bad row and not a job in 1970.
            if (
                stated_unit in (None, unit)
                and low <= typical[len(typical) // 10]
                and typical[len(typical) // 2] < high
            ):
                if column.dtype == pl.String and column.head(_SAMPLE).str.contains(_ROUNDED).all():
                    self.warnings.append(
                        f"The times in column {quoted(name)} are like {quoted(column.drop_nulls()[0])}: a "
                        "spreadsheet has rounded them, so that jobs arrive together. Export them again."
                    )
                if stated_unit is None:
                    self._warn_of_unusual_year(name, unit, typical[len(typical) // 2])
                values = _counted_nanoseconds(column, int(SECONDS[unit] * SECOND))
                return Moments(values, f"{unit} since 1970", "UTC", counted_in=unit)
        return None

    def _warn_of_unusual_year(self, name: str, unit: str, typical: float) -> None:
        """A simulator's clock of nanoseconds passes through the same numbers within a few seconds."""
        seconds = typical * SECONDS[unit]
        if not _USUAL_EPOCH[0] <= seconds < _USUAL_EPOCH[1]:
            self.warnings.append(
                f"The numbers in column {quoted(name)} were read as {unit} since 1970, which puts them in "
                f"{1970 + int(seconds / 31_556_952)}. If they count from another time, give their unit, such "
                f"as {option('time_unit', 'ns')}."
            )


def _counted_nanoseconds(column: pl.Series, per_unit: int) -> pl.Series:
    """Numbers that count from 1970 as nanoseconds, with no float on the way."""
    count, per_step = pl.first(), per_unit
    if not column.dtype.is_integer():
        exact = count if column.dtype == pl.Decimal else count.cast(pl.String)
        billionths = exact.cast(EXACT_DECIMAL, strict=False).to_physical()
        count, per_step = billionths if per_unit == SECOND else billionths // (SECOND // per_unit), 1
    count = count.cast(pl.Int64, strict=False)
    low, high = EPOCH_SECONDS[0] // 2, EPOCH_SECONDS[1] * 3 // 2
    inside = pl.when(count.is_between(low * SECOND // per_step, high * SECOND // per_step))
    return (
        column.to_frame().lazy().select(inside.then(count * per_step)).collect(engine="streaming").to_series()
    )


def looks_like_excel(numbers: pl.Series) -> bool:
    """Whether numbers could be a spreadsheet's dates."""
    first = numbers.head(_SAMPLE).drop_nulls()
    return len(first) > 0 and all(
        each.is_between(*EXCEL_DAYS).all() for each in (first, numbers.tail(_SAMPLE))
    )


def _plain(column: pl.Series) -> pl.Series:
    """A column as numbers, times or tidy text."""
    if column.dtype == pl.Float32:
        return column.cast(pl.String)  # As text, 0.1 stays 0.1.
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
        raise SojournError(f"Column {quoted(column.name)} holds {column.dtype}, not numbers, times or text.")
    return quantities.cleaned(column)


def _nanoseconds(column: pl.Series) -> pl.Series:
    if getattr(column.dtype, "time_unit", None) == "ns":
        return column.cast(pl.Int64)
    countable = pl.select(pl.when(column.dt.year().is_between(*YEARS)).then(column)).to_series()
    return countable.dt.epoch("ns")
