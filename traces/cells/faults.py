"""Bad rows: the first is an error that says where it is, unless the user asked to skip them."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ..questions import SKIP_BAD_ROWS, BadRows
from ..table import Mask, NotClean, Table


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
        value = self.cells[index] if self.cells.dtype == pl.Duration else self.cells.cast(pl.String)[index]
        column = f", column {quoted(self.cells.name)}" if self.in_column else ""
        what = "the cell is empty" if value is None else f"{quoted(value)} {self.reason}"
        return f"{table.place(index)}{column}: {what}"


def malformed_rows(table: Table) -> list[Fault]:
    """The rows that have too many or too few cells."""
    if table.malformed is None or not table.malformed.count():
        return []
    reason = table.malformed_reason or f"does not have the table's {len(table.names)} cells"
    return [Fault(table.malformed.is_not_null().to_numpy(), table.malformed, reason, in_column=False)]


def good_rows(name: str, table: Table, faults: list[Fault], skip: bool) -> tuple[Mask | None, list[str]]:
    """Which rows to keep (None for all), and a warning that counts the bad ones."""
    jobs = table.is_job()
    if jobs is not None:
        faults = [replace(fault, rows=fault.rows & jobs) for fault in faults if (fault.rows & jobs).any()]
    if not faults:
        return jobs, []
    if table.is_from_fast_path:
        raise NotClean
    bad = np.logical_or.reduce([fault.rows for fault in faults])
    first = min(faults, key=lambda fault: int(fault.rows.argmax())).describe(table)
    count, place = int(bad.sum()), f"{quoted(name, 200)}, {first}."
    if (bad if jobs is None else bad[jobs]).all():
        remedy = f"mend them, or choose others with {option('columns')}"
        if not any(fault.in_column for fault in faults) and table.separator:
            remedy = f"a cell that holds {quoted(table.separator)} must stand in double quotes"
        raise SojournError(f"{place} No row is readable: {remedy}.")
    if not skip:
        # Columns that spoil most of the rows are no answer to a question.
        raise BadRows(place, count, [SKIP_BAD_ROWS] if 2 * count <= len(bad) else [])
    warning = (
        f"Skipped {count:,} bad {'row' if count == 1 else 'rows'} of {len(bad):,}. The first is {first}."
    )
    if count > 1:
        others = ", ".join(table.place(int(index)) for index in np.flatnonzero(bad)[1:5])
        warning += f" Then {others}{', ...' if count > 5 else '.'}"
    return ~bad if jobs is None else ~bad & jobs, [warning]
