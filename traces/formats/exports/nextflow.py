"""The trace file of a Nextflow pipeline. Its `duration` includes the wait, and `realtime` is the service."""

from ...options import Options
from ...table import Table, as_text


def recognises(table: Table) -> bool:
    """Whether a table has the fields that Nextflow writes for each task."""
    return {"task_id", "submit", "realtime"} <= set(table.names)


def interpret(table: Table, options: Options) -> Table:
    """Each task that ran is a job. A time that is written without a unit is in milliseconds."""
    fields = {"arrival": "submit", "service": "realtime", "start": "start", "end": "complete"}
    table.roles = {role: name for role, name in fields.items() if name in table.names}
    table.units = {name: "ms" for name in ("realtime", "duration") if name in table.names}
    table.notes.append("This is a trace of Nextflow, whose realtime is a task's time without its wait.")
    if "status" in table.names:
        statuses = as_text(table.column("status"))
        if cached := table.leave_out(statuses == "CACHED"):
            table.notes.append(f"Tasks whose results came from an earlier run were left out: {cached:,}.")
    return table
