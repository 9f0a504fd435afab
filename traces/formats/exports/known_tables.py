"""Tables that a known tool wrote, whether they come as CSV, as a workbook or in any other format.

Such an export is a module with two functions: `recognises(table)`, which looks only at the names and the
first rows, and `interpret(table, options)`, which returns the table with its roles and units stated. To add
one, write the module and list it in `EXPORTS`.
"""

from typing import Protocol

from ...columns.own_files import is_our_own
from ...options import Options
from ...table import Table
from . import asterisk, jmeter, nginx, sacct, wireshark


class Export(Protocol):
    """The two functions of an export's module."""

    def recognises(self, table: Table) -> bool: ...

    def interpret(self, table: Table, options: Options) -> Table: ...


EXPORTS: tuple[Export, ...] = (
    sacct,
    asterisk,
    jmeter,
    wireshark,
    nginx,
)


def with_known_meaning(table: Table, options: Options) -> Table:
    """The table with the meaning of its columns stated, if it is a known export. Otherwise as it is."""
    # A file of results repeats the columns of its trace, but its own columns are the ones to read.
    if table.roles or is_our_own(table.names):
        return table
    export = next((each for each in EXPORTS if each.recognises(table)), None)
    return table if export is None else export.interpret(table, options)
