"""From a table to a trace: profile the columns, choose a reading, read the cells and check the result."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, quoted
from ..cells.faults import good_rows, malformed_rows
from ..options import Options
from ..questions import Question, UnreadableTable
from ..table import Mask, Table
from ..trace import Provenance, Trace
from .choosing.choice import choose_reading, given_roles
from .event_logs import cases_of, is_event_log, likely_roles, unnamed_rows
from .fields import FieldReader
from .own_files import is_our_own, one_row_a_job
from .profiles import profiles_of, sample_of
from .roles import TIME_ROLES, Reading
from .row_filter import BadCondition, filtered
from .sanity_checks import check_assumed_unit, sanity_warnings


@dataclass(frozen=True)
class Assembled:
    """A trace, and what its reader still needs to know about it."""

    trace: Trace
    service_question: Question | None
    columns_to_save: dict[str, str]  # By role, the columns that a saved reading names.
    event_log_roles: dict[str, str] | None  # Those that would make an event log of it, if it looks like one.


def assemble(provenance: Provenance, table: Table, options: Options) -> Assembled:
    """The trace that a table holds. If there is none, the `UnreadableTable` has the reason as its cause."""
    name = provenance.name
    if not is_event_log(options.columns):
        table = one_row_a_job(table)
    given = given_roles(table, options)
    sample = sample_of(table)
    if sample.is_empty() and table.left_out is None:
        raise SojournError(f"{quoted(name, 200)} has no rows of jobs below its header.")
    profiles = profiles_of(table, sample, options)
    provenance = replace(provenance, own_columns=table.own_columns, servers=table.servers)
    try:
        if options.where is not None:
            table, left_out = filtered(table, profiles, options)
            provenance = replace(provenance, filtered_rows=left_out)
            profiles = profiles_of(table, sample_of(table), options)
        if table.malformed is not None and not table.malformed.has_nulls():
            good_rows(name, table, malformed_rows(table), skip=False)  # No row fits the header.
        reading = choose_reading(table, profiles, given, options)
        table = replace(table, units=reading.units | table.units)
        trace = _trace_of(table, reading, options, provenance)
    except BadCondition:
        raise
    except SojournError as cause:
        error = UnreadableTable(str(cause))
        error.name, error.columns = name, [each.to_dict() for each in profiles.values()]
        raise error from cause
    to_save = {} if table.roles else _columns_to_save(trace, reading)
    needs_hint = "case" not in options.columns and trace.services is not None
    return Assembled(trace, reading.service_question, to_save, likely_roles(table) if needs_hint else None)


def _columns_to_save(trace: Trace, reading: Reading) -> dict[str, str]:
    """The roles that go by name alone will be found again. Saving them would make their bad cells errors."""
    roles = {*TIME_ROLES, "date"}
    if reading.service_includes_wait:
        roles.remove("service")  # A column that is named as the service is taken whole.
    return {role: name for role, name in trace.provenance.columns if role in roles}


def _trace_of(table: Table, reading: Reading, options: Options, provenance: Provenance) -> Trace:
    reader = FieldReader(table, reading, options)
    fields = reader.read_fields()
    if "case" in reader.names:
        reader.faults += unnamed_rows(reader.frame, reader.names)
    keep, skipped = good_rows(provenance.name, table, reader.faults, options.skip_bad_rows)
    left_out = 0 if keep is None else len(keep) - int(keep.sum()) - provenance.filtered_rows
    abandoned = None
    if reader.unserved is not None:
        keep = np.ones(len(reader.unserved), dtype=bool) if keep is None else keep
        if (lost := keep & reader.abandoned).any():
            abandoned = _jobs(reader, reader.fields_of_abandoned(fields), lost)
        left_out += int((keep & reader.unserved & ~lost).sum())
        keep = keep & ~reader.unserved
        if not keep.any():
            raise SojournError(
                f"No job in {quoted(provenance.name, 200)} was served, so there is none to replay."
            )

    provenance = replace(
        provenance, columns=tuple(reader.names.items()), skipped_rows=left_out, work_unit=reader.work_unit()
    )
    of_reading = (*table.warnings, *reading.warnings, *reader.cells.warnings, *reader.warnings, *skipped)
    notes = (*reader.columns_taken(), *reading.notes, *reader.notes, *table.notes)
    details = {"abandoned": abandoned, "provenance": provenance, "notes": notes, "warnings": of_reading}
    trace = _jobs(reader, fields, keep, **details)
    sized_by = "wait" if reading.service_until_end and reader.is_needed("wait") else "service"
    warnings = []
    if (unit := reader.assumed_unit(sized_by)) and not provenance.work_unit:
        warnings = check_assumed_unit(trace, sized_by, unit, has_digit_clocks=reader.cells.has_digit_clocks)
    by_position = not table.named and "arrival" not in options.columns
    by_format = bool(table.roles) or is_our_own(table.names)
    warnings += sanity_warnings(trace, by_position=by_position, by_format=by_format)
    if "case" in reader.names:  # An event log is often sorted by case, so its order needs no warning.
        return cases_of(replace(trace, warnings=(*of_reading, *warnings)), reader.frame, options.columns)
    return replace(trace, warnings=(*trace.warnings, *warnings)) if warnings else trace


def _jobs(reader: FieldReader, fields: dict[str, Any], rows: Mask | None, **details: Any) -> Trace:
    """The trace of some rows, or of all."""
    if rows is not None:
        fields = {key: values[rows] for key, values in fields.items()} | {"rows": np.flatnonzero(rows) + 1}
    for values in fields.values():
        values.flags.writeable = False  # So that Trace need not copy them.
    timeline = reader.timeline
    return Trace(**fields, **reader.label_names, unit=timeline.unit, calendar=timeline.calendar, **details)
