"""What every format is read into: named columns, whose meaning is still to be found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

FIRST_ROWS = 100
Mask = NDArray[np.bool_]  # True for some of the rows.


class NotClean(Exception):
    """The fast path for CSV met something untidy, so the file must be read again by the tolerant reader."""


@dataclass
class Table:
    """Rows of jobs. Cells are text, or already numbers or times where the format has such types."""

    names: list[str]
    # Gives the columns asked for. A clean file is not read until it is known which are needed.
    fetch: Callable[[list[str]], pl.DataFrame]
    own_columns: Callable[[], pl.DataFrame]
    named: bool = True
    # The first rows, where fetching a column just to glance at it would be slow.
    head: pl.DataFrame | None = None
    # Gives some rows from all over a table that has a `head`, without reading the rest.
    spread_rows: Callable[[], pl.DataFrame] | None = None
    # The fast path reads a file without the line numbers that the message about a bad row needs.
    is_from_fast_path: bool = False
    # What messages call a row ("line", "packet"), and the number of each if that is not its position.
    row_word: str = "row"
    row_numbers: pl.Series | None = None
    # For each row that has too many or too few cells, its text; null for the others.
    malformed: pl.Series | None = None
    malformed_reason: str | None = None  # What is wrong with such a row, if not the number of cells.
    # Rows that are not jobs, as the format or the user's condition says. They keep their numbers.
    left_out: pl.Series | None = None
    separator: str | None = None
    # A format that knows what its columns mean says so here, and then no other role is looked for.
    roles: dict[str, str] = field(default_factory=dict)  # The column of each role.
    units: dict[str, str] = field(default_factory=dict)  # By column: a unit of time, or one such as "bytes".
    priority_order: str | None = None  # "high-first" if a larger number is served first.
    abandoned: tuple[str, ...] = ()  # The values of the outcome column that mean "left without service".
    servers: int | None = None  # How many the recorded system had, if the file says so.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, frame: pl.DataFrame, **details: Any) -> "Table":
        """The table of a frame that is already in memory. `details` are its other fields."""
        return cls(frame.columns, lambda names: frame[names], lambda: frame, **details)

    def copy(self) -> "Table":
        """A table with the same cells, whose roles, units and messages can be changed on their own."""
        return replace(
            self, roles={**self.roles}, units={**self.units}, notes=[*self.notes], warnings=[*self.warnings]
        )

    def with_columns(self, *columns: pl.Series) -> "Table":
        """A copy in which these columns are added, or stand in for those of the same name.

        Results are still written beside the file's own columns, which do not change.
        """
        new = {column.name: column for column in columns}

        def fetch(names: list[str]) -> pl.DataFrame:
            others = [name for name in names if name not in new]
            old = self.fetch(others) if others else pl.DataFrame()
            return pl.DataFrame([new[name] if name in new else old[name] for name in names])

        head = self.head
        if head is not None:
            head = head.with_columns(column.head(len(head)) for column in columns)
        names = list(dict.fromkeys([*self.names, *new]))
        return replace(self, names=names, fetch=fetch, head=head, spread_rows=None)

    def leave_out(self, rows: pl.Series) -> int:
        """Mark rows as no jobs, and return how many were not marked before. A malformed row stays bad."""
        rows = rows.fill_null(False)
        if self.malformed is not None:
            rows &= self.malformed.is_null()
        if self.left_out is not None:
            rows &= ~self.left_out
        if rows.any():
            self.left_out = rows if self.left_out is None else self.left_out | rows
        return int(rows.sum())

    def find(self, *names: str) -> str:
        """The column that has the first of these names, in any case. An empty string if there is none."""
        columns = {column.lower(): column for column in reversed(self.names)}
        return next((columns[name.lower()] for name in names if name.lower() in columns), "")

    def column(self, name: str) -> pl.Series:
        """One whole column."""
        return self.fetch([name]).to_series()

    def is_job(self) -> Mask | None:
        """The rows that are not left out. None stands for all rows."""
        return None if self.left_out is None else ~self.left_out.to_numpy()

    def first_cells(self, name: str) -> pl.Series:
        """The top of a column."""
        return (self.fetch([name]) if self.head is None else self.head)[name].head(FIRST_ROWS)

    def place(self, index: int) -> str:
        """Where a row is, as the user would look for it."""
        return f"{self.row_word} {index + 1 if self.row_numbers is None else self.row_numbers[index]}"


def holds_objects(column: pl.Series) -> bool:
    """Whether the cells are lists, records or other objects, and not numbers, times or text."""
    return column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary)


def only_where(condition: pl.Series, column: pl.Series) -> pl.Series:
    """A column with null in the rows in which the condition does not hold."""
    return pl.select(pl.when(condition).then(column)).to_series()


def spread_sample(column: pl.Series, size: int) -> pl.Series:
    """At most `size` cells from all over a column, without the empty ones."""
    return column.gather_every(len(column) // size + 1).drop_nulls()


def as_text(column: pl.Series) -> pl.Series:
    """A column of any type as text. A duration becomes its seconds, and a list or an object becomes empty."""
    if column.dtype == pl.Duration:
        column = column.dt.total_microseconds() / 10**6
    if holds_objects(column):
        return pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(column.name)
    return column.cast(pl.String)


def as_numbers(column: pl.Series) -> pl.Series:
    """A column of any type as floats, with null for a cell that is not a plain number."""
    return (column if column.dtype.is_numeric() else as_text(column)).cast(pl.Float64, strict=False)


def distinct_names(header: Iterable[str]) -> list[str]:
    """Column names with the empty ones numbered and the repeated ones told apart."""
    names: dict[str, None] = {}
    for position, name in enumerate(header, start=1):
        name = " ".join(name.split()) or f"column {position}"
        # polars takes "*" and "^...$" for patterns, not names.
        while name in names or name == "*" or (name.startswith("^") and name.endswith("$")):
            name = f"{name} ({position})"
        names[name] = None
    return list(names)
