"""Dates and times that are written like numbers: 20250314090000, 0855 and 8.55.

Taken as numbers they would make an hour 100 minutes long, so they are respelled as ordinary timestamps.
"""

import re

import polars as pl

_SAMPLE = 500
_DATE_AND_TIME = (
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:([01]\d|2[0-3])([0-5]\d)(?:([0-5]\d)(\d{3})?)?)?$"
)
_FEWEST_TIMES, _FEWEST_MINUTES, _FEWEST_HOURS = 15, 8, 3


def names_a_clock(header: str) -> bool:
    """Whether a header says hhmm, hhmmss or h.mm."""
    return re.search(r"(?<![a-z])(?:hhmm|hh?\.mm)", header, re.IGNORECASE) is not None


def as_dates(column: pl.Series) -> pl.Series | None:
    """A column like 20250314 or 20250314090000 as timestamps in text. None if it is another kind."""
    sample = _text(_spread_sample(column))
    if sample.is_empty() or sample.str.contains(_DATE_AND_TIME).sum() <= 0.9 * len(sample):
        return None
    year, month, day, *rest = (pl.col(str(field)) for field in range(1, 8))
    time = (field.fill_null("00") for field in rest)
    fields = _text(column).str.extract_groups(_DATE_AND_TIME).struct.unnest()
    return fields.select(pl.format("{}-{}-{} {}:{}:{}.{}", year, month, day, *time)).to_series()


def as_times_of_day(column: pl.Series) -> pl.Series:
    """855, 8.55, 085510 and 8.55.10 with colons. Other cells keep their spelling."""
    text = _text(column).str.replace(",", ".", literal=True)
    if text.str.contains(".", literal=True).any():
        # A spreadsheet takes 9.00 and 9.10 for numbers, and drops their last zeros.
        text = text.str.replace(r"^(\d\d?)$", "${1}.00").str.replace(r"^(\d\d?\.\d)$", "${1}0")
        return text.str.replace_all(".", ":", literal=True)
    width = 6 if text.str.contains(r"^\d{5,6}$").any() else 4
    pairs = text.str.zfill(width).str.replace(r"^(\d\d)(\d\d)(\d\d)?$", "${1}:${2}:${3}")
    return pairs.str.strip_suffix(":")


def could_be_times_of_day(column: pl.Series) -> bool:
    """Whether numbers have a clock's leading zeros, or avoid 60 to 99 minutes more than chance would."""
    sample = _spread_sample(column)
    times = as_times_of_day(sample).unique()
    if times.is_empty() or not times.str.contains(r"^(?:[01]?\d|2[0-3])(?::[0-5]\d){1,2}$").all():
        return False
    if _text(sample).str.contains(r"^0[5-9]\d\d(?:\d\d)?$").any():
        return True
    hours, minutes = (times.str.split(":").list.get(field).n_unique() for field in (0, 1))
    return len(times) >= _FEWEST_TIMES and minutes >= _FEWEST_MINUTES and hours >= _FEWEST_HOURS


def could_be_dates_or_times(column: pl.Series) -> bool:
    """Whether all cells are like 09.05.10."""
    sample = _text(_spread_sample(column))
    return not sample.is_empty() and sample.str.contains(r"^(?:[01]?\d|2[0-3])(?:\.[0-5]\d){2}$").all()


def _spread_sample(column: pl.Series) -> pl.Series:
    return column.gather_every(len(column) // _SAMPLE + 1).drop_nulls()


def _text(column: pl.Series) -> pl.Series:
    text = column.cast(pl.String)
    return text.str.strip_suffix(".0") if column.dtype.is_float() else text
