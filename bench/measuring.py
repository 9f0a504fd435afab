"""Measures one list on one workload at one size, within a budget of time."""

from __future__ import annotations

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter
from types import FunctionType, ModuleType
from typing import Any

from ..eventlists.base import Event
from ..eventlists.counting import ComparisonCounter
from ..eventlists.registry import Choice, new_event_list
from ..foundation.compiler import compile_object
from ..foundation.compiler.memory import native_bytes
from .workloads import Workload

SECONDS_A_SLICE = 0.05
# Compiled code cannot be interrupted, and a list that was quick may turn O(n) at any step. So a slice's
# steps times the events pending stay under this, which is about a second of scanning.
MOST_SCANNED = {"compiled": 10**9, "python": 10**7}


class OverBudget(Exception):
    pass


@dataclass(frozen=True)
class Cell:
    choice: Choice
    engine: str
    kind: type[Workload]
    size: int

    def empty_workload(self, counts: bool = False) -> Workload:
        """Raises NotCompilable."""
        event_list = new_event_list(self.choice)
        if self.engine == "python":
            return self.kind(ComparisonCounter(event_list) if counts else event_list, self.size, False)
        workload = self.kind(event_list, self.size, counts)
        compile_object(workload)
        return workload


@dataclass(frozen=True)
class Timing:
    nanoseconds: list[float]  # an operation, in each repeat
    operations: int  # in a repeat
    checksum: int  # at the end of the first repeat
    bytes_per_event: float


class Run:
    """A workload that is advanced a slice at a time, so that it can be given up."""

    def __init__(self, cell: Cell, data: Any, budget: float, counts: bool = False) -> None:
        self.cell = cell
        self.workload = workload = cell.empty_workload(counts)
        workload.supply(data)
        self.bytes_when_empty = 0 if cell.engine == "python" else native_bytes(workload)
        self.budget = budget
        self.spent = 0.0
        self.steps_owed = workload.filling_steps + workload.warm_up_steps + workload.steps
        self.slice = 1
        self.call_seconds = min(self._seconds(workload.run, 0) for _ in range(20))

    def warm_up(self) -> None:
        self._advance(self.workload.fill, self.workload.filling_steps)
        self.slice = 1
        self.run(self.workload.warm_up_steps)

    def run(self, steps: int) -> float:
        """The seconds that it took."""
        return self._advance(self.workload.run, steps)

    def list_bytes(self) -> int:
        if self.cell.engine == "python":
            return _python_bytes(self.workload.event_list, self.workload.events)
        return native_bytes(self.workload) - self.bytes_when_empty

    def _advance(self, advance: Callable[[int], None], steps: int) -> float:
        largest_slice = max(1, MOST_SCANNED[self.cell.engine] // self.cell.size)
        done, seconds = 0, 0.0
        while done < steps:
            count = min(self.slice, steps - done)
            taken = self._seconds(advance, count)
            done += count
            seconds += taken - min(self.call_seconds, taken / 2)
            self.spent += taken
            self.steps_owed -= count
            is_quick = taken < SECONDS_A_SLICE
            self.slice = min(8 * self.slice, largest_slice) if is_quick else max(self.slice // 2, 1)
            # Give up early where the pace is hopeless; but not for one slow step, which may be amortised.
            is_pace_known = seconds > self.budget / 8 and done > 100
            foreseen = self.steps_owed * seconds / done / 2 if is_pace_known else 0.0
            if self.steps_owed > 0 and self.spent + foreseen > self.budget:
                raise OverBudget
        return seconds

    @staticmethod
    def _seconds(advance: Callable[[int], None], steps: int) -> float:
        began = perf_counter()
        advance(steps)
        return perf_counter() - began


def time_cell(cell: Cell, data: Any, repeats: int, budget: float) -> Timing:
    """Raises OverBudget if not even one repeat fits. Otherwise it takes as many as do."""
    with _without_garbage_collection():
        run = Run(cell, data, budget)
        run.warm_up()
        workload = run.workload
        seconds = [run.run(workload.fullest_step)]
        bytes_per_event = run.list_bytes() / cell.size
        seconds[0] += run.run(workload.steps - workload.fullest_step)
        checksum, operations, steps = workload.checksum, workload.operations, workload.steps
        with contextlib.suppress(OverBudget):
            while len(seconds) < repeats and run.spent + seconds[-1] < run.budget:
                if workload.runs_once:
                    run = Run(cell, data, run.budget - run.spent)
                run.steps_owed = steps
                seconds.append(run.run(steps))
    return Timing([1e9 * each / operations for each in seconds], operations, checksum, bytes_per_event)


def count_comparisons(cell: Cell, data: Any, budget: float) -> float | None:
    """For each operation of the first repeat, in a run of its own. None if they cannot be counted."""
    with _without_garbage_collection(), contextlib.suppress(OverBudget):
        run = Run(cell, data, budget, counts=True)
        run.warm_up()
        before = _comparisons(run.workload)
        run.run(run.workload.steps)
        counted = _comparisons(run.workload) - before
        # A compiled list that compares `a.time < b.time` itself, and does not say so, cannot be counted.
        if counted > 0 or cell.size == 1:
            return counted / run.workload.operations
    return None


def _comparisons(workload: Workload) -> int:
    event_list = workload.event_list
    return event_list.comparisons if isinstance(event_list, ComparisonCounter) else workload.comparisons()


def _python_bytes(event_list: object, events: list[Event]) -> int:
    """All that the list leads to, but for the events and their own times and orders."""
    seen = {id(part) for event in events for part in (event, event.time, event.order)}
    total = 0
    found = [event_list]
    while found:
        new = {id(each): each for each in found if id(each) not in seen}
        seen.update(new)
        owned = [each for each in new.values() if not isinstance(each, type | ModuleType | FunctionType)]
        # CPython keeps an instance's attributes outside what getsizeof reports: a word for each.
        total += sum(
            sys.getsizeof(each) + 8 * len(gc.get_referents(each)) * _is_instance(each) for each in owned
        )
        found = gc.get_referents(*owned)
    return total


def _is_instance(value: object) -> bool:
    return type(value).__dictoffset__ != 0


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.collect()  # the last cell's memory is held in cycles
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
