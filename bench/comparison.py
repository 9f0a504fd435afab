"""Times every list on every workload and size, and checks that they all removed events in the same order."""

from __future__ import annotations

import functools
import itertools
import os
import time
from collections.abc import Iterable, Iterator

from ..engine.streams import checked_seed
from ..eventlists.libraries.library_list import nanoseconds_per_call
from ..eventlists.registry import Choice, is_library
from ..foundation import progress
from ..foundation.errors import option
from ..models.description.parsing.values import one_of, positive, whole
from .candidates import ENGINES, Candidate, make_candidates
from .measuring import Settings
from .race import race
from .results import FAILED, SKIPPED, Benchmark, Row
from .runs import Setup
from .tasks import Task, as_list, make_tasks
from .workloads.increments import draw

MAX_REPEATS = 1000
CPU_TICK = 0.02  # Some systems count processor time only in steps of so many seconds.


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
    latency: bool = False,
) -> Benchmark:
    """Time event lists on the same work, and count their comparisons and memory, as `sojourn bench` does.

    Args:
        lists: One list or several. Each is a built-in name, "file.py:Class", a class, or the path of a
            shared library. The default is every built-in list.
        workload: One or several of "hold" (the default), "up-down", "timers", "ties", "model" and "phold",
            or "all".
        increments: The distribution of the time from now to a new event. One or several of "exp" (the
            default), "uniform", "biased", "bimodal", "triangular" and "pareto", or "all".
        sizes: The numbers of events pending. The default is each power of ten from 10 to 1,000,000.
        replay: A file from `record_events`, or a table with the columns scheduled, due and cancelled. It
            takes the place of `workload`, `increments` and `sizes`.
        engine: "compiled", "python" or "both".
        repeats: How many times each list is timed. The lists take turns. A slow list gets fewer repeats.
        budget: Seconds for one list at one size. A list that cannot be filled, warmed up and timed once in
            this time is skipped, at that size and at the larger ones.
        seed: The seed of the increments.
        latency: Also time each single call, for `ns_slowest` and `ns_p999`. This takes about twice as long.

    Returns:
        A benchmark, with its figures in `rows` and `table`, and the fastest lists in `winners`.
        `write_report` makes a page of it.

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
    settings = Settings(repeats, budget, seed, bool(latency))
    warnings = list(tasks[0].recording.warnings) if tasks[0].recording else []
    candidates = make_candidates(None if lists is None else as_list(lists, "lists"), engine, warnings)
    _compile_all(tasks, candidates, settings)
    began, cpu_began = time.perf_counter(), _cpu_seconds()
    try:
        rows = list(_measure_all(tasks, candidates, settings, warnings))
    finally:
        draw.cache_clear()
    cpu_share = min(1.0, (_cpu_seconds() - cpu_began + CPU_TICK) / (time.perf_counter() - began))
    has_library = any(is_library(each.choice) and not each.has_bug for each in candidates)
    return Benchmark(
        rows,
        seed,
        budget,
        recording=None if replay is None else os.fspath(replay),
        warnings=warnings,
        cpu_share=cpu_share,
        ns_per_library_call=nanoseconds_per_call() if has_library else None,
    )


def _compile_all(tasks: list[Task], candidates: list[Candidate], settings: Settings) -> None:
    """Compile before any timing, so that the progress shown says how long the rest will take."""
    for kind in dict.fromkeys(task.kind for task in tasks):
        for each in candidates:
            if not is_library(each.choice):
                Setup(each.choice, each.engine, kind, 1).empty_workload()
                Setup(each.choice, each.counting_engine, kind, 1, counts=True).empty_workload()
                Setup(each.choice, each.engine, kind, 1, has_stopwatch=settings.latency).empty_workload()


def _measure_all(
    tasks: list[Task], candidates: list[Candidate], settings: Settings, warnings: list[str]
) -> Iterator[Row]:
    total_weight, done = sum(task.weight for task in tasks), 0.0
    for _, sizes in itertools.groupby(tasks, key=lambda task: (task.workload, task.increments)):
        left_out = {each: FAILED for each in candidates if each.has_bug}
        for task in sizes:
            share = task.weight / total_weight
            with progress.watched_by(functools.partial(_report_progress, task, done, share)):
                rows = race(task, candidates, left_out, settings, warnings)
            # A list that was too slow, or that failed, is not tried at the larger sizes.
            left_out |= {each: row.status for each, row in rows.items() if row.status in (SKIPPED, FAILED)}
            done += share
            yield from rows.values()


def _report_progress(task: Task, done: float, share: float, _: str, done_of_task: float | None) -> None:
    progress.report(f"Timing {task.workload} with {task.size:,} pending", done + share * (done_of_task or 0))


def _cpu_seconds() -> float:
    """The processor time of this process, and of the processes of libraries that have ended."""
    return sum(os.times()[:4])
