"""Measures one list on one task: its time, its memory, its comparisons and its slowest operations."""

from __future__ import annotations

import math
import statistics
from collections.abc import Generator
from dataclasses import replace
from typing import Any, NamedTuple

from ..eventlists.libraries.library_list import library_class
from ..eventlists.registry import is_library
from ..foundation import progress
from .candidates import Candidate
from .results import MIN_REPEATS, OK
from .runs import OverBudget, Run, Setup, count_comparisons, time_single_calls
from .tasks import Task

Fields = dict[str, Any]  # of a Row

MIN_REPEAT_SECONDS = 0.01  # The work of a quicker repeat is done several times over.
MAX_REWARMING_SECONDS = 0.05  # In a longer repeat, it hardly matters what the cache holds at the start.


class Settings(NamedTuple):
    """The arguments of `compare_event_lists` that apply to every measurement."""

    repeats: int
    budget: float
    seed: int
    latency: bool


def measure(
    candidate: Candidate, task: Task, settings: Settings, keeps_list: bool
) -> Generator[Fields | None, None, None]:
    """Measure a list in turns, so that other lists can have theirs in between. Raises OverBudget.

    The first turn fills the list, and then there is a turn for each repeat. These yield None. The last turn
    makes the runs with instruments, which have budgets of their own, and yields all the figures.

    If `keeps_list` is false, the list is dropped after each turn to save memory, and filled again.
    """
    in_library = is_library(candidate.choice)
    choice = library_class(str(candidate.choice)) if in_library else candidate.choice
    setup = Setup(choice, candidate.engine, task.kind, task.size)
    progress.report("Preparing the workload")
    data = task.data(settings.seed)
    figures = yield from _time_repeats(setup, data, settings, keeps_list and not task.kind.runs_once)
    if in_library:  # We cannot see the memory that a library allocates, or the comparisons that it makes.
        del figures["bytes_per_event"]
    else:
        counting = replace(setup, engine=candidate.counting_engine)
        figures["comparisons_per_op"] = count_comparisons(counting, data, settings.budget)
    if settings.latency:
        figures["ns_p999"], figures["ns_slowest"] = time_single_calls(setup, data, settings.budget)
    yield figures


def _time_repeats(
    setup: Setup, data: Any, settings: Settings, keeps_list: bool
) -> Generator[None, None, Fields]:
    budget = settings.budget
    run: Run | None
    run = Run(setup, data, budget)
    first_seconds, figures = _first_repeat(run)
    spent = run.spent
    run = kept = run if keeps_list else None
    wanted_seconds = min(MIN_REPEAT_SECONDS, budget / 100)
    rounds = math.ceil(wanted_seconds / max(first_seconds, 1e-5)) if kept else 1  # of the work, in one repeat
    seconds = [first_seconds] if rounds == 1 else []
    yield

    for _ in range(settings.repeats):
        allowed = budget if len(seconds) < MIN_REPEATS else budget / 4
        if len(seconds) < settings.repeats and spent + first_seconds * rounds <= allowed:
            try:
                run = kept or Run(setup, data, budget - spent)
                if kept and first_seconds < MAX_REWARMING_SECONDS:
                    run.run(run.workload.steps)  # The other lists have pushed this one out of the cache.
                seconds.append(run.run(run.workload.steps * rounds) / rounds)
                spent = run.spent if kept else spent + run.spent
            except OverBudget:
                spent = math.inf
            run = kept  # A list that is not kept must not stay in memory during the turns of the others.
        yield

    times = [1e9 * each / figures["operations"] for each in seconds or [first_seconds]]
    median = statistics.median(times)
    return figures | {
        "ns_per_op": median,
        "ns_min": min(times),
        "ns_max": max(times),
        "spread": (max(times) - min(times)) / median if len(times) > 1 else None,
        "repeats": len(times),
    }


def _first_repeat(run: Run) -> tuple[float, Fields]:
    """Return its seconds, and the figures that are not times. Memory is measured when the list is fullest."""
    workload = run.workload
    seconds = run.run(workload.fullest_step)
    bytes_per_event = run.list_bytes() / run.setup.size
    seconds += run.run(workload.steps - workload.fullest_step)
    return seconds, {
        "status": OK,
        "operations": workload.operations,
        "bytes_per_event": bytes_per_event,
        "checksum": f"{workload.checksum:08x}",
    }
