"""The xls files of Excel 2003 and earlier, read with xlrd."""

import functools
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from .cells import ORIGIN_1900, ORIGIN_1904, Book, NumberedRow, Sheet, error_text, put


def sheets_in(data: bytes) -> list[Sheet]:
    """The sheets of a workbook."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise ValueError("it has a password")  # Excel puts an encrypted xlsx file in this older container.
    try:
        file = _open(data)
    except Exception as error:  # xlrd meets a damaged file with errors of many types.
        raise ValueError(str(error) or "it is damaged") from None
    book = Book(origin=ORIGIN_1904 if file.datemode else ORIGIN_1900)
    codes = {number: each.format_str for number, each in file.format_map.items()}
    book.set_styles([style.format_key for style in file.xf_list], codes)
    return [Sheet(each.name, each.visibility != 0, functools.partial(_rows, each, book)) for each in file]


def _open(data: bytes) -> Any:
    settings = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    try:
        return xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **settings)
    except (AssertionError, IndexError, struct.error):
        book = _BookWithUncountedTexts()
        book.biff2_8_load(file_contents=data, logfile=io.StringIO(), **settings)
        book.biff_version = book.getbof(xlrd.biffh.XL_WORKBOOK_GLOBALS)
        book.parse_globals()
        book._sheet_list = [None] * len(book.sheet_names())
        book.get_sheets()
        book.nsheets = len(book._sheet_list)
        return book


class _BookWithUncountedTexts(xlrd.Book):
    """Ignores the count at the top of the table of texts, which some programs get wrong."""

    def handle_sst(self, data: bytes) -> None:
        records = [data]
        while (record := self.get_record_parts_conditional(xlrd.biffh.XL_CONTINUE))[0] is not None:
            records.append(record[2])
        # A text takes at least three bytes. Empty texts are added, so that there are surely this many.
        most = sum(map(len, records)) // 3
        texts = xlrd.book.unpack_SST_table([*records, bytes(3 * most)], most)
        self._sharedstrings, self._rich_text_runlist_map = texts


def _rows(sheet: Any, book: Book) -> Iterator[NumberedRow]:
    for row in range(sheet.nrows):
        cells: list[str] = []
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                text = book.text_of(float(value), sheet.cell_xf_index(row, column))
            elif kind == xlrd.XL_CELL_ERROR:
                text = error_text(value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                text = "true" if value else "false"
            else:
                text = value.replace("\0", "")
            put(cells, column, text)
        if cells:
            yield row + 1, cells
