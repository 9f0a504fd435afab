"""Measures one list on one workload at one size, within a budget of time."""

from __future__ import annotations

import contextlib
import gc
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from ..eventlists.instruments.counting import ComparisonCounter
from ..eventlists.instruments.footprint import python_bytes
from ..eventlists.registry import Choice, new_event_list
from ..foundation import progress
from ..foundation.compiler import compile_object
from ..foundation.compiler.memory import native_bytes
from .workloads.base import Workload

SECONDS_PER_SLICE = 0.05
# Compiled code cannot be interrupted, and a list that was quick may turn O(n) at any step. So a slice's
# steps times the events pending stay under this, which is about a second of scanning.
MAX_SCANNED = {"compiled": 10**9, "python": 10**7}
MIN_STEP_SECONDS = {"compiled": 2e-9, "python": 2e-7}  # seconds; what cannot fit even so is not set up
MIN_REPEAT_SECONDS = 0.01  # seconds; a quicker one is done several times over
MIN_REPEATS = 3  # more are taken only within a quarter of the budget


class OverBudget(Exception):
    pass


@dataclass(frozen=True)
class Setup:
    choice: Choice
    engine: str
    kind: type[Workload]
    size: int
    progress: tuple[str, float | None] = ("Checking", None)  # what to report meanwhile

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

    def __init__(self, setup: Setup, data: Any, budget: float, counts: bool = False) -> None:
        self.setup = setup
        self.workload = workload = setup.empty_workload(counts)
        self.steps_left = workload.filling_steps + workload.warm_up_steps + workload.steps_for(data)
        if self.steps_left * MIN_STEP_SECONDS[setup.engine] > budget:
            raise OverBudget
        began = perf_counter()
        workload.supply(data)
        self.bytes_when_empty = 0 if setup.engine == "python" else native_bytes(workload)
        self.budget = budget
        self.spent = perf_counter() - began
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
        if self.setup.engine == "python":
            return python_bytes(self.workload.event_list, self.workload.events)
        return native_bytes(self.workload) - self.bytes_when_empty

    def _advance(self, advance: Callable[[int], None], steps: int) -> float:
        largest_slice = max(1, MAX_SCANNED[self.setup.engine] // self.setup.size)
        done, seconds = 0, 0.0
        while done < steps:
            count = min(self.slice, steps - done)
            taken = self._seconds(advance, count)
            progress.report(*self.setup.progress)
            done += count
            seconds += taken - min(self.call_seconds, taken / 2)
            self.spent += taken
            self.steps_left -= count
            is_quick = taken < SECONDS_PER_SLICE
            self.slice = min(8 * self.slice, largest_slice) if is_quick else max(self.slice // 2, 1)
            # Give up early where the pace is hopeless; but not for one slow step, which may be amortised.
            is_pace_known = seconds > self.budget / 8 and done > 100
            foreseen = 0.8 * self.steps_left * seconds / done if is_pace_known else 0.0
            if self.steps_left > 0 and self.spent + foreseen > self.budget:
                raise OverBudget
        return seconds

    @staticmethod
    def _seconds(advance: Callable[[int], None], steps: int) -> float:
        began = perf_counter()
        advance(steps)
        return perf_counter() - began


def time_setup(setup: Setup, data: Any, repeats: int, budget: float) -> Timing:
    """Raises OverBudget if not even one repeat fits. Otherwise it takes as many as do."""
    with _without_garbage_collection(setup.size):
        run = Run(setup, data, budget)
        run.warm_up()
        workload = run.workload
        seconds = run.run(workload.fullest_step)
        bytes_per_event = run.list_bytes() / setup.size
        seconds += run.run(workload.steps - workload.fullest_step)
        checksum, operations = workload.checksum, workload.operations
        all_seconds = _repeat(run, data, seconds, repeats)
    return Timing([1e9 * each / operations for each in all_seconds], operations, checksum, bytes_per_event)


def _repeat(run: Run, data: Any, first: float, repeats: int) -> list[float]:
    budget, steps = run.budget, run.workload.steps
    rounds = (
        1 if run.workload.runs_once else math.ceil(min(MIN_REPEAT_SECONDS, budget / 100) / max(first, 1e-5))
    )
    seconds = [first] if rounds == 1 else []
    with contextlib.suppress(OverBudget):
        while len(seconds) < repeats:
            kept_back = 0 if len(seconds) < MIN_REPEATS else 0.75 * budget
            if run.spent + first * rounds > run.budget - kept_back:
                break
            if run.workload.runs_once:
                run = Run(run.setup, data, run.budget - run.spent)
            run.steps_left = steps * rounds
            seconds.append(run.run(steps * rounds) / rounds)
    return seconds or [first]


def count_comparisons(setup: Setup, data: Any, budget: float) -> float | None:
    """For each operation of the first repeat, in a run of its own. None if that is over the budget."""
    with _without_garbage_collection(setup.size), contextlib.suppress(OverBudget):
        run = Run(setup, data, budget, counts=True)
        run.warm_up()
        before = _comparisons(run.workload)
        run.run(run.workload.steps)
        return (_comparisons(run.workload) - before) / run.workload.operations
    return None


def _comparisons(workload: Workload) -> int:
    event_list = workload.event_list
    return event_list.comparisons if isinstance(event_list, ComparisonCounter) else workload.comparisons()


@contextlib.contextmanager
def _without_garbage_collection(size: int) -> Iterator[None]:
    was_enabled = gc.isenabled()
    if size > 10_000:  # the last setup's memory is held in cycles
        gc.collect()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
