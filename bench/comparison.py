"""Times every list on every workload and size, and holds their checksums against one another."""

from __future__ import annotations

import dataclasses
import os
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from ..engine.streams import checked_seed
from ..eventlists.registry import Choice
from ..foundation.errors import SojournError
from ..foundation.own_code import describe_failure
from ..models.description.values import one_of, positive, whole
from .entrants import ENGINES, Entrant, entrants
from .increments import INCREMENTS, draw
from .measuring import Cell, OverBudget, count_comparisons, time_cell
from .replay import Recording, Replay, load_recording
from .results import FAILED, OK, SKIPPED, WRONG_ORDER, Benchmark, Row
from .workloads import FEWEST_OPERATIONS, WORKLOADS, Workload

T = TypeVar("T")

SIZES = (10, 100, 1_000, 10_000, 100_000, 1_000_000)
LARGEST_SIZE = 10_000_000
MAX_REPEATS = 1000
CPU_TICK = 0.016  # seconds; some systems count processor time no finer
ALIASES = {"updown": "up-down", "up/down": "up-down", "cancel": "timers", "queue": "model"}


class Task(NamedTuple):
    """The work that every list is given."""

    workload: str
    increments: str | None
    size: int
    recording: Recording | None = None

    def data(self, seed: int) -> Any:
        return self.recording or draw(self.increments, self.size, seed, ties=self.workload == "ties")

    @property
    def kind(self) -> type[Workload]:
        return Replay if self.recording else WORKLOADS[self.workload]

    @property
    def effort(self) -> int:
        return self.size + FEWEST_OPERATIONS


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
    """What `sojourn bench` does. By default: all built-in lists, hold, exponential, 10 to 10^6 pending.

    A list is a name, "file.py:Class" or a class. `replay` is a file from `record_events`, in place of a
    generated workload. `engine` is "compiled", "python" or "both". A list that cannot fill up, warm up and
    do one repeat in `budget` seconds is skipped, at that size and above.
    """
    engine = one_of(engine, "engine", ENGINES, {"auto": "compiled", "interpreted": "python"})
    repeats = whole(repeats, "--repeats", most=MAX_REPEATS)
    budget, seed = positive(budget, "--budget"), checked_seed(seed)
    if replay is None:
        tasks = _generated_tasks(workload, increments, sizes)
    elif (workload, increments, sizes) != (None, None, None):
        raise SojournError("A recording is its own workload. Leave out --workload, --increments and --sizes.")
    else:
        recording = load_recording(replay)
        tasks = [Task("recorded", None, recording.most_pending, recording)]
    found = Benchmark([], seed, budget, None if replay is None else os.fspath(replay))
    field = entrants(None if lists is None else _several(lists, "--lists"), engine, found.warnings)
    _compile_all(tasks, field)
    began, cpu_began = time.perf_counter(), time.process_time()
    try:
        rows = list(_measure_all(tasks, field, repeats, found))
    finally:
        draw.cache_clear()
    cpu_share = (time.process_time() - cpu_began + CPU_TICK) / (time.perf_counter() - began)
    return dataclasses.replace(found, rows=rows, cpu_share=min(cpu_share, 1.0))


def _generated_tasks(workloads: Any, increments: Any, sizes: Any) -> list[Task]:
    def names(given: Any, flag: str, kind: str, known: Iterable[str], aliases: dict[str, str]) -> list[str]:
        chosen = _several(given, flag, lambda each: one_of(each, kind, [*known, "all"], aliases))
        return list(known) if "all" in chosen else chosen

    workloads = names(
        "hold" if workloads is None else workloads, "--workload", "workload", WORKLOADS, ALIASES
    )
    increments = "exp" if increments is None else increments
    increments = names(
        increments, "--increments", "distribution of increments", INCREMENTS, {"exponential": "exp"}
    )
    sizes = _several(SIZES if sizes is None else sizes, "--sizes", _size)
    return [Task(name, law, size) for name in workloads for law in increments for size in sorted(sizes)]


def _size(given: Any) -> int:
    written = given.replace("10^", "1e", 1) if isinstance(given, str) and given.startswith("10^") else given
    return whole(written, "Each of --sizes (written as in 10,1000,1e6)", most=LARGEST_SIZE)


def _several(given: Any, flag: str, convert: Callable[[Any], T] = lambda each: each) -> list[T]:
    """One value, several, or text with commas."""
    if isinstance(given, str):
        given = [part.strip() for part in given.split(",") if part.strip()]
    items = [convert(each) for each in (given if isinstance(given, Iterable) else [given])]
    if not items:
        raise SojournError(f"{flag} is empty. Give one or more, with commas between them.")
    return [each for index, each in enumerate(items) if each not in items[:index]]


def _measure_all(tasks: list[Task], field: list[Entrant], repeats: int, found: Benchmark) -> Iterator[Row]:
    done, total = 0, sum(task.effort for task in tasks) * len(field)
    too_slow: set[tuple[Entrant, str, str | None]] = set()
    for task in tasks:
        rows = []
        for entrant in field:
            row = Row(entrant.name, task.workload, task.increments, task.size, entrant.engine, SKIPPED)
            activity = f"Timing {task.workload} with {task.size:,} pending"
            cell = Cell(entrant.choice, entrant.engine, task.kind, task.size, (activity, done / total))
            try:
                if (entrant, task.workload, task.increments) not in too_slow:
                    row = _measure(row, cell, entrant, task.data(found.seed), repeats, found.budget)
            except OverBudget:
                too_slow.add((entrant, task.workload, task.increments))
            except (Exception, SystemExit) as error:
                if entrant.is_ours:
                    raise
                row = dataclasses.replace(row, status=FAILED)
                found.warnings.append(f"{_place(row)} raised {describe_failure(error)}.")
            rows.append(row)
            done += task.effort
        yield from _with_checksums_compared(rows, field, found.warnings)


def _compile_all(tasks: list[Task], field: list[Entrant]) -> None:
    """Beforehand, so that the share done says how long the rest will take."""
    for kind in dict.fromkeys(task.kind for task in tasks):
        for entrant in field:
            Cell(entrant.choice, entrant.engine, kind, 1).empty_workload()
            Cell(entrant.choice, entrant.counting_engine, kind, 1).empty_workload(counts=True)


def _measure(row: Row, cell: Cell, entrant: Entrant, data: Any, repeats: int, budget: float) -> Row:
    timing = time_cell(cell, data, repeats, budget)
    times = timing.nanoseconds
    median = statistics.median(times)
    counting_cell = dataclasses.replace(cell, engine=entrant.counting_engine)
    return dataclasses.replace(
        row,
        status=OK,
        ns_per_op=median,
        ns_min=min(times),
        ns_max=max(times),
        spread=(max(times) - min(times)) / median if len(times) > 1 else None,
        repeats=len(times),
        operations=timing.operations,
        comparisons_per_op=count_comparisons(counting_cell, data, budget),
        bytes_per_event=timing.bytes_per_event,
        checksum=f"{timing.checksum:08x}",
    )


def _with_checksums_compared(rows: list[Row], field: list[Entrant], warnings: list[str]) -> Iterator[Row]:
    """The right checksum is the commonest among the built-in lists, or among all if none of those ran."""
    ours = [
        row.checksum for row, entrant in zip(rows, field, strict=True) if row.checksum and entrant.is_ours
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
