"""Data that is already in memory: data frames, dicts of columns, lists of records and arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from ...foundation.errors import SojournError, quoted
from ..table import Table, distinct_names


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
    return Table.of(frame, named=named)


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
