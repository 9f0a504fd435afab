"""Writes the table as text for a terminal, as Markdown and as CSV."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from .table import Column, Table

FORMAT = 1
MIN_WRAPPED_WIDTH = 9  # A column whose cells are wrapped gets no narrower than this.
MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")


def as_text(table: Table, width: int | None = None) -> str:
    lines = [*prose(table.heading, width), "", *grid(table, width), ""]
    return "\n".join([*lines, *prose([*table.legend, *table.ending], width)])


def prose(sentences: Sequence[str], width: int | None) -> Iterator[str]:
    for sentence in sentences:
        yield from _wrapped(sentence, width or 80, "  ")


def grid(table: Table, width: int | None) -> Iterator[str]:
    """Lay out the table within a width. Lists are wrapped inside their columns to fit.

    If that is not enough, each event gets several lines of its own. We do not use rich's Table, because it
    takes many seconds for thousands of rows, and it would wrap numbers as well as lists.
    """
    for gap in ("  ", " "):
        room = None if width is None else width - len(gap) * (len(table.columns) - 1)
        widths = _widths(table.columns, room, may_wrap=gap == " ")
        if widths is not None:
            break
    else:
        yield from _blocks(table, width)
        return

    def lines(cells: Sequence[str]) -> Iterator[str]:
        for parts in zip_longest(*map(_wrapped, cells, widths), fillvalue=""):
            yield gap.join(map(_padded, parts, widths, table.columns)).rstrip()

    yield from lines([_heading(column) for column in table.columns])
    yield gap.join("-" * each for each in widths)
    for row in table.rows:
        yield from lines(row)


def _heading(column: Column) -> str:
    return column.heading.replace(".", " .")  # The space lets a name like waits.count be wrapped.


def _widths(columns: list[Column], room: int | None, may_wrap: bool) -> list[int] | None:
    def widest(texts: Sequence[str]) -> int:
        return max(map(cell_len, texts), default=0)

    widths = [
        widest([*column.cells, *_heading(column).split(" " if "." in column.heading else "\n")])
        for column in columns
    ]
    if room is None or sum(widths) <= room:
        return widths
    least = [
        max(widest(" ".join([_heading(column), *column.cells]).split()), min(full, MIN_WRAPPED_WIDTH))
        for column, full in zip(columns, widths, strict=True)
    ]
    if not may_wrap or sum(least) > room:
        return None
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1
    return widths


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    if cell_len(text) <= width:
        return [text]
    room = max(1, width - (cell_len(text) - len(text)))  # Some characters take two columns.
    return textwrap.wrap(text, room, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _padded(text: str, width: int, column: Column) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if column.is_number else text + padding


def _blocks(table: Table, width: int | None) -> Iterator[str]:
    for number, clock, event, *cells in table.rows:
        yield f"#{number}  clock {clock}  {event}"
        line = " "
        for column, cell in zip(table.columns[3:], cells, strict=True):
            part = f"  {column.heading}: {cell or '-'}"
            if line.strip() and cell_len(line + part) > (width or 80):
                yield from _wrapped(line, width or 80, "     ")
                line = " "
            line += part
        yield from _wrapped(line, width or 80, "     ")


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return MARKDOWN_SIGNS.sub(r"\\\g<0>", text)

    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    title, *notes = map(escaped, table.heading)
    lines = [f"<!-- sojourn steps, format {FORMAT} -->", f"**{title}**", "", *notes, ""]
    lines.append(row([escaped(column.heading) for column in table.columns]))
    lines.append(row(["--:" if column.is_number else ":--" for column in table.columns]))
    lines += [row([escaped(cell) for cell in cells]) for cells in table.rows]
    return "\n".join([*lines, "", *(f"- {escaped(line)}" for line in table.legend), ""])


def as_csv(table: Table) -> str:
    def as_text_cell(cell: str) -> str:
        """Add an apostrophe if a spreadsheet would otherwise run the cell as a formula."""
        return "'" + cell if FORMULA.match(cell) else cell

    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(as_text_cell(column.heading) for column in table.columns)
    columns = [each.cells if each.is_number else map(as_text_cell, each.cells) for each in table.columns]
    writer.writerows(zip(*columns, strict=True))
    return file.getvalue()
