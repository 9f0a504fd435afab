"""Choosing a workbook's sheet, and making a table of it within the limits on size."""

import io
import itertools
import struct
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError

import polars as pl

from ....foundation.errors import SojournError, option, quoted
from ...cells.names import listed
from ...options import Options
from ...table import Table
from ..archives import DAMAGE, chosen_by_user
from ..content import Content
from ..sources import check_unpacked_size, empty_file
from ..text.grid import MAX_COLUMNS, frame_of_rows, table_in
from ..text.layout import HEAD_ROWS, find_layout
from . import ods, xlsb, xlsx
from .cells import NumberedRow, Sheet
from .package import Package

# The empty cells between values, and the repeated cells of an ods file, take memory but no room in the file.
# So a sheet of over ALWAYS_READ cells may have only as many cells as its workbook has bytes, once unpacked.
MAX_CELLS, ALWAYS_READ = 10**8, 2 * 10**6
_STRAY_DISTANCE = 1000  # A lone value to the right of the table, so many rows below it, is not part of it.
_CELLS_COMPARED = 50_000
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNREADABLE = (ValueError, LookupError, OverflowError, RuntimeError, ParseError, struct.error, *DAMAGE)


def recognises(content: Content) -> bool:
    """Whether a file begins as a workbook does. Other zip archives were unpacked before."""
    return content.first_bytes.startswith((_ZIP, _COMPOUND_FILE))


def read(content: Content) -> Table:
    """The table on the sheet that the user names, or else on the one whose header is recognised best."""
    name, options = content.name, content.options
    try:
        sheets, size = _sheets_and_size(name, content.source.read())
        sheet, others = _choose(name, sheets, options)
        reader = _SheetReader(name, sheet, min(MAX_CELLS, max(ALWAYS_READ, size)))
        rows = frame_of_rows(reader.rows())
    except _UNREADABLE as error:
        raise SojournError(
            f"Cannot read {quoted(name, 200)} as a workbook: {quoted(error, 100)}. Export it as CSV."
        ) from None
    rows = rows.with_columns(pl.col("cells").list.slice(reader.first_column))
    layout = find_layout(_rectangle(rows["cells"].head(HEAD_ROWS).to_list()), options)
    reader.check_size(len(rows) * len(layout.names))
    table = table_in(name, rows, layout, None, "row")
    if reader.strays:
        table.warnings.append(f"Passed over lone values far from the table, in {listed(reader.strays)}.")
    if others:
        table.warnings.append(
            f"Read the sheet {quoted(sheet.name)}, not {listed(others)}. {option('sheet')} chooses another."
        )
    if options.sheet is None and sheet.is_hidden:
        table.warnings.append(f"The sheet {quoted(sheet.name)} is hidden, but no visible sheet has a table.")
    elif options.sheet is None and (hidden := [each.name for each in sheets if each.is_hidden]):
        table.notes.append(f"Hidden sheets that were passed over: {listed(hidden)}.")
    return table


def _sheets_and_size(name: str, data: bytes) -> tuple[list[Sheet], int]:
    """The sheets of a workbook of any kind, and its size in bytes when it is unpacked."""
    if data.startswith(_COMPOUND_FILE):
        from . import xls  # xlrd is imported only for the files that need it.

        return xls.sheets_in(data), len(data)
    package = Package(zipfile.ZipFile(io.BytesIO(data)))
    size = sum(member.file_size for member in package.archive.infolist())
    check_unpacked_size(name, size, len(data))
    if "content.xml" in package:
        return ods.sheets_in(package), size
    workbook = package.links("").get("officeDocument", "") if "_rels/.rels" in package else "xl/workbook.xml"
    return (xlsb if workbook.endswith(".bin") else xlsx).sheets_in(package, workbook), size


def _choose(name: str, sheets: list[Sheet], options: Options) -> tuple[Sheet, list[str]]:
    """The sheet to read, and the names of the other visible sheets that hold something."""
    if options.sheet is not None:
        wanted = chosen_by_user("sheet", options.sheet, [sheet.name for sheet in sheets])
        sheets = [sheet for sheet in sheets if sheet.name == wanted]
    scores = {}
    for sheet in sheets:
        if head := _top_of(sheet):
            layout = find_layout(_rectangle(head), options)
            has_table = bool(layout.names)
            scores[sheet] = (has_table and not sheet.is_hidden, layout.recognised, has_table)
    if not scores:
        raise empty_file(name)
    best = max(scores, key=lambda sheet: scores[sheet])
    return best, [sheet.name for sheet in scores if sheet is not best and not sheet.is_hidden]


def _top_of(sheet: Sheet) -> list[list[str]]:
    """The first rows of a sheet. The wider they are, the fewer are taken, so that comparing stays quick."""
    rows: list[list[str]] = []
    width = 0
    for _, cells in itertools.islice(sheet.rows(), HEAD_ROWS):
        rows.append(cells[:MAX_COLUMNS])
        width = max(width, len(rows[-1]))
        if len(rows) * width > _CELLS_COMPARED:
            break
    return rows


def _rectangle(rows: list[list[str]]) -> list[list[str]]:
    """The rows with their cells trimmed, and all as long as the longest."""
    width = max(map(len, rows), default=0)
    return [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]


class _SheetReader:
    """Goes through the rows of a sheet, and stops as soon as they pass a limit."""

    def __init__(self, name: str, sheet: Sheet, max_cells: int) -> None:
        self.place = f"The sheet {quoted(sheet.name)} of {quoted(name, 200)}"
        self.sheet, self.max_cells = sheet, max_cells
        self.first_column = MAX_COLUMNS
        self.strays: list[str] = []

    def rows(self) -> Iterator[NumberedRow]:
        """The rows that hold values, without stray cells."""
        cell_count = width = previous = 0
        for number, cells in self.sheet.rows():
            if len(cells) > MAX_COLUMNS:
                raise SojournError(
                    f"{self.place} has a value in the cell {_cell_name(number, len(cells))}, beyond "
                    f"the limit of {MAX_COLUMNS:,} columns. Delete it, or copy the table to a new workbook."
                )
            cell_count += len(cells)
            self.check_size(cell_count)
            if 0 < width < len(cells) and number > previous + _STRAY_DISTANCE and not any(cells[:-1]):
                self.strays.append(_cell_name(number, len(cells)))
                continue
            if self.first_column:
                self.first_column = min(self.first_column, next(i for i, cell in enumerate(cells) if cell))
            width, previous = max(width, len(cells)), number
            yield number, cells

    def check_size(self, cell_count: int) -> None:
        """Refuse a sheet that has too many cells."""
        if cell_count > self.max_cells:
            raise SojournError(
                f"{self.place} has over {self.max_cells:,} cells, counting empty and repeated ones. The "
                f"limit is {MAX_CELLS:,} cells, and above {ALWAYS_READ:,} one for each byte of the unpacked "
                "workbook. Export it as CSV."
            )


def _cell_name(row: int, column: int) -> str:
    """A name such as AB12. Rows and columns count from 1."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"
