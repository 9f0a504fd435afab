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
from ..cells.faults import Fault, Mask
from ..cells.labels import class_codes, priorities_in_words
from ..cells.names import listed
from ..cells.timeline import comparable
from ..trace import LARGEST_COUNT, LATEST_TIME
from .outcomes import unserved_rows
from .role_columns import RoleColumns
from .roles import ROLES


class FieldReader(RoleColumns):
    """Gives the per-job arguments of `Trace`, and collects the faults of their rows."""

    # Rows of jobs that were never served, and so need no service. None if there are none.
    unserved: Mask | None = None
    abandoned: Mask  # Those of them that left. The others had not finished when the table was written.

    def read_fields(self) -> dict[str, Any]:
        """The values of every row, bad rows included."""
        self.label_names: dict[str, Any] = {}  # The arguments of `Trace` that name the labels.
        self._find_unserved()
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
        self._warn_of_bare_numbers()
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

    # Jobs that were not served

    def _find_unserved(self) -> None:
        names, rows = self.names, len(self.frame)
        no_service, zero_service = np.zeros(rows, dtype=bool), np.zeros(rows, dtype=bool)
        if "service" in names:
            no_service = self.empty("service")
            zero_service = (self.columns["service"].values == 0).fill_null(False).to_numpy()
        elif self.reading.service_until_end:
            no_service = self.empty("end") | (self.empty("start") if "start" in names else False)
        abandoned, unfinished = np.zeros(rows, dtype=bool), np.zeros(rows, dtype=bool)
        is_chosen = "outcome" in self.options.columns
        if "outcome" in names:
            outcomes = self.frame[names["outcome"]]
            no_end = self.empty("end") if "end" in names else np.zeros(rows, dtype=bool)
            abandoned, unfinished = unserved_rows(
                outcomes,
                self.table.abandoned,
                no_service=no_service,
                zero_service=zero_service,
                no_end=no_end & self.empty("wait") if "wait" in names else no_end,
                is_trusted=is_chosen,
            )
            if "patience" in names:  # The replay itself decides who abandons, among the jobs with a size.
                abandoned = abandoned & (no_service | zero_service)
        if {"arrival", "start", "end"} <= names.keys() and self.options.columns.get(
            "outcome", ""
        ) is not None:
            never_started = self.empty("start") & ~self.empty("end") & (no_service | zero_service)
            abandoned = abandoned | (never_started & ~unfinished)
        if self.is_job is not None:
            abandoned, unfinished = abandoned & self.is_job, unfinished & self.is_job

        if unfinished.any():
            self.warnings.append(
                f"Left out {unfinished.sum():,} of {rows:,} rows, which have no service because they had not "
                f"finished{self._outcomes_of(unfinished)}."
            )
        if abandoned.any() and "case" not in names:
            self.notes.append(
                f"Jobs that left without service{self._outcomes_of(abandoned)}: {abandoned.sum():,}. "
                "They are counted as the observed loss, and are not replayed."
            )
        if abandoned.any() or unfinished.any():
            self.abandoned, self.unserved = abandoned, abandoned | unfinished
        elif is_chosen and "outcome" in names:
            self.warnings.append(f"No value of {quoted(names['outcome'])} marks jobs that were not served.")
        else:
            names.pop("outcome", None)

    def _outcomes_of(self, rows: Mask) -> str:
        if "outcome" not in self.names:
            return " (they have an end but no start)"
        values = self.frame[self.names["outcome"]].filter(rows).unique().cast(pl.String).drop_nulls().sort()
        values = values.str.strip_suffix(".0")
        return f" ({quoted(self.names['outcome'])} is {listed(values.to_list()) or 'empty'})"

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
        earliest = float(
            np.fmin.reduce(arrivals if self.is_job is None else arrivals[self.is_job], initial=0)
        )
        self.timeline.calendar = replace(calendar, origin=calendar.origin + round(earliest * 10**9))
        return decimals.difference(arrivals, np.full(len(arrivals), earliest))

    def _wait_values(self) -> Floats:
        column, service = self.columns["wait"], self.columns.get("service")
        if isinstance(column, Numbers) and isinstance(service, Numbers) and self._wait_has_unit_of_service():
            column = replace(column, unit=service.unit)
        return self.timeline.floats(column)

    def _wait_has_unit_of_service(self) -> bool:
        wait, service = self.columns["wait"], self.columns.get("service")
        is_bare = isinstance(wait, Numbers) and wait.unit is None
        return (
            is_bare and isinstance(service, Numbers) and service.form == "numbers" and service.unit in SECONDS
        )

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
        self._fault(
            "end", sizes < 0, f"is before the {'start' if starts_after_waits is not None else begins}"
        )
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
        if (
            self.first == "arrival"
            and (early := self._among_served(times < self.timeline.floats(first))).any()
        ):
            first_of_them = Fault(early, self.frame[self.names[role]], "is before the arrival")
            self.warnings.append(f"Doubtful rows: {early.sum():,}. See {first_of_them.describe(self.table)}.")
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
        rows = slice(None) if self.is_job is None else self.is_job
        # The labels of rows that are left out must not become classes without jobs.
        kept, names, warnings = class_codes(column if self.is_job is None else column.filter(self.is_job))
        codes = kept if self.is_job is None else np.zeros(len(column), dtype=np.int64)
        if codes is not kept:
            codes[rows] = kept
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

    def _warn_of_bare_numbers(self) -> None:
        for role in self.columns:
            unit = self.assumed_unit(role)
            if role == "wait" and self._wait_has_unit_of_service():
                unit = getattr(self.columns["service"], "unit", None)
            if unit and not (role == "service" and self.work_unit()):
                is_instant = ROLES[role].holds == "instants" or role == "gap"
                self.warnings.append(
                    f"Column {quoted(self.names[role])} states no unit, and was taken to be in "
                    f"{'seconds' if unit == 's' else unit}. If it is not, give "
                    f"{option('time_unit' if is_instant else 'duration_unit')}."
                )
