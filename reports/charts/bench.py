"""The charts of a benchmark: time against size, time against comparisons, and the slowest calls."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ...bench.results import BASELINE, OK, Benchmark, Row, groups_of
from ...foundation.errors import SojournError, option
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
OWN_LOOK: dict[str, Any] = {"color": style.INK, "markersize": 7, "linewidth": 3}
PANEL_WIDTH, PANEL_HEIGHT, LEGEND_WIDTH = 6.0, 4.6, 2.0
NANOSECONDS = "nanoseconds per operation"
X_LABELS = {"size": "events pending", "comparisons_per_op": "comparisons per operation"}

Looks = dict[str, dict[str, Any]]  # for each list, how its line is drawn and labelled


@style.styled()
def benchmark_figure(benchmark: Benchmark) -> Figure:
    """Time against size, with a panel for each engine and workload."""
    looks = _looks(benchmark)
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
    lines = math.ceil(len(panels) / columns)
    figure = style.new_figure(PANEL_HEIGHT * lines, PANEL_WIDTH * columns + LEGEND_WIDTH * has_lines)
    for number, (group, rows) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(lines, columns, number)
        axes.set_title(style.plain(group_title(group, benchmark), 50))
        if has_lines:
            _draw_lines(axes, rows, looks)
        else:
            _draw_bars(axes, rows, looks)
    if has_lines:
        handles, names = zip(*_entries([row for rows in panels.values() for row in rows], looks), strict=True)
        figure.legend(handles, [f" {name}" for name in names], loc="outside right center", handlelength=3)
    figure.supxlabel(style.plain(benchmark.machine, 90), fontsize=8.5, color=style.GREY)
    return figure


def group_charts(benchmark: Benchmark, sizes: dict[int, list[Row]]) -> Iterator[style.Chart]:
    """The charts that a report shows for one engine and workload."""
    looks = _looks(benchmark)
    rows = [row for each in sizes.values() for row in each if row.status == OK]
    if len(rows) < 2:  # There is nothing to compare.
        return

    def chart(
        title: str, caption: str, shown: list[Row], y: str, y_label: str, x: str = "size"
    ) -> style.Chart:
        figure = style.new_figure(PANEL_HEIGHT, PANEL_WIDTH)
        axes = figure.add_subplot()
        if x == "size" and len(sizes) == 1:
            _draw_bars(axes, shown, looks, y, y_label)
        else:
            _draw_lines(axes, shown, looks, x, y, y_label)
            style.add_legend(figure, _entries(shown, looks))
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


def _looks(benchmark: Benchmark) -> Looks:
    """The built-in lists come first, family by family. A user's own lists are drawn thick and black."""
    names = short_names(benchmark)
    looks: Looks = {
        name: {"color": colour, "linestyle": dashes, "marker": marker, "markersize": 5}
        for colour, family in FAMILIES.items()
        for name, dashes, marker in zip(family, style.DASHES, style.MARKERS, strict=False)
        if name in names
    }
    own = [name for name in names if name not in looks]
    for name, dashes, marker in zip(own, itertools.cycle(style.DASHES), itertools.cycle("DPX*v")):
        looks[name] = OWN_LOOK | {"linestyle": dashes, "marker": marker}
    return {name: look | {"label": style.plain(names[name])} for name, look in looks.items()}


def _entries(rows: list[Row], looks: Looks) -> style.Entries:
    drawn = {row.list for row in rows}
    return [(Line2D([], [], **look), look["label"]) for name, look in looks.items() if name in drawn]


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
        axes.plot(places, [getattr(row, y) for row in own], **looks[name])
        if y == "ns_per_op":
            lows, highs = [row.ns_min or 0 for row in own], [row.ns_max or 0 for row in own]
            axes.vlines(places, lows, highs, color=looks[name]["color"], linewidth=1)
    axes.set(xscale="log", yscale="log", xlabel=X_LABELS[x], ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        decades = LogLocator(subs=(1,) if high / low > 99 else (1, 2, 5))
        axis.set_major_locator(decades if high / low > 5 else MaxNLocator(6, steps=style.ROUND_STEPS))
        axis.set_major_formatter(FuncFormatter(style.short))
        axis.set_minor_formatter(NullFormatter())


def _draw_bars(
    axes: Axes, rows: list[Row], looks: Looks, field: str = "ns_per_op", label: str = NANOSECONDS
) -> None:
    """A bar for each list. This is used when there is only one size, as in a recording."""
    times = [getattr(row, field) for row in rows]
    bars = axes.barh(range(len(rows)), times, color=[looks[row.list]["color"] for row in rows])
    axes.bar_label(bars, [f"{time:,.0f}" for time in times], padding=3)
    axes.set_yticks(range(len(rows)), [looks[row.list]["label"] for row in rows])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set(xlim=(0, 1.3 * max(times)), xlabel=f"{label}, {rows[0].size:,} pending")
    axes.xaxis.set_major_formatter(FuncFormatter(style.short))
