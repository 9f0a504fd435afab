"""What a user can say about a file, where the file itself does not."""

import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import polars as pl

from ..foundation.errors import SojournError, quoted, unknown_name
from ..foundation.units import unit_named

WHITESPACE = " "
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": WHITESPACE}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_PRIORITY_ORDERS = {"low-first": "low-first", "high-first": "high-first"}
_DATE_ORDERS = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd"}


@dataclass
class Options:
    """The keywords of `read_trace`, checked and spelled one way."""

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    time_unit: str | None = None
    duration_unit: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    skip_bad_rows: bool = False
    header: bool | None = None  # Whether the table has a row of names. None leaves it to the format.
    where: str | None = None
    priority_order: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping):
            raise SojournError('Give columns as a dict of roles and names, such as {"service": "talk time"}.')
        self.columns = {
            str(role).strip().lower(): None if name == "" else name for role, name in self.columns.items()
        }
        if self.time_unit is not None:
            form = str(self.time_unit).lower()
            self.time_unit = form if form in ("excel", "clock") else unit_named(self.time_unit)
        if self.duration_unit is not None:
            self.duration_unit = unit_named(self.duration_unit)
        self.date_order = _one_of("date order", self.date_order, _DATE_ORDERS)
        self.decimal = _one_of("decimal mark", self.decimal, _DECIMAL_MARKS)
        self.priority_order = _one_of("priority order", self.priority_order, _PRIORITY_ORDERS)
        if isinstance(self.header, str):
            self.header = _one_of("answer for the header", self.header, {"yes": "yes", "no": "no"}) == "yes"
        self._check_separator()
        self._check_encoding()
        if self.timezone is not None and not _is_zone(self.timezone):
            raise SojournError(f"Unknown time zone {quoted(self.timezone)}. Name one like Europe/Warsaw.")

    def _check_separator(self) -> None:
        if self.separator is None:
            return
        self.separator = _SEPARATORS.get(str(self.separator).lower(), str(self.separator))
        if len(self.separator) != 1 or not self.separator.isascii() or self.separator in '"\r\n\0':
            raise SojournError(
                f"{quoted(self.separator)} cannot be the separator. Give one character, 'tab' or 'space'."
            )

    def _check_encoding(self) -> None:
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError, TypeError):
            raise SojournError(f"Unknown encoding {quoted(self.encoding)}. Name one like cp1252.") from None


KEYWORDS = tuple(each.name for each in fields(Options))


def _is_zone(name: object) -> bool:
    """A system lists files such as "localtime" among its zones, but polars knows only the real ones."""
    try:
        pl.Series([0]).cast(pl.Datetime).dt.replace_time_zone(str(name))
    except pl.exceptions.PolarsError:
        return False
    return name == "UTC" or name in zoneinfo.available_timezones()


def _one_of(kind: str, given: str | None, spellings: dict[str, str]) -> str | None:
    if given is None:
        return None
    if str(given).lower() not in spellings:
        raise unknown_name(kind, given, [spelling for spelling in spellings if len(spelling) > 1])
    return spellings[str(given).lower()]
