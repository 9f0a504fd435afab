"""Writing per-job records, as CSV or Parquet."""

import os
from pathlib import Path

import polars as pl

from ..foundation.errors import SojournError, quoted
from ..foundation.files import check_path, written_whole
from ..models.statistics.results import FORMAT
from .table import distinct_names, holds_objects

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_FORMULA = r"^(?:\s*[=+\-@＝＋－＠]|[\t\r])"
_NUMBER = r"^[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?$"


def check_destination(path: str | os.PathLike[str], *inputs: Path | None) -> None:
    check_path(path, "a table", (*_SEPARATORS, ".parquet"), inputs)


def write_jobs(jobs: pl.DataFrame, path: str | os.PathLike[str], *inputs: Path | None) -> None:
    """Write the records whole or not at all, and never over one of the `inputs`. Floats keep every bit."""
    check_destination(path, *inputs)
    suffix = Path(path).suffix.lower()
    with written_whole(path) as temporary:
        try:
            if suffix == ".parquet":
                jobs.write_parquet(temporary, metadata={"sojourn_format": str(FORMAT)})
            else:
                _for_spreadsheets(jobs).write_csv(temporary, separator=_SEPARATORS[suffix])
        except pl.exceptions.PolarsError as error:
            raise SojournError(f"Cannot write {quoted(path, 200)}: {quoted(error, 100)}.") from None


def _for_spreadsheets(jobs: pl.DataFrame) -> pl.DataFrame:
    names = distinct_names(_without_formulas(pl.Series(jobs.columns, dtype=pl.String)))
    return pl.DataFrame([_csv_column(column).alias(name) for column, name in zip(jobs, names, strict=True)])


def _csv_column(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%.f" + ("%:z" if kind.time_zone else ""))
    if kind == pl.Duration:
        return column.dt.to_string("iso")
    if holds_objects(column):
        cells = [None if cell is None else str(cell) for cell in column.to_list()]
        column = pl.Series(cells, dtype=pl.String)
    return column if kind.is_numeric() or kind.is_temporal() else _without_formulas(column.cast(pl.String))


def _without_formulas(cells: pl.Series) -> pl.Series:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cells.str.contains(_FORMULA).fill_null(False)
    if not risky.any():
        return cells
    return ("'" + cells).zip_with(risky & ~cells.str.contains(_NUMBER).fill_null(False), cells)
