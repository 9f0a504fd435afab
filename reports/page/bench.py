"""A benchmark of event lists as a page: the winners, the charts, the crossovers and the slowest calls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from markupsafe import Markup

from ...bench.results import BASELINE, OK, Benchmark, Row, crossovers, groups_of
from ...eventlists.registry import BUILT_IN
from ..charts.bench import group_charts
from ..charts.style import styled
from ..text.bench import (
    amount,
    benchmark_answer,
    figures_table,
    group_title,
    notes,
    short_names,
    winners_table,
)
from ..text.blocks import Block, Paragraph, Table
from ..text.html import html_of
from .pictures import pictures_of
from .recipe import command_line, python_call

MAX_GROUPS_CHARTED = 6  # More charts than theirs would make the page too large.
ABOUT_CALLS = (
    "A call is one insert, first, remove_first or cancel, from the filling of the list to the end of one "
    "repeat. Its time includes one reading of the clock. Each call was made twice, and counts with its "
    "shorter time, which leaves out interruptions by the system."
)


def benchmark_page(benchmark: Benchmark, command: Sequence[str] | None) -> dict[str, Any]:
    """The values that assets/bench.html shows."""
    groups, names = groups_of(benchmark), short_names(benchmark)
    with styled():
        charts = [
            list(group_charts(benchmark, sizes)) for sizes in list(groups.values())[:MAX_GROUPS_CHARTED]
        ]
    pictures = iter(pictures_of([chart for each in charts for chart in each]))
    sections = []
    for index, (group, sizes) in enumerate(groups.items()):
        sections.append(
            {
                "title": group_title(group, benchmark),
                "winners": _html(winners_table(benchmark, sizes)),
                "charts": [(chart, next(pictures)) for chart in charts[index]] if index < len(charts) else [],
                "crossovers": _html(*_crossover_blocks(sizes, names)),
                "calls": _html(*_call_blocks(sizes, names)),
                "figures": _html(figures_table(sizes, names, has_baseline=group.engine == "python")),
            }
        )
    remarks = list(notes(benchmark))
    if len(groups) > MAX_GROUPS_CHARTED:
        remarks.insert(0, f"Only the first {MAX_GROUPS_CHARTED} sections have charts.")
    repeat = _python_call(benchmark) if command is None else command_line(command, None)
    return {"answer": benchmark_answer(benchmark), "sections": sections, "notes": remarks, "command": repeat}


def _html(*blocks: Block) -> Markup:
    return Markup("").join(html_of(blocks))


def _crossover_blocks(sizes: dict[int, list[Row]], names: dict[str, str]) -> Iterator[Block]:
    if len(sizes) == 1:
        yield Paragraph("There is only one size, so there is no crossover.")
    elif found := crossovers(sizes):
        lines = [
            [f"{low:,} to {high:,}", names[name], ", ".join(names[each] for each in overtaken)]
            for low, high, name, overtaken in found
        ]
        yield Table(["between", "this list", "becomes faster than"], lines, text_columns=3)
    else:
        yield Paragraph("No list is clearly slower than another at one size, and clearly faster at another.")


def _call_blocks(sizes: dict[int, list[Row]], names: dict[str, str]) -> Iterator[Block]:
    """The table has the largest size that each list finished. The charts have the other sizes."""
    largest = {
        row.list: row for rows in sizes.values() for row in rows if row.status == OK and row.ns_slowest
    }
    if not largest:
        yield Paragraph("Single calls were not timed. That needs latency=True, and enough budget.")
        return
    lines = [
        [names[row.list], f"{row.size:,}", *map(amount, (row.ns_per_op, row.ns_p999, row.ns_slowest))]
        for row in sorted(largest.values(), key=lambda row: (-row.size, row.ns_slowest))
    ]
    yield Table(["list", "pending", "ns/op", "99.9th percentile, ns", "slowest, ns"], lines)
    yield Paragraph(ABOUT_CALLS)


def _python_call(benchmark: Benchmark) -> str:
    def values(field: str) -> list[Any]:
        return list(dict.fromkeys(getattr(row, field) for row in benchmark.rows))

    def is_class(name: str) -> bool:
        return name.isidentifier() and name not in (*BUILT_IN, BASELINE)

    generated = {"workload": values("workload"), "increments": values("increments"), "sizes": values("size")}
    keywords: dict[str, Any] = generated if benchmark.recording is None else {"replay": benchmark.recording}
    keywords |= {
        "engine": "both" if len(values("engine")) > 1 else values("engine")[0],
        "repeats": max(1, *values("repeats")),
        "budget": benchmark.budget,
        "seed": benchmark.seed,
        "latency": any(values("ns_slowest")),
    }
    lists = ", ".join(name if is_class(name) else repr(name) for name in values("list"))
    return python_call("compare_event_lists", [f"[{lists}]"], keywords)
