"""Data that already has named fields: JSON, JSON Lines, and frames, dicts and arrays in memory."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from ...foundation.errors import SojournError, quoted
from ..table import Table, distinct_names
from .delimited import MAX_COLUMNS

# Numbers are kept as they are written, since a float would drop the nanoseconds of a time since 1970.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_COMMENT_LINE = re.compile(r"^(?:#|//|```).*", re.MULTILINE)


def is_json(text: str) -> bool:
    """Whether a text begins as JSON does."""
    start = _COMMENT_LINE.sub("", text[: 2**16])
    return re.match(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]"]|[-0-9.eE]+\s*[,\]]))', start) is not None


def read_json(name: str, text: str) -> Table:
    """A list of records, an object that holds one, an object of columns, or one record on each line."""
    text = _COMMENT_LINE.sub("", text)
    try:
        document, end = _DECODER.raw_decode(text, len(text) - len(text.lstrip()))
    except (ValueError, RecursionError) as error:
        where = f", line {error.lineno}: {error.msg}" if isinstance(error, json.JSONDecodeError) else ""
        raise SojournError(
            f"{quoted(name, 200)} is not valid JSON{where}. Mend it, or export it again."
        ) from None
    if text[end:].strip():
        return _json_lines(text)
    return _table_of_records(_records_in(name, document))


def _json_lines(text: str) -> Table:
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
    table = _table_of_records(records)
    table.row_word, table.row_numbers = "line", pl.Series(numbers)
    table.misshapen, table.shape = pl.Series(broken, dtype=pl.String), "is not valid JSON"
    return table


def _records_in(name: str, document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    tables = [key for key, value in lists.items() if value and isinstance(value[0], dict | list)]
    if len(tables) > 1:
        raise SojournError(
            f"{quoted(name, 200)} has several lists of records. Save the jobs' list by itself."
        )
    if tables:
        rows = lists[tables[0]]
        if isinstance(rows[0], list) and "columns" in lists:
            return [dict(zip(map(str, lists["columns"]), _listed(row), strict=False)) for row in rows]
        return rows
    if len({len(column) for column in lists.values()}) > 1:
        raise SojournError(f"The lists in {quoted(name, 200)} differ in length. Give one value for each job.")
    if lists:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if document and all(isinstance(column, dict) for column in document.values()):
        # pandas writes {column: {row: value}} unless it is told otherwise.
        rows = list(next(iter(document.values())))
        if all(row.isdigit() for row in rows):
            return [{key: column.get(row) for key, column in document.items()} for row in rows]
        return list(document.values())
    return [document]


def _listed(record: Any) -> list[Any]:
    return record if isinstance(record, list) else [record]


def _text(value: Any) -> str | None:
    return None if value is None else str(value).encode(errors="replace").decode()


def _table_of_records(records: list[Any]) -> Table:
    columns: dict[str, list[str | None]] = {}
    for index, record in enumerate(records):
        fields = (
            record
            if isinstance(record, dict)
            else {f"column {n}": v for n, v in enumerate(_listed(record), 1)}
        )
        for key, value in fields.items():
            inner = value.items() if isinstance(value, dict) else [(None, value)]
            for inner_key, cell in inner:
                name = key if inner_key is None else f"{key}.{inner_key}"
                if name not in columns:
                    if len(columns) == MAX_COLUMNS:
                        raise SojournError(f"The records have over the limit of {MAX_COLUMNS:,} fields.")
                    columns[name] = [None] * len(records)
                columns[name][index] = _text(cell)
    if not columns:
        raise SojournError("The JSON is empty. A trace needs at least one job.")
    names = distinct_names(_text(name) or "" for name in columns)
    table = Table.of(
        pl.DataFrame(dict(zip(names, columns.values(), strict=True)), dict.fromkeys(names, pl.String))
    )
    table.row_word, table.named = "record", isinstance(records[0], dict)
    return table


def table_in_memory(data: Any) -> Table:
    """The table of a polars or pandas frame, a dict of columns, a list of records or an array of rows."""
    try:
        frame, named = _frame_of(data)
        frame.columns = distinct_names(frame.columns if named else [""] * frame.width)
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        raise SojournError(
            f"Cannot read a trace from this {type(data).__name__}: {quoted(error, 100)}. "
            "Give a path, a frame, a dict of equally long columns, or an array with a row for each job."
        ) from None
    table = Table.of(frame)
    table.named = named
    return table


def _frame_of(data: Any) -> tuple[pl.DataFrame, bool]:
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return data.lazy().collect(), True
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        if data.index.name is not None or data.index.dtype.kind == "M":
            data = data.reset_index(names=data.index.name or "timestamp", allow_duplicates=True)
        names = distinct_names(map(str, data.columns))
        columns = [_from_pandas(data.iloc[:, position]).alias(name) for position, name in enumerate(names)]
        return pl.DataFrame(columns), not all(isinstance(name, int) for name in data.columns)
    if isinstance(data, Mapping):
        return pl.DataFrame([_series(values).alias(str(name)) for name, values in data.items()]), True
    if isinstance(data, np.ndarray) and data.dtype.names:
        return pl.DataFrame(data), True
    if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
        return pl.DataFrame(data, infer_schema_length=None, strict=False), True
    rows = np.asarray(data)
    if rows.ndim not in (1, 2) or rows.size == 0:
        raise ValueError("it has no rows")
    if isinstance(data, tuple) and rows.ndim == 2:
        raise ValueError("a tuple may hold rows or columns; for columns use Trace(arrivals, services)")
    return pl.DataFrame({str(n): _series(column) for n, column in enumerate(np.atleast_2d(rows.T))}), False


def _series(values: Any) -> pl.Series:
    if hasattr(values, "iloc"):
        return _from_pandas(values)
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        if np.datetime_data(values.dtype)[0] not in ("ms", "us", "ns"):
            values = values.astype(f"{values.dtype.kind}8[ms]")
    elif isinstance(values, np.ndarray) and values.dtype.kind == "O":
        values = values.tolist()
    return pl.Series(values, strict=False)


def _from_pandas(column: Any) -> pl.Series:
    """polars' own conversion needs pyarrow, which is large and often absent."""
    if (zone := getattr(column.dtype, "tz", None)) is not None:
        utc = _series(column.dt.tz_convert("UTC").dt.tz_localize(None).to_numpy()).dt.replace_time_zone("UTC")
        return utc.dt.convert_time_zone(getattr(zone, "key", "UTC"))
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        return _series(column.to_numpy())
    return _series(column.astype(object).where(column.notna(), None).tolist())
