"""Telling formats apart by their content. A new format is a function that gives a `Table`, called here."""

import polars as pl

from ...foundation.errors import SojournError, quoted
from ..options import Options
from ..table import FIRST_ROWS, Table, distinct_names
from .decoding import decode
from .delimited import read_delimited
from .packets import is_capture, read_capture
from .records import is_json, read_json
from .sources import LONGEST_LINE, Source, line_too_long
from .swf import is_swf, read_swf

MAX_PARQUET_ROWS = 2 * 10**8
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def may_be_csv(source: Source) -> bool:
    """Whether nothing at the start of a file points to another format."""
    start = source.read(0, 2**16)
    text = start.decode("utf-8-sig", errors="replace")
    binary = is_capture(start) or start.startswith((b"PAR1", *_WORKBOOKS))
    return not (binary or is_json(text) or is_swf(source.name, text))


def read_table(source: Source, options: Options) -> Table:
    """The table in a file of any format."""
    start = source.read(0, LONGEST_LINE + 1)
    if is_capture(start):
        return read_capture(source.name, source.read(), options.skip_bad_rows)
    if start.startswith(b"PAR1"):
        return _read_parquet(source)
    if start.startswith(_WORKBOOKS):
        from .workbooks import read_workbook

        return read_workbook(source.name, source.read(), options)
    if len(start) > LONGEST_LINE and not any(mark in start for mark in (b"\n", b"\r", b"{", b"[")):
        raise line_too_long(source.name, 1)

    text, warnings = decode(source.name, source.read(), options.encoding)
    if not text or text.isspace():
        raise SojournError(f"{quoted(source.name, 200)} is empty. A trace needs at least one job.")
    if is_json(text):
        table = read_json(source.name, text)
    elif is_swf(source.name, text):
        table = read_swf(source.name, text)
    else:
        table = read_delimited(source.name, text, options)
    table.warnings += warnings
    return table


def _read_parquet(source: Source) -> Table:
    def fetch(wanted: list[str] | None) -> pl.DataFrame:
        """Some columns, or all; for none, the top of each."""
        try:
            rows = pl.scan_parquet(source.content, glob=False, hive_partitioning=False)
            if rows.select(pl.len()).collect().item() > MAX_PARQUET_ROWS:
                raise SojournError(
                    f"{quoted(source.name, 200)} has over the limit of {MAX_PARQUET_ROWS:,} rows."
                )
            names = distinct_names(rows.collect_schema())
            rows = rows.select(pl.nth(position).alias(name) for position, name in enumerate(names))
            if wanted is not None:
                rows = rows.select(wanted) if wanted else rows.head(FIRST_ROWS)
            return rows.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise SojournError(
                f"Cannot read {quoted(source.name, 200)} as Parquet: {quoted(error, 100)}. Export it again."
            ) from None

    head = fetch([])
    return Table(head.columns, fetch, lambda: fetch(None), head=head)
