"""What a user can say about a file, where the file itself does not."""

import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..foundation.errors import SojournError, quoted, unknown_name
from .columns.roles import ROLES
from .units import unit_named

WHITESPACE = " "
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": WHITESPACE}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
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

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping):
            raise SojournError('Give columns as a dict of roles and names, such as {"service": "talk time"}.')
        self.columns = {str(role).strip().lower(): name for role, name in self.columns.items()}
        for role in self.columns:
            if role not in ROLES:
                raise unknown_name("column role", role, ROLES)
        if self.time_unit is not None:
            form = str(self.time_unit).lower()
            self.time_unit = form if form in ("excel", "clock") else unit_named(self.time_unit)
        if self.duration_unit is not None:
            self.duration_unit = unit_named(self.duration_unit)
        self.date_order = _one_of("date order", self.date_order, _DATE_ORDERS)
        self.decimal = _one_of("decimal mark", self.decimal, _DECIMAL_MARKS)
        self._check_separator()
        self._check_encoding()
        if self.timezone is not None and self.timezone not in zoneinfo.available_timezones() | {"UTC"}:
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


def _one_of(kind: str, given: str | None, spellings: dict[str, str]) -> str | None:
    if given is None:
        return None
    if str(given).lower() not in spellings:
        raise unknown_name(kind, given, [spelling for spelling in spellings if spelling.isalpha()])
    return spellings[str(given).lower()]
