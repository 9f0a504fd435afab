"""State probabilities: the number of jobs present as time, arrivals and departures see it, against theory."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from ...models.statistics.results import Figures
from .style import BLUE, GREEN, INK, ORANGE, PALE_BLUE, Chart, add_legend, count_axis, new_axes, share_axis

MAX_BARS = 32
LEFT_OUT = 0.002  # of the probability, at each end
SEEN_BY: dict[str, dict[str, Any]] = {
    "arrivals": {"marker": "^", "color": ORANGE},
    "departures": {"marker": "v", "color": GREEN},
}


def states_chart(figures: Figures, exact: Figures | None, station: str | None = None) -> Chart | None:
    """`exact` is the theory's. For a result of the theory itself, it is None."""
    views = {
        name: np.array(view) for name, view in figures.number_in_system.items() if name in ("time", *SEEN_BY)
    }
    if "time" not in views or views["time"].sum() < 0.5:  # the theory cuts a very long list short
        return None
    theory = {} if exact is None else {name: np.array(view) for name, view in exact.number_in_system.items()}
    first, end = _worth_showing(list(views.values()))
    group = -(-(end - first) // MAX_BARS)
    starts = np.arange(first, end, group)
    stops = np.minimum(starts + group, end)
    middles = (starts + stops - 1) / 2

    def grouped(view: Floats) -> Floats:
        return np.array([view[start:stop].sum() for start, stop in zip(starts, stops, strict=True)]) / (
            stops - starts
        )

    figure, axes = new_axes("jobs in the system" if station is None else "jobs at the station", "probability")
    bars = axes.bar(
        middles,
        grouped(views["time"]),
        0.86 * (stops - starts),
        color=PALE_BLUE,
        edgecolor=BLUE,
        linewidth=0.7,
    )
    entries: list[tuple[Any, str]] = [(bars, "time")]
    size = 7 if len(starts) <= 16 else 4.5
    for (name, style), side in zip(SEEN_BY.items(), (-0.2, 0.2), strict=True):  # or one would hide the other
        if name in views:
            marks: dict[str, Any] = {"linestyle": "none", "markersize": size, "clip_on": False}
            entries.append(
                (
                    axes.plot(
                        middles + side * group, grouped(views[name]), gid=name, zorder=4, **marks, **style
                    )[0],
                    name,
                )
            )
    if "time" in theory:
        line: dict[str, Any] = {"color": INK, "linewidth": 1.1, "marker": ".", "markersize": 4, "zorder": 5}
        entries.append((axes.plot(middles, grouped(theory["time"]), gid="exact", **line)[0], "exact"))
        # Only where arrivals are not Poisson do they see something else.
        if (
            "arrivals" in theory
            and np.abs(grouped(theory["arrivals"]) - grouped(theory["time"])).max() > 1e-6
        ):
            entries[-1] = (entries[-1][0], "exact, time")
            seen = axes.plot(
                middles, grouped(theory["arrivals"]), gid="exact-arrivals", linestyle="--", **line
            )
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
    if (longest := max(map(len, views))) <= 12:
        return 0, longest
    sums = [np.cumsum(view) / view.sum() for view in views]
    first = min(int(np.searchsorted(each, LEFT_OUT)) for each in sums)
    end = max(int(np.searchsorted(each, 1 - LEFT_OUT)) for each in sums) + 1
    return 0 if first < end / 5 else first, end
