"""JSON and JSON Lines, as a table with a row for each record."""

import json
import re
from collections.abc import Iterator
from typing import Any

import polars as pl

from ....foundation.errors import SojournError, quoted
from ...table import Table, distinct_names
from ..content import Content
from .grid import MAX_COLUMNS
from .json_search import FIELD_DEPTH, as_list, fields_of, find_records

# Numbers are kept as they are written, since a float would drop the nanoseconds of a time since 1970.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
# Comment lines, and the control character that RFC 7464 puts before each document of a sequence.
_NOT_JSON = re.compile(r"^(?:(?:#|//|```).*|\x1e)", re.MULTILINE)
_BETWEEN_DOCUMENTS = re.compile(r"[\s,]*")


def recognises(content: Content) -> bool:
    """Whether a text begins as JSON does."""
    start = _NOT_JSON.sub("", content.beginning)
    return re.match(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]"]|[-0-9.eE]+\s*[,\]]))', start) is not None


def read(content: Content) -> Table:
    """A row for each record."""
    text = _NOT_JSON.sub("", content.text).rstrip()
    first, end = _document_at(content.name, text, len(text) - len(text.lstrip()))
    on_each_line = "\n" not in text[:end].lstrip() and re.match(r"[ \t,]*\n", text[end : end + 100])
    if on_each_line:
        document, line_numbers, broken = _json_lines(text)
    else:
        document = first if end == len(text) else list(documents_in(content))
    path, records = find_records(content.name, document, content.options)
    if path and on_each_line and broken.count():
        line = line_numbers.filter(broken.is_not_null())[0]
        raise SojournError(f"{quoted(content.name, 200)}, line {line}, is not valid JSON. Mend it.")
    table = table_of_records(records)
    if path:
        table.notes.append(f"The jobs are the records in {quoted(path)}.")
    elif on_each_line:
        table.row_word, table.row_numbers = "line", line_numbers
        table.malformed, table.malformed_reason = broken, "is not valid JSON"
    return table


def documents_in(content: Content) -> Iterator[Any]:
    """Each JSON document of a file that holds one, or several in a row."""
    text, position = _NOT_JSON.sub("", content.text), 0
    while (position := _BETWEEN_DOCUMENTS.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = _document_at(content.name, text, position)
        yield document


def table_of_records(records: list[Any], row_word: str = "record") -> Table:
    """A column for each field. A field of an inner object is called `outer.inner`."""
    # Inner objects with very many different keys, such as tags, are not opened if they would pass the limit.
    columns = _columns_of(records, FIELD_DEPTH) or _columns_of(records, 2)
    if columns is None:
        raise SojournError(f"The records have over the limit of {MAX_COLUMNS:,} fields.")
    if not columns:
        raise SojournError("The list of records is empty. A trace needs at least one job.")
    names = distinct_names(_text(name) or "" for name in columns)
    frame = pl.DataFrame(dict(zip(names, columns.values(), strict=True)), dict.fromkeys(names, pl.String))
    return Table.of(frame, row_word=row_word, named=isinstance(records[0], dict))


def _document_at(name: str, text: str, position: int) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(text, position)
    except (ValueError, RecursionError) as error:
        where = f", line {error.lineno}: {error.msg}" if isinstance(error, json.JSONDecodeError) else ""
        raise SojournError(
            f"{quoted(name, 200)} is not valid JSON{where}. Mend it, or export it again."
        ) from None


def _json_lines(text: str) -> tuple[list[Any], pl.Series, pl.Series]:
    """The record on each line, the line's number, and its text if it is not valid JSON."""
    records, numbers, broken = [], [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip():
            try:
                record = _DECODER.decode(line.strip().removesuffix(","))
            except (ValueError, RecursionError):
                record = None
            records.append(record or {})
            numbers.append(number)
            broken.append(None if record is not None else _text(line))
    return records, pl.Series(numbers), pl.Series(broken, dtype=pl.String)


def _text(value: Any) -> str | None:
    return None if value is None else str(value).encode(errors="replace").decode()


def _columns_of(records: list[Any], depth: int) -> dict[str, list[str | None]] | None:
    """The cells of each field, or None if there are too many fields."""
    columns: dict[str, list[str | None]] = {}
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            record = {f"column {number}": cell for number, cell in enumerate(as_list(record), start=1)}
        is_flat = dict not in map(type, record.values())
        for name, cell in record.items() if is_flat else fields_of(record, depth):
            if name not in columns:
                if len(columns) == MAX_COLUMNS:
                    return None
                columns[name] = [None] * len(records)
            is_plain = cell is None or (type(cell) is str and cell.isascii())
            columns[name][index] = cell if is_plain else _text(cell)
    return columns
