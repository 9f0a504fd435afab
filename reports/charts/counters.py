"""The counters of a user's own Simulation over time. They show how long its warm-up should be."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ...experiments.own.history import History
from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.arrays import Floats
from ...models.statistics.results import Result
from ..text.blocks import counted
from ..text.numbers import number
from . import style
from .style import BLUE, Chart, Entries, add_legend, new_axes, plain

WINDOW = 5  # Welch's moving average reaches so many intervals to each side.


def counter_charts(result: Result) -> dict[str, Chart]:
    """Each counter gets Welch's plot. A TimeAverage also gets a chart of the first replication."""
    return _charts({"": _history(result)}, result.details["run"]["warmup"])


def sweep_counter_charts(sweep: Sweep) -> dict[str, Chart]:
    """The warm-up must be long enough at every point, so here Welch's plot has a line for several of them."""
    done = [(place_of(point.values), point.result) for point in sweep.points if point.result is not None]
    evenly_spread = np.unique(np.linspace(0, len(done) - 1, len(style.COLOURS)).round().astype(int))
    histories = {done[index][0]: _history(done[index][1]) for index in evenly_spread}
    return _charts(histories, done[0][1].details["run"]["warmup"])


def _charts(histories: dict[str, History], warmup: float) -> dict[str, Chart]:
    """`histories` is keyed by the place of each point in its sweep. For a single result, that is empty."""
    place, first = next(iter(histories.items()))
    charts = []
    for name, counter in first.counters.items():
        if counter.is_level and counter.weights[0].any():
            charts.append(_over_time(name, first, warmup, place))
        if place or counter.weights.any():
            with_counter = {at: each for at, each in histories.items() if name in each.counters}
            charts.append(_welch(name, with_counter, warmup))
    return {chart.title: chart for chart in charts}


def _history(result: Result) -> History:
    return result._make_history() if result._make_history else History(np.zeros(1), {}, 0)


def _over_time(name: str, history: History, warmup: float, place: str) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    edges, sums, weights = history.edges, history.counters[name].sums[0], history.counters[name].weights[0]
    level = axes.stairs(_ratios(sums, weights), edges, baseline=None, color=BLUE, linewidth=1.1, gid="level")
    running = _draw_running_mean(axes, edges, sums, weights)
    add_legend(figure, [(level, "level"), (running, "running mean"), *_finish(axes, edges[-1], warmup)])
    caption = (
        f"The first replication{place and f' at {place}'}. Each step is the mean level over "
        f"{number(edges[1], 3)} units of time. The running mean starts at time 0."
    )
    return Chart(f"{name} over time", caption, figure)


def _welch(name: str, histories: dict[str, History], warmup: float) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    entries = [
        (_draw_moving_average(axes, name, history, **line), plain(place, 32) or "moving average")
        for (place, history), line in zip(histories.items(), style.series_styles(), strict=False)
    ]
    if single := histories.get(""):
        edges, counter = single.edges, single.counters[name]
        sums, weights = counter.sums.sum(axis=0), counter.weights.sum(axis=0)
        (means,) = axes.plot(_middles(edges), _ratios(sums, weights), color=style.PALE_BLUE, linewidth=1.2)
        means.set(gid="means", zorder=1.9)  # It lies under the moving average.
        entries.insert(0, (means, "mean of the runs"))
        entries.append((_draw_running_mean(axes, edges, sums, weights), "running mean"))
    end = max(each.edges[-1] for each in histories.values())
    add_legend(figure, [*entries, *_finish(axes, end, warmup)])
    return Chart(f"Welch's plot of {name}", _welch_caption(name, list(histories.values())), figure)


def _welch_caption(name: str, histories: list[History]) -> str:
    counter, left_out = histories[0].counters[name], histories[0].left_out
    counts = {len(each.counters[name].sums) for each in histories}
    least = min(counts)
    runs = counted(least, "replication") if len(counts) == 1 else f"{least:,} or more replications"
    return (
        f"A moving average of the mean {'level' if counter.is_level else 'observation'} at each time, over "
        f"{runs}. A warm-up should last until it stops rising or falling."
    ) + (f" {left_out:,} more counters are not drawn." if left_out else "")


def _draw_moving_average(axes: Axes, name: str, history: History, **line: Any) -> Any:
    """As Welch does, use a shorter window near the start, and leave out the end, where no window fits."""
    counter, centres = history.counters[name], np.arange(len(history.edges) - 1 - WINDOW)
    reach = np.minimum(centres, WINDOW)

    def within_window(values: Floats) -> Floats:
        before = np.concatenate([[0.0], values.sum(axis=0).cumsum()])
        return before[centres + reach + 1] - before[centres - reach]

    means = _ratios(within_window(counter.sums), within_window(counter.weights))
    return axes.plot(_middles(history.edges)[centres], means, gid="moving-average", **line)[0]


def _draw_running_mean(axes: Axes, edges: Floats, sums: Floats, weights: Floats) -> Any:
    means = _ratios(sums.cumsum(), weights.cumsum())
    return axes.plot(edges[1:], means, color=style.ORANGE, linestyle="--", gid="running-mean")[0]


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _ratios(sums: Floats, weights: Floats) -> Floats:
    return np.divide(sums, weights, out=np.full(len(sums), np.nan), where=weights > 0)


def _finish(axes: Axes, end: float, warmup: float) -> Entries:
    """Set the axes, and shade the warm-up. Returns its entry for the legend."""
    axes.set_xlim(0, end)
    axes.xaxis.set_major_formatter(FuncFormatter(style.short))
    if axes.dataLim.ymin >= 0:
        axes.set_ylim(0, 1.06 * axes.dataLim.ymax or 1)
    return [style.shade_warm_up(axes, 0, warmup, zorder=0)] if warmup else []
