"""The log of Microsoft's web server IIS, in the W3C format. Its `time-taken` is milliseconds.

Other servers write the same format with seconds, so the log is known by the fields that only IIS writes.
"""

from ...options import Options
from ...table import Table


def recognises(table: Table) -> bool:
    """Whether a table has the time taken, and a field that only IIS writes."""
    return bool(table.find("time-taken") and table.find("sc-win32-status", "sc-substatus", "s-sitename"))


def interpret(table: Table, options: Options) -> Table:
    """State the unit. The roles are plain from the names."""
    table.units[table.find("time-taken")] = "ms"
    table.notes.append("This is a log of IIS, whose time-taken is in milliseconds.")
    return table
