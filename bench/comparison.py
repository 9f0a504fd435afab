"""Times every list on every workload and size, and checks that they all removed events in the same order."""

from __future__ import annotations

import dataclasses
import os
import statistics
import time
from collections.abc import Iterable, Iterator
from typing import Any

from ..engine.streams import checked_seed
from ..eventlists.registry import Choice
from ..foundation.errors import option
from ..foundation.own_code import describe_failure
from ..models.description.values import one_of, positive, whole
from .candidates import ENGINES, Candidate, make_candidates
from .measuring import OverBudget, Setup, count_comparisons, time_setup
from .results import FAILED, OK, SKIPPED, WRONG_ORDER, Benchmark, Row
from .tasks import Task, as_list, make_tasks
from .workloads.increments import draw

MAX_REPEATS = 1000
CPU_TICK = 0.016  # seconds; some systems count processor time no finer


def compare_event_lists(
    lists: Choice | Iterable[Choice] | None = None,
    *,
    workload: str | Iterable[str] | None = None,
    increments: str | Iterable[str] | None = None,
    sizes: int | str | Iterable[int] | None = None,
    replay: str | os.PathLike[str] | None = None,
    engine: str = "compiled",
    repeats: int = 5,
    budget: float = 10,
    seed: int = 1,
) -> Benchmark:
    """Time event lists on the same work, and count their comparisons and memory, as `sojourn bench` does.

    Args:
        lists: One list or several. Each is a built-in name, "file.py:Class" or a class. The default is every
            built-in list.
        workload: One or several of "hold" (the default), "up-down", "timers", "ties" and "model", or "all".
        increments: The distribution of the time from now to a new event. One or several of "exp" (the
            default), "uniform", "biased", "bimodal", "triangular" and "pareto", or "all".
        sizes: The numbers of events pending. The default is each power of ten from 10 to 1,000,000.
        replay: A file from `record_events`. It takes the place of `workload`, `increments` and `sizes`.
        engine: "compiled", "python" or "both".
        repeats: How many times each list is timed. A slow list gets fewer repeats.
        budget: Seconds for one list at one size. A list that cannot be filled, warmed up and timed once in
            this time is skipped, at that size and at the larger ones.
        seed: The seed of the increments.

    Returns:
        A benchmark, with its figures in `rows` and `table`, and the fastest lists in `winners`.

    Example:
        >>> found = sojourn.compare_event_lists("unsorted-list", sizes=10, engine="python", repeats=1)
        >>> [(row.list, row.status) for row in found.rows]
        [('heapq', 'ok'), ('unsorted-list', 'ok')]
        >>> found.rows[1].comparisons_per_op  # finding the earliest of 10 events
        9.0
    """
    engine = one_of(engine, "engine", ENGINES, {"auto": "compiled", "interpreted": "python"})
    repeats = whole(repeats, option("repeats"), most=MAX_REPEATS)
    budget, seed = positive(budget, option("budget")), checked_seed(seed)
    tasks = make_tasks(workload, increments, sizes, replay)
    found = Benchmark([], seed, budget, None if replay is None else os.fspath(replay))
    candidates = make_candidates(None if lists is None else as_list(lists, "lists"), engine, found.warnings)
    _compile_all(tasks, candidates)
    began, cpu_began = time.perf_counter(), time.process_time()
    try:
        rows = list(_measure_all(tasks, candidates, repeats, found))
    finally:
        draw.cache_clear()
    cpu_share = (time.process_time() - cpu_began + CPU_TICK) / (time.perf_counter() - began)
    return dataclasses.replace(found, rows=rows, cpu_share=min(cpu_share, 1.0))


def _measure_all(
    tasks: list[Task], candidates: list[Candidate], repeats: int, found: Benchmark
) -> Iterator[Row]:
    done, total = 0, sum(task.weight for task in tasks) * len(candidates)
    too_slow: set[tuple[Candidate, str, str | None]] = set()
    for task in tasks:
        rows = []
        for candidate in candidates:
            row = Row(candidate.name, task.workload, task.increments, task.size, candidate.engine, SKIPPED)
            activity = f"Timing {task.workload} with {task.size:,} pending"
            setup = Setup(candidate.choice, candidate.engine, task.kind, task.size, (activity, done / total))
            try:
                if (candidate, task.workload, task.increments) not in too_slow:
                    row = _measure(row, setup, candidate, task.data(found.seed), repeats, found.budget)
            except OverBudget:
                too_slow.add((candidate, task.workload, task.increments))
            except (Exception, SystemExit) as error:
                if candidate.is_built_in:
                    raise
                row = dataclasses.replace(row, status=FAILED)
                found.warnings.append(f"{_place(row)} raised {describe_failure(error)}.")
            rows.append(row)
            done += task.weight
        yield from _with_checksums_compared(rows, candidates, found.warnings)


def _compile_all(tasks: list[Task], candidates: list[Candidate]) -> None:
    """Beforehand, so that the share done says how long the rest will take."""
    for kind in dict.fromkeys(task.kind for task in tasks):
        for candidate in candidates:
            Setup(candidate.choice, candidate.engine, kind, 1).empty_workload()
            Setup(candidate.choice, candidate.counting_engine, kind, 1).empty_workload(counts=True)


def _measure(row: Row, setup: Setup, candidate: Candidate, data: Any, repeats: int, budget: float) -> Row:
    timing = time_setup(setup, data, repeats, budget)
    times = timing.nanoseconds
    median = statistics.median(times)
    counting_setup = dataclasses.replace(setup, engine=candidate.counting_engine)
    return dataclasses.replace(
        row,
        status=OK,
        ns_per_op=median,
        ns_min=min(times),
        ns_max=max(times),
        spread=(max(times) - min(times)) / median if len(times) > 1 else None,
        repeats=len(times),
        operations=timing.operations,
        comparisons_per_op=count_comparisons(counting_setup, data, budget),
        bytes_per_event=timing.bytes_per_event,
        checksum=f"{timing.checksum:08x}",
    )


def _with_checksums_compared(
    rows: list[Row], candidates: list[Candidate], warnings: list[str]
) -> Iterator[Row]:
    """The right checksum is the commonest among the built-in lists, or among all if none of those ran."""
    ours = [
        row.checksum
        for row, candidate in zip(rows, candidates, strict=True)
        if row.checksum and candidate.is_built_in
    ]
    checksums = ours or [row.checksum for row in rows if row.checksum]
    for row in rows:
        if row.checksum and row.checksum != statistics.mode(checksums):
            warnings.append(
                f"{_place(row)} removed events in another order than the rest, so it is not ranked."
            )
            row = dataclasses.replace(row, status=WRONG_ORDER)
        yield row


def _place(row: Row) -> str:
    return f"{row.list} ({row.engine}, {row.workload}, {row.size:,} pending)"
