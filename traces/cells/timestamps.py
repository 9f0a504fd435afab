"""Dates and times of day in cells, as whole nanoseconds.

Each function takes a whole column, and gives null for a cell that it cannot read.
"""

import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from ...foundation.errors import option, quoted
from ..questions import Question

SECOND = 10**9
HOUR = 3600 * SECOND
DAY = 24 * HOUR
EPOCH_SECONDS = (631_152_000, 4_102_444_800)  # Numbers count from 1970 if they all fall in 1990 to 2099.
EXCEL_DAYS = (36_526, 55_153)  # The years 2000 to 2050 as a spreadsheet counts them.
EXCEL_1970 = 25_569
YEARS = (1900, 2189)  # 64 bits of nanoseconds span 292 years.

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_DATE = r"(?<a>\d{1,4})(?<mark>[-/.]) ?(?<b>\d\d?)[-/.] ?(?<c>\d{4}|\d\d?)"
_TIME = (
    r"(?<hour>\d{1,3})(?::(?<minute>[0-5]\d)(?::(?<second>[0-5]\d|60)(?:[.,](?<part>\d+))?)?)?"
    r" ?(?:(?<half>[ap])\.?m\.?)?"
)
_ZONE = rf"(?<zone>{'|'.join(_ZONE_HOURS)})? ?(?:(?<sign>[-+])(?<zh>[01]?\d)(?::?(?<zm>[0-5]\d))?)?"
_TIMESTAMP = rf"^(?:{_DATE}(?:$|t|,? +(?:at )?|[_:]))?(?:{_TIME} ?{_ZONE})?$"
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d:\d\d(?:\.(\d{1,9}))?(Z|[-+][01]\d:[0-5]\d)?")


def with_iso_times(
    rows: pl.LazyFrame, sample: pl.Series, target: str, *, same_width: bool = False
) -> pl.LazyFrame | None:
    """The quick way to read a column that begins like 2025-03-14 09:00:00, all in one zone or in none.

    Gives the rows with the times added as `target`, or None if the column begins in another way. With
    `same_width` it may be quicker still, by reading only the cells that are as wide as those of the sample.
    """
    cells = sample.drop_nulls()
    match = _ISO.fullmatch(cells[0]) if len(cells) else None
    if match is None:
        return None
    text, zone = pl.col(sample.name), match[3] or ""
    pattern, digits = f"%Y-%m-%d{match[1]}%H:%M:%S", len(match[2] or "")
    # polars is three times as fast on fields of fixed width.
    if same_width and digits in (0, 3, 6) and cells.str.len_bytes().n_unique() == 1:
        pattern += f".%{digits}f" if digits else ""
        whole = (text.str.strip_suffix(zone) if zone else text).str.to_datetime(
            pattern, time_unit="us", strict=False, cache=False
        )
        rows = rows.with_columns(whole.cast(pl.Int64).alias("\0whole"))
        readable, part = text.str.len_bytes() == len(match[0]), pl.lit(0)
    else:
        whole = text.str.head(19).str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
        rest = text.str.slice(19).str.strip_suffix(zone) if zone else text.str.slice(19)
        rows = rows.with_columns(whole.cast(pl.Int64).alias("\0whole"), rest.alias("\0rest"))
        rest, fraction = pl.col("\0rest"), pl.col("\0fraction")
        rows = rows.with_columns(rest.cast(pl.Float64, strict=False).alias("\0fraction"))
        readable = (rest == "") | (rest.str.starts_with(".") & (rest.str.len_bytes() <= 10) & (fraction < 1))
        part = (fraction.fill_null(0) * SECOND + 0.5).cast(pl.Int64, strict=False)

    whole = pl.col("\0whole")
    earliest, latest = ((year - 1970) * 365 * DAY // 1000 for year in YEARS)
    countable = whole.is_between(earliest, latest)
    times = pl.when(countable, readable, text.str.ends_with(zone) if zone else True).then(whole * 1000 + part)
    if not zone:
        return rows.with_columns(times.cast(pl.Datetime("ns")).alias(target))
    offset = 0 if zone == "Z" else int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[4:])) * 60 * SECOND
    instants = (times - offset).cast(pl.Datetime("ns", "UTC"))
    return rows.with_columns(instants.dt.convert_time_zone(zone_of(pl.Series([offset]))).alias(target))


