"""The xls files of Excel 2003 and earlier, read with xlrd."""

import functools
import io
from collections.abc import Iterator
from typing import Any

import xlrd

from .cells import ORIGIN_1900, ORIGIN_1904, NumberedRow, Sheet, error_text, number_text, put, shown_as


def sheets_in(data: bytes) -> list[Sheet]:
    """The sheets of a workbook."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise ValueError("it has a password")  # Excel puts an encrypted xlsx file in this older container.
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception as error:  # xlrd meets a damaged file with errors of many types.
        raise ValueError(str(error) or "it is damaged") from None
    return [Sheet(each.name, each.visibility != 0, functools.partial(_rows, book, each)) for each in book]


def _rows(book: Any, sheet: Any) -> Iterator[NumberedRow]:
    origin = ORIGIN_1904 if book.datemode else ORIGIN_1900
    codes = {number: each.format_str for number, each in book.format_map.items()}
    numbers = [style.format_key for style in book.xf_list]
    styles = {style: shown_as(number, codes.get(number)) for style, number in enumerate(numbers)}
    for row in range(sheet.nrows):
        cells: list[str] = []
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                shown = styles.get(sheet.cell_xf_index(row, column), "number")
                text = number_text(float(value), shown, origin)
            elif kind == xlrd.XL_CELL_ERROR:
                text = error_text(value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                text = "true" if value else "false"
            else:
                text = value.replace("\0", "")
            put(cells, column, text)
        if cells:
            yield row + 1, cells
