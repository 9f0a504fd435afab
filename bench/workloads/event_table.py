"""Reads a workload from another simulator: a table with one row for each event.

The columns say when the event was `scheduled`, when it is `due`, and when it was `cancelled`, if it was.
The table may be in any format that a trace may be in.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...eventlists.instruments.recording import CANCEL, INSERT, MAX_RECORDS, RECORD, REMOVE_FIRST
from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, for_caller, quoted
from ...traces.cells.cell_reader import CellReader
from ...traces.cells.names import unit_in, words_of
from ...traces.formats.detection import read_table
from ...traces.formats.sources import Source
from ...traces.options import Options
from ...traces.table import Table

# A column has a role if one of these words is in its name.
WORDS = {"scheduled": {"scheduled"}, "due": {"due"}, "cancelled": {"cancelled", "canceled"}}


def read_event_table(source: Source, warnings: list[str]) -> NDArray[Any]:
    """The operations that the table implies, as the records of a recording."""
    name, options = quoted(source.name, 200), Options()
    table = read_table(source, options)
    columns = _find_columns(table, name)
    if "cancelled" not in columns and len(table.names) > len(columns):
        warnings.append(f"{name} has no column named cancelled, so no event is cancelled.")
    cells = CellReader(table, table.fetch(list(columns.values())), options)
    times = {role: cells.numbers(column).to_numpy() for role, column in columns.items()}
    warnings += table.warnings + cells.warnings
    scheduled, due = times["scheduled"], times["due"]
    cancelled = times.get("cancelled", np.full(len(due), np.nan))
    is_event = np.ones(len(due), bool) if table.left_out is None else ~table.left_out.to_numpy()

    def refuse(is_bad: NDArray[np.bool_] | pl.Series, problem: str, role: str | None = None) -> None:
        for index in np.flatnonzero(np.asarray(is_bad) & is_event)[:1].tolist():
            cell = "" if role is None else f": {quoted(cells.columns[columns[role]][index] or '')}"
            raise SojournError(f"{name}, {table.place(index)}: {problem}{cell}.")

    if table.malformed is not None:
        refuse(table.malformed.is_not_null(), "the row has too many or too few cells")
    for role, values in times.items():
        column = cells.columns[columns[role]]
        # In a column of floats, pandas and NumPy write NaN for an empty cell.
        is_empty = np.isnan(values) if column.dtype.is_float() else column.is_null().to_numpy()
        refuse(is_empty & (role != "cancelled"), f"the {role} time is missing")
        refuse(~np.isfinite(values) & ~is_empty, f"the {role} time is not a finite number", role)
    refuse(due < scheduled, "the event is due before it is scheduled. Give the time, and not the delay")
    advice = "Leave the cell empty if it was not cancelled"
    refuse(cancelled < scheduled, f"the event is cancelled before it is scheduled. {advice}")
    refuse(cancelled > due, f"the event is cancelled after it was due. {advice}")
    if not 0 < 2 * is_event.sum() <= MAX_RECORDS:
        raise SojournError(f"{name} has {is_event.sum():,} events. It must have 1 to {MAX_RECORDS // 2:,}.")
    return operations_of(scheduled[is_event], due[is_event], cancelled[is_event])


def operations_of(scheduled: Floats, due: Floats, cancelled: Floats) -> NDArray[Any]:
    """An insert for each event, and then its cancel or its removal. `cancelled` is NaN for a removal.

    A table does not say what came first at one instant. Here the older events are cancelled, and then those
    that are due are removed. Then the new events are inserted, in the order of their rows. Last, those of
    them that end at once are cancelled or removed.
    """
    by_insertion = np.argsort(scheduled, kind="stable")
    scheduled, due, cancelled = scheduled[by_insertion], due[by_insertion], cancelled[by_insertion]
    count, is_removed = len(due), np.isnan(cancelled)
    ended = np.where(is_removed, due, cancelled)
    records = np.empty(2 * count, RECORD)
    records["operation"] = np.concatenate(
        [np.full(count, INSERT), np.where(is_removed, REMOVE_FIRST, CANCEL)]
    )
    records["time"] = np.tile(due, 2)
    records["order"] = np.tile(np.arange(count), 2)
    phase = np.concatenate([np.full(count, 2), is_removed + 3 * (ended == scheduled)])
    return records[np.lexsort((records["order"], phase, np.concatenate([scheduled, ended])))]


def _find_columns(table: Table, name: str) -> dict[str, str]:
    """The name of the column for each role."""
    columns = {}
    for role, words in WORDS.items():
        found = [each for each in table.names if words.intersection(words_of(each))]
        found = [each for each in found if each.lower() in words] or found
        if len(found) > 1:
            raise SojournError(
                f"In {name}, {' and '.join(map(quoted, found))} could both be {role}. Rename one."
            )
        if found:
            columns[role] = found[0]
    if "scheduled" not in columns or "due" not in columns or len(set(columns.values())) < len(columns):
        how = for_caller(python="sojourn.record_events", command_line="--record-events")
        raise SojournError(
            f"{name} is not a recording from {how}, and not a table of events. A table needs a header with "
            "the columns scheduled and due, and may have the column cancelled."
        )
    if len({unit_in(each) for each in columns.values()} - {None}) > 1:
        raise SojournError(f"The columns of {name} have different units. Give all the times in one unit.")
    return columns
