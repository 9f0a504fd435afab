"""Measures one list on one task: its time, its memory, its comparisons and its slowest operations."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import statistics
from typing import Any, NamedTuple

import numpy as np

from ..eventlists.instruments.counting import ComparisonCounter
from ..eventlists.instruments.stopwatch import Stopwatch
from ..eventlists.libraries.library_list import library_class
from ..eventlists.registry import Choice, is_library
from ..foundation import progress
from ..foundation.arrays import as_array
from .results import MIN_REPEATS, OK
from .runs import OverBudget, Run, Setup
from .tasks import Task

MIN_REPEAT_SECONDS = 0.01  # The work of a quicker repeat is done several times over.
MAX_REWARMING_SECONDS = 0.05  # In a longer repeat, it hardly matters what the cache holds at the start.


class Settings(NamedTuple):
    """The arguments of `compare_event_lists` that apply to every measurement."""

    repeats: int
    budget: float
    seed: int
    latency: bool


class Measurement:
    """Call `begin`, then `repeat` until it returns False, and then `figures`.

    The repeats are separate calls so that the lists can take turns. If `keeps_list` is false, the list is
    dropped after each repeat to save memory, and is filled again for the next.
    """

    def __init__(
        self,
        choice: Choice,
        engine: str,
        counting_engine: str,
        task: Task,
        settings: Settings,
        keeps_list: bool,
    ) -> None:
        self.setup = Setup(choice, engine, task.kind, task.size)
        self.counting_engine = counting_engine
        self.task, self.settings = task, settings
        self.keeps_list = keeps_list and not task.kind.runs_once
        self.is_library = is_library(choice)
        self.seconds: list[float] = []  # of each repeat
        self.run: Run | None = None

    def begin(self) -> None:
        """Fill the list, warm it up and do the work of one repeat. Raises OverBudget."""
        if self.is_library:
            self.setup = dataclasses.replace(self.setup, choice=library_class(str(self.setup.choice)))
        progress.report("Preparing the workload")
        self.data = self.task.data(self.settings.seed)
        run = Run(self.setup, self.data, self.settings.budget)
        run.warm_up()
        workload = run.workload
        self.first_seconds = run.run(workload.fullest_step)
        self.bytes_per_event = None if self.is_library else run.list_bytes() / self.setup.size
        self.first_seconds += run.run(workload.steps - workload.fullest_step)
        self.checksum, self.operations, self.spent = workload.checksum, workload.operations, run.spent
        self.rounds = 1
        if self.keeps_list:
            self.run = run
            wanted_seconds = min(MIN_REPEAT_SECONDS, self.settings.budget / 100)
            self.rounds = math.ceil(wanted_seconds / max(self.first_seconds, 1e-5))
        if self.rounds == 1:
            self.seconds.append(self.first_seconds)

    def repeat(self) -> bool:
        """Time one more repeat, if one is wanted and there is time for it. Return whether one was timed."""
        budget = self.settings.budget
        allowed = budget if len(self.seconds) < MIN_REPEATS else budget / 4
        if (
            len(self.seconds) >= self.settings.repeats
            or self.spent + self.first_seconds * self.rounds > allowed
        ):
            return False
        spent_before = 0.0 if self.run is None else self.run.spent
        try:
            run = self.run or Run(self.setup, self.data, budget - self.spent)
            if self.run is None:
                run.warm_up()
            elif self.first_seconds < MAX_REWARMING_SECONDS:
                run.run(run.workload.steps)  # The other lists have pushed this one out of the cache.
            self.seconds.append(run.run(run.workload.steps * self.rounds) / self.rounds)
        except OverBudget:
            return False
        self.spent += run.spent - spent_before
        return True

    def figures(self) -> dict[str, Any]:
        """The fields of this list's Row. Counting and the stopwatch get runs and budgets of their own."""
        self.run = None
        times = [1e9 * each / self.operations for each in self.seconds or [self.first_seconds]]
        median, budget = statistics.median(times), self.settings.budget
        figures = {
            "status": OK,
            "ns_per_op": median,
            "ns_min": min(times),
            "ns_max": max(times),
            "spread": (max(times) - min(times)) / median if len(times) > 1 else None,
            "repeats": len(times),
            "operations": self.operations,
            "bytes_per_event": self.bytes_per_event,
            "checksum": f"{self.checksum:08x}",
        }
        if not self.is_library:
            counting_setup = dataclasses.replace(self.setup, engine=self.counting_engine)
            figures["comparisons_per_op"] = count_comparisons(counting_setup, self.data, budget)
        if self.settings.latency:
            figures["ns_p999"], figures["ns_slowest"] = time_single_calls(self.setup, self.data, budget)
        return figures


def count_comparisons(setup: Setup, data: Any, budget: float) -> float | None:
    """The comparisons per operation in the first repeat. None if counting them is over the budget."""
    with contextlib.suppress(OverBudget):
        run = Run(dataclasses.replace(setup, counts=True), data, budget)
        run.warm_up()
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
            run = Run(dataclasses.replace(setup, has_stopwatch=True), data, budget)
            run.warm_up()
            run.run(run.workload.steps)
            assert isinstance(run.workload.event_list, Stopwatch)
            durations.append(as_array(run.workload.event_list.durations, np.int64).copy())
    except OverBudget:
        return None, None
    shorter = np.minimum(*durations)
    return float(np.quantile(shorter, 0.999, method="higher")), float(shorter.max())