def fields_of(text: pl.Series) -> pl.DataFrame:
    """The fields of each timestamp, as text. The date's three are `a`, `b` and `c`, in the order written."""
    text = text.str.to_lowercase().str.strip_chars("[]")
    if text.str.contains(_MONTH).any():
        text = _months_as_numbers(text)
    text = text.str.replace(
        r"^(\d{4})(\d\d)(\d\d)[t ](\d\d):?(\d\d):?(\d\d)", "${1}-${2}-${3} ${4}:${5}:${6}"
    )
    text = text.str.replace(r"(\d \d\d?)\.(\d\d)(?:\.(\d\d))?$", "${1}:${2}:${3}").str.strip_suffix(":")
    fields = text.str.extract_groups(_TIMESTAMP).struct.unnest()
    # A bare number is not an hour.
    readable = pl.col("hour").is_null() | pl.col("minute").is_not_null() | pl.col("half").is_not_null()
    return fields.select(pl.when(readable).then(pl.all()).name.keep())


def _months_as_numbers(text: pl.Series) -> pl.Series:
    """Rewrite 14 Mar 2025, 14-Mar-25 and Friday, March 14th, 2025 as 2025-03-14."""
    day = r"(\d\d?)(?:st|nd|rd|th|\.)?"
    text = text.str.replace(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "")
    text = text.str.replace(
        rf"^({_MONTH})\.? +{day} (\d\d:\S+(?: [a-z]+)?) (\d{{4}})$", "${4}-${1}-${2} ${3}"
    )
    text = text.str.replace(rf"^{day}[-/ ]?({_MONTH})\.?,?[-/ ]?(\d{{4}})", "${3}-${2}-${1}")
    text = text.str.replace(rf"^{day}[-/]({_MONTH})[-/](\d\d)\b", "20${3}-${2}-${1}")
    text = text.str.replace(rf"^({_MONTH})\.? +{day},? (\d{{4}})", "${3}-${1}-${2}")
    for number, month in enumerate(_MONTHS, start=1):
        text = text.str.replace(rf"-{month}[a-z]*-", f"-{number}-")
    return text


def find_date_order(columns: Iterable[tuple[pl.Series, pl.DataFrame]], warnings: list[str]) -> str:
    """Whether dates like 03/04/2025 have the day or the month first. Adds a warning if that is assumed."""
    parts = [
        fields.select("a", "b", "c", "mark", text=text, column=pl.lit(text.name)).filter(
            pl.col("a").str.len_bytes() <= 2
        )
        for text, fields in columns
    ]
    dates = pl.concat(parts).unique(["a", "b", "c"], keep="first", maintain_order=True) if parts else None
    if dates is None or dates.is_empty():
        return "dmy"
    day_first, month_first = (dates.filter(dates[field].cast(pl.Int64, strict=False) > 12) for field in "ab")
    example = f"{quoted(dates['text'][0])} in column {quoted(dates['column'][0])}"
    either_order = [{"date_order": "dmy"}, {"date_order": "mdy"}]
    if len(day_first) and len(month_first):
        both = f"{quoted(day_first['text'][0])} and {quoted(month_first['text'][0])}"
        raise Question(f"The dates {both} disagree on where the day is.", either_order)
    order = "mdy" if len(month_first) else "dmy"
    # Dates with dots have the day first everywhere. If there is only one date, no result depends on it.
    settled = len(day_first) or len(month_first) or (dates["mark"] == ".").all()
    if not settled and len(dates) > 1:
        # The order that keeps the dates closer together is the likelier one, and is offered first.
        if dates["a"].n_unique() < dates["b"].n_unique():
            either_order.reverse()
        raise Question(f"{example} could have the day or the month first.", either_order)
    if not (settled and (dates["c"].str.len_bytes() == 4).all()):
        first, remedy = "month" if order == "mdy" else "day", f"If not, give {option('date_order')}."
        warnings.append(f"{example} was read with the {first} first and the year last. {remedy}")
    return order


