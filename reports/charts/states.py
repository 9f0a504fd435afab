"""A chart of the distribution of the number in system: over time, at arrivals and at departures."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from ...models.statistics.results import Figures
from .style import BARS, GREEN, INK, ORANGE, Chart, Entries, add_legend, count_axis, new_axes, share_axis

MAX_BARS = 32
LEFT_OUT = 0.002  # So much of the probability may be left out at each end of the axis.
SEEN_BY: dict[str, dict[str, Any]] = {
    "arrivals": {"marker": "^", "color": ORANGE},
    "departures": {"marker": "v", "color": GREEN},
}


def states_chart(figures: Figures, exact: Figures | None, station: str | None = None) -> Chart | None:
    """Draw the figures, and beside them the `exact` ones from theory if there are any."""
    views = {
        name: np.array(view) for name, view in figures.number_in_system.items() if name in ("time", *SEEN_BY)
    }
    if "time" not in views or views["time"].sum() < 0.5:
        # Theory lists only the first states of a very long distribution.
        return None
    theory = {} if exact is None else {name: np.array(view) for name, view in exact.number_in_system.items()}
    first, end = _worth_showing(list(views.values()))
    group = math.ceil((end - first) / MAX_BARS)  # So many neighbouring numbers share one bar.
    starts = np.arange(first, end, group)
    stops = np.minimum(starts + group, end)
    middles = (starts + stops - 1) / 2

    def grouped(view: Floats) -> Floats:
        sums = [view[start:stop].sum() for start, stop in zip(starts, stops, strict=True)]
        return np.array(sums) / (stops - starts)

    figure, axes = new_axes("jobs in the system" if station is None else "jobs at the station", "probability")
    bars = axes.bar(middles, grouped(views["time"]), 0.86 * (stops - starts), linewidth=0.7, **BARS)
    entries: Entries = [(bars, "time")]
    size = 7 if len(starts) <= 16 else 4.5
    for (name, style), side in zip(SEEN_BY.items(), (-0.2, 0.2), strict=True):
        # The two kinds of marker are shifted apart, so that one does not hide the other.
        if name in views:
            marks: dict[str, Any] = {"linestyle": "none", "markersize": size, "clip_on": False}
            shifted = middles + side * group
            points = axes.plot(shifted, grouped(views[name]), gid=name, zorder=4, **marks, **style)
            entries.append((points[0], name))
    if "time" in theory:
        line: dict[str, Any] = {"color": INK, "linewidth": 1.1, "marker": ".", "markersize": 4, "zorder": 5}
        entries.append((axes.plot(middles, grouped(theory["time"]), gid="exact", **line)[0], "exact"))
        # Arrivals see a different distribution only if they are not Poisson.
        found = grouped(theory.get("arrivals", theory["time"]))
        if np.abs(found - grouped(theory["time"])).max() > 1e-6:
            entries[-1] = (entries[-1][0], "exact, time")
            seen = axes.plot(middles, found, gid="exact-arrivals", linestyle="--", **line)
            entries.append((seen[0], "exact, arrivals"))
    axes.set_xlim(first - 0.5 - 0.2 * group, starts[-1] + 1.2 * group - 0.5)
    count_axis(axes.xaxis)
    if len(starts) <= 12 and group == 1:
        axes.set_xticks(starts)
    axes.grid(axis="x", visible=False)
    share_axis(axes.yaxis)
    add_legend(figure, entries)
    caption = "The share of time with each number present"
    caption += (
        ", the number that arrivals find, and the number that departures leave." if len(views) == 3 else "."
    )
    if group > 1:
        caption += f" Each bar is the mean of {group:,} neighbouring numbers."
    if (hidden := 1 - views["time"][first:end].sum()) > 1e-6:
        caption += f" For {100 * hidden:.2g}% of the time the number was outside the chart."
    return Chart("State probabilities" + ("" if station is None else f" at {station}"), caption, figure)


def _worth_showing(views: list[Floats]) -> tuple[int, int]:
    """Return the first number to show, and the number after the last one."""
    if (longest := max(map(len, views))) <= 12:
        return 0, longest
    sums = [np.cumsum(view) / view.sum() for view in views]
    first = min(int(np.searchsorted(each, LEFT_OUT)) for each in sums)
    end = max(int(np.searchsorted(each, 1 - LEFT_OUT)) for each in sums) + 1
    return 0 if first < end / 5 else first, end
