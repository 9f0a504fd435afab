"""Packet captures, pcap and pcapng: when each packet came, and its length on the wire.

Only the records' headers are read. The usual libraries give the captured length, which a snap length cuts
short, and a float for the time, which drops nanoseconds.
"""

import struct
from array import array
from collections.abc import Iterator

import polars as pl

from ...foundation.errors import SojournError, option, quoted
from ..table import Table
from .content import Content

# Magic number: nanoseconds in a tick, and the length of a record's header.
_PCAP = {0xA1B2C3D4: (1000, 16), 0xA1B23C4D: (1, 16), 0xA1B2CD34: (1000, 24)}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_RESOLUTION, _OFFSET = 9, 14
_SECOND = 10**9
_NO_HEADER = bytes(16)


class _ZeroTail(Exception):
    """The rest of the file is zeros, as when a capture stops before it has filled the space set aside."""


def recognises(content: Content) -> bool:
    """Whether a file begins as a capture does."""
    magic = content.first_bytes[:4]
    return any(int.from_bytes(magic, order) in (*_PCAP, _SECTION) for order in ("little", "big"))


def read(content: Content) -> Table:
    """A row for each packet."""
    name, data = content.name, content.source.read()
    times, lengths, warnings = array("q"), array("q"), []
    try:
        for time, length in _pcapng(data) if int.from_bytes(data[:4]) == _SECTION else _pcap(data):
            times.append(time)
            lengths.append(length)
    except _ZeroTail as tail:
        warnings.append(f"The capture ends in {tail.args[0]:,} bytes of zeros, which were left out.")
    except (struct.error, IndexError, OverflowError, EOFError):
        problem = f"{quoted(name, 200)} is cut short or damaged at packet {len(times) + 1:,}."
        if not (content.options.skip_bad_rows and times):
            advice = f" {option('skip_bad_rows', True)} keeps the packets before it." if times else ""
            raise SojournError(problem + advice) from None
        warnings.append(f"{problem} The rest was skipped.")
    if not times:
        raise SojournError(f"{quoted(name, 200)} holds no packets.")
    stamps = pl.Series("time", times, dtype=pl.Int64).cast(pl.Datetime("ns", "UTC"))
    frame = pl.DataFrame([stamps, pl.Series("length", lengths, dtype=pl.Int64)])
    table = Table.of(frame, row_word="packet", warnings=warnings)
    table.roles, table.units = {"arrival": "time", "service": "length"}, {"length": "bytes"}
    table.notes.append("A packet's size is its length on the wire.")
    return table


def _zeros_from(data: bytes, position: int) -> Exception:
    """What it means that zeros stand in place of a record: the end of the capture, or damage."""
    rest = len(data) - position
    return _ZeroTail(rest) if data.count(0, position) == rest else EOFError()


def _pcap(data: bytes) -> Iterator[tuple[int, int]]:
    order = "<" if int.from_bytes(data[:4], "little") in _PCAP else ">"
    tick, header_length = _PCAP[struct.unpack_from(f"{order}I", data)[0]]
    header = struct.Struct(f"{order}IIII")
    position = 24
    while position < len(data):
        if data.startswith(_NO_HEADER[: len(data) - position], position):
            raise _zeros_from(data, position)
        seconds, ticks, captured, on_the_wire = header.unpack_from(data, position)
        position += header_length + captured
        if position > len(data):
            raise EOFError
        yield seconds * _SECOND + ticks * tick, on_the_wire


def _pcapng(data: bytes) -> Iterator[tuple[int, int]]:
    position, order = 0, "<"
    clocks: list[tuple[int, int]] = []
    while position < len(data):
        if int.from_bytes(data[position : position + 4]) == _SECTION:
            order = ">" if data[position + 8 : position + 12] == b"\x1a\x2b\x3c\x4d" else "<"
            clocks = []
        if data.startswith(_NO_HEADER[: len(data) - position], position):
            raise _zeros_from(data, position)
        kind, length = struct.unpack_from(f"{order}II", data, position)
        if length < 12 or position + length > len(data):
            raise EOFError
        if kind == _INTERFACE:
            clocks.append(_interface_clock(data[position + 16 : position + length - 4], order))
        elif kind in (_PACKET, _OLD_PACKET):
            fields = f"{order}{'I' if kind == _PACKET else 'Hxx'}IIII"
            interface, high, low, _, on_the_wire = struct.unpack_from(fields, data, position + 8)
            ticks_per_second, offset = clocks[interface]
            yield (high << 32 | low) * _SECOND // ticks_per_second + offset * _SECOND, on_the_wire
        elif kind == _SIMPLE_PACKET:
            raise SojournError(
                "The capture has packets without times (simple packet blocks). Capture it again."
            )
        position += length


def _interface_clock(options: bytes, order: str) -> tuple[int, int]:
    """An interface's ticks per second, and the seconds to add to its times."""
    ticks_per_second, offset, position = 10**6, 0, 0
    while position < len(options):
        code, length = struct.unpack_from(f"{order}HH", options, position)
        if code == _RESOLUTION:
            power = options[position + 4]
            ticks_per_second = 2 ** (power & 0x7F) if power & 0x80 else 10**power
        elif code == _OFFSET:
            (offset,) = struct.unpack_from(f"{order}q", options, position + 4)
        position += 4 + (length + 3) // 4 * 4
    return ticks_per_second, offset
