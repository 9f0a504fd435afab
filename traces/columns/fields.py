"""The fields of each job, worked out from the columns of a reading, and the rows in which they are bad."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, option, quoted
from ...foundation.units import SECONDS
from .. import decimals
from ..cells.cell_reader import Numbers
from ..cells.faults import Fault
from ..cells.labels import class_codes, priorities_in_words
from ..cells.timeline import comparable
from ..table import Mask
from ..trace import LARGEST_COUNT, LATEST_TIME
from .outcomes import find_unserved
from .role_columns import RoleColumns
from .roles import ROLES


class FieldReader(RoleColumns):
    """Gives the per-job arguments of `Trace`, and collects the faults of their rows."""

    def read_fields(self) -> dict[str, Any]:
        """The values of every row, bad rows included."""
        self.label_names: dict[str, Any] = {}  # The arguments of `Trace` that name the labels.
        # The rows of jobs that were never served, or None if there are none, and those of them that left.
        self.unserved, self.abandoned = find_unserved(self)
        fields: dict[str, Any] = {"arrivals": self._arrivals()}
        waits = self.if_readable("wait", self._waits) if "wait" in self.names else None
        if waits is not None and "start" not in self.names:
            fields["starts"] = decimals.difference(fields["arrivals"], -waits)
        if "service" in self.columns:
            sizes = self.timeline.floats(self.columns["service"])
            if self.reading.service_includes_wait and waits is not None:
                sizes = decimals.difference(sizes, np.nan_to_num(waits))
            fields["services"] = self._checked("service", sizes)
        elif self.reading.service_until_end:
            fields["services"] = self._service_until_end(fields.get("starts"))

        readers = {
            "instants": self._observed,
            "durations": lambda role: self._checked(role, self.timeline.floats(self.columns[role])),
            "limits": self._limit,
            "labels": self._labels,
            "ranks": self._ranks,
            "counts": self._counts,
        }
        for role in [role for role in self.names if role not in ("arrival", "service")]:
            if field := ROLES[role].field:
                values = self.if_readable(role, functools.partial(readers[ROLES[role].holds], role))
                fields |= {} if values is None else {field: values}
        self._warn_of_assumed_units()
        return fields

    def fields_of_abandoned(self, fields: dict[str, Any]) -> dict[str, Any]:
        """An abandoned job has no start and no service. It ends when it leaves, if the table says when."""
        arrivals = fields["arrivals"]
        ends = fields.get("ends", np.full(len(arrivals), np.nan))
        if "wait" in self.columns:
            after_wait = decimals.difference(arrivals, -self._wait_values())
            ends = np.where(np.isnan(after_wait), ends, after_wait)
        kept = {key: values for key, values in fields.items() if key not in ("services", "starts")}
        return kept | {"ends": np.where(ends >= arrivals, ends, np.nan)}

    # Times

    def _arrivals(self) -> Floats:
        first = self.columns[self.first]
        values = self.timeline.floats(first)
        if self.first == "gap":
            return self._after_gaps(values)
        if isinstance(first, Numbers) and np.fmax.reduce(values) >= decimals.EXACT:
            self.warnings.append("Arrivals of over 15 digits were rounded. Subtract the first from all.")
        values = self._checked(self.first, values)
        return self._before_ends(values) if self.first == "end" else values

    def _after_gaps(self, gaps: Floats) -> Floats:
        if np.isnan(gaps[0]) and self.empty("gap")[0]:
            gaps = np.concatenate([[0.0], gaps[1:]])
            self.notes.append("The first gap is empty, so the first job arrives at 0.")
        self._checked("gap", gaps)
        if self.faults or self.is_job is not None:
            # A row that is left out for another reason still lets its gap pass.
            gaps = np.where((gaps >= 0) & (gaps <= LATEST_TIME), gaps, 0.0)
        return decimals.running_total(gaps)

    def _before_ends(self, ends: Floats) -> Floats:
        """Arrivals for a log that gives each job's end. Time 0 moves back to the first of them."""
        if self.work_unit():
            raise SojournError("The table has no arrivals, and sizes that are not times cannot give them.")
        arrivals = ends
        for role in self.columns.keys() & {"service", "wait"}:
            lengths = self._wait_values() if role == "wait" else self.timeline.floats(self.columns[role])
            arrivals = decimals.difference(arrivals, np.where((lengths >= 0) & (lengths < 1e9), lengths, 0))
        if (calendar := self.timeline.calendar) is None:
            self._fault("end", arrivals < 0, "is less than the service, so the job arrived before time 0")
            return arrivals
        of_jobs = arrivals if self.is_job is None else arrivals[self.is_job]
        earliest = float(np.fmin.reduce(of_jobs, initial=0))
        self.timeline.calendar = replace(calendar, origin=calendar.origin + round(earliest * 10**9))
        return decimals.difference(arrivals, np.full(len(arrivals), earliest))

    def _wait_values(self) -> Floats:
        column = self.columns["wait"]
        if isinstance(column, Numbers):
            column = replace(column, unit=column.unit or self._unit_shared_with_service())
        return self.timeline.floats(column)

    def _unit_shared_with_service(self) -> str | None:
        """Waits that state no unit are taken to be in that of the service, if that is written as numbers."""
        service = self.columns.get("service")
        if isinstance(service, Numbers) and service.form == "numbers" and service.unit in SECONDS:
            return service.unit
        return None

    def _waits(self) -> Floats:
        waits = self._wait_values()
        is_missing = self.empty("wait") & (self.first == "end" or not self.is_needed("wait"))
        self._fault("wait", ~(waits <= LATEST_TIME) & ~is_missing, self.unreadable("wait"))
        self._fault("wait", waits < 0, "is negative")
        if "start" not in self.names and (count := int(self._among_served(is_missing).sum())):
            self.warnings.append(
                f"Column {quoted(self.names['wait'])} is empty for {count:,} jobs that were served. The "
                "observed waits leave them out, and so are too long if empty means no wait."
            )
        return waits

    def _service_until_end(self, starts_after_waits: Floats | None) -> Floats:
        begins = "start" if "start" in self.names else self.first
        start, end = self.columns[begins], self.columns["end"]
        if not comparable(start, end):
            raise self.not_comparable(begins, "end")
        if starts_after_waits is None:
            sizes = self.timeline.between(start, end)
        else:
            sizes = decimals.difference(self.timeline.floats(end), starts_after_waits)
        for role in (begins, "end"):
            self._fault(role, np.isnan(self.timeline.floats(self.columns[role])), self.unreadable(role))
        self._fault("end", sizes < 0, f"is before the {begins if starts_after_waits is None else 'start'}")
        self._fault("end", sizes > LATEST_TIME, "is too large")
        return sizes

    def _observed(self, role: str) -> Floats | None:
        first = self.columns[self.first]
        if self.empty(role).all():
            return None
        if not comparable(self.columns[role], first):
            if self.is_needed(role):
                return None
            raise self.not_comparable(role, self.first)
        times = self.timeline.floats(self.columns[role])
        self._fault(role, ~(np.abs(times) <= LATEST_TIME) & ~self.empty(role), self.unreadable(role))
        early = self._among_served(times < self.timeline.floats(first)) if self.first == "arrival" else None
        if early is not None and early.any():
            first_of_them = Fault(early, self.frame[self.names[role]], "is before the arrival")
            most = np.max((self.timeline.floats(first) - times)[early])
            self.warnings.append(
                f"Rows whose {role} is before their arrival, by up to {most:,.8g} "
                f"{self.timeline.unit or 'time units'}: {early.sum():,}. They are kept. "
                f"See {first_of_them.describe(self.table)}."
            )
        return times

    def _limit(self, role: str) -> Floats:
        """Patience, estimates, or deadlines counted from arrival. An empty cell means no limit."""
        column = self.columns[role]
        if role == "deadline" and self.absolute_deadlines:
            if "arrival" not in self.columns or not comparable(column, self.columns["arrival"]):
                raise SojournError("Deadlines that are instants need arrivals that are written the same way.")
            values = self.timeline.between(self.columns["arrival"], column)
        else:
            values = self.timeline.floats(column)
        values = np.where(self.empty(role), np.inf, values)
        self._fault(role, np.isnan(values), self.unreadable(role))
        self._fault(role, values < 0, "is negative" if role == "estimate" else "is before the arrival")
        return values if self.unserved is None else np.where(values >= 0, values, np.inf)

    # Labels, ranks and counts

    def _labels(self, role: str) -> Any:
        column = self.frame[self.names[role]]
        if self.is_job is None:
            codes, names, warnings = class_codes(column)
        else:  # The labels of rows that are left out must not become classes without jobs.
            codes = np.zeros(len(column), dtype=np.int64)
            codes[self.is_job], names, warnings = class_codes(column.filter(self.is_job))
        self.label_names[str(ROLES[role].names_field)] = names
        self.warnings += warnings if role == "class" else []
        return codes

    def _ranks(self, role: str) -> Floats:
        name = self.names[role]
        numbers, text = self.cells.numbers(name), self.cells.columns[name]
        if self.priority_order == "high-first":
            numbers = 0 - numbers
        if text.dtype == pl.String and (worded := priorities_in_words(text)).count() > numbers.count():
            numbers = worded
        values = numbers.to_numpy()
        is_bad = ~(np.abs(values) <= LATEST_TIME)
        self._fault(role, is_bad, "is not a number, nor a word like high or low")
        return values if self.unserved is None else np.where(is_bad, 0, values)

    def _counts(self, role: str) -> Floats:
        values, is_empty = self.cells.numbers(self.names[role]).to_numpy(), self.empty(role)
        is_count = (values >= 1) & (values <= LARGEST_COUNT) & (values == np.floor(values))
        self._fault(role, ~is_count & ~is_empty, "is not a whole number of 1 or more")
        if unknown := int(self._among_served(is_empty).sum()):
            self.notes.append(f"Jobs whose {role} are not known, and are taken as 1: {unknown:,}.")
        return np.where(is_count, values, 1.0)

    # Faults

    def _checked(self, role: str, values: Floats) -> Floats:
        if not (values.min() >= 0 and values.max() <= LATEST_TIME):
            if role == self.first and "date" in self.names:
                days = self.cells.days(self.names["date"])
                assert days is not None
                self._fault("date", days.is_null().to_numpy(), "is not a date")
            self._fault(role, np.isnan(values), self.unreadable(role))
            self._fault(role, values < 0, "is negative")
            self._fault(role, values > LATEST_TIME, "is too large")
        return values

    def _fault(self, role: str, rows: Mask, reason: str) -> None:
        """Note bad rows. A job that was not served needs nothing but its arrival."""
        if rows.any() and role not in (self.first, "date"):
            rows = self._among_served(rows)
        if rows.any():
            self.faults.append(Fault(rows, self.frame[self.names[role]], reason))

    def _among_served(self, rows: Mask) -> Mask:
        rows = rows if self.is_job is None else rows & self.is_job
        return rows if self.unserved is None else rows & ~self.unserved

    def _warn_of_assumed_units(self) -> None:
        for role in self.columns:
            unit = self.assumed_unit(role)
            if role == "wait" and unit:
                unit = self._unit_shared_with_service() or unit
            if unit and not (role == "service" and self.work_unit()):
                is_instant = ROLES[role].holds == "instants" or role == "gap"
                self.warnings.append(
                    f"Column {quoted(self.names[role])} states no unit, and was taken to be in "
                    f"{'seconds' if unit == 's' else unit}. If it is not, give "
                    f"{option('time_unit' if is_instant else 'duration_unit')}."
                )
