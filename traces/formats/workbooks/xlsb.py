"""Excel's binary xlsb files ([MS-XLSB]). They have the parts of an xlsx file, each as a list of records."""

import functools
import struct
from collections.abc import Iterator

from .cells import ORIGIN_1904, Book, NumberedRow, Sheet, error_text, put
from .package import Package

# The types of record. A cell that holds a formula has a type of its own, and begins with its value too.
_ROW, _SHORT_NUMBER, _SHARED_STRING = 0, 2, 7
_ERRORS, _FLAGS, _NUMBERS, _STRINGS = (3, 11), (4, 10), (5, 9), (6, 8)
_STRING_ITEM, _FORMAT, _STYLE, _CELL_STYLES, _PROPERTIES, _SHEET = 19, 44, 47, 617, 153, 156


def sheets_in(package: Package, workbook: str) -> list[Sheet]:
    """The sheets that the part `workbook` lists."""
    links, book, sheets = package.links(workbook), Book(), []
    if links.get("sharedStrings", "") in package:
        records = _records(package, links["sharedStrings"])
        book.strings = [_string(data, 1)[0] for kind, data in records if kind == _STRING_ITEM]
    if "styles" in links:
        _read_styles(package, links["styles"], book)
    for kind, data in _records(package, workbook):
        if kind == _PROPERTIES and data[0] & 1:
            book.origin = ORIGIN_1904
        elif kind == _SHEET:
            link, end = _string(data, 8)
            if link in links:
                rows = functools.partial(_rows, package, links[link], book)
                sheets.append(Sheet(_string(data, end)[0], data[0] != 0, rows))
    return sheets


def _records(package: Package, path: str) -> Iterator[tuple[int, bytes]]:
    """The type and the data of each record."""
    with package.open(path) as part:
        data, position = part.read(), 0
    while position < len(data):
        kind, position = _variable_integer(data, position)
        length, position = _variable_integer(data, position)
        yield kind, data[position : position + length]
        position += length


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    """A number with seven bits in each byte, and the position after it. A set eighth bit means "more"."""
    number = 0
    for count in range(4):
        number |= (data[position + count] & 0x7F) << 7 * count
        if data[position + count] < 0x80:
            break
    return number, position + count + 1


def _string(data: bytes, position: int) -> tuple[str, int]:
    """A string that begins with its length, and the position after it."""
    end = position + 4 + 2 * struct.unpack_from("<I", data, position)[0]
    return data[position + 4 : end].decode("utf-16-le", errors="replace").replace("\0", ""), end


def _read_styles(package: Package, path: str, book: Book) -> None:
    codes: dict[int, str] = {}
    numbers: list[int] = []
    for kind, data in _records(package, path):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _string(data, 2)[0]
        elif kind == _CELL_STYLES:
            numbers = []  # The styles before this record are named styles, which cells do not refer to.
        elif kind == _STYLE:
            numbers.append(struct.unpack_from("<H", data, 2)[0])
    book.set_styles(numbers, codes)


def _rows(package: Package, path: str, book: Book) -> Iterator[NumberedRow]:
    number = 0
    cells: list[str] = []
    for kind, data in _records(package, path):
        if kind == _ROW:
            if cells:
                yield number, cells
            number, cells = struct.unpack_from("<I", data)[0] + 1, []
        elif _SHORT_NUMBER <= kind <= max(_ERRORS):
            column, style = struct.unpack_from("<II", data)
            if kind in _NUMBERS:
                text = book.text_of(struct.unpack_from("<d", data, 8)[0], style & 0xFFFFFF)
            elif kind == _SHORT_NUMBER:
                text = book.text_of(_short_number(data[8:12]), style & 0xFFFFFF)
            elif kind == _SHARED_STRING:
                text = book.strings[struct.unpack_from("<I", data, 8)[0]]
            elif kind in _STRINGS:
                text = _string(data, 8)[0]
            elif kind in _FLAGS:
                text = "true" if data[8] else "false"
            else:
                text = error_text(data[8])
            put(cells, column, text)
    if cells:
        yield number, cells


def _short_number(data: bytes) -> float:
    """A number in four bytes. Bit 0 means hundredths, and bit 1 an integer and not the top of a float."""
    (bits,) = struct.unpack("<i", data)
    value = float(bits >> 2) if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return value / 100 if bits & 1 else value
