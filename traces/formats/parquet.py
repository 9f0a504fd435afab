"""Parquet files. Only the columns that are needed are read."""

import contextlib
import os
import re
from collections.abc import Iterator

import polars as pl

from ...foundation.errors import SojournError, quoted
from ..table import FIRST_ROWS, Table, distinct_names
from .content import Content

MAX_ROWS = 2 * 10**8
_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"


def recognises(content: Content) -> bool:
    """Whether a file begins as Parquet does."""
    return content.first_bytes.startswith(b"PAR1")


def read(content: Content) -> Table:
    """The file's table."""
    source = content.source

    def fetch(wanted: list[str] | None) -> pl.DataFrame:
        """The wanted columns. None means all columns, and an empty list means the first rows of all."""
        try:
            with _allowing_any_zone():
                rows = pl.scan_parquet(source.content, glob=False, hive_partitioning=False)
                if rows.select(pl.len()).collect().item() > MAX_ROWS:
                    raise SojournError(f"{quoted(source.name, 200)} has over the limit of {MAX_ROWS:,} rows.")
                schema = rows.collect_schema()
                rows = rows.select(
                    _readable(pl.nth(position), schema.dtypes()[position]).alias(name)
                    for position, name in enumerate(distinct_names(schema))
                )
                if wanted is not None:
                    rows = rows.select(wanted) if wanted else rows.head(FIRST_ROWS)
                return rows.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise SojournError(
                f"Cannot read {quoted(source.name, 200)} as Parquet: {quoted(error, 100)}. Export it again."
            ) from None

    head = fetch([])
    return Table(head.columns, fetch, lambda: fetch(None), head=head)


@contextlib.contextmanager
def _allowing_any_zone() -> Iterator[None]:
    """Arrow allows a zone such as +05:30, but polars panics on it unless this variable is set."""
    was_set = _ANY_ZONE in os.environ
    os.environ.setdefault(_ANY_ZONE, "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_ANY_ZONE, None)


def _readable(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """The column as it is, or as ISO 8601 text if its zone is an offset that polars cannot compute with."""
    offset = re.fullmatch(r"([-+])(\d\d):?(\d\d)", getattr(dtype, "time_zone", None) or "")
    if offset is None or not isinstance(dtype, pl.Datetime):
        return column
    sign, hours, minutes = offset.groups()
    in_utc = column.to_physical().cast(pl.Datetime(dtype.time_unit))
    on_the_clock = in_utc.dt.offset_by(f"{sign.strip('+')}{hours}h{minutes}m")
    return on_the_clock.dt.to_string(f"%Y-%m-%dT%H:%M:%S%.f{sign}{hours}:{minutes}")
