"""Finding the table in a grid of cells: below titles and comments, above totals, with or without a header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ....foundation.units import UNIT_OF
from ...cells.names import words_of
from ...columns.hints import role_of
from ...options import Options
from ...table import distinct_names

HEAD_ROWS = 1000  # The header is looked for among this many rows.
COMMENT = r"^(?:#|//|%|```)"
RULE = r"^[-=+|:_ ]*[-=_]{3}[-=+|:_ ]*$"
_VALUE = re.compile(
    r"[-+]?[.,]?\d[\d.,']*(?:[eE][-+]?\d+)?(?: ?[a-zµ]{1,7})?"  # 12.5, 3 min
    r"|\d{1,3}(?:\s\d{3})+(?:[.,]\d+)?"  # 1 234,5
    r"|\d{1,4}[-/.:]\d\d?[-/.:\dT +Z]*(?:[.,]\d+)?[-+:\dZ]*(?: ?[A-Za-z]{2,4})?"  # dates and times
    r"|(?:\d\d?[ -])?[A-Za-z]{3,9}[ -](?:\d\d?,? )?\d{4}[ ,]+\d\d?:.*"  # 14 Mar 2025 09:00
)
_SUMMARY = re.compile(
    r"(?:grand )?(?:totals?|sum|average|mean|avg|summe|gesamt):?|\(\d+ rows?\)", re.IGNORECASE
)

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    """Where the table is among the rows."""

    names: list[str]
    header: int | None  # The index of the header row.
    start: int  # The index of the first row that may be a job.
    recognised: int  # How many of the names are usual ones, or ones that the user gave.


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a duration or a time."""
    return len(cell) < 60 and _VALUE.fullmatch(cell) is not None


def is_summary(row: Row) -> bool:
    """Whether a row is a line of totals."""
    return _SUMMARY.fullmatch(next((cell for cell in row if cell), "")) is not None


def is_comment(row: Row) -> bool:
    """Whether a row begins as comments do."""
    return bool(row) and re.match(COMMENT, row[0]) is not None


def filled_width(row: Row) -> int:
    """The number of cells up to the last that is not empty."""
    return max((position for position, cell in enumerate(row, start=1) if cell), default=0)


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest width of the rows that hold values; the greater of two that are as common."""
    widths = Counter(filled_width(row) for row in rows if not is_comment(row) and any(map(is_value, row)))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def find_layout(rows: Sequence[Row], options: Options) -> Layout:
    """Find the header by the names in it, or else by its place just above the values."""
    width = usual_width(rows)
    start = _first_values(rows, width)
    if options.header is False:
        # A first row of words is then a job like any other, and not a title.
        full = (i for i, row in enumerate(rows[:start]) if _is_text(row) and filled_width(row) >= width > 1)
        return Layout(distinct_names([""] * width), None, next(full, start), 0)
    header, recognised = _recognised_header(rows, width, options)
    if header is None:
        header = next((index for index in reversed(range(start)) if _is_text(rows[index])), None)
        widest = max(map(len, rows[start:]), default=0)
        if header is None or not width <= filled_width(rows[header]) <= widest:
            if not options.header or start == len(rows):
                return Layout(distinct_names([""] * width), None, start, 0)
            header = start
    return _below_header(rows, header, width, recognised)


def _recognised_header(rows: Sequence[Row], width: int, options: Options) -> tuple[int | None, int]:
    """The first of the rows with the most names that are usual or that the user gave, and how many."""
    given = {"".join(words_of(str(name))) for name in options.columns.values() if not str(name).isdigit()}
    best, header = (0, False), None
    rows_of_values = 0
    for index, row in enumerate(rows):
        has_values, comment = any(map(is_value, row)), is_comment(row)
        if comment and (has_values or filled_width(row) < width):
            continue
        rows_of_values += has_values
        if rows_of_values > 30:
            break
        # A row with values is a job, or a fact such as "Date, 2025-03-14". Only the first may be a header.
        if has_values and (is_value(row[0]) or rows_of_values > 1):
            continue
        is_known = [bool(cell) and ("".join(words_of(cell)) in given or bool(role_of(cell))) for cell in row]
        if has_values and not _stands_above_values(is_known, rows[index + 1 : index + 11]):
            continue
        # Names differ from each other, so a row of jobs that says "Start" in many cells counts it once.
        known = len({cell for cell, is_name in zip(row, is_known, strict=True) if is_name})
        needed = 2 if has_values or 2 * filled_width(row) <= width else 1
        if known >= needed and (known, not comment) > best:
            best, header = (known, not comment), index
    return header, best[0]


def _stands_above_values(is_known: list[bool], below: Sequence[Row]) -> bool:
    """Whether a known name has values below it. In a call's record, "ANSWERED" has only words below it."""
    return any(known and is_value(cell) for row in below for known, cell in zip(is_known, row, strict=False))


def _is_text(row: Row) -> bool:
    return any(row) and not is_comment(row) and not re.match(RULE, "".join(row))


def _first_values(rows: Sequence[Row], width: int) -> int:
    """The index of the first row that looks like a job, and not like a title."""
    for index, row in enumerate(rows):
        if not _is_text(row) or not any(map(is_value, row)):
            continue
        is_full = filled_width(row) >= width
        if is_value(row[0]) or is_full or _is_like_the_next(row, rows[index + 1 : index + 2]):
            return index
    return len(rows)


def _is_like_the_next(row: Row, below: Sequence[Row]) -> bool:
    """Whether two rows have their values in mostly the same columns."""
    here, there = (
        {i for i, cell in enumerate(each) if is_value(cell)} for each in (row, next(iter(below), []))
    )
    return len(here & there) >= max(2, 2 / 3 * len(here | there))


def _below_header(rows: Sequence[Row], header: int, width: int, recognised: int) -> Layout:
    names = list(rows[header])
    if len(names[0]) > 1:
        names[0] = names[0].lstrip("#%/ ")
    names = names[: max(width, filled_width(names))]
    start = header + 1
    below = rows[start] if start < len(rows) else []
    units = [cell.strip("()[] ") for cell in below]
    if not any(map(is_value, below)) and any(unit.lower() in UNIT_OF or unit == "-" for unit in units):
        start += 1
        for position, unit in enumerate(units[: len(names)]):
            if unit.lower() in UNIT_OF:
                names[position] += f" ({unit})"
    return Layout(distinct_names(names), header, start, recognised)
