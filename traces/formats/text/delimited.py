"""CSV, TSV and whitespace-separated text, read with tolerance for the ways it gets saved."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ....foundation.errors import SojournError, quoted
from ...options import WHITESPACE, Options
from ...table import Table
from ..content import Content
from ..sources import LONGEST_LINE, line_too_long
from .grid import MAX_COLUMNS, frame_of_rows, table_in
from .layout import (
    COMMENT,
    HEAD_ROWS,
    Layout,
    Row,
    filled_width,
    find_layout,
    is_comment,
    is_value,
    usual_width,
)

_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
_WORD = r'"[^"]*"|\S+'
# Between columns of whitespace, a date and its time of day are still one cell.
_TIME = r"\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?"
_WORD_OR_TIME = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}} {_TIME}|{_TIME}|\[\d[^]]*\]|{_WORD}"


def recognises(content: Content) -> bool:
    """Any text may hold a table."""
    return True


def read(content: Content) -> Table:
    """The table in a text."""
    name, text, options = content.name, content.text, content.options
    if content.xml_root and re.match(r"\s*<(?:\?xml|!doctype|html)", text, re.IGNORECASE):
        raise SojournError(
            f"{quoted(name, 200)} is XML or HTML of a kind that is not known (<{content.xml_root[:40]}>). "
            "Export it as CSV."
        )
    if text.startswith("#"):
        text = text.replace("#Fields: ", "")  # The header of a web server's log in the W3C format.
    lines = split_lines(name, text)
    separator, layout = sniff(lines.head(HEAD_ROWS).to_list(), options)
    if escapes_with_backslashes(text, separator):
        text = re.sub(r'\\(["\\])', lambda escape: '""' if escape[1] == '"' else "\\", text)
        _, layout = sniff(text.split("\n", HEAD_ROWS)[:HEAD_ROWS], replace(options, separator=separator))
    if separator == WHITESPACE:
        dates_apart = layout.header is not None and _dates_apart(lines.head(HEAD_ROWS).to_list())
        cells = lines.str.extract_all(_WORD if dates_apart else _WORD_OR_TIME)
        rows = pl.DataFrame({"cells": cells.list.eval(pl.element().str.strip_chars('"'))})
        rows = rows.with_row_index("line", offset=1)
    elif '"' in text:
        rows = frame_of_rows(_records(io.StringIO(text), separator))
    else:
        rows = pl.DataFrame({"cells": lines.str.split(separator)}).with_row_index("line", offset=1)
    return table_in(name, rows, layout, separator, "line")


def split_lines(name: str, text: str) -> pl.Series:
    """The lines of a text, none of them above the limit."""
    lines = pl.Series([text]).str.split("\n").explode()
    too_long = lines.str.len_bytes() > LONGEST_LINE
    if too_long.any():
        raise line_too_long(name, too_long.arg_true()[0] + 1)
    return lines


def numbered_lines(content: Content, comment: str) -> pl.DataFrame:
    """The `text` and the number, `line`, of each line that is neither blank nor begins with `comment`."""
    rows, text = split_lines(content.name, content.text).str.strip_chars().to_frame("text"), pl.col("text")
    return rows.with_row_index("line", offset=1).filter(text != "", ~text.str.starts_with(comment))


def sniff(lines: list[str], options: Options) -> tuple[str, Layout]:
    """The separator under which the first lines make most sense as a table, and that table's layout."""
    lines = [line[:50_000] for line in lines]
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE) if lines else None
    given = options.separator or (declared[1] if declared and declared[1] != '"' else None)
    present = [each for each in _SEPARATORS if each == WHITESPACE or any(each in line for line in lines)]
    candidates = []
    for separator in [given] if given else present:
        rows = _head_rows(lines, separator)
        layout = find_layout(rows, options)
        candidates.append((_plausibility(rows, layout, separator), separator, layout))
    _, separator, layout = max(candidates, key=lambda candidate: candidate[0])
    return separator, layout


