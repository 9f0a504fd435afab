"""Charts of a sweep: each figure against the varied key, with its interval and the exact curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.errors import SojournError, unknown_name
from ...models.statistics.metrics import IN_EVERY_RESULT
from ...models.statistics.results import Metric
from ..text.answer import is_unstable
from ..text.numbers import label
from ..text.runs import metrics_to_show
from .style import (
    COLOURS,
    GREY,
    HEIGHT,
    INK,
    MARKERS,
    ROUND_STEPS,
    WIDTH,
    Chart,
    add_legend,
    count_axis,
    new_figure,
    plain,
    share_axis,
    short,
)
from .sweep_series import (
    Series,
    are_numbers,
    grows_without_bound,
    key_along_axis,
    series_of,
    shown,
)
from .time_axis import with_unit

USUAL = ("mean_wait", "p_loss", "wait_p90", "mean_response", "utilization", "mean_in_system", "throughput")
MAX_SERIES = len(MARKERS)
CURVES = ("-", "--", "-.")  # A dotted line is not exact: it only joins simulated points.
MAX_NAMES = 30  # The most values of a key that is not numeric.
MAX_MARKED = 60  # If a line has more points than this, only some of them get a marker.

Entries = list[tuple[Any, str]]


def sweep_charts(sweep: Sweep, metrics: Sequence[str] | None = None) -> dict[str, Chart]:
    plot = _Plot(sweep)
    names = plot.checked(metrics) if metrics else plot.usual()
    charts = {name: plot.chart(name) for name in names}
    changes = (point.differences.get(name, Metric()) for point in sweep.points for name in names[:1])
    if any(change.high is not None for change in changes):
        charts["differences"] = plot.chart(names[0], of_differences=True)
    return charts


def sweep_panels(sweep: Sweep, metrics: Sequence[str] | None = None) -> Figure:
    plot = _Plot(sweep)
    names = plot.checked(metrics) if metrics else plot.usual()[:4]
    if not names:
        raise SojournError("There is nothing to chart: no point of the sweep has figures.")
    columns = min(2, len(names))
    rows = math.ceil(len(names) / columns)
    figure = new_figure(rows * plot.height, columns * WIDTH)
    entries: dict[str, Any] = {}
    for index, name in enumerate(names, 1):
        entries |= {
            text: handle for handle, text in plot.draw(figure.add_subplot(rows, columns, index), name)
        }
    if entries:
        add_legend(figure, [(handle, text) for text, handle in entries.items()])
    if plot.left_out:
        figure.suptitle(plot.left_out.strip(), fontsize=11)
    return figure


class _Plot:
    """Draws the charts of one sweep. A numeric key goes on the x axis. Names go on the y axis, to fit."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.key = key_along_axis(sweep)
        self.values = sweep.varied[self.key]
        self.is_numeric = are_numbers(self.values)
        self.results = [point.result for point in sweep.points if point.result is not None]
        series = series_of(sweep, self.key)
        self.series = series[:MAX_SERIES]
        self.left_out = ""  # Sentences for the caption that say what is not drawn.
        if len(series) > MAX_SERIES:
            self.left_out += f" Only the first {MAX_SERIES} of {len(series):,} lines are drawn."
        self.has_steady_points = not all(map(is_unstable, self.results))
        self.height = HEIGHT
        if not self.is_numeric:
            if len(self.values) > MAX_NAMES:
                self.left_out += f" Only the first {MAX_NAMES} of {len(self.values):,} values are drawn."
            self.values = self.values[:MAX_NAMES]
            self.height = max(HEIGHT, 1.3 + len(self.values) * max(0.24, 0.11 * len(self.series)))

    def usual(self) -> list[str]:
        """Choose the default metrics. One that is always 0, or a constant throughput, is left out."""
        if self.sweep.is_own:
            return metrics_to_show(self.results, len(USUAL))
        names = [name for name in USUAL if any(self._figures(name))]
        throughputs = self._figures("throughput")
        if "throughput" in names[1:] and max(throughputs) < 1.01 * min(throughputs):
            names.remove("throughput")
        return names

    def _figures(self, name: str) -> list[float]:
        values = (result.metrics.get(name, Metric()).value for result in self.results)
        return [value for value in values if value is not None]

    def checked(self, metrics: Sequence[str]) -> list[str]:
        usual = () if self.sweep.is_own else IN_EVERY_RESULT
        known = dict.fromkeys([*usual, *(name for result in self.results for name in result.metrics)])
        for name in metrics:
            if name not in known:
                raise unknown_name("metric", name, known)
            if not self._figures(name):
                raise SojournError(f"No point of the sweep has a value of {name}. Choose another metric.")
        return list(metrics)

    def chart(self, name: str, of_differences: bool = False) -> Chart:
        figure = new_figure(self.height)
        entries = self.draw(figure.add_subplot(), name, of_differences)
        if entries:
            add_legend(figure, entries)
        is_own = self.sweep.is_own
        title, caption = name if is_own else label(name).capitalize(), f"Against {self.key}."
        if of_differences:
            values = self.sweep.points[self.sweep.baseline or 0].values
            title = f"Change in {label(name, is_own)}"
            caption = (
                f"From the point with {', '.join(f'{key} {shown(each)}' for key, each in values.items())}."
            )
            caption += f" All points see the same {'random numbers' if is_own else 'jobs'}."
            caption += " An interval that does not cross 0 shows a real difference."
        elif any(result.metrics.get(name, Metric()).high is not None for result in self.results):
            caption += " The bars are 95% intervals, and may be smaller than their points."
        return Chart(title, caption + self.left_out, figure)

    def draw(self, axes: Axes, name: str, of_differences: bool = False) -> Entries:
        entries: Entries = []
        legend: dict[str, Any] = {}
        seen: list[float] = []
        for index, series in enumerate(self.series):
            metrics = self._differences(series, name) if of_differences else series.metrics(name)
            if self.has_steady_points and grows_without_bound(name):
                # Without a steady state the value only reflects the length of the run. It would also be so
                # large that the other points could not be told apart.
                metrics = [
                    Metric() if unstable else each
                    for each, unstable in zip(metrics, series.unstable, strict=True)
                ]
                self._mark_unstable(axes, index, series, legend)
            handle = self._draw_series(axes, index, series, metrics, None if of_differences else name, legend)
            entries.append((handle, plain(series.name, 32) or "simulated"))
            seen += [each for metric in metrics for each in vars(metric).values() if each is not None]
        self._label(axes, name, np.array(seen), of_differences)
        if self.sweep.method == "solve":
            return entries if len(entries) > 1 else []
        return (
            entries + [(handle, text) for text, handle in legend.items()]
            if len(entries) > 1 or legend
            else []
        )

    def _differences(self, series: Series, name: str) -> list[Metric]:
        base = self.sweep.points[self.sweep.baseline or 0]
        return [
            Metric(0.0, 0.0, 0.0) if point is base else point.differences.get(name, Metric())
            for point in series.points
        ]

    def _places(self, index: int, series: Series) -> Any:
        if self.is_numeric:
            return np.array([point.values[self.key] for point in series.points], dtype=float)
        return np.arange(len(self.values)) + 0.7 * ((index + 0.5) / len(self.series) - 0.5)

    def _mark_unstable(self, axes: Axes, index: int, series: Series, legend: dict[str, Any]) -> None:
        """Draw an arrow at the edge of the chart for each point that has no steady state."""
        places = self._places(index, series)
        places = places[series.unstable[: len(places)]]
        if len(places):
            edge, arrow = np.full(len(places), 0.96), r"$\uparrow$" if self.is_numeric else r"$\rightarrow$"
            look: dict[str, Any] = {"marker": arrow, "markersize": 11, "linestyle": "none"}
            axes.plot(
                *((places, edge) if self.is_numeric else (edge, places)),
                transform=axes.get_xaxis_transform() if self.is_numeric else axes.get_yaxis_transform(),
                color=COLOURS[index % len(COLOURS)],
                gid="unstable",
                **look,
            )
            legend["no steady state"] = Line2D([], [], color=GREY, **look)

    def _draw_series(
        self,
        axes: Axes,
        index: int,
        series: Series,
        metrics: list[Metric],
        name: str | None,
        legend: dict[str, Any],
    ) -> Any:
        """Draw one line. Each kind of mark that the legend must explain is added to `legend`."""
        colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index]
        places = self._places(index, series)
        metrics = metrics[: len(places)]
        value, low, high, exact = np.array([list(vars(each).values()) for each in metrics], dtype=float).T

        def plot(along: Any, figures: Any, **style: Any) -> Any:
            return axes.plot(*((along, figures) if self.is_numeric else (figures, along)), **style)[0]

        has_exact = name is not None and not np.isnan(exact).all()
        if has_exact and name is not None:
            ink = INK if len(self.series) == 1 and self.sweep.method != "solve" else colour
            if self.is_numeric:
                plot(
                    *zip(*series.exact_curve(name), strict=True),
                    color=ink,
                    linestyle=CURVES[index % len(CURVES)],
                    linewidth=1.3,
                    gid="exact",
                )
                legend["exact"] = Line2D([], [], color=INK, linewidth=1.3)
            else:
                tick: dict[str, Any] = {"marker": "|", "markersize": 15, "linestyle": "none"}
                legend["exact"] = plot(places, exact, color=INK, gid="exact", zorder=4, **tick)
        elif self.is_numeric:
            plot(places, value, color=colour, linewidth=1, linestyle=":")

        marked = np.arange(len(places)) % math.ceil(len(places) / MAX_MARKED) == 0
        # If other points have an interval, a point without one is less reliable, and is drawn hollow.
        has_intervals = name is None or any(
            each.metrics.get(name, Metric()).high is not None for each in self.results
        )
        unsure = np.isnan(high) & ~np.isnan(value) & has_intervals
        dots: dict[str, Any] = {
            "marker": marker,
            "color": colour,
            "linestyle": "none",
            "zorder": 3,
            "clip_on": False,
        }
        if (marked & unsure).any():
            plot(
                places[marked & unsure],
                value[marked & unsure],
                markerfacecolor="white",
                gid="no-interval",
                **dots,
            )
            legend["no interval"] = Line2D(
                [], [], marker="o", color=GREY, markerfacecolor="white", linestyle="none"
            )
        spanned = marked & ~np.isnan(low + high)
        bars = axes.vlines if self.is_numeric else axes.hlines
        bars(places[spanned], low[spanned], high[spanned], color=colour, linewidth=1.6, gid="intervals")
        return plot(places[marked & ~unsure], value[marked & ~unsure], gid="values", **dots)

    def _label(self, axes: Axes, name: str, seen: Any, of_differences: bool) -> None:
        along, across = (axes.xaxis, axes.yaxis) if self.is_numeric else (axes.yaxis, axes.xaxis)
        letter = "y" if self.is_numeric else "x"
        text = plain(name, 30) if self.sweep.is_own else label(name)
        text = f"change in {text}" if of_differences else text
        is_share = not self.sweep.is_own and (name.startswith("p_") or name == "utilization")
        is_time = not is_share and any(word in name for word in ("wait", "response", "service", "period"))
        across.set_label_text(with_unit(text, self.results[0]) if is_time else text)
        along.set_label_text(plain(self.key, 40))
        axes.locator_params(nbins=6, steps=ROUND_STEPS)
        if of_differences:
            (axes.axhline if self.is_numeric else axes.axvline)(0, color=INK, linewidth=1)
        elif len(seen) and seen.max() > 300 * seen.min() > 0:
            axes.set(**{f"{letter}scale": "log", f"{letter}lim": (seen.min() / 2, seen.max() * 2)})
            across.set(major_formatter=FuncFormatter(short), minor_locator=NullLocator())
            across.set_label_text(across.get_label_text() + "\n(log scale)")
            is_share &= seen.min() > 1e-6
        elif len(seen) and seen.max() > 0 <= seen.min():
            # The limit is set, because the exact curve may go to infinity between two points.
            axes.set(**{f"{letter}lim": (0, 1.07 * seen.max())})
        if is_share:
            share_axis(across)
        if not self.is_numeric:
            axes.set_yticks(range(len(self.values)), [plain(shown(value), 20) for value in self.values])
            axes.set_ylim(len(self.values) - 0.5, -0.5)
        elif self.series[0].is_logarithmic:
            axes.set_xscale("log")
            along.set(major_formatter=FuncFormatter(short), minor_locator=NullLocator())
            if len(self.values) <= 7:
                axes.set_xticks(self.values)
        elif all(isinstance(value, int) for value in self.values):
            count_axis(along)
