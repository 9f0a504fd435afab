"""A benchmark as text: a table for each engine and workload, and the winner at each size."""

from __future__ import annotations

from collections.abc import Iterator

from ...bench.results import BASELINE, OK, SKIPPED, Benchmark, Group, Row, groups_of
from ...foundation.errors import option, printable
from .blocks import Block, Paragraph, Table, Wrapped

ENGINE_TITLES = {"compiled": "Compiled", "python": "Interpreted"}
BUSY_BELOW = 0.9


def group_title(group: Group, benchmark: Benchmark) -> str:
    work = f"{group.workload}, {group.increments} increments"
    return printable(f"{ENGINE_TITLES[group.engine]}: {benchmark.recording or work}")


def short_names(benchmark: Benchmark) -> dict[str, str]:
    """A list from a file goes by its class, unless two would then have one name."""
    short = {row.list: row.list.rpartition(":")[2] for row in benchmark.rows}
    taken = list(short.values())
    return {name: printable(brief if taken.count(brief) == 1 else name) for name, brief in short.items()}


def benchmark_blocks(benchmark: Benchmark) -> Iterator[Block]:
    names = short_names(benchmark)
    for group, sizes in groups_of(benchmark).items():
        yield Paragraph([group_title(group, benchmark)])
        yield _figures_table(sizes, names, has_baseline=group.engine == "python")
        if any(len(rows) > 1 for rows in sizes.values()):
            yield Table(["pending", "winner", "runner-up"], list(_podiums(sizes, names)), text_columns=3)
    yield Paragraph([Wrapped(note) for note in _notes(benchmark)])


def _figures_table(sizes: dict[int, list[Row]], names: dict[str, str], has_baseline: bool) -> Table:
    headers = ["pending", "list", "ns/op", "spread", "compares", "bytes", "checksum"]
    if has_baseline:
        headers.append(f"x {BASELINE}")
    lines: list[list[str]] = []
    for size, rows in sizes.items():
        if lines:
            lines.append([])
        for row in rows:
            lines.append([f"{size:,}" if row is rows[0] else "", names[row.list], *_figures(row)])
            if has_baseline:
                lines[-1].append(_ratio(row, next(each for each in rows if each.list == BASELINE)))
    return Table(headers, lines, text_columns=2)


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
        yield f"skipped: would take over {benchmark.budget:g} s. Raise {option('budget')} to allow more."
    if any(row.status == OK and row.comparisons_per_op is None for row in benchmark.rows):
        yield f"compares is - where counting would take over {benchmark.budget:g} s."
    if benchmark.cpu_share < BUSY_BELOW:
        yield f"The machine was busy: this had {benchmark.cpu_share:.0%} of a core, so times are too high."
    if all(row.engine == "compiled" for row in benchmark.rows):
        yield f"{option('engine', 'python')} times them interpreted, beside heapq and sortedcontainers."
    yield f"{benchmark.machine}." + ("" if benchmark.recording else f" Seed {benchmark.seed}.")
