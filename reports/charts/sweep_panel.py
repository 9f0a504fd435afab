"""Draws one metric of a sweep against the varied key, with its intervals and the exact curve."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...foundation.arrays import Floats
from ...models.statistics.results import Metric
from ..text.numbers import label
from .style import COLOURS, GREY, INK, MARKERS, ROUND_STEPS, Entries, count_axis, log_axis, plain, share_axis
from .sweep_series import Layout, Series, grows_without_bound, shown
from .time_axis import with_unit

CURVES = ("-", "--", "-.")  # A dotted line is not exact: it only joins simulated points.
MAX_MARKED = 60  # If a line has more points than this, only some of them get a marker.


class Panel:
    """A numeric key goes on the x axis. Names go on the y axis, where they have room."""

    def __init__(self, axes: Axes, layout: Layout, name: str, of_differences: bool = False) -> None:
        self.axes, self.layout, self.name, self.of_differences = axes, layout, name, of_differences
        self.is_numeric = layout.is_numeric
        self.marks: dict[str, Any] = {}  # each kind of mark that the legend must explain

    def draw(self) -> Entries:
        """Draw every line, and return the entries for the legend if one is needed."""
        layout, entries, seen = self.layout, [], []
        for index, series in enumerate(layout.series):
            places, metrics = layout.places(index), series.metrics(self.name)
            if self.of_differences:
                metrics = layout.differences(series, self.name)
            if layout.has_steady_points and grows_without_bound(self.name):
                # Without a steady state the value only reflects the length of the run. It would also be so
                # large that the other points could not be told apart.
                metrics = [Metric() if series.unstable[at] else each for at, each in enumerate(metrics)]
                self._mark_unstable(index, places[series.unstable[: len(places)]])
            figures = np.array([list(vars(each).values()) for each in metrics], dtype=float)
            value, low, high, exact = figures[: len(places)].T
            self._draw_curve(index, series, places, value, exact)
            handle = self._draw_points(index, places, value, low, high)
            entries.append((handle, plain(series.name, 32) or "simulated"))
            seen += figures[~np.isnan(figures)].tolist()
        self._set_axis_of_metric(np.array(seen))
        self._set_axis_of_key()
        if layout.sweep.method != "solve":
            entries += [(handle, text) for text, handle in self.marks.items()]
        return entries if len(entries) > 1 else []

    def _plot(self, places: Any, figures: Any, **look: Any) -> Any:
        return self.axes.plot(*((places, figures) if self.is_numeric else (figures, places)), **look)[0]

    def _mark_unstable(self, index: int, places: Floats) -> None:
        """Draw an arrow at the edge of the chart for each point that has no steady state."""
        if len(places):
            arrow = r"$\uparrow$" if self.is_numeric else r"$\rightarrow$"
            look: dict[str, Any] = {"marker": arrow, "markersize": 11, "linestyle": "none"}
            self.marks["no steady state"] = Line2D([], [], color=GREY, **look)
            axes, edge = self.axes, np.full(len(places), 0.96)
            transform = axes.get_xaxis_transform() if self.is_numeric else axes.get_yaxis_transform()
            self._plot(places, edge, transform=transform, color=_colour(index), gid="unstable", **look)

    def _draw_curve(self, index: int, series: Series, places: Floats, value: Floats, exact: Floats) -> None:
        """Draw the exact values. If there are none, join the points with a dotted line."""
        if self.of_differences or np.isnan(exact).all():
            if self.is_numeric:
                self._plot(places, value, color=_colour(index), linewidth=1, linestyle=":")
        elif self.is_numeric:
            is_alone = len(self.layout.series) == 1 and self.layout.sweep.method != "solve"
            line = {"color": INK if is_alone else _colour(index), "linestyle": CURVES[index % len(CURVES)]}
            self._plot(*series.exact_curve(self.name), linewidth=1.3, gid="exact", **line)
            self.marks["exact"] = Line2D([], [], color=INK, linewidth=1.3)
        else:
            tick = {"marker": "|", "markersize": 15, "linestyle": "none"}
            self.marks["exact"] = self._plot(places, exact, color=INK, gid="exact", zorder=4, **tick)

    def _draw_points(self, index: int, places: Floats, value: Floats, low: Floats, high: Floats) -> Any:
        colour = _colour(index)
        dots = {"marker": MARKERS[index], "color": colour, "linestyle": "none", "zorder": 3, "clip_on": False}
        marked = np.arange(len(places)) % math.ceil(len(places) / MAX_MARKED) == 0
        # If other points have an interval, a point without one is less reliable, and is drawn hollow.
        has_intervals = self.of_differences or self.layout.has_intervals(self.name)
        hollow = marked & np.isnan(high) & ~np.isnan(value) & has_intervals
        if hollow.any():
            self._plot(places[hollow], value[hollow], markerfacecolor="white", gid="no-interval", **dots)
            self.marks["no interval"] = Line2D([], [], marker="o", color=GREY, mfc="white", linestyle="none")
        spanned = marked & ~np.isnan(low + high)
        bars = self.axes.vlines if self.is_numeric else self.axes.hlines
        bars(places[spanned], low[spanned], high[spanned], color=colour, linewidth=1.6, gid="intervals")
        return self._plot(places[marked & ~hollow], value[marked & ~hollow], gid="values", **dots)

    def _set_axis_of_metric(self, seen: Floats) -> None:
        axes, name, is_own = self.axes, self.name, self.layout.sweep.is_own
        axis, letter = (axes.yaxis, "y") if self.is_numeric else (axes.xaxis, "x")
        text = plain(name, 30) if is_own else label(name)
        text = f"change in {text}" if self.of_differences else text
        is_share = not is_own and (name.startswith("p_") or name == "utilization")
        is_time = not is_share and any(word in name for word in ("wait", "response", "service", "period"))
        axis.set_label_text(with_unit(text, self.layout.results[0]) if is_time else text)
        axes.locator_params(nbins=6, steps=ROUND_STEPS)
        if self.of_differences:
            (axes.axhline if self.is_numeric else axes.axvline)(0, color=INK, linewidth=1)
        elif len(seen) and seen.max() > 300 * seen.min() > 0:
            axes.set(**{f"{letter}scale": "log", f"{letter}lim": (seen.min() / 2, seen.max() * 2)})
            log_axis(axis)
            axis.set_label_text(axis.get_label_text() + "\n(log scale)")
            is_share &= seen.min() > 1e-6
        elif len(seen) and seen.max() > 0 <= seen.min():
            # The limit is set, because the exact curve may go to infinity between two points.
            axes.set(**{f"{letter}lim": (0, 1.07 * seen.max())})
        if is_share:
            share_axis(axis)

    def _set_axis_of_key(self) -> None:
        axes, values = self.axes, self.layout.values
        (axes.xaxis if self.is_numeric else axes.yaxis).set_label_text(plain(self.layout.key, 40))
        if not self.is_numeric:
            axes.set_yticks(range(len(values)), [plain(shown(value), 20) for value in values])
            axes.set_ylim(len(values) - 0.5, -0.5)
        elif self.layout.series[0].is_logarithmic:
            axes.set_xscale("log")
            log_axis(axes.xaxis)
            if len(values) <= 7:
                axes.set_xticks(values)
        elif all(isinstance(value, int) for value in values):
            count_axis(axes.xaxis)


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]
