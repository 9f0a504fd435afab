"""Times that are written as a count: seconds or smaller units since 1970, or a spreadsheet's days."""

import polars as pl

from ...foundation.errors import option, quoted
from ...foundation.units import SECONDS
from ..table import only_where, spread_sample
from .quantities import EXACT_DECIMAL, exact_decimals
from .timestamps import DAY, EPOCH_SECONDS, EXCEL_1970, EXCEL_DAYS, SECOND

_SAMPLE = 200
_USUAL_EPOCH = (1.1e9, 2.1e9)  # The years 2005 to 2036, in seconds since 1970.
_SECONDS_PER_YEAR = 31_556_952
_ROUNDED = r"^\d(?:\.\d{1,6})?[eE]"  # Such as 1.74194E+12.


def unit_since_1970(column: pl.Series, stated_unit: str | None) -> str | None:
    """The unit in which a column's numbers count from 1970 to recent dates. None if there is none."""
    sample = _sorted_sample(column)
    if sample.is_empty():
        return None
    for unit in ("s", "ms", "us", "ns"):
        low, high = (int(limit / SECONDS[unit]) for limit in EPOCH_SECONDS)
        # The smallest tenth is ignored, so that a 0 for "unknown" becomes a bad row and not a job in 1970.
        is_recent = low <= sample[len(sample) // 10] and sample[len(sample) // 2] < high
        if is_recent and stated_unit in (None, unit):
            return unit
    return None


def warnings_about(column: pl.Series, unit: str, *, is_stated: bool) -> list[str]:
    """Warnings about numbers that were taken to count from 1970. `is_stated` says that the unit was given."""
    warnings = []
    if column.dtype == pl.String and column.head(_SAMPLE).str.contains(_ROUNDED).all():
        warnings.append(
            f"The times in column {quoted(column.name)} are like {quoted(column.drop_nulls()[0])}: a "
            "spreadsheet has rounded them, so that jobs arrive together. Export them again."
        )
    # A simulator's clock of nanoseconds passes through the same numbers within a few seconds.
    sample = _sorted_sample(column)
    seconds = sample[len(sample) // 2] * SECONDS[unit]
    if not is_stated and not _USUAL_EPOCH[0] <= seconds < _USUAL_EPOCH[1]:
        warnings.append(
            f"The numbers in column {quoted(column.name)} were read as {unit} since 1970, which puts them in "
            f"{1970 + int(seconds / _SECONDS_PER_YEAR)}. If they count from another time, give their unit, "
            f"such as {option('time_unit', 'ns')}."
        )
    return warnings


def from_1970(column: pl.Series, unit: str) -> pl.Series:
    """Numbers that count from 1970, as nanoseconds. No float is used, because it would lose digits."""
    per_unit = int(SECONDS[unit] * SECOND)
    count, per_step = pl.first(), per_unit
    if not column.dtype.is_integer():
        if column.dtype != pl.Decimal:
            column = exact_decimals(column.cast(pl.String))
        billionths = count.cast(EXACT_DECIMAL, strict=False).to_physical()
        count, per_step = billionths if per_unit == SECOND else billionths // (SECOND // per_unit), 1
    count = count.cast(pl.Int64, strict=False)
    low, high = EPOCH_SECONDS[0] // 2, EPOCH_SECONDS[1] * 3 // 2
    inside = pl.when(count.is_between(low * SECOND // per_step, high * SECOND // per_step))
    nanoseconds = column.to_frame().lazy().select(inside.then(count * per_step))
    return nanoseconds.collect(engine="streaming").to_series()


def looks_like_excel(numbers: pl.Series) -> bool:
    """Whether numbers could be a spreadsheet's dates."""
    first, last = numbers.head(_SAMPLE).drop_nulls(), numbers.tail(_SAMPLE)
    return len(first) > 0 and first.is_between(*EXCEL_DAYS).all() and last.is_between(*EXCEL_DAYS).all()


def from_excel(days: pl.Series) -> tuple[pl.Series, bool]:
    """A spreadsheet's days as nanoseconds, and whether they are dates and not only times of day."""
    days = only_where(days.is_between(0, 100_000), days)
    dated = bool((days >= 367).any())
    # A spreadsheet's clock ticks in milliseconds, so any further digits are errors of rounding.
    milliseconds = ((days - EXCEL_1970 * dated) * (DAY // 10**6)).round().cast(pl.Int64, strict=False)
    return milliseconds * 10**6, dated


def _sorted_sample(column: pl.Series) -> pl.Series:
    return spread_sample(column, _SAMPLE).cast(pl.Float64, strict=False).drop_nulls().drop_nans().sort()
