"""Spreadsheets: xlsx, and the xls and ods that the same library reads."""

import datetime
import io
import re
import zipfile
import zlib

import fastexcel
import polars as pl

from ...foundation.errors import SojournError, quoted, unknown_name
from ..columns.roles import listed
from ..options import Options
from ..table import Table
from .delimited import table_in
from .layout import HEAD_ROWS, Layout, find_layout
from .sources import check_unpacked_size

MAX_CELLS = 10**8
_MIDNIGHT = pl.lit(datetime.datetime(2000, 1, 1))


def read_workbook(name: str, data: bytes, options: Options) -> Table:
    """The sheet that the user names, or else the one whose header is recognised best."""
    try:
        _check_size(name, data)
        book = fastexcel.read_excel(data)
        sheets = {sheet: _grid(book, sheet) for sheet in _sheets_wanted(book.sheet_names, options.sheet)}
        layouts = {sheet: _layout(grid, options) for sheet, grid in sheets.items() if not grid.is_empty()}
        if not layouts:
            raise SojournError(f"{quoted(name, 200)} is empty. A trace needs at least one job.")
        sheet = max(layouts, key=lambda each: (layouts[each].recognised, len(layouts[each].names) > 0))
        grid = _with_exact_cells(book, sheet, sheets[sheet])
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        reason = quoted(str(error).partition("\n")[0], 100)
        raise SojournError(
            f"Cannot read {quoted(name, 200)} as a workbook: {reason}. Export it as CSV."
        ) from None
    rows = grid.select(cells=pl.concat_list(pl.all().fill_null(""))).with_row_index("line", offset=1)
    table = table_in(name, rows, layouts[sheet], None)
    if others := [each for each in layouts if each != sheet]:
        table.warnings.append(
            f"Read the sheet {quoted(sheet)}, not {listed(others)}. --sheet chooses another."
        )
    return table


def _check_size(name: str, data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(name, sum(member.file_size for member in archive.infolist()), len(data))
        for member in archive.namelist():
            with archive.open(member) as part:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', part.read(4096))
            # One stray cell in a far corner makes the sheet that large in memory.
            if corner and 26 ** (len(corner[1]) - 1) * (corner[1][0] - 64) * int(corner[2]) > MAX_CELLS:
                raise SojournError(
                    f"{quoted(name, 200)} reaches the cell {(corner[1] + corner[2]).decode()}, beyond "
                    f"the limit of {MAX_CELLS:,} cells. Copy the table to a new workbook."
                )


def _sheets_wanted(names: list[str], wanted: str | int | None) -> list[str]:
    if wanted is None:
        return names
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    sheet = (by_number | {name.lower(): name for name in names}).get(str(wanted).lower())
    if sheet is None:
        raise unknown_name("sheet", wanted, names)
    return [sheet]


def _grid(book: fastexcel.ExcelReader, sheet: str, kind: fastexcel.DType = "string") -> pl.DataFrame:
    return book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind).to_polars()


def _layout(grid: pl.DataFrame, options: Options) -> Layout:
    return find_layout(
        [[(cell or "").strip() for cell in row] for row in grid.head(HEAD_ROWS).rows()], options
    )


def _with_exact_cells(book: fastexcel.ExcelReader, sheet: str, grid: pl.DataFrame) -> pl.DataFrame:
    """As text, numbers are rounded and durations look like dates in 1900. Read those in their own types."""
    text, length = pl.col("text"), pl.col("length")
    clock = pl.format("{}:{}", length.dt.total_hours(), (_MIDNIGHT + length).dt.to_string("%M:%S%.f"))
    number = pl.col("number").cast(pl.String).str.strip_suffix(".0")
    # "1.200" and "007" were typed as text, and stay as they are.
    is_number = text.str.contains(r"^-?(?:0|[1-9][0-9]*)(?:\.[0-9]*[1-9])?$")
    exact = pl.when(is_number).then(number).when(text.str.contains("^(?:1899|1900)-")).then(clock)
    columns = zip(grid, _grid(book, sheet, "float"), _grid(book, sheet, "duration"), strict=True)
    return pl.DataFrame(
        [
            pl.DataFrame({"text": texts, "number": numbers, "length": lengths})
            .select(exact.fill_null(text).alias(texts.name))
            .to_series()
            for texts, numbers, lengths in columns
        ]
    )
