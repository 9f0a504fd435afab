"""Packet lists from Wireshark (File, Export Packet Dissections, As CSV) and from `tshark -T fields`."""

from ...options import Options
from ...table import Table, as_numbers

_TSHARK_TIMES = {
    "frame.time_epoch": "arrival",
    "frame.time_relative": "arrival",
    "frame.time_delta_displayed": "gap",
    "frame.time_delta": "gap",
}


def recognises(table: Table) -> bool:
    """Whether a table has Wireshark's default columns, or tshark's fields for time and length."""
    if table.find(*_TSHARK_TIMES):
        return bool(table.find("frame.len"))
    others = [table.find(name) for name in ("No.", "Source", "Destination", "Info")]
    return bool(table.find("Time") and table.find("Length") and table.find("Protocol") and any(others))


def interpret(table: Table, options: Options) -> Table:
    """Each packet is a job, whose size is its length in bytes."""
    time, length = table.find(*_TSHARK_TIMES, "Time"), table.find("frame.len", "Length")
    role = _TSHARK_TIMES.get(time.lower()) or ("gap" if _holds_gaps(table, time) else "arrival")
    if {"arrival", "gap"} & options.columns.keys():
        table.roles = {"service": length}
    else:
        table.roles = {role: time, "service": length}
    table.units = {time: "s", length: "bytes"}
    table.notes.append("This is a packet list from Wireshark. A packet's size is its length on the wire.")
    return table


def _holds_gaps(table: Table, time: str) -> bool:
    """Wireshark can show the seconds since the previous packet. Those go down as often as they go up."""
    if not (number := table.find("No.")):
        return False
    numbers, times = (as_numbers(table.first_cells(name)) for name in (number, time))
    steps = times.gather(numbers.arg_sort()).diff().drop_nulls()
    return len(steps) > 2 and (steps < 0).sum() > len(steps) / 4
