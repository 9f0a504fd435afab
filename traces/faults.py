"""Bad rows: the first is an error that says where it is, unless the user asked to skip them."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..foundation.errors import SojournError, quoted
from .table import NotClean, Table

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Fault:
    """Rows that are bad for one reason."""

    rows: Mask
    cells: pl.Series
    reason: str
    in_column: bool = True

    def describe(self, table: Table) -> str:
        """The place, value and reason of the first of the rows."""
        index = int(self.rows.argmax())
        value = (
            self.cells.slice(index, 1).cast(pl.String, strict=False)[0]
            if self._is_text
            else self.cells[index]
        )
        column = f", column {quoted(self.cells.name)}" if self.in_column else ""
        what = "the cell is empty" if value is None else f"{quoted(value)} {self.reason}"
        return f"{table.place(index)}{column}: {what}"

    @property
    def _is_text(self) -> bool:
        return self.cells.dtype != pl.Duration


def good_rows(name: str, table: Table, faults: list[Fault], skip: bool) -> tuple[Mask | None, list[str]]:
    """Which rows to keep (None for all), and a warning that counts the others."""
    if not faults:
        return None, []
    if table.provisional:
        raise NotClean
    bad = np.logical_or.reduce([fault.rows for fault in faults])
    first = min(faults, key=lambda fault: int(fault.rows.argmax())).describe(table)
    count = int(bad.sum())
    if bad.all():
        raise SojournError(
            f"{quoted(name, 200)}, {first}. No row is readable: mend them, or choose another --column."
        )
    if not skip:
        which = "this row" if count == 1 else f"the {count:,} bad rows"
        raise SojournError(
            f"{quoted(name, 200)}, {first}. Mend it, or give --skip-bad-rows to leave out {which}."
        )
    return ~bad, [
        f"Skipped {count:,} bad {'row' if count == 1 else 'rows'} of {len(bad):,}. The first is {first}."
    ]
