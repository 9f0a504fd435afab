"""`read_trace`: any source in, a `Trace` out."""

import os
from collections.abc import Mapping
from typing import Any

from .questions import Caller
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
    where: str | None = None,
    header: bool | str | None = None,
    priority_order: str | None = None,
    reading: str | os.PathLike[str] | None = None,
    save_reading: str | os.PathLike[str] | None = None,
) -> Trace:
    """Read a recorded trace: a table with one row for each job.

    The format, the meaning of the columns and their units are worked out from the names and the values.
    The trace's `notes` say what was found and why, and its `warnings` what had to be assumed. The keywords
    settle what a table leaves open.

    Args:
        source: A path, `sample:NAME`, `-` for standard input, an open file, a polars or pandas frame,
            a dict of columns, a list of records or an array of rows.
        columns: The column of each role, by name or by number from 1, such as `{"service": "talk time"}`.
            None leaves a role out. The roles are arrival, gap, service, start, end, wait, date, class,
            priority, patience, deadline, needs, estimate, server and outcome. With the roles case and
            station, the table is an event log: each case is one job, with a route through the stations.
        time_unit: The unit of arrivals, gaps, starts and ends that are numbers: ns, us, ms, s, min, h or d.
            It may also be "excel" for a spreadsheet's dates, or "clock" for times of day like 0855.
        duration_unit: The unit of services, waits, patience and deadlines that are numbers.
        date_order: The order of the day, month and year in dates like 03/04/2025: dmy, mdy or ymd.
        timezone: The zone of timestamps that name none, such as "Europe/Warsaw".
        decimal: The decimal mark: "point" or "comma".
        separator: The character between the cells of a text file, or "tab" or "space".
        encoding: The encoding of a text file, such as "cp1250".
        sheet: The sheet of a workbook, the file in an archive or the list of records in JSON, by name or
            by number.
        skip_bad_rows: Leave out and count the rows that cannot be read. Otherwise the first is an error.
        where: Keep only the rows that meet this condition, written as in SQL: `"site = 'north'"`.
        header: Whether the table has a row of names: True or "yes", False or "no".
        priority_order: "high-first" if a larger number is served first. The default is "low-first".
        reading: A TOML file that `save_reading` wrote. It supplies the keywords that are not given here.
        save_reading: A TOML file to write, with these keywords and the columns that were found.

    Returns:
        The jobs, in order of arrival.

    Raises:
        SojournError: If the source cannot be read, or could be read in several ways. In that case the
            message offers calls that have been tried on it.

    Example:
        >>> calls = {
        ...     "site": ["north", "south", "north"],
        ...     "received": ["09:00:00", "09:00:20", "09:01:30"],
        ...     "talk time (min)": [4, 2, 1.5],
        ... }
        >>> trace = sojourn.read_trace(calls, where="site = 'north'")
        >>> trace.arrivals.tolist(), trace.services.tolist(), trace.unit
        ([0.0, 90.0], [240.0, 90.0], 's')
    """
    keywords = dict(locals())
    from .reader import read  # It imports polars, which a program that makes its own `Trace` does not need.

    return read(keywords.pop("source"), keywords, Caller())


def as_trace(source: Any) -> Trace:
    """Return a trace as it is, and anything else as `read_trace` reads it."""
    return source if isinstance(source, Trace) else read_trace(source)
