"""Slurm's accounting records, as `sacct` prints them with or without `--parsable2`."""

from dataclasses import replace

import polars as pl

from ...options import Options
from ...table import Table

# Names that a table from elsewhere is unlikely to have.
_OWN_FIELDS = ("JobIDRaw", "NCPUS", "AllocCPUS", "ReqCPUS", "NNodes", "AllocTRES", "ReqTRES", "NodeList")
_OWN_FIELDS += ("ElapsedRaw", "Timelimit", "TimelimitRaw", "ExitCode", "Partition", "QOS", "CPUTimeRAW")
_COMMON_FIELDS = {"JobID", "JobName", "User", "Account", "Submit", "Eligible", "Start", "End", "Elapsed"}
_COMMON_FIELDS |= {"State", "Priority"}
_JOB_ONLY_FIELDS = ("Partition", "Timelimit", "TimelimitRaw", "User")  # These are empty for a step.
_UNFINISHED = "^(?:PENDING|RUNNING|SUSPENDED|PD$|R$|S$)"
_OUTCOME, _RAN, _NEVER_STARTED = "job outcome", "ran", "never started"


def recognises(table: Table) -> bool:
    """Whether a table has the names of sacct's fields."""
    if not (table.find("Submit") or table.find("JobID", "JobIDRaw") and table.find("Start")):
        return False
    if table.find(*_OWN_FIELDS) or all(map(table.find, ("JobID", "State", "Submit"))):
        return True
    return _COMMON_FIELDS.issuperset(table.names) and (table.separator == "|" or "Elapsed" in table.names)


def interpret(table: Table, options: Options) -> Table:
    """One row for each job that has ended."""
    # Every column is read as text, since as a number the step 501.0 would be the job 501.
    rows = table.own_columns()
    table = replace(table, fetch=lambda names: rows.select(names), own_columns=lambda: rows, head=None)
    submit, start, end = table.find("Submit"), table.find("Start"), table.find("End")
    elapsed = table.find("ElapsedRaw", "Elapsed")

    def text(*fields: str) -> pl.Series:
        """The cells of the first of the fields that is there. Unknown and None count as empty."""
        if not (name := table.find(*fields)):
            return pl.repeat(None, len(rows), dtype=pl.String, eager=True)
        return rows[name].cast(pl.String).replace(["Unknown", "None", ""], None)

    table.notes.append("This is Slurm's sacct. A job with a higher priority is served first.")
    if table.find("JobID", "JobIDRaw"):
        is_step = text("JobID", "JobIDRaw").str.contains(".", literal=True)
    elif text(*_JOB_ONLY_FIELDS).count():
        is_step = text(*_JOB_ONLY_FIELDS).is_null()
    else:
        is_step = text("JobName").is_in(["batch", "extern"])
        table.notes.append("With no JobID, steps cannot be told from jobs. `sacct -X` leaves them out.")
    if steps := table.leave_out(is_step):
        table.notes.append(f"Job steps that were folded into their jobs: {steps:,}.")

    is_unfinished = text("State").str.contains(_UNFINISHED).fill_null(False)
    if end:
        is_unfinished |= text("End").is_null()
    if unfinished := table.leave_out(is_unfinished):
        table.warnings.append(f"Left out the jobs that were still pending or running: {unfinished:,}.")

    # For a job that is cancelled while it waits, older versions give the moment of cancelling as its start.
    took_no_time = (
        text("ElapsedRaw", "Elapsed").str.contains("^[0:]+$") if elapsed else text("Start") == text("End")
    )
    never_started = (text("State").str.starts_with("CA") & took_no_time).fill_null(False)
    if start:
        never_started |= text("Start").is_null()
    times = [text(name).set(never_started, None) for name in (start, elapsed) if name]
    outcomes = never_started.replace_strict({True: _NEVER_STARTED, False: _RAN}).alias(_OUTCOME)
    table = table.with_columns(*times, *([text(end)] if end else []), outcomes)

    # Elapsed leaves out the time for which a job was suspended, so it is better than End minus Start.
    roles = {"arrival": submit or start, "start": start, "end": end, "service": elapsed}
    roles |= {"priority": table.find("Priority"), "outcome": _OUTCOME}
    table.roles = {role: name for role, name in roles.items() if name}
    table.priority_order, table.abandoned = "high-first", (_NEVER_STARTED,)
    units = {"Elapsed": "s", "ElapsedRaw": "s", "CPUTime": "s", "CPUTimeRAW": "s", "TimelimitRaw": "min"}
    table.units = {table.find(field): unit for field, unit in units.items() if table.find(field)}
    if not submit:
        table.warnings.append("There is no field Submit, so each job arrives when it started.")
    is_parallel = text("NCPUS", "AllocCPUS", "ReqCPUS").cast(pl.Float64, strict=False) > 1
    if parallel := (is_parallel & ~is_step & ~is_unfinished & ~never_started).sum():
        table.warnings.append(
            f"Jobs that used several processors are replayed on one server each: {parallel:,}."
        )
    return table
