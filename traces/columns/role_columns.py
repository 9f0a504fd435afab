"""Reading the cells of each column in its role, as instants or as durations."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ...foundation.units import SECONDS
from ..cells.cell_reader import CellReader, Moments, Numbers
from ..cells.faults import Fault, malformed_rows
from ..cells.names import listed, words_of, work_unit_in
from ..cells.timeline import Column, Timeline, after_arrivals, arrival_column, without_placeholders
from ..cells.timestamps import YEARS
from ..options import Options
from ..table import Mask, Table
from .roles import ROLES, Reading

_SIZE_WORDS = {"size", "length", "len", "packet", "frame"}


class RoleColumns:
    """The columns of times of one reading, on one timeline. `FieldReader` makes the jobs' fields of them."""

    def __init__(self, table: Table, reading: Reading, options: Options) -> None:
        self.table, self.reading, self.options = table, reading, options
        self.names = dict(reading.columns)  # A role is removed if its column turns out to be of no use.
        self.frame = table.fetch(list(dict.fromkeys([*self.names.values(), *reading.dates.values()])))
        timed = [name for role, name in self.names.items() if ROLES[role].holds != "labels"]
        columns = [self.frame[name] for name in dict.fromkeys([*timed, *reading.dates.values()])]
        self.cells = CellReader(table, pl.DataFrame(columns), options)
        self.is_job: Mask | None = table.is_job()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.faults: list[Fault] = malformed_rows(table)
        self.columns: dict[str, Column] = {}
        self.absolute_deadlines = False
        # The role whose column sets the origin and the kind of the trace's times.
        self.first = next(role for role in ("arrival", "gap", "end") if role in self.names)
        self._read_times()
        # The wait is only compared with the replay, so its unit has no say in that of the trace.
        replayed = {role: column for role, column in self.columns.items() if role != "wait"}
        self.timeline = Timeline(replayed, self.columns[self.first], self.is_job)

    def _read_times(self) -> None:
        cells, names, columns, options = self.cells, self.names, self.columns, self.options
        if "service" in names:
            work_unit = work_unit_in(names["service"])
            columns["service"] = cells.durations(names["service"], work_unit or options.duration_unit)
        first: Column
        if self.first == "gap":
            unit = options.time_unit if options.time_unit in SECONDS else None
            first = cells.durations(names["gap"], unit, "time_unit")
        else:
            service_has_unit = getattr(columns.get("service"), "unit", None) in SECONDS
            first = arrival_column(cells, names[self.first], names.get("date"), service_has_unit)
        columns[self.first] = first
        if not (isinstance(first, Moments) and first.dated and first.form == "times of day"):
            names.pop("date", None)

        for role in [role for role in names if role not in columns]:
            if ROLES[role].holds in ("instants", "durations", "limits"):
                column = self.if_readable(role, lambda role=role: self._later_column(role))  # type: ignore[misc]
                columns |= {} if column is None else {role: column}
        for role, column in columns.items():
            if isinstance(column, Moments):
                columns[role] = cells.localized(column)

    def _later_column(self, role: str) -> Column:
        name = self.names[role]
        if ROLES[role].holds == "instants":
            return self._instants(role)
        if role == "deadline" and self._are_instants(instants := self._instants(role)):
            self.absolute_deadlines = True
            return instants
        return self.cells.durations(name, self.options.duration_unit)

    def _instants(self, role: str) -> Column:
        first, name = self.columns[self.first], self.names[role]
        if name == self.names[self.first]:
            return first
        like = first.unit if isinstance(first, Numbers) else "excel" if "Excel" in first.form else None
        times = self.cells.instants(name, like="clock" if self.cells.has_digit_clocks else like)
        if role == "start" and "end" in self.names:
            times = without_placeholders(self.cells, times, name, self.names["end"])
        days = self.cells.days(self.reading.dates[role]) if role in self.reading.dates else None
        return after_arrivals(self.cells, name, times, first, days)

    def _are_instants(self, deadlines: Column) -> bool:
        """Whether deadlines are points in time, and not times counted from each job's arrival."""
        words = set(words_of(self.names["deadline"]))
        if words & {"due", "absolute", "at"}:
            return True
        if not isinstance(deadlines, Moments):
            return False
        beside_clock = "relative" not in words and isinstance(self.columns.get("arrival"), Moments)
        return deadlines.form != "times of day" or beside_clock

    def is_needed(self, role: str) -> bool:
        """Whether the jobs' arrivals or sizes come from the column of a role."""
        if self.first == "end":
            return role in ("end", "wait")
        if self.reading.service_includes_wait:
            return role == "wait"
        sources = ("end", "start" if "start" in self.names else "wait")
        return self.reading.service_until_end and role in sources

    def if_readable(self, role: str, read: Callable[[], Any]) -> Any:
        """The result of `read`. A bad column that is neither needed nor chosen is dropped, and gives None."""
        if role in self.options.columns or self.is_needed(role):
            return read()
        faults = len(self.faults)
        try:
            values = read()
            if len(self.faults) == faults:
                return values
            reason = self.faults[faults].describe(self.table) + "."
            # Patience changes who is served, so a mistake in it is a bad row like any other.
            if role == "patience" and not self.faults[faults].rows.all():
                return values
        except SojournError as error:
            reason = str(error)
        del self.faults[faults:]
        self.columns.pop(role, None)
        remarks = self.notes if role == "server" else self.warnings  # No figure depends on the server.
        remarks.append(f"Column {quoted(self.names.pop(role))} was not used as the {role}: {reason}")
        return None

    def empty(self, role: str) -> Mask:
        """The rows in which a role's cell is empty."""
        cells = self.cells.columns[self.names[role]]
        return (cells.fill_nan(None) if cells.dtype.is_float() else cells).is_null().to_numpy()

    def unreadable(self, role: str) -> str:
        """What is wrong with a cell of this role that could not be read."""
        column = self.columns[role]
        if isinstance(column, Numbers):
            expected = "a number" if column.form == "numbers" else "a duration like 0:03:20 or 200 s"
            return f"is not {expected}"
        if self.options.timezone and column.dated:
            return f"is not a time that occurs exactly once in {self.options.timezone}"
        years = f", in the years {YEARS[0]} to {YEARS[1]}" if column.dated else ""
        return f"is not a valid time like the column's other {column.form}{years}"

    def not_comparable(self, role: str, other: str) -> SojournError:
        """The error for two columns of instants that do not count from one origin."""
        return SojournError(
            f"The times in {listed([self.names[role], self.names[other]])} are not of one kind. Write both "
            f"as numbers or as timestamps. If only one has a zone, give {option('timezone')} for the other."
        )

    def assumed_unit(self, role: str) -> str | None:
        """The unit in which a role's numbers were read, if nothing but their neighbours stated it."""
        column = self.columns.get(role)
        return self.timeline.default_unit if isinstance(column, Numbers) and column.unit is None else None

    def work_unit(self) -> str | None:
        """The unit of the sizes, if they are amounts of work and not times."""
        column = self.columns.get("service")
        if not isinstance(column, Numbers) or column.unit in SECONDS:
            return None
        if column.unit or not _SIZE_WORDS.issuperset(words_of(self.names["service"])):
            return column.unit
        # Lengths of 1,000 that arrive a few milliseconds apart are not seconds.
        first = self.timeline.floats(self.columns[self.first])[:1000]
        span = np.nansum(first) if self.first == "gap" else np.fmax.reduce(first) - np.fmin.reduce(first)
        return "units of size" if np.nansum(column.values.head(1000).to_numpy()) > 200 * span > 0 else None

    def columns_taken(self) -> list[str]:
        """A note for each role: its column, and how that was read."""
        notes = []
        for role, name in self.names.items():
            column, how = self.columns.get(role), ""
            if role == "service" and (work_unit := self.work_unit()):
                per = self.timeline.unit or "unit of time"
                how = f", in {work_unit} ({option('speed')} is a server's {work_unit} per {per})"
            elif isinstance(column, Moments):
                how = f", {column.form}"
            elif column is not None and (unit := column.unit or self.timeline.default_unit):
                how = f", in {unit}" if column.form == "numbers" else f", {column.form}"
            if role == "deadline":
                how += ", as instants" if self.absolute_deadlines else ", counted from arrival"
            if role == "priority" and self.priority_order == "high-first":
                how += ", larger numbers first"
            notes.append(f"{role}: {quoted(name) if self.table.named else name}{how}")
        if self.first == "end":
            less = "the service and the wait" if "wait" in self.names else "the service"
            notes.append(f"arrival: the end less {less}")
        if self.reading.service_until_end:
            begins = "start" if self.names.keys() & {"start", "wait"} else "arrival"
            notes.append(f"service: from {begins} to end")
        return notes

    @property
    def priority_order(self) -> str | None:
        """The order that the user or the format stated."""
        return self.options.priority_order or self.table.priority_order
