"""A recorded workload: the operations of a real simulation, repeated on any list."""

from __future__ import annotations

import heapq
import math
import os
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...eventlists.base import EventList
from ...eventlists.instruments.recording import (
    CANCEL,
    FIRST,
    INSERT,
    RECORDS_PER_WRITE,
    REMOVE_FIRST,
    SIGNATURE,
    read_records,
)
from ...foundation import progress
from ...foundation.arrays import load
from ...foundation.errors import SojournError, quoted
from .base import Workload


class Recording(NamedTuple):
    records: NDArray[Any]
    slots: NDArray[np.int64]  # which event object each record is about; objects are used again
    max_pending: int
    fullest_step: int  # the step after which `max_pending` is first reached
    warnings: list[str]  # about how the file was read


def load_recording(path: str | os.PathLike[str]) -> Recording:
    """Read a file from `record_events`, or a table of events from another simulator."""
    # These import polars, which the generated workloads do not need.
    from ...traces.formats.sources import open_source
    from ...traces.questions import Question
    from .event_table import read_event_table

    if os.fspath(path) != "-" and not os.path.exists(path):
        raise SojournError(f"Cannot read {quoted(path, 200)}: there is no such file.")
    source, warnings = open_source(path), list[str]()
    name = quoted(source.name, 200)
    try:
        if source.read(0, len(SIGNATURE)) == SIGNATURE:
            with source.open() as file:
                records = read_records(file, name)
        else:
            records = read_event_table(source, warnings)
    except Question as error:  # Its answers are options of `read_trace`, which a benchmark does not have.
        raise SojournError(f"{error} Save the table as CSV in UTF-8, with decimal points.") from None
    except OSError as error:
        raise SojournError(f"Cannot read {name}: {error.strerror or error}.") from None
    return Recording(records, *_assign_slots(records, name), warnings)


def _assign_slots(records: NDArray[Any], name: str) -> tuple[NDArray[np.int64], int, int]:
    """Also check that a scheduler could have made these operations, because compiled lists check nothing."""
    slots = np.zeros(len(records), np.int64)
    pending: dict[tuple[float, int], int] = {}
    keys: list[tuple[float, int]] = []  # a heap; a cancelled key stays until it reaches the root
    spare: list[int] = []
    now, fullest_step = -sys.float_info.max, 0
    for start in range(0, len(records), RECORDS_PER_WRITE):
        progress.report("Reading the recording", start / len(records))
        for step, (operation, time, order) in enumerate(records[start:][:RECORDS_PER_WRITE].tolist(), start):
            key = time, order
            while keys and keys[0] not in pending:
                heapq.heappop(keys)
            is_first = bool(keys) and keys[0] == key
            if operation == INSERT and now <= time < math.inf and order >= 0 and key not in pending:
                if not spare:
                    spare.append(len(pending))
                    fullest_step = step + 1
                slots[step] = pending[key] = spare.pop()
                heapq.heappush(keys, key)
            elif (operation == CANCEL and key in pending) or (operation == REMOVE_FIRST and is_first):
                slots[step] = slot = pending.pop(key)
                spare.append(slot)
                now = time if operation == REMOVE_FIRST else now
            elif not (operation == FIRST and is_first):
                raise SojournError(
                    f"Record {step + 1:,} of {name} is not something that a scheduler and a "
                    "correct event list could do. The file is damaged; record it again."
                )
    return slots, len(pending) + len(spare), fullest_step


class Replay(Workload):
    kinds: list[int]
    slots: list[int]
    times: list[float]
    orders: list[int]
    step: int
    runs_once = True

    def __init__(self, event_list: EventList, size: int, counts: bool) -> None:
        super().__init__(event_list, size, counts)
        self.kinds, self.slots, self.times, self.orders = [], [], [], []
        self.step = self.filling_steps = self.warm_up_steps = 0

    def steps_for(self, data: Recording) -> int:
        return len(data.records)

    def supply(self, recording: Recording) -> None:  # type: ignore[override]
        records = recording.records
        self.make_events(self.size)
        load(self.kinds, records["operation"])
        load(self.times, records["time"])
        load(self.orders, records["order"])
        load(self.slots, recording.slots)
        self.steps = len(records)
        self.operations = int(np.count_nonzero(records["operation"] == INSERT))
        self.fullest_step = recording.fullest_step

    def take_steps(self, steps: int) -> None:
        for step in range(self.step, self.step + steps):
            kind = self.kinds[step]
            if kind == INSERT:
                event = self.events[self.slots[step]]
                event.time = self.times[step]
                event.order = self.orders[step]
                self.event_list.insert(event)
            elif kind == FIRST:
                self.now = self.event_list.first().time
            elif kind == REMOVE_FIRST:
                self.remove_first()
            else:
                self.event_list.cancel(self.events[self.slots[step]])
        self.step += steps
