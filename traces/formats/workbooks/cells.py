"""What the readers of workbooks share: a sheet, and the text that stands for each kind of cell."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

LAST_COLUMN = 2**14  # No spreadsheet program has more columns.
# Day 0 of a workbook. Excel for the Mac used to count from 1904, and a workbook says which it uses.
ORIGIN_1900, ORIGIN_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_MILLISECONDS_A_DAY = 86_400_000
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

# A spreadsheet stores a date or a time as a number of days. Only the cell's format tells it from a number.
Shown = Literal["number", "date", "date and time", "time"]
_BUILT_IN_FORMATS: dict[int, Shown] = {
    **dict.fromkeys([14, 15, 16, 17, 27, 28, 29, 30, 31, 36, *range(50, 59)], "date"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47], "time"),
    22: "date and time",
}

NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """One sheet. `rows()` gives each row that holds a value, with its number, up to its last value."""

    name: str
    is_hidden: bool
    rows: Callable[[], Iterator[NumberedRow]]


@dataclass
class Book:
    """What the cells of all the sheets of an Excel workbook refer to."""

    strings: list[str] = field(default_factory=list)
    styles: dict[int, Shown] = field(default_factory=dict)  # How each shows a number, by its position.
    origin: datetime.datetime = ORIGIN_1900

    def set_styles(self, format_numbers: list[int], codes: Mapping[int, str | None]) -> None:
        """Each style has the number of a format. `codes` has the formats that are not built in."""
        self.styles = dict(enumerate(_shown_as(number, codes.get(number)) for number in format_numbers))

    def text_of(self, value: float, style: int) -> str:
        """The text for a number in a cell of this style."""
        return number_text(value, self.styles.get(style, "number"), self.origin)


def put(cells: list[str], column: int, text: str) -> None:
    """Put a cell's text in its row, unless it is blank. Columns count from 0."""
    if not text or text.isspace():
        return
    if column < len(cells):
        cells[column] = text
    else:
        cells += [""] * (min(column, LAST_COLUMN) - len(cells))
        cells.append(text)


def _shown_as(format_number: int, format_code: str | None) -> Shown:
    """How one of Excel's number formats shows a value. The built-in formats have no code."""
    if format_code is None:
        return _BUILT_IN_FORMATS.get(format_number, "number")
    # Leave out literal text, colours and locales, but keep the [h] of elapsed time.
    code = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general', "", format_code.lower())
    letters = set(code.partition(";")[0])
    has_time = bool(letters & {"h", "s", "["})
    if letters & {"d", "y"} or ("m" in letters and not has_time):
        return "date and time" if has_time else "date"
    return "time" if has_time else "number"


def number_text(value: float, shown: Shown = "number", origin: datetime.datetime = ORIGIN_1900) -> str:
    """A number with all its digits, or the timestamp or the length of time that it stands for."""
    if shown == "number" or not abs(value) < 10**6:
        return repr(value).removesuffix(".0")
    # A spreadsheet's clock ticks in milliseconds. The digits beyond those are rounding errors.
    milliseconds = round(value * _MILLISECONDS_A_DAY)
    # A cell that shows only the time may hold a whole timestamp. One that shows days may hold a duration.
    if value < (10_000 if shown == "time" else 367):
        seconds, fraction = divmod(abs(milliseconds), 1000)
        sign = "-" if milliseconds < 0 else ""
        clock = f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{clock}.{fraction:03}" if fraction else clock
    moment = origin + datetime.timedelta(milliseconds=milliseconds)
    if shown == "date" and milliseconds % _MILLISECONDS_A_DAY == 0:
        return moment.date().isoformat()
    return moment.isoformat(" ", "milliseconds" if moment.microsecond else "seconds")


def error_text(error: str | int) -> str:
    """The text for a cell such as #N/A. It must not pass for an empty cell, nor for a comment."""
    return f"error {_ERROR_CODES.get(error, '#?') if isinstance(error, int) else error}"
