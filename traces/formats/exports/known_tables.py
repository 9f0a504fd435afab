"""Tables that a known tool wrote, whether they come as CSV, as a workbook or in any other format.

Such an export is a module with two functions: `recognises(table)`, which looks only at the names and the
first rows, and `interpret(table, options)`, which returns the table with its roles and units stated. To add
one, write the module and list it in `EXPORTS`.
"""

from typing import Protocol

from ...options import Options
from ...table import Table
from . import asterisk, iis, jmeter, lifecycle, nextflow, nginx, sacct, wireshark


class Export(Protocol):
    """The two functions of an export's module."""

    def recognises(self, table: Table) -> bool: ...

    def interpret(self, table: Table, options: Options) -> Table: ...


EXPORTS: tuple[Export, ...] = (sacct, asterisk, jmeter, wireshark, nginx, iis, nextflow, lifecycle)
_ADDED_ROLES = ("class", "priority", "patience", "deadline")


def with_known_meaning(table: Table, options: Options) -> Table:
    """The table with the meaning of its columns stated, if it is a known export. Otherwise as it is."""
    # A column called "arrival" was added to be read in place of the export's own, as in a file of results.
    if table.roles or table.find("arrival"):
        return table
    export = next((each for each in EXPORTS if each.recognises(table)), None)
    if export is None:
        return table
    table = export.interpret(table.copy(), options)
    # Its owner may have added a column to the export, such as "class" or "patience".
    for role in _ADDED_ROLES:
        if table.roles and table.find(role) and role not in table.roles:
            table.roles[role] = table.find(role)
    return table
