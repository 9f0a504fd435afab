"""One list doing one workload. The work is done in short slices, so that a slow list can be given up."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from ..eventlists.instruments.counting import ComparisonCounter
from ..eventlists.instruments.footprint import python_bytes
from ..eventlists.instruments.stopwatch import Stopwatch
from ..eventlists.registry import Choice, new_event_list
from ..foundation import progress
from ..foundation.arrays import as_array
from ..foundation.compiler import compile_object
from ..foundation.compiler.memory import native_bytes
from .workloads.base import Workload

SECONDS_PER_SLICE = 0.05
# Compiled code cannot be interrupted, and a list that was fast may become O(n) at any step. So the steps in a
# slice, times the events pending, stay under this number. Scanning so many events takes about a second.
MAX_SCANNED = {"compiled": 10**9, "python": 10**7}
MIN_STEP_SECONDS = {"compiled": 2e-9, "python": 2e-7}  # Work that cannot fit even at this speed is not begun.


class OverBudget(Exception):
    """The list would need more time than it is allowed."""


@dataclass(frozen=True)
class Setup:
    """A list, its engine, a workload and a size. Only a run without instruments gives a mean time."""

    choice: Choice
    engine: str
    kind: type[Workload]
    size: int
    counts: bool = False  # Count the comparisons.
    has_stopwatch: bool = False  # Time each single operation.

    def empty_workload(self) -> Workload:
        """A workload with a new list and no data yet. Raises NotCompilable."""
        event_list = new_event_list(self.choice)
        if self.has_stopwatch:
            event_list = Stopwatch(event_list)
        if self.engine == "python":
            return self.kind(ComparisonCounter(event_list) if self.counts else event_list, self.size, False)
        workload = self.kind(event_list, self.size, self.counts)
        compile_object(workload)
        return workload


class Run:
    """A workload whose list is filled and warmed up. That, and each `run`, raises OverBudget if too slow."""

    def __init__(self, setup: Setup, data: Any, budget: float) -> None:
        self.setup = setup
        progress.report("Preparing the workload")
        if setup.size > 10_000:
            gc.collect()  # Earlier runs are held in reference cycles, and theirs is a lot of memory.
        self.workload = workload = setup.empty_workload()
        self.steps_left = workload.filling_steps + workload.warm_up_steps + workload.steps_for(data)
        if self.steps_left * MIN_STEP_SECONDS[setup.engine] > budget:
            raise OverBudget
        began = perf_counter()
        with _without_garbage_collection():
            workload.supply(data)
        progress.report("Filling the list")
        self.bytes_when_empty = 0 if setup.engine == "python" else native_bytes(workload)
        self.budget = budget
        self.spent = perf_counter() - began
        self.slice = 1  # the steps in the next slice
        # What a call of the workload costs when it takes no step. This is subtracted from each slice.
        self.call_seconds = min(self._seconds(workload.run, 0) for _ in range(20))
        self._advance(workload.fill, workload.filling_steps)
        self.slice = 1  # A step of the workload may be much slower than a step of filling.
        self.run(workload.warm_up_steps)

    def run(self, steps: int) -> float:
        """Take so many steps, and return the seconds that they took."""
        self.steps_left = max(self.steps_left, steps)
        return self._advance(self.workload.run, steps)

    def list_bytes(self) -> int:
        if self.setup.engine == "python":
            return python_bytes(self.workload.event_list, self.workload.events)
        return native_bytes(self.workload) - self.bytes_when_empty

    def _advance(self, advance: Callable[[int], None], steps: int) -> float:
        largest_slice = max(1, MAX_SCANNED[self.setup.engine] // self.setup.size)
        done, seconds = 0, 0.0
        with _without_garbage_collection():
            while done < steps:
                count = min(self.slice, steps - done)
                taken = self._seconds(advance, count)
                progress.report("Timing")
                done += count
                seconds += taken - min(self.call_seconds, taken / 2)
                self.spent += taken
                self.steps_left -= count
                is_quick = taken < SECONDS_PER_SLICE
                self.slice = min(8 * self.slice, largest_slice) if is_quick else max(self.slice // 2, 1)
                # Give up early if the list is far too slow. One slow step is not enough: it may be amortised.
                is_speed_known = seconds > self.budget / 8 and done > 100
                expected = 0.8 * self.steps_left * seconds / done if is_speed_known else 0.0
                if self.steps_left > 0 and self.spent + expected > self.budget:
                    raise OverBudget
        return seconds

    @staticmethod
    def _seconds(advance: Callable[[int], None], steps: int) -> float:
        began = perf_counter()
        advance(steps)
        return perf_counter() - began


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def count_comparisons(setup: Setup, data: Any, budget: float) -> float | None:
    """The comparisons per operation in the first repeat. None if counting them is over the budget."""
    with contextlib.suppress(OverBudget):
        run = Run(replace(setup, counts=True), data, budget)
        before = _comparisons_so_far(run)
        run.run(run.workload.steps)
        return (_comparisons_so_far(run) - before) / run.workload.operations
    return None


def _comparisons_so_far(run: Run) -> int:
    event_list = run.workload.event_list
    return event_list.comparisons if isinstance(event_list, ComparisonCounter) else run.workload.comparisons()


def time_single_calls(setup: Setup, data: Any, budget: float) -> tuple[float, float] | tuple[None, None]:
    """The 99.9th percentile and the maximum of the nanoseconds that one call of the list takes.

    The calls are those that fill the list, warm it up and make one repeat. They are all made twice, on new
    lists, and each counts with its shorter time. A resize is slow both times, but it is very unlikely that
    the system interrupts the same call twice.
    """
    durations = []
    try:
        for _ in range(2):
            run = Run(replace(setup, has_stopwatch=True), data, budget)
            run.run(run.workload.steps)
            assert isinstance(run.workload.event_list, Stopwatch)
            durations.append(as_array(run.workload.event_list.durations, np.int64).copy())
    except OverBudget:
        return None, None
    shorter = np.minimum(*durations)
    return float(np.quantile(shorter, 0.999, method="higher")), float(shorter.max())
