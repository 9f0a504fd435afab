"""The charts of a benchmark: time against size, time against comparisons, and the slowest calls."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...bench.results import BASELINE, OK, Benchmark, Row, groups_of
from ...foundation.errors import SojournError, option
from ...foundation.files import written_whole
from ..text.bench import group_title, short_names
from . import style

# Structures of one family share a colour, and a list looks the same in every chart.
FAMILIES = {
    style.BLUE: ("heap", "heap4", "pairing"),
    style.GREEN: ("tree", "splay"),
    style.ORANGE: ("calendar", "ladder"),
    style.AMBER: ("radix", "quickheap", "wheel"),
    style.PINK: ("linked-list", "unsorted-list"),
    style.GREY: (BASELINE, "sortedcontainers"),
}
PANEL_WIDTH, PANEL_HEIGHT, LEGEND_WIDTH = 6.0, 4.6, 2.0
NANOSECONDS = "nanoseconds per operation"
X_LABELS = {"size": "events pending", "comparisons_per_op": "comparisons per operation"}

Looks = dict[str, dict[str, Any]]  # for each list, how its line is drawn


def save_benchmark_chart(benchmark: Benchmark, path: str | os.PathLike[str]) -> None:
    with style.styled(), written_whole(path) as temporary:
        benchmark_figure(benchmark).savefig(temporary, format=Path(path).suffix[1:].lower(), dpi=120)


def benchmark_figure(benchmark: Benchmark) -> Figure:
    """Time against size, with a panel for each engine and workload."""
    names = {name: style.plain(brief) for name, brief in short_names(benchmark).items()}
    looks = _looks(list(names))
    panels = {
        group: timed
        for group, sizes in groups_of(benchmark).items()
        if (timed := [row for rows in sizes.values() for row in rows if row.status == OK])
    }
    if not panels:
        advice = f"Raise {option('budget')}, or lower {option('sizes')}."
        raise SojournError(f"No list finished, so there is nothing to draw. {advice}")
    has_lines = len({row.size for row in benchmark.rows}) > 1
    columns = min(len(panels), 2 if len(panels) <= 4 else 3)
    lines = -(-len(panels) // columns)
    figure = style.new_figure(PANEL_HEIGHT * lines, PANEL_WIDTH * columns + LEGEND_WIDTH * has_lines)
    for number, (group, rows) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(lines, columns, number)
        axes.set_title(style.plain(group_title(group, benchmark), 50))
        if has_lines:
            _draw_lines(axes, rows, looks)
        else:
            _draw_bars(axes, rows, looks, names)
    if has_lines:
        drawn = [name for name in looks if any(row.list == name for rows in panels.values() for row in rows)]
        handles = [Line2D([], [], **looks[name]) for name in drawn]
        figure.legend(
            handles, [f" {names[name]}" for name in drawn], loc="outside right center", handlelength=3
        )
    figure.supxlabel(style.plain(benchmark.machine, 90), fontsize=8.5, color=style.GREY)
    return figure


def group_charts(benchmark: Benchmark, sizes: dict[int, list[Row]]) -> Iterator[style.Chart]:
    """The charts that a report shows for one engine and workload."""
    names = {name: style.plain(brief) for name, brief in short_names(benchmark).items()}
    looks = _looks(list(names))
    rows = [row for each in sizes.values() for row in each if row.status == OK]
    if not rows:
        return

    def chart(
        title: str, caption: str, shown: list[Row], y: str, y_label: str, x: str = "size"
    ) -> style.Chart:
        figure = style.new_figure(PANEL_HEIGHT, PANEL_WIDTH)
        axes = figure.add_subplot()
        if x == "size" and len(sizes) == 1:
            _draw_bars(axes, shown, looks, names, y, y_label)
        else:
            _draw_lines(axes, shown, looks, x, y, y_label)
            drawn = [name for name in looks if any(row.list == name for row in shown)]
            style.add_legend(figure, [(Line2D([], [], **looks[name]), names[name]) for name in drawn])
        return style.Chart(title, caption, figure)

    yield chart("Time", "The median of the repeats.", rows, "ns_per_op", NANOSECONDS)
    if counted := [row for row in rows if row.comparisons_per_op]:
        caption = (
            "Each point is one list at one size. If comparisons decided the time, all the points would lie "
            "on one rising line. Cache misses and mispredicted branches move a list up from that line, and "
            "vector instructions move it down."
        )
        yield chart(
            "Time against comparisons", caption, counted, "ns_per_op", NANOSECONDS, "comparisons_per_op"
        )
    if timed := [row for row in rows if row.ns_slowest and row.ns_p999]:
        caption = "One call in a thousand takes longer than this."
        yield chart("99.9th percentile of one call", caption, timed, "ns_p999", "nanoseconds")
        caption = "A list that is fast on average may sometimes stop to resize or to split all of its events."
        yield chart("Slowest single call", caption, timed, "ns_slowest", "nanoseconds")


def _looks(names: list[str]) -> Looks:
    looks = {
        name: {"color": colour, "linestyle": dashes, "marker": marker, "markersize": 5}
        for colour, family in FAMILIES.items()
        for name, dashes, marker in zip(family, style.DASHES, style.MARKERS, strict=False)
    }
    others = zip(*map(itertools.cycle, ((style.INK,), style.DASHES, "DPX*v")), strict=True)
    for name, (colour, dashes, marker) in zip(
        [each for each in names if each not in looks], others, strict=False
    ):
        looks[name] = {
            "color": colour,
            "linestyle": dashes,
            "marker": marker,
            "markersize": 7,
            "linewidth": 3,
        }
    return looks


def _draw_lines(
    axes: Axes,
    rows: list[Row],
    looks: Looks,
    x: str = "size",
    y: str = "ns_per_op",
    y_label: str = NANOSECONDS,
) -> None:
    """One field of the rows against another, on log scales, with a line for each list."""
    for name in dict.fromkeys(row.list for row in rows):
        own = [row for row in rows if row.list == name]
        places = [getattr(row, x) for row in own]
        axes.plot(places, [getattr(row, y) for row in own], label=name, **looks[name])
        if y == "ns_per_op":
            lows, highs = [row.ns_min or 0 for row in own], [row.ns_max or 0 for row in own]
            axes.vlines(places, lows, highs, color=looks[name]["color"], linewidth=1)
    axes.set(xscale="log", yscale="log", xlabel=X_LABELS[x], ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1,) if high / low > 99 else (1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(style.short))
        axis.set_minor_formatter(NullFormatter())


def _draw_bars(
    axes: Axes,
    rows: list[Row],
    looks: Looks,
    names: dict[str, str],
    field: str = "ns_per_op",
    label: str = NANOSECONDS,
) -> None:
    """A bar for each list. This is used when there is only one size, as in a recording."""
    times = [getattr(row, field) for row in rows]
    bars = axes.barh(range(len(rows)), times, color=[looks[row.list]["color"] for row in rows])
    axes.bar_label(bars, [f"{time:,.0f}" for time in times], padding=3)
    axes.set_yticks(range(len(rows)), [names[row.list] for row in rows])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set(xlim=(0, 1.3 * max(times)), xlabel=f"{label}, {rows[0].size:,} pending")
    axes.xaxis.set_major_formatter(FuncFormatter(style.short))
