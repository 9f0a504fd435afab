"""The counters of a user's own Simulation over time. They show how long its warm-up should be."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ...experiments.own.history import CounterHistory, History
from ...foundation.arrays import Floats
from ..text.numbers import number
from .style import BLUE, GREY, ORANGE, PALE_BLUE, PALE_GREY, Chart, add_legend, new_axes, plain, short

WINDOW = 5  # Welch's moving average reaches so many intervals to each side.


def counter_charts(history: History, warmup: float) -> dict[str, Chart]:
    """Each counter gets Welch's plot. A TimeAverage also gets a chart of the first replication."""
    charts = {}
    for name, counter in history.counters.items():
        if counter.is_level and counter.weights[0].any():
            charts[f"{name} over time"] = _over_time(name, counter, history.edges, warmup)
        if counter.weights.any():
            more = f" {history.left_out:,} more counters are not drawn." if history.left_out else ""
            charts[f"Welch's plot of {name}"] = _welch(name, counter, history.edges, warmup, more)
    return charts


def _over_time(name: str, counter: CounterHistory, edges: Floats, warmup: float) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    sums, weights = counter.sums[0], counter.weights[0]
    level = axes.stairs(_ratios(sums, weights), edges, baseline=None, color=BLUE, linewidth=1.1, gid="level")
    running = _ratios(sums.cumsum(), weights.cumsum())
    (line,) = axes.plot(edges[1:], running, color=ORANGE, linestyle="--", gid="running-mean")
    add_legend(figure, [(level, "level"), (line, "running mean"), *_finish(axes, edges, warmup)])
    caption = (
        f"The first replication. Each step is the mean level over {number(edges[1], 3)} units of time. "
        "The running mean starts at time 0."
    )
    return Chart(f"{name} over time", caption, figure)


def _welch(name: str, counter: CounterHistory, edges: Floats, warmup: float, more: str) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    sums, weights = counter.sums.sum(axis=0), counter.weights.sum(axis=0)
    middles = (edges[:-1] + edges[1:]) / 2
    (raw,) = axes.plot(middles, _ratios(sums, weights), color=PALE_BLUE, linewidth=1.2, gid="means")
    smooth = _ratios(moving_sums(sums), moving_sums(weights))
    (line,) = axes.plot(middles[: len(smooth)], smooth, color=BLUE, gid="moving-average")
    (running,) = axes.plot(
        edges[1:], _ratios(sums.cumsum(), weights.cumsum()), color=ORANGE, linestyle="--", gid="running-mean"
    )
    entries = [(raw, "mean of the runs"), (line, "moving average"), (running, "running mean")]
    add_legend(figure, [*entries, *_finish(axes, edges, warmup)])
    runs = len(counter.sums)
    caption = (
        f"The mean {'level' if counter.is_level else 'observation'} at each time, over {runs:,} "
        f"{'replication' if runs == 1 else 'replications'}. A warm-up should last until the moving average "
        "stops rising or falling."
    )
    return Chart(f"Welch's plot of {name}", caption + more, figure)


def moving_sums(values: Floats) -> Floats:
    """As Welch does, use a shorter window near the start, and leave out the end, where no window fits."""
    centres = np.arange(len(values) - WINDOW)
    reach, before = np.minimum(centres, WINDOW), np.concatenate([[0.0], values.cumsum()])
    return before[centres + reach + 1] - before[centres - reach]


def _ratios(sums: Floats, weights: Floats) -> Floats:
    return np.divide(sums, weights, out=np.full(len(sums), np.nan), where=weights > 0)


def _finish(axes: Axes, edges: Floats, warmup: float) -> list[tuple[Any, str]]:
    """Set the axes, and shade the warm-up. Returns its entry for the legend."""
    axes.set_xlim(0, edges[-1])
    axes.xaxis.set_major_formatter(FuncFormatter(short))
    if axes.dataLim.ymin >= 0:
        axes.set_ylim(0, 1.06 * axes.dataLim.ymax or 1)
    if not warmup:
        return []
    return [
        (axes.axvspan(0, warmup, facecolor=PALE_GREY, edgecolor=GREY, zorder=0, gid="warm-up"), "warm-up")
    ]