def nanoseconds_of(fields: pl.DataFrame, date_order: str) -> pl.DataFrame:
    """The `day` since 1970, the `time` of day and the zone's `offset`, each null where it is not written.

    Where a date or a time is written but does not exist, both are null.
    """

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False)

    year_first = (pl.col("a").str.len_bytes() > 2) | (date_order == "ymd")
    day_field, month_field = ("b", "a") if date_order == "mdy" else ("a", "b")
    year: pl.Expr = pl.when(year_first).then(number("a")).otherwise(number("c"))
    year = pl.when(year < 70).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    month = pl.when(year_first).then(number("b")).otherwise(number(month_field))
    day = pl.when(year_first).then(number("c")).otherwise(number(day_field))
    written = pl.when(year.is_between(*YEARS)).then(pl.concat_str(year, month, day, separator="-"))
    date = written.str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64) * DAY

    hour, half = number("hour"), pl.col("half")
    from_12_hour = pl.when(hour <= 12).then(hour % 12 + 12 * (half == "p").cast(pl.Int64))
    # Without a date, 25:10 is a fair way to write ten past one on the next day.
    hour = (
        pl.when(half.is_not_null()).then(from_12_hour).when((hour <= 24) | pl.col("a").is_null()).then(hour)
    )
    part = pl.col("part").str.slice(0, 9).str.pad_end(9, "0").cast(pl.Int64, strict=False).fill_null(0)
    time = ((hour * 60 + number("minute").fill_null(0)) * 60 + number("second").fill_null(0)) * SECOND + part

    sign = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    minutes = sign * (number("zh") * 60 + number("zm").fill_null(0))
    named = pl.col("zone").replace_strict(_ZONE_HOURS, default=None, return_dtype=pl.Int64) * 60
    parsed = fields.select("a", "hour", day=date, time=time, offset=pl.coalesce(minutes, named) * 60 * SECOND)
    exists = pl.col("a").is_null() == pl.col("day").is_null()
    exists &= pl.col("hour").is_null() == pl.col("time").is_null()
    return parsed.select(pl.when(exists).then(pl.col("day", "time", "offset")).name.keep())


def days_passed(times: pl.Series) -> pl.Series:
    """For times of day in their order, the whole days that have passed before each, in nanoseconds."""
    steps = times.fill_null(strategy="forward").diff().fill_null(0).to_numpy()
    small = steps[np.abs(steps) <= 12 * HOUR]
    if np.count_nonzero(small < 0) > 1 + 2 * np.count_nonzero(small > 0):  # The newest row is first.
        return days_passed(times.reverse()).reverse()
    changes = np.zeros(len(times), dtype=np.int64)
    day = 0
    for index in np.flatnonzero(np.abs(steps) > 12 * HOUR):
        # 23:59, 00:01, 23:58 is a row out of order, and not a leap of a whole day.
        changes[index] = 1 if steps[index] < 0 else -1 if day and steps[index] > 23 * HOUR else 0
        day += changes[index]
    return pl.Series(np.minimum(np.cumsum(changes), 100_000) * DAY)


def in_utc(wall_clock: pl.Series, zone: str) -> pl.Series:
    """Convert local times to UTC. A time that a change of the clocks skips or repeats becomes null."""
    local = wall_clock.cast(pl.Datetime("ns"))
    return local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null").cast(pl.Int64)


def zone_of(offsets: pl.Series) -> str:
    """The zone in which to show the times: their own if all have one offset of whole hours, and else UTC."""
    distinct = offsets.drop_nulls().unique()
    if len(distinct) == 1 and distinct[0] and distinct[0] % HOUR == 0 and -12 <= distinct[0] // HOUR <= 14:
        return f"Etc/GMT{-distinct[0] // HOUR:+d}"  # These names have the sign reversed.
    return "UTC"
