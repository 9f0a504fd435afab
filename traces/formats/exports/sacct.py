"""Slurm's accounting records, as `sacct` prints them with or without `--parsable2`."""

from dataclasses import replace

import polars as pl

from ...options import Options
from ...table import Table, as_text

# Names that a table from elsewhere is unlikely to have, and then those that any table of jobs might have.
_OWN_FIELDS = ["JobIDRaw", "NCPUS", "AllocCPUS", "ReqCPUS", "NNodes", "AllocTRES", "ReqTRES", "NodeList"]
_OWN_FIELDS += ["ElapsedRaw", "Timelimit", "TimelimitRaw", "ExitCode", "Partition", "QOS", "CPUTimeRAW"]
_COMMON_FIELDS = {"JobID", "JobName", "User", "Account", "Submit", "Eligible", "Start", "End", "Elapsed"}
_COMMON_FIELDS |= {"State", "Priority"}
_JOB_ONLY_FIELDS = ("Partition", "Timelimit", "TimelimitRaw", "User")  # These are empty for a step.
_UNITS = {"Elapsed": "s", "ElapsedRaw": "s", "CPUTime": "s", "CPUTimeRAW": "s", "TimelimitRaw": "min"}
_UNITS |= {"Timelimit": "s"}
_PROCESSORS, _LIMITS = ("NCPUS", "AllocCPUS", "ReqCPUS"), ("TimelimitRaw", "Timelimit")
_UNFINISHED = "^(?:PENDING|RUNNING|SUSPENDED|PD$|R$|S$)"
_OUTCOME, _RAN, _NEVER_STARTED = "job outcome", "ran", "never started"


def recognises(table: Table) -> bool:
    """Whether a table has the names of sacct's fields."""
    arrival = table.find("Submit") or (table.find("JobID", "JobIDRaw") and table.find("Start"))
    has_lengths = table.find("Elapsed", "ElapsedRaw") or (table.find("Start") and table.find("End"))
    if not (arrival and (has_lengths or table.separator == "|")):
        return False
    if table.find(*_OWN_FIELDS):
        return True
    is_stamped_so = as_text(table.first_cells(arrival)).str.contains(r"^\d{4}-\d\d-\d\dT[\d:]{8}$").any()
    has_no_other_names = _COMMON_FIELDS.issuperset(table.names)
    is_laid_out_so = table.separator in ("|", None) or "Elapsed" in table.names
    return is_stamped_so and ({"JobID", "State"} <= set(table.names) or has_no_other_names and is_laid_out_so)


def interpret(table: Table, options: Options) -> Table:
    """One row for each job that has ended."""
    # Every column is read as text, since as a number the step 501.0 would be the job 501.
    rows = table.own_columns()
    table = replace(table, fetch=lambda names: rows.select(names), own_columns=lambda: rows, head=None)
    table.notes.append("This is Slurm's sacct. A job with a higher priority is served first.")
    if steps := table.leave_out(_is_step(table)):
        table.notes.append(f"Job steps that were folded into their jobs: {steps:,}.")
    if unfinished := table.leave_out(_is_unfinished(table)):
        table.warnings.append(f"Left out the jobs that were still pending or running: {unfinished:,}.")

    submit, start, end = table.find("Submit"), table.find("Start"), table.find("End")
    # Elapsed leaves out the time for which a job was suspended, so it is better than End minus Start.
    elapsed = table.find("ElapsedRaw", "Elapsed")
    never_started = _never_started(table)
    table = table.with_columns(
        *(_cells(table, name).set(never_started, None) for name in (start, elapsed) if name),
        *([_cells(table, end)] if end else []),
        never_started.replace_strict({True: _NEVER_STARTED, False: _RAN}).alias(_OUTCOME),
    )
    roles = {"arrival": submit or start, "start": start, "end": end, "service": elapsed}
    roles |= {"priority": table.find("Priority"), "outcome": _OUTCOME if never_started.any() else ""}
    table.roles = {role: name for role, name in roles.items() if name}
    table.priority_order, table.abandoned = "high-first", (_NEVER_STARTED,)
    table.units = {table.find(field): unit for field, unit in _UNITS.items() if table.find(field)}
    if not submit:
        table.warnings.append("There is no field Submit, so each job arrives when it started.")
    # A job that never started was allocated no processors, and a limit may be a word such as UNLIMITED.
    processors = _cells(table, *_PROCESSORS).replace("0", None).fill_null(_cells(table, "ReqCPUS"))
    limits = _cells(table, *_LIMITS).str.extract(r"^(\d.*)")
    for role, fields, cells in (("needs", _PROCESSORS, processors), ("estimate", _LIMITS, limits)):
        if cells.count():
            table = table.with_columns(cells.alias(table.find(*fields)))
            table.roles[role] = table.find(*fields)
    return table


def _cells(table: Table, *fields: str) -> pl.Series:
    """The text of the first of these fields that the table has. Unknown and None count as empty."""
    if not (name := table.find(*fields)):
        return pl.repeat(None, len(table.own_columns()), dtype=pl.String, eager=True)
    return as_text(table.own_columns()[name]).replace(["Unknown", "None", ""], None)


def _is_step(table: Table) -> pl.Series:
    """Which rows are steps of a job, such as 501.batch and 501.0. The job's own row covers them."""
    job = table.find("JobID", "JobIDRaw")
    if job and not table.own_columns()[job].dtype.is_float():
        return _cells(table, job).str.contains(".", literal=True)
    if _cells(table, *_JOB_ONLY_FIELDS).count():
        return _cells(table, *_JOB_ONLY_FIELDS).is_null()
    table.notes.append("With no JobID, steps cannot be told from jobs. `sacct -X` leaves them out.")
    return _cells(table, "JobName").is_in(["batch", "extern"])


def _is_unfinished(table: Table) -> pl.Series:
    """Which jobs had not ended when sacct was run."""
    by_state = _cells(table, "State").str.contains(_UNFINISHED).fill_null(False)
    if not table.find("End") or (table.find("State") and table.find("Elapsed", "ElapsedRaw")):
        return by_state
    return by_state | (as_text(table.own_columns()[table.find("End")]) == "Unknown")


def _never_started(table: Table) -> pl.Series:
    """Which jobs were cancelled while they waited. Older versions give such a job its end as its start."""
    start, elapsed = _cells(table, "Start"), _cells(table, "ElapsedRaw", "Elapsed")
    took_no_time = elapsed.str.contains("^[0:.]+$").fill_null(
        start.is_null() | (start == _cells(table, "End"))
    )
    is_cancelled = _cells(table, "State").str.starts_with("CA")
    return (took_no_time & (is_cancelled | (start.is_null() & bool(table.find("Start"))))).fill_null(False)
