"""Excel's xlsx and xlsm files (ECMA-376, part 1, section 18)."""

import functools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..content import local_name
from .cells import ORIGIN_1904, Book, NumberedRow, Sheet, error_text, put
from .package import Package

_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")  # Excel writes a control character as _x000D_.


def sheets_in(package: Package, workbook: str) -> list[Sheet]:
    """The sheets that the part `workbook` lists."""
    links = package.links(workbook)
    book = Book()
    if (path := links.get("sharedStrings", "xl/sharedStrings.xml")) in package:
        book.strings = [_string(item) for item in package.elements(path, "si")]
    if (path := links.get("styles", "xl/styles.xml")) in package:
        _read_styles(package, path, book)
    sheets = []
    for element in package.elements(workbook, "workbookPr", "sheet"):
        if element.get("date1904") in ("1", "true"):
            book.origin = ORIGIN_1904
        elif local_name(element) == "sheet":
            link = next((value for key, value in element.items() if key.endswith("}id")), "")
            rows = functools.partial(_rows, package, links.get(link, ""), book)
            sheets.append(Sheet(element.get("name", ""), element.get("state", "visible") != "visible", rows))
    return sheets


def _string(item: Element) -> str:
    """The text of a string, which may come in runs of different fonts. Hints on pronunciation are skipped."""
    parts = [each for child in item if local_name(child) != "rPh" for each in child.iter()]
    text = "".join(part.text or "" for part in parts if local_name(part) == "t")
    return _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), text).replace("\0", "")


def _read_styles(package: Package, path: str, book: Book) -> None:
    codes: dict[int, str | None] = {}
    numbers: list[int] = []
    for group in package.elements(path, "numFmts", "cellXfs"):
        if local_name(group) == "numFmts":
            codes = {int(each.get("numFmtId", 0)): each.get("formatCode") for each in group}
        else:
            numbers = [int(style.get("numFmtId", 0)) for style in group]
    book.set_styles(numbers, codes)


def _rows(package: Package, path: str, book: Book) -> Iterator[NumberedRow]:
    # A row or a cell that does not give its place follows the one before it.
    number = 0
    for row in package.elements(path, "row"):
        number = int(row.get("r") or number + 1)
        namespace = row.tag.removesuffix("row")
        cells: list[str] = []
        column = -1
        for cell in row:
            place = cell.get("r")
            column = _column_number(place.rstrip("0123456789")) if place else column + 1
            if len(cell):
                put(cells, column, _cell_text(book, cell, namespace))
        if cells:
            yield number, cells


@functools.lru_cache(maxsize=2**14)
def _column_number(letters: str) -> int:
    """0 for A, 25 for Z, 26 for AA, and so on."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column {letters}")
    return functools.reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters.upper(), 0) - 1


def _cell_text(book: Book, cell: Element, namespace: str) -> str:
    kind, value = cell.get("t", "n"), cell.findtext(namespace + "v")
    if kind == "inlineStr" and (inline := cell.find(namespace + "is")) is not None:
        return _string(inline)
    if not value:
        # A program that writes formulas without computing them saves no value.
        has_formula = cell.find(namespace + "f") is not None
        return "formula with no saved value" if has_formula and kind != "str" else ""
    if kind == "n":
        try:
            return book.text_of(float(value), int(cell.get("s") or 0))
        except ValueError:
            return value
    if kind == "s":
        return book.strings[int(value)]
    if kind == "e":
        return error_text(value)
    if kind == "b":
        return "false" if value in ("0", "false") else "true"
    return value
