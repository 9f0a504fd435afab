"""nginx's access log as a table whose columns have the names of nginx's variables, as in a JSON log.

nginx writes a line when it has finished a request, so the time in the log is the request's end.
"""

from ...options import Options
from ...table import Table

_TIMES = ("msec", "time_iso8601", "time_local")  # The most exact comes first.


def recognises(table: Table) -> bool:
    """Whether a table has one of nginx's times, and its request time."""
    return bool(table.find(*_TIMES) and table.find("request_time"))


def interpret(table: Table, options: Options) -> Table:
    """A request arrived its request time before it was logged."""
    time, length = table.find(*_TIMES), table.find("request_time")
    table.units[length] = "s"
    if {"arrival", "gap", "service"} & options.columns.keys() and "end" not in options.columns:
        table.roles = {"arrival": time, "service": length}
        table.notes.append("This is nginx's log, whose time is the end of a request and not its arrival.")
    else:
        table.roles = {"end": time, "service": length}
        table.notes.append("This is nginx's log, whose time is the end of a request.")
    return table