def escapes_with_backslashes(text: str, separator: str) -> bool:
    r"""Whether a quote inside a quoted cell is written as \" and not as "", which is the standard.

    Standard text may hold \" too, as in "C:\data\". So the rule that fits more of those lines is taken.
    """
    if separator == WHITESPACE or '\\"' not in text:
        return False
    lines = pl.Series(re.split(r"[\r\n]", text))
    lines, between = lines.filter(lines.str.contains('\\"', literal=True)), rf"\x{ord(separator):02x}"

    def lines_that_fit(in_quotes: str) -> int:
        cell = rf' *"(?:{in_quotes})*"| *(?:[^ "{between}][^{between}]*)?'
        return int(lines.str.contains(rf"^(?:{cell})(?:{between}(?:{cell}))*$").sum())

    return lines_that_fit(r'[^"\\]|\\.') > lines_that_fit(r'[^"]|""')


def _records(lines: Iterator[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A quote that is never closed spoils its own line, and no others."""
    number = 0
    pending: list[str] = []  # Lines to be read again, last first.
    used: list[str] = []

    def feed() -> Iterator[str]:
        while len(used) < 200 and (line := pending.pop() if pending else next(lines, None)) is not None:
            used.append(line)
            yield line

    while True:
        try:
            for record in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
                if len(used) > 1 and re.match(COMMENT, used[0]):
                    raise csv.Error
                yield number + 1, record
                number += len(used)
                used.clear()
            return
        except csv.Error:
            number += 1
            yield number, [cell.strip().strip('"') for cell in used[0].split(separator)]
            pending.extend(reversed(used[1:]))
            used.clear()


def _head_rows(lines: list[str], separator: str) -> list[Row]:
    if separator != WHITESPACE:
        records = _records(iter(lines), separator)
        return [[cell.strip() for cell in record[: MAX_COLUMNS + 1]] for _, record in records]
    rows = _split_at_spaces(lines, _WORD if _dates_apart(lines) else _WORD_OR_TIME)
    width = usual_width(rows)
    return [
        row if any(map(is_value, row)) else _header_words(line, row, width)
        for line, row in zip(lines, rows, strict=True)
    ]


def _split_at_spaces(lines: list[str], pattern: str) -> list[Row]:
    return [[cell.strip('"') for cell in re.findall(pattern, line)[: MAX_COLUMNS + 1]] for line in lines]


def _dates_apart(lines: list[str]) -> bool:
    """Whether the header gives the date a column of its own."""
    rows = _split_at_spaces(lines, _WORD)
    width = usual_width(rows)
    return any(len(row) == width and "date" in map(str.lower, row) for row in rows)


def _header_words(line: str, words: Row, width: int) -> Row:
    """Names such as "Arrival Time (s)" have spaces in them too. Try to find as many names as columns."""
    bare = line.strip().lstrip("#%/ ")
    mark = line.strip()[:1] if bare != line.strip() else ""
    joined = re.findall(r"\S+(?: (?:[Tt]ime|TIME|ID|[Ii]d)\b)?(?: [(\[]\w+[)\]])?", bare)
    for names in (re.findall(_WORD, bare), re.split(r"\s{2,}|\t", bare), joined, [bare]):
        if len(names) == width > 0:
            return [mark + names[0].strip('"'), *(name.strip('"') for name in names[1:])]
    return words


def _plausibility(rows: list[Row], layout: Layout, separator: str) -> tuple[bool, float]:
    """A score for a separator: whether it gives a known header, then how well it splits off the values."""
    body = [row for row in rows[layout.start :] if any(row) and not is_comment(row)][:50]
    with_digits = [cell for row in body for cell in row if re.search(r"\d", cell)]
    values = sum(map(is_value, with_digits)) / max(len(with_digits), 1)
    fitting = sum(filled_width(row) <= len(layout.names) <= len(row) for row in body) / max(len(body), 1)
    # Nearly any text splits at spaces, or is one column, so these count for less.
    weight = 0.7 if len(layout.names) < 2 else 0.9 if separator == WHITESPACE else 1.0
    # Split at spaces, the name "Order Date" gives a known word too. But then the rows do not fit the header.
    is_known = layout.recognised > 0 and (separator != WHITESPACE or fitting > 0 or not body)
    return is_known and (values > 0 or not body), weight * values * (1 + fitting)
