"""OpenDocument spreadsheets, as LibreOffice saves them (ODF 1.3, part 3, section 9)."""

import datetime
import functools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ..content import local_name
from .cells import LAST_COLUMN, ORIGIN_1900, NumberedRow, Sheet, error_text, number_text, put
from .package import Package

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?)?")

# Equal cells and equal rows are written once, with a count. They are kept so until they are asked for.
_CellRun = tuple[int, int, str]  # The first column, the count and the text.
_RowRun = tuple[int, int, list[_CellRun]]  # The first row, the count and the cells.


def sheets_in(package: Package) -> list[Sheet]:
    """The sheets of a workbook, which all lie in one part."""
    if "META-INF/manifest.xml" in package and any(
        True for _ in package.elements("META-INF/manifest.xml", "encryption-data")
    ):
        raise ValueError("it has a password")
    sheets, hidden_styles, origin = [], set(), ORIGIN_1900
    runs: list[_RowRun] = []
    number = 1
    for element in package.elements("content.xml", "style", "null-date", "table-row", "table"):
        name = local_name(element)
        if name == "table-row":
            count = _count(element, f"{_TABLE}number-rows-repeated")
            if cells := _cell_runs(element, origin):
                runs.append((number, count, cells))
            number += count
        elif name == "table":
            is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            sheets.append(Sheet(element.get(f"{_TABLE}name", ""), is_hidden, functools.partial(_rows, runs)))
            runs, number = [], 1
        elif name == "null-date":
            origin = datetime.datetime.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30"))
        elif any(properties.get(f"{_TABLE}display") == "false" for properties in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets


def _rows(runs: list[_RowRun]) -> Iterator[NumberedRow]:
    for first_row, row_count, cell_runs in runs:
        cells: list[str] = []
        for first_column, count, text in cell_runs:
            for column in range(first_column, min(first_column + count, LAST_COLUMN)):
                put(cells, column, text)
        for number in range(first_row, first_row + row_count) if cells else ():
            yield number, cells


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(attribute, 1)), 1)


def _cell_runs(row: Element, origin: datetime.datetime) -> list[_CellRun]:
    runs, column = [], 0
    for cell in row:
        count = _count(cell, f"{_TABLE}number-columns-repeated")
        if text := _cell_text(cell, origin).strip():
            runs.append((column, count, text))
        column += count
    return runs


def _cell_text(cell: Element, origin: datetime.datetime) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_LIBREOFFICE_TYPE) == "error":
        return error_text(_paragraphs(cell))
    if kind in ("float", "percentage", "currency"):
        return number_text(float(cell.get(f"{_OFFICE}value", "nan")))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "")
    if kind == "date":
        written = cell.get(f"{_OFFICE}date-value", "")
        moment = datetime.datetime.fromisoformat(written)
        if moment.tzinfo or "T" not in written:
            return written
        return number_text((moment - origin) / datetime.timedelta(days=1), "date and time", origin)
    if kind == "time" and (match := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(field or 0) for field in match.groups()[1:])
        length = days + (hours * 3600 + minutes * 60 + seconds) / 86_400
        return number_text(-length if match[1] else length, "time", origin)
    text = cell.get(f"{_OFFICE}string-value") or _paragraphs(cell)
    if not text and kind is None and f"{_TABLE}formula" in cell.attrib and not len(cell):
        return "formula with no saved value"
    return text


def _paragraphs(cell: Element) -> str:
    """The text that a cell shows, without the comments attached to it."""
    for space in cell.iter():
        if space.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            space.text = " "
    return "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
