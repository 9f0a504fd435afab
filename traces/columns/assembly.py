"""From a table to a trace: read each column in its role, check the rows, and say what was done."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ...foundation.errors import SojournError, quoted
from .. import decimals
from ..options import Options
from ..table import Table
from ..trace import LATEST_TIME, Floats, Provenance, Trace
from ..units import SECONDS
from .cells import CellReader, Moments, Numbers
from .contents import kind_of
from .faults import Fault, Mask, good_rows
from .labels import class_codes, priorities_in_words
from .own_files import one_row_a_job
from .roles import choose_columns, dates_beside, listed, words_of, work_unit_in
from .sanity_checks import doubts_about
from .timeline import Column, Timeline, arrival_column, comparable, following


def assemble(name: str, path: Path | None, table: Table, options: Options) -> Trace:
    """The trace that a table holds."""
    table = one_row_a_job(table)
    assembly = _Assembly(name, table, options)
    fields = assembly.read_fields()
    keep, skipped = good_rows(name, table, assembly.faults, options.skip_bad_rows)
    if keep is not None:
        fields = {key: values[keep] for key, values in fields.items()} | {"rows": np.flatnonzero(keep) + 1}
    for values in fields.values():
        values.flags.writeable = False  # So that Trace need not copy them.
    left_out = 0 if keep is None else len(keep) - int(keep.sum())
    roles = assembly.names
    others = tuple(column for column in table.names if column not in roles.values())
    trace = Trace(
        **fields,
        class_names=assembly.class_names,
        unit=assembly.timeline.unit,
        calendar=assembly.timeline.calendar,
        provenance=Provenance(name, path, tuple(roles.items()), left_out, table.own_columns, others),
        notes=(*assembly.columns_taken(), *assembly.notes, *table.notes),
        warnings=(*table.warnings, *assembly.reader.warnings, *assembly.warnings, *skipped),
    )
    doubts = doubts_about(trace, unnamed=not table.named and "arrival" not in options.columns)
    return replace(trace, warnings=(*trace.warnings, *doubts)) if doubts else trace


class _Assembly:
    """The state of one reading."""

    def __init__(self, name: str, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        fixed = {
            role: column
            for role, column in table.roles.items()
            if role != "arrival" or "gap" not in options.columns
        }
        self.names, self.notes = choose_columns(
            table.names,
            {**fixed, **options.columns},
            lambda column: kind_of(table.first_cells(column)),
            named=table.named,
        )
        beside = dates_beside(table.names)
        self.dates = {role: beside[name] for role, name in self.names.items() if name in beside}
        self.frame = table.fetch(list(dict.fromkeys([*self.names.values(), *self.dates.values()])))
        if self.frame.is_empty():
            raise SojournError(f"{quoted(name, 200)} has no rows of jobs below its header.")
        times = dict.fromkeys(
            name for role, name in (*self.names.items(), *self.dates.items()) if role != "class"
        )
        self.reader = CellReader(table, pl.DataFrame([self.frame[column] for column in times]), options)
        self.warnings: list[str] = []
        self.faults: list[Fault] = []
        self.class_names: tuple[str, ...] = ()
        self.columns: dict[str, Column] = {}
        self.absolute_deadlines = False
        if table.misshapen is not None and table.misshapen.count():
            reason = table.shape or f"does not have the table's {len(table.names)} cells"
            self.faults.append(
                Fault(table.misshapen.is_not_null().to_numpy(), table.misshapen, reason, False)
            )
        self._read_times()
        first = self.columns.get("arrival") or self.columns["gap"]
        self.timeline = Timeline(self.columns, first)

    def read_fields(self) -> dict[str, Any]:
        """The per-job arguments of `Trace`, bad rows included."""
        fields: dict[str, Any] = {"arrivals": self._arrivals()}
        if "service" in self.columns:
            fields["services"] = self._checked("service", self.timeline.floats(self.columns["service"]))
        elif self._needs("start"):
            fields["services"] = self._from_start_to_end()
        readers: dict[str, tuple[str, Callable[[], Any]]] = {
            "start": ("starts", lambda: self._observed("start")),
            "end": ("ends", lambda: self._observed("end")),
            "class": ("classes", self._classes),
            "priority": ("priorities", self._priorities),
            "patience": ("patience", lambda: self._limit("patience")),
            "deadline": ("deadlines", lambda: self._limit("deadline")),
        }
        for role, (field, read) in readers.items():
            if role in self.names and (values := self._if_readable(role, read)) is not None:
                fields[field] = values
        self._warn_of_bare_numbers()
        return fields

    def columns_taken(self) -> list[str]:
        """A note for each role: its column, and how that was read."""
        notes = []
        for role, name in self.names.items():
            column, how = self.columns.get(role), ""
            if isinstance(column, Moments):
                how = f", {column.form}"
            elif column is not None and (unit := column.unit or self.timeline.bare_unit):
                how = f", in {unit}" if column.form == "numbers" else f", {column.form}"
            if isinstance(column, Numbers) and column.unit and column.unit not in SECONDS:
                how += f" (--speed is a server's {column.unit} per {self.timeline.unit or 'unit of time'})"
            if role == "deadline":
                how += ", as instants" if self.absolute_deadlines else ", counted from arrival"
            notes.append(f"{role}: {quoted(name) if self.table.named else name}{how}")
        if "service" not in self.names and self._needs("start"):
            notes.append("service: from start to end")
        return notes

    def _needs(self, role: str) -> bool:
        """Whether the jobs' sizes come from a column."""
        settled = "service" in self.names or "service" in self.options.columns
        return role in ("start", "end") and not settled and {"start", "end"} <= self.names.keys()

    def _if_readable(self, role: str, read: Callable[[], Any]) -> Any:
        """A column that was only recognised by its name, and is not needed, must not stop the reading."""
        if role in self.options.columns or self._needs(role):
            return read()
        faults = len(self.faults)
        try:
            values = read()
            if len(self.faults) == faults:
                return values
            reason = self.faults[faults].describe(self.table) + "."
            # Patience changes who is served, so a slip in it is a bad row like any other.
            if role == "patience" and not self.faults[faults].rows.all():
                return values
        except SojournError as error:
            reason = str(error)
        del self.faults[faults:]
        self.columns.pop(role, None)
        self.warnings.append(f"Column {quoted(self.names.pop(role))} was not used as the {role}: {reason}")
        return None

    def _read_times(self) -> None:
        reader, names, columns, options = self.reader, self.names, self.columns, self.options
        if "service" in names:
            work_unit = work_unit_in(names["service"])
            columns["service"] = reader.durations(names["service"], work_unit or options.duration_unit)
        first: Column
        if "gap" in names:
            unit = options.time_unit if options.time_unit in SECONDS else None
            first = columns["gap"] = reader.durations(names["gap"], unit, "--time-unit")
        else:
            beside_units = getattr(columns.get("service"), "unit", None) in SECONDS
            first = columns["arrival"] = arrival_column(reader, names, beside_units)
        if not (isinstance(first, Moments) and first.dated and first.form == "times of day"):
            names.pop("date", None)
        like = first.unit if isinstance(first, Numbers) else "excel" if "Excel" in first.form else None

        def instants(role: str) -> Column:
            if names[role] == names.get("arrival"):
                return first
            days = reader.days(self.dates[role]) if role in self.dates else None
            return following(reader, names[role], reader.instants(names[role], like=like), first, days)

        readers: dict[str, Callable[[], Column]] = {
            "start": lambda: instants("start"),
            "end": lambda: instants("end"),
            "patience": lambda: reader.durations(names["patience"], options.duration_unit),
            "deadline": lambda: self._deadlines(instants("deadline")),
        }
        for role, read in readers.items():
            if role in names and (column := self._if_readable(role, read)) is not None:
                columns[role] = column
        for role, column in columns.items():
            if isinstance(column, Moments):
                columns[role] = reader.localized(column)

    def _deadlines(self, instants: Column) -> Column:
        name = self.names["deadline"]
        words = set(words_of(name))
        on_the_calendar = isinstance(instants, Moments) and instants.form != "times of day"
        self.absolute_deadlines = on_the_calendar or bool(words & {"due", "absolute", "at"})
        if isinstance(instants, Moments) and not self.absolute_deadlines and "relative" not in words:
            self.absolute_deadlines = isinstance(self.columns.get("arrival"), Moments)
        return (
            instants if self.absolute_deadlines else self.reader.durations(name, self.options.duration_unit)
        )

    def _arrivals(self) -> Floats:
        if "arrival" in self.columns:
            arrivals = self._checked("arrival", self.timeline.floats(self.columns["arrival"]))
            if isinstance(self.columns["arrival"], Numbers) and np.fmax.reduce(arrivals) >= decimals.EXACT:
                self.warnings.append("Arrivals of over 15 digits were rounded. Subtract the first from all.")
            return arrivals
        gaps = self.timeline.floats(self.columns["gap"])
        if np.isnan(gaps[0]) and self._empty("gap")[0]:
            gaps = np.concatenate([[0.0], gaps[1:]])
            self.notes.append("The first gap is empty, so the first job arrives at 0.")
        self._checked("gap", gaps)
        if self.faults:
            # A row that is skipped for another reason still lets its gap pass.
            gaps = np.where((gaps >= 0) & (gaps <= LATEST_TIME), gaps, 0.0)
        return decimals.running_total(gaps)

    def _from_start_to_end(self) -> Floats:
        start, end = self.columns["start"], self.columns["end"]
        if not comparable(start, end):
            raise self._not_comparable("start", "end")
        sizes = self.timeline.between(start, end)
        for role in ("start", "end"):
            self._fault(role, np.isnan(self.timeline.floats(self.columns[role])), self._unreadable(role))
        self._fault("end", sizes < 0, "is before the start")
        self._fault("end", sizes > LATEST_TIME, "is too large")
        return sizes

    def _observed(self, role: str) -> Floats | None:
        first = self.columns.get("arrival") or self.columns["gap"]
        if self._empty(role).all():
            return None
        if not comparable(self.columns[role], first):
            if self._needs(role):
                return None
            raise self._not_comparable(role, "arrival" if "arrival" in self.names else "gap")
        times = self.timeline.floats(self.columns[role])
        self._fault(role, ~(np.abs(times) <= LATEST_TIME) & ~self._empty(role), self._unreadable(role))
        jobs = True if self.table.void is None else ~self.table.void.to_numpy()
        if "arrival" in self.columns and (early := (times < self.timeline.floats(first)) & jobs).any():
            first_of_them = Fault(early, self.frame[self.names[role]], "is before the arrival")
            self.warnings.append(f"Doubtful rows: {early.sum():,}. See {first_of_them.describe(self.table)}.")
        return times

    def _limit(self, role: str) -> Floats:
        """Patience or deadlines, counted from arrival. An empty cell means no limit."""
        column = self.columns[role]
        if role == "deadline" and self.absolute_deadlines:
            if "arrival" not in self.columns or not comparable(column, self.columns["arrival"]):
                raise SojournError("Deadlines that are instants need arrivals that are written the same way.")
            values = self.timeline.between(self.columns["arrival"], column)
        else:
            values = self.timeline.floats(column)
        values = np.where(self._empty(role), np.inf, values)
        self._fault(role, np.isnan(values), self._unreadable(role))
        self._fault(role, values < 0, "is before the arrival")
        return values

    def _classes(self) -> Any:
        codes, self.class_names, warnings = class_codes(self.frame[self.names["class"]])
        self.warnings += warnings
        return codes

    def _priorities(self) -> Floats:
        name = self.names["priority"]
        numbers, text = self.reader.numbers(name), self.reader.columns[name]
        if text.dtype == pl.String and (worded := priorities_in_words(text)).count() > numbers.count():
            numbers = worded
        values = numbers.to_numpy()
        self._fault(
            "priority", ~(np.abs(values) <= LATEST_TIME), "is not a number, nor a word like high or low"
        )
        return values

    def _checked(self, role: str, values: Floats) -> Floats:
        if not (values.min() >= 0 and values.max() <= LATEST_TIME):
            if role == "arrival" and "date" in self.names:
                days = self.reader.days(self.names["date"])
                assert days is not None
                self._fault("date", days.is_null().to_numpy(), "is not a date")
            self._fault(role, np.isnan(values), self._unreadable(role))
            self._fault(role, values < 0, "is negative")
            self._fault(role, values > LATEST_TIME, "is too large")
        return values

    def _fault(self, role: str, rows: Mask, reason: str) -> None:
        if rows.any():
            self.faults.append(Fault(rows, self.frame[self.names[role]], reason))

    def _empty(self, role: str) -> Mask:
        cells = self.reader.columns[self.names[role]]
        return (cells.fill_nan(None) if cells.dtype.is_float() else cells).is_null().to_numpy()

    def _unreadable(self, role: str) -> str:
        column = self.columns[role]
        if isinstance(column, Numbers):
            return (
                "is not a number" if column.form == "numbers" else "is not a duration like 0:03:20 or 200 s"
            )
        if self.options.timezone and column.dated:
            return f"is not a time that occurs exactly once in {self.options.timezone}"
        return f"is not a valid time like the column's other {column.form}"

    def _not_comparable(self, role: str, other: str) -> SojournError:
        return SojournError(
            f"The times in {listed([self.names[role], self.names[other]])} are not of one kind. "
            "Write both as numbers or as timestamps; if only one has a zone, give --timezone for the other."
        )

    def _warn_of_bare_numbers(self) -> None:
        unit = self.timeline.bare_unit
        for role, column in self.columns.items():
            if unit and isinstance(column, Numbers) and column.unit is None:
                flag = "--duration-unit" if role in ("service", "patience", "deadline") else "--time-unit"
                self.warnings.append(
                    f"Column {quoted(self.names[role])} states no unit, and was taken to be in "
                    f"{'seconds' if unit == 's' else unit}. If it is not, give {flag}."
                )
