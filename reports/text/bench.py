"""A benchmark as text: a table for each engine and workload, and the winner at each size."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from ...bench.results import BASELINE, OK, SKIPPED, Benchmark, Contest, Row, contests_of
from ...foundation.errors import printable
from .terminal import console, table

ENGINE_TITLES = {"compiled": "Compiled", "python": "Interpreted"}
BUSY_BELOW = 0.9


def contest_title(contest: Contest, benchmark: Benchmark) -> str:
    work = f"{contest.workload}, {contest.increments} increments"
    return printable(f"{ENGINE_TITLES[contest.engine]}: {benchmark.recording or work}")


def short_names(benchmark: Benchmark) -> dict[str, str]:
    """A list from a file goes by its class, unless two would then have one name."""
    short = {row.list: row.list.rpartition(":")[2] for row in benchmark.rows}
    taken = list(short.values())
    return {name: printable(brief if taken.count(brief) == 1 else name) for name, brief in short.items()}


def print_benchmark(benchmark: Benchmark) -> None:
    out, names = console(), short_names(benchmark)
    for contest, sizes in contests_of(benchmark).items():
        out.print(contest_title(contest, benchmark) + "\n", soft_wrap=True)
        has_baseline = contest.engine == "python"
        headers = ["pending", "list", "ns/op", "spread", "compares", "bytes", "checksum"]
        details = table(headers + [f"x {BASELINE}"] * has_baseline, [], text_columns=2)
        for size, rows in sizes.items():
            if details.row_count:
                details.add_row()
            for row in rows:
                relative = (
                    [_ratio(row, next(each for each in rows if each.list == BASELINE))]
                    if has_baseline
                    else []
                )
                details.add_row(
                    f"{size:,}" if row is rows[0] else "", names[row.list], *_figures(row), *relative
                )
        out.print(details)
        out.print()
        if any(len(rows) > 1 for rows in sizes.values()):
            out.print(table(["pending", "winner", "runner-up"], _podiums(sizes, names), text_columns=3))
            out.print()
    for note in _notes(benchmark):
        out.print(textwrap.fill(printable(note), 79), soft_wrap=True)


def _figures(row: Row) -> list[str]:
    if row.status != OK:
        return [row.status, "", "", "", row.checksum or ""]
    spread = "-" if row.spread is None else f"{row.spread:.0%}"
    figures = map(_amount, (row.comparisons_per_op, row.bytes_per_event))
    return [_amount(row.ns_per_op), spread, *figures, row.checksum or ""]


def _amount(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}" if value < 99.95 else f"{value:,.0f}"


def _ratio(row: Row, other: Row) -> str:
    is_ranked = row.status == other.status == OK
    return f"{row.ns_per_op / other.ns_per_op:.2f}" if is_ranked and row.ns_per_op and other.ns_per_op else ""


def _podiums(sizes: dict[int, list[Row]], names: dict[str, str]) -> Iterator[list[str]]:
    for size, rows in sizes.items():
        ranked = [row for row in rows if row.status == OK]
        second = ""
        if len(ranked) > 1:
            is_close = (ranked[1].ns_min or 0) <= (ranked[0].ns_max or 0)
            second = f"{names[ranked[1].list]}, {_ratio(ranked[1], ranked[0])} x the time"
            second += " (repeats overlap)" * is_close
        yield [f"{size:,}", names[ranked[0].list] if ranked else "none finished", second]


def _notes(benchmark: Benchmark) -> Iterator[str]:
    yield (
        "An op is an insert and a removal or cancel. ns/op is the median of the repeats, and spread is their "
        "range over it. compares is key comparisons an op. bytes is the list's own memory for each pending "
        "event. Equal checksums show that events left in the same order."
    )
    if any(row.status == SKIPPED for row in benchmark.rows):
        yield f"skipped: would take over {benchmark.budget:g} s. --budget SECONDS allows more."
    if any(row.status == OK and row.comparisons_per_op is None for row in benchmark.rows):
        yield f"compares is - where counting would take over {benchmark.budget:g} s."
    if benchmark.cpu_share < BUSY_BELOW:
        yield f"The machine was busy: this had {benchmark.cpu_share:.0%} of a core, so times are too high."
    if all(row.engine == "compiled" for row in benchmark.rows):
        yield "--engine python times them interpreted, beside heapq and sortedcontainers."
    yield f"{benchmark.machine}." + ("" if benchmark.recording else f" Seed {benchmark.seed}.")
