"""Writes a simulation's event-list operations to a file, for `sojourn bench --replay`.

Format 1, all little-endian: the line "sojourn events 1", the number of records in 8 bytes, and then the
records. Each is an operation (1 byte), and the time (float64) and order (int64) of its event.
"""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import as_array
from ...foundation.compilable import interpreted
from ...foundation.errors import SojournError
from ...foundation.files import written_whole
from ..base import Event, EventList
from ..registry import Choice, new_event_list
from .wrapper import Wrapper

FORMAT = 1
SIGNATURE = b"sojourn events "
FIRST_LINE = SIGNATURE + b"%d\n" % FORMAT
COUNT_BYTES = 8
RECORD = np.dtype([("operation", "u1"), ("time", "<f8"), ("order", "<i8")])
INSERT, FIRST, REMOVE_FIRST, CANCEL = range(4)
RECORDS_PER_WRITE = 1 << 16
MAX_RECORDS = 20_000_000  # 340 MB; a replay holds them all in memory


class Recorder(Wrapper):
    """An event list that notes each operation, and writes the notes to a file in batches."""

    operations: list[int]
    times: list[float]
    orders: list[int]

    def __init__(self, wrapped: EventList, file: BinaryIO) -> None:
        super().__init__(wrapped)
        self.operations, self.times, self.orders = [], [], []
        self.file = file
        self.written = 0
        self.is_used = False

    def before_run(self) -> None:
        if self.is_used or self.file.closed:
            raise SojournError(
                "A recording holds one run. Use the recorder once, inside its `with` block, "
                "and without replications or a sweep."
            )
        self.is_used = True

    def insert(self, event: Event) -> None:
        self.note(INSERT, event)
        self.wrapped.insert(event)

    def first(self) -> Event:
        return self.note(FIRST, self.wrapped.first())

    def remove_first(self) -> Event:
        return self.note(REMOVE_FIRST, self.wrapped.remove_first())

    def cancel(self, event: Event) -> None:
        self.wrapped.cancel(self.note(CANCEL, event))

    def note(self, operation: int, event: Event) -> Event:
        self.operations.append(operation)
        self.times.append(event.time)
        self.orders.append(event.order)
        if len(self.operations) == RECORDS_PER_WRITE:
            self.flush()
        return event

    @interpreted
    def flush(self) -> None:
        if self.file.closed:
            raise SojournError("The recording has ended. Run the simulation inside the `with` block.")
        records = np.empty(len(self.operations), RECORD)
        for name, values in (("operation", self.operations), ("time", self.times), ("order", self.orders)):
            records[name] = as_array(values, np.float64 if name == "time" else np.int64)
            values.clear()
        self.written += len(records)
        if self.written > MAX_RECORDS:
            raise SojournError(f"A recording holds at most {MAX_RECORDS:,} operations. Shorten the run.")
        self.file.write(records.tobytes())


@contextlib.contextmanager
def record_events(path: str | os.PathLike[str], event_list: Choice = "heap") -> Iterator[EventList]:
    """Record the event-list operations of one simulation, so that `compare_event_lists` can repeat them.

    Use it in a `with` statement. The file is written when the block ends without an error.

    Args:
        path: The file to write.
        event_list: The list that does the work while the operations are recorded: a name,
            "file.py:Class" or a class. The recording is the same for every list.

    Returns:
        A context manager that gives an event list for one run of `simulate`, `replay` or a `Simulation`.

    Example:
        >>> model = sojourn.kendall("M/M/3", arrival_rate=2, service_rate=1)
        >>> with sojourn.record_events("bank.events") as recorder:
        ...     result = sojourn.simulate(model, jobs=100, seed=1, engine="python", event_list=recorder)
        >>> sojourn.compare_event_lists("splay", replay="bank.events", engine="python").rows[0].workload
        'recorded'
    """
    wrapped = new_event_list(event_list)
    with written_whole(path) as temporary, temporary.open("wb") as file:
        file.write(FIRST_LINE + bytes(COUNT_BYTES))
        recorder = Recorder(wrapped, file)
        yield recorder
        recorder.flush()
        if recorder.written == 0:
            raise SojournError("Nothing was recorded: no simulation used the recorder as its event list.")
        file.seek(len(FIRST_LINE))
        file.write(recorder.written.to_bytes(COUNT_BYTES, "little"))


def read_records(file: IO[bytes], name: str) -> NDArray[Any]:
    """The records of an open file that `record_events` wrote. `name` is what messages call the file."""
    found = re.fullmatch(re.escape(SIGNATURE) + rb"(\d+)\n", file.readline(40))
    if found and found[0] != FIRST_LINE:
        raise SojournError(f"{name} has format {int(found[1])}; this Sojourn reads {FORMAT}. Upgrade it.")
    count = int.from_bytes(file.read(COUNT_BYTES), "little") if found else 0
    content = file.read(min(count, MAX_RECORDS) * RECORD.itemsize + 1)
    if count == 0 or len(content) != count * RECORD.itemsize:
        raise SojournError(
            f"{name} is cut short or damaged: it should hold {count:,} records. Record it again."
        )
    return np.frombuffer(content, RECORD)
