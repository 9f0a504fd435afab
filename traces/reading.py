"""`read_trace`: any source in, a `Trace` out."""

import contextlib
import os
from collections.abc import Mapping
from typing import Any

from ..foundation.errors import SojournError, quoted
from .trace import Trace


def read_trace(
    source: Any,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    time_unit: str | None = None,
    duration_unit: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_bad_rows: bool = False,
) -> Trace:
    """Read a trace from a path, `sample:NAME`, `-`, an open file, a frame, a dict of columns or an array.

    The format, columns and units are recognised, and the trace's `notes` and `warnings` say how.
    The keywords settle what a file leaves open:

    columns: a name or 1-based number by role, such as {"service": "talk time"}; None leaves a role out.
    time_unit: of arrivals, gaps, starts and ends that are numbers: ns, us, ms, s, min, h, d;
        or excel for its dates, or clock for times of day like 0855 and 8.55.
    duration_unit: of service, patience and deadlines that are numbers.
    date_order: dmy, mdy or ymd.
    timezone: of timestamps that name none, such as Europe/Warsaw.
    decimal: point or comma.
    separator, encoding, sheet: of a text file or a workbook.
    skip_bad_rows: leave out and count the rows that cannot be read, where otherwise the first is an error.
    """
    # These modules import polars, which a program that makes its own `Trace` does not need.
    from .columns.assembly import assemble
    from .formats.clean_csv import read_clean_csv
    from .formats.detection import may_be_csv, read_table
    from .formats.records import table_in_memory
    from .formats.sources import open_source
    from .options import Options
    from .table import NotClean

    options = Options(
        columns=columns or {},
        time_unit=time_unit,
        duration_unit=duration_unit,
        date_order=date_order,
        timezone=timezone,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        skip_bad_rows=skip_bad_rows,
    )
    if not isinstance(source, str | os.PathLike) and not hasattr(type(source), "read"):
        return assemble("data", None, table_in_memory(source), options)
    opened = open_source(source)
    try:
        if may_be_csv(opened):
            with contextlib.suppress(NotClean):
                return assemble(opened.name, opened.path, read_clean_csv(opened, options), options)
        return assemble(opened.name, opened.path, read_table(opened, options), options)
    except OSError as error:
        raise SojournError(f"Cannot read {quoted(opened.name, 200)}: {error.strerror or error}.") from None


def as_trace(source: Any) -> Trace:
    """Return a trace as it is, and anything else as `read_trace` reads it."""
    return source if isinstance(source, Trace) else read_trace(source)
