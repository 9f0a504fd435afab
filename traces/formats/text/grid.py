"""From a grid of cells to a table, without the rows that are not jobs. Text and workbooks both use this."""

import itertools
from collections.abc import Iterator

import polars as pl

from ....foundation.errors import SojournError, quoted
from ...options import WHITESPACE
from ...table import Table
from .layout import COMMENT, RULE, Layout, is_summary

MAX_COLUMNS = 2000


def table_in(name: str, rows: pl.DataFrame, layout: Layout, separator: str | None, row_word: str) -> Table:
    """The jobs among rows that have a `line` number and a list of `cells`."""
    width = len(layout.names)
    if not 0 < width <= MAX_COLUMNS:
        cause = f"has more than the limit of {MAX_COLUMNS:,} columns" if width else "holds no rows of times"
        raise SojournError(f"{quoted(name, 200)} {cause}. A trace has a row for each job, such as 0.5,3.")
    above = rows.head(layout.start if layout.header is None else layout.header)
    header = None if layout.header is None else rows["cells"][layout.header].to_list()

    cells, text = pl.col("cells"), pl.col("text")
    rows = rows.slice(layout.start).with_columns(text=cells.list.join(" ").str.strip_chars())
    # "#1042,09:00,5" is a ticket and not a comment.
    ticket = text.str.contains(r"^#\w") & ((cells.list.len() >= width) | (separator is None)) & (width > 1)
    rows = rows.filter(text != "", ~text.str.contains(RULE), ~text.str.contains(COMMENT) | ticket)
    count = len(rows)
    if header is not None:
        rows = rows.filter(text != " ".join(cell or "" for cell in header).strip())
    while len(rows) and count - len(rows) < 10 and is_summary([(c or "").strip() for c in rows["cells"][-1]]):
        rows = rows.head(-1)

    table = Table.of(
        rows.select(
            cells.list.get(position, null_on_oob=True).str.strip_chars().replace("", None).alias(column)
            for position, column in enumerate(layout.names)
        )
    )
    wrong = cells.list.slice(width).list.join("").str.strip_chars() != ""
    if separator == WHITESPACE:
        # Between separators a short row only lacks its last cells. Here any cell may be the missing one.
        wrong |= cells.list.len() < width
    elif (last := table.own_columns()[:, -1]).has_nulls():
        # An unquoted 1,200 pushes a cell into a last column that is often empty, and an empty one beyond it.
        wrong |= (cells.list.len() > cells.list.len().median().clip(width)) & last.is_not_null()
    table.malformed = rows.select(pl.when(wrong).then(cells.list.join(separator or ","))).to_series()
    table.named, table.row_numbers, table.separator = header is not None, rows["line"], separator
    table.row_word = row_word
    titles = above.select(cells.list.join("").str.strip_chars().alias("text"))
    if skipped := len(titles.filter(text != "", ~text.str.contains(COMMENT))):
        table.notes.append(f"Lines above the table that were passed over: {skipped}.")
    if len(rows) < count:
        table.notes.append(f"Rows of totals or repeated headers that were passed over: {count - len(rows)}.")
    return table


def frame_of_rows(rows: Iterator[tuple[int, list[str]]]) -> pl.DataFrame:
    """Numbered rows as the frame that `table_in` takes. No cell may hold the character NUL."""
    joined = ((line, "\0".join(cells)) for line, cells in rows)
    schema = {"line": pl.Int64, "cells": pl.String}
    parts = [pl.DataFrame(schema=schema)]
    # In batches, since Python's strings take several times the memory of a frame.
    while batch := list(itertools.islice(joined, 50_000)):
        parts.append(pl.DataFrame(dict(zip(schema, zip(*batch, strict=True), strict=True)), schema))
    return pl.concat(parts).with_columns(pl.col("cells").str.split("\0"))
