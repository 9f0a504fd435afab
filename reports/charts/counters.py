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
from ..text.numbers import number
from .style import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    Chart,
    add_legend,
    new_axes,
    plain,
    series_styles,
    short,
)

WINDOW = 5  # Welch's moving average reaches so many intervals to each side.


def counter_charts(result: Result) -> dict[str, Chart]:
    """Each counter gets Welch's plot. A TimeAverage also gets a chart of the first replication."""
    history, warmup = _history(result), result.details["run"]["warmup"]
    charts = {}
    for name, counter in history.counters.items():
        if counter.is_level and counter.weights[0].any():
            charts[f"{name} over time"] = _over_time(name, history, warmup, "The first replication.")
        if counter.weights.any():
            charts[f"Welch's plot of {name}"] = _welch(name, history, warmup)
    return charts


def sweep_counter_charts(sweep: Sweep) -> dict[str, Chart]:
    """The warm-up must be long enough at every point, so here Welch's plot has a line for several of them."""
    done = [(place_of(point.values), point.result) for point in sweep.points if point.result is not None]
    chosen = [
        done[index] for index in np.unique(np.linspace(0, len(done) - 1, len(COLOURS)).round().astype(int))
    ]
    histories = {place: _history(result) for place, result in chosen}
    place, first = next(iter(histories.items()))
    warmup = done[0][1].details["run"]["warmup"]
    charts = {}
    for name, counter in first.counters.items():
        if counter.is_level and counter.weights[0].any():
            charts[f"{name} over time"] = _over_time(
                name, first, warmup, f"The first replication at {place}."
            )
        lines = {at: each for at, each in histories.items() if name in each.counters}
        charts[f"Welch's plot of {name}"] = _welch_at_points(name, lines, warmup)
    return charts


def _history(result: Result) -> History:
    return result._make_history() if result._make_history else History(np.zeros(1), {}, 0)


def _over_time(name: str, history: History, warmup: float, which: str) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    edges, sums, weights = history.edges, history.counters[name].sums[0], history.counters[name].weights[0]
    level = axes.stairs(_ratios(sums, weights), edges, baseline=None, color=BLUE, linewidth=1.1, gid="level")
    running = _draw_running_mean(axes, edges, sums, weights)
    add_legend(figure, [(level, "level"), (running, "running mean"), *_finish(axes, edges[-1], warmup)])
    caption = (
        f"{which} Each step is the mean level over {number(edges[1], 3)} units of time. "
        "The running mean starts at time 0."
    )
    return Chart(f"{name} over time", caption, figure)


def _welch(name: str, history: History, warmup: float) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    edges, counter = history.edges, history.counters[name]
    sums, weights = counter.sums.sum(axis=0), counter.weights.sum(axis=0)
    (means,) = axes.plot(_middles(edges), _ratios(sums, weights), color=PALE_BLUE, linewidth=1.2, gid="means")
    entries = [
        (means, "mean of the runs"),
        (_draw_moving_average(axes, name, history, color=BLUE), "moving average"),
        (_draw_running_mean(axes, edges, sums, weights), "running mean"),
    ]
    add_legend(figure, [*entries, *_finish(axes, edges[-1], warmup)])
    return Chart(f"Welch's plot of {name}", _welch_caption(name, [history]), figure)


def _welch_at_points(name: str, histories: dict[str, History], warmup: float) -> Chart:
    figure, axes = new_axes("time", plain(name, 30))
    entries = [
        (_draw_moving_average(axes, name, history, **style), plain(place, 32))
        for (place, history), style in zip(histories.items(), series_styles(), strict=False)
    ]
    end = max(each.edges[-1] for each in histories.values())
    add_legend(figure, [*entries, *_finish(axes, end, warmup)])
    return Chart(f"Welch's plot of {name}", _welch_caption(name, list(histories.values())), figure)


def _welch_caption(name: str, histories: list[History]) -> str:
    counter, left_out = histories[0].counters[name], histories[0].left_out
    counts = {len(each.counters[name].sums) for each in histories}
    runs = (
        "1 replication" if counts == {1} else f"{min(counts):,}{' or more' * (len(counts) > 1)} replications"
    )
    return (
        f"A moving average of the mean {'level' if counter.is_level else 'observation'} at each time, over "
        f"{runs}. A warm-up should last until it stops rising or falling."
    ) + (f" {left_out:,} more counters are not drawn." if left_out else "")


def _draw_moving_average(axes: Axes, name: str, history: History, **style: Any) -> Any:
    """As Welch does, use a shorter window near the start, and leave out the end, where no window fits."""
    counter, centres = history.counters[name], np.arange(len(history.edges) - 1 - WINDOW)
    reach = np.minimum(centres, WINDOW)

    def within_window(values: Floats) -> Floats:
        before = np.concatenate([[0.0], values.sum(axis=0).cumsum()])
        return before[centres + reach + 1] - before[centres - reach]

    means = _ratios(within_window(counter.sums), within_window(counter.weights))
    return axes.plot(_middles(history.edges)[centres], means, gid="moving-average", **style)[0]


def _draw_running_mean(axes: Axes, edges: Floats, sums: Floats, weights: Floats) -> Any:
    means = _ratios(sums.cumsum(), weights.cumsum())
    return axes.plot(edges[1:], means, color=ORANGE, linestyle="--", gid="running-mean")[0]


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _ratios(sums: Floats, weights: Floats) -> Floats:
    return np.divide(sums, weights, out=np.full(len(sums), np.nan), where=weights > 0)


def _finish(axes: Axes, end: float, warmup: float) -> list[tuple[Any, str]]:
    """Set the axes, and shade the warm-up. Returns its entry for the legend."""
    axes.set_xlim(0, end)
    axes.xaxis.set_major_formatter(FuncFormatter(short))
    if axes.dataLim.ymin >= 0:
        axes.set_ylim(0, 1.06 * axes.dataLim.ymax or 1)
    if not warmup:
        return []
    return [
        (axes.axvspan(0, warmup, facecolor=PALE_GREY, edgecolor=GREY, zorder=0, gid="warm-up"), "warm-up")
    ]
