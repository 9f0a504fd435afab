"""Dates and times that are written like numbers: 20250314090000, 980310, 0855 and 8.55.

Taken as numbers they would make an hour 100 minutes long, so they are rewritten as ordinary timestamps.
"""

import re

import polars as pl

from ...foundation.errors import option, quoted
from ..questions import Question
from ..table import only_where, spread_sample

_SAMPLE = 500
_DATE_AND_TIME = (
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:([01]\d|2[0-3])([0-5]\d)(?:([0-5]\d)(\d{3})?)?)?$"
)
_DOTTED_TIME = r"^(?:[01]?\d|2[0-3])(?:\.[0-5]\d){2}$"
_MIN_TIMES, _MIN_MINUTES, _MIN_HOURS = 15, 8, 3
_COMPACT_DATES = {"ymd": "%Y%m%d", "dmy": "%d%m%Y", "mdy": "%m%d%Y"}


def names_a_clock(header: str) -> bool:
    """Whether a header says hhmm, hhmmss or h.mm."""
    return re.search(r"(?<![a-z])(?:hhmm|hh?\.mm)", header, re.IGNORECASE) is not None


def as_dates(column: pl.Series) -> pl.Series | None:
    """A column like 20250314 or 20250314090000 as timestamps in text. None if it is another kind."""
    sample = _text(spread_sample(column, _SAMPLE))
    if sample.is_empty() or sample.str.contains(_DATE_AND_TIME).sum() <= 0.9 * len(sample):
        return None
    text = _text(column)
    digits = only_where(text.str.contains(_DATE_AND_TIME), text).str.pad_end(17, "0")
    return digits.str.replace(_DATE_AND_TIME, "${1}-${2}-${3} ${4}:${5}:${6}.${7}")


def compact_dates(column: pl.Series, order: str | None) -> dict[str, pl.Series]:
    """A column like 980310 or 14032025 as nanoseconds, in each order of its fields that gives real dates.

    The order that keeps the dates closest together comes first. The result is empty for other columns.
    """
    sample = _text(spread_sample(column, _SAMPLE))
    if sample.is_empty() or sample.str.contains(r"^\d{5,8}$").sum() <= 0.9 * len(sample):
        return {}
    width = 8 if sample.str.len_bytes().median() > 6 else 6  # type: ignore[operator]
    digits = _text(column).str.zfill(width)  # As a number, a date loses its leading zero.
    found = {}
    for name, pattern in _COMPACT_DATES.items():
        # Where the year comes first in eight digits, an order given for other dates does not apply.
        if order in (None, name) or (name, width) == ("ymd", 8):
            dates = digits.str.to_date(pattern if width == 8 else pattern.replace("Y", "y"), strict=False)
            dates = only_where(dates.dt.year().is_between(1970, 2099), dates)
            if dates.count() > 0.9 * digits.count():
                found[name] = dates.dt.epoch("ns")
    # An order in which some of the dates do not exist loses to one in which all do.
    most = max((days.count() for days in found.values()), default=0)
    complete = [(name, days) for name, days in found.items() if days.count() == most]
    return dict(sorted(complete, key=lambda each: _span(each[1])))


def settled_dates(column: pl.Series, order: str | None, warnings: list[str]) -> pl.Series | None:
    """Compact dates in the one order that makes sense. A warning is added if another is possible too."""
    orders = compact_dates(column, order)
    if not orders:
        return None
    example = f"{quoted(_text(column.drop_nulls().head(1))[0])} in column {quoted(column.name)}"
    (order, days), *others = orders.items()
    if any(_span(other) < 5 * _span(days) for _, other in others):
        raise Question(
            f"The date {example} can be read in more than one order. Give {option('date_order')}.",
            [{"date_order": each} for each in orders],
        )
    warning = (
        f"The date {example} was read in the order {order}, which keeps the dates close together. "
        f"If that is wrong, give {option('date_order')}."
    )
    if others and warning not in warnings:
        warnings.append(warning)
    return days


def _span(days: pl.Series) -> int:
    """The time from the first of some dates to the last."""
    return int(days.max() - days.min())  # type: ignore[operator, arg-type]


def as_times_of_day(column: pl.Series) -> pl.Series:
    """Rewrite 855, 8.55, 085510 and 8.55.10 with colons. Other cells stay as they are."""
    text = _text(column).str.replace(",", ".", literal=True)
    if text.str.contains(".", literal=True).any():
        # A spreadsheet takes 9.00 and 9.10 for numbers, and drops their last zeros.
        text = text.str.replace(r"^(\d\d?)$", "${1}.00").str.replace(r"^(\d\d?\.\d)$", "${1}0")
        return text.str.replace_all(".", ":", literal=True)
    width = 6 if text.str.contains(r"^\d{5,6}$").any() else 4
    pairs = text.str.zfill(width).str.replace(r"^(\d\d)(\d\d)(\d\d)?$", "${1}:${2}:${3}")
    return pairs.str.strip_suffix(":")


def could_be_times_of_day(column: pl.Series, *, beside_dates: bool = False) -> bool:
    """Whether numbers have a clock's leading zeros, or avoid 60 to 99 minutes more than chance would.

    Beside a column of dates a time of day is to be expected, so it is enough that they pass a full hour.
    """
    sample = spread_sample(column, _SAMPLE)
    times = as_times_of_day(sample).unique()
    if times.is_empty() or not times.str.contains(r"^(?:[01]?\d|2[0-3])(?::[0-5]\d){1,2}$").all():
        return False
    if _text(sample).str.contains(r"^0[5-9]\d\d(?:\d\d)?$").any():
        return True
    hours, minutes = (times.str.split(":").list.get(field).n_unique() for field in (0, 1))
    if beside_dates and hours > 1 and not times.str.starts_with("00").all() and len(times) >= 4:
        return True
    return len(times) >= _MIN_TIMES and minutes >= _MIN_MINUTES and hours >= _MIN_HOURS


def orders_as_dates(column: pl.Series) -> list[str] | None:
    """For a column like 09.05.10, which could be times of day, the orders in which it could be dates too.

    The list is empty for a column like 08.00.00, since there is no month 0. Other columns give None.
    """
    sample = spread_sample(column, _SAMPLE)
    if column.dtype != pl.String or sample.is_empty() or not re.match(_DOTTED_TIME, sample[0]):
        return None
    sample = sample.filter(sample != "00.00.00")  # It may stand for "unknown" in either kind of column.
    if sample.is_empty() or not sample.str.contains(_DOTTED_TIME).all():
        return None
    patterns = {"dmy": "%d.%m.%y", "mdy": "%m.%d.%y", "ymd": "%y.%m.%d"}
    dates = {order: sample.str.to_date(pattern, strict=False) for order, pattern in patterns.items()}
    return [order for order in patterns if dates[order].count() >= 0.9 * len(sample)]


def _text(column: pl.Series) -> pl.Series:
    text = column.cast(pl.String)
    return text.str.strip_suffix(".0") if column.dtype.is_float() else text
