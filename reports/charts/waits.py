"""The distribution of the wait, and its tail."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...experiments.history.timeline import Timeline, Waits
from ...models.statistics.measurement import PERCENTILES
from ...models.statistics.results import Result
from ..text.numbers import number
from .style import (
    BLUE,
    EXACT,
    INK,
    PALE_BLUE,
    ROUND_STEPS,
    Chart,
    add_legend,
    new_axes,
    plain,
    series_styles,
    share_axis,
)
from .time_axis import with_unit

BARS = 30
MAX_SPIKES = 20
TAIL_POINTS = 400


def waits_chart(result: Result, timeline: Timeline) -> Chart | None:
    waits = timeline.waits
    if waits.count == waits.zeros:
        return None
    figure, axes = new_axes(with_unit("wait", result), "share of jobs")
    share_axis(axes.yaxis)
    if few := waits.distinct(MAX_SPIKES):
        shares = np.array(list(few.values()))
        axes.vlines(list(few), 0, shares, color=BLUE, linewidth=2.5)
        axes.plot(list(few), shares, "o", color=BLUE, clip_on=False, gid="waits")
        axes.set_ylim(0, 1.1 * shares.max())
        return Chart("Distribution of the wait", "A point for each wait that occurred.", figure)

    # One very long wait would squeeze all the others into the first bar.
    times = np.geomspace(waits.longest * 1e-9, waits.longest, 2000)
    delayed = 1 - waits.zeros / waits.count
    reach = times[np.argmax(waits.share_over(times) < 0.005 * delayed)]
    edges = np.asarray(MaxNLocator(min(BARS, 4 + waits.count), steps=ROUND_STEPS).tick_values(0, reach))
    edges = np.array([float(f"{edge:.12g}") for edge in edges])  # Rounding makes 3 times 0.1 exactly 0.3.
    over = waits.share_over(edges)
    axes.bar(
        edges[:-1],
        -np.diff(over),
        np.diff(edges),
        align="edge",
        color=PALE_BLUE,
        edgecolor=BLUE,
        linewidth=0.8,
    )
    axes.set_xlim(0, edges[-1])
    caption = (
        f"{_percent(1 - delayed)} of the jobs did not wait, and have no bar."
        if waits.zeros
        else "Every job waited."
    )
    if over[-1] > 0:
        caption += f" {_percent(over[-1])} waited longer than {number(edges[-1])}, where the chart ends."
    return Chart("Distribution of the wait", caption, figure)


def tail_chart(result: Result, timeline: Timeline) -> Chart | None:
    waits = timeline.waits
    if waits.count == waits.zeros:
        return None
    figure, axes = new_axes(with_unit("wait", result), "share who wait longer")

    def draw(part: Waits, **style: Any) -> Any:
        is_few = part.shorter is None and part.count <= TAIL_POINTS
        times = np.union1d([0], part.times) if is_few else np.linspace(0, part.longest, TAIL_POINTS)
        # A logarithmic scale has no 0, so the line ends below the bottom of the chart.
        shares = np.maximum(part.share_over(times), 0.01 / waits.count)
        return axes.plot(times, shares, drawstyle="steps-post" if is_few else "default", **style)[0]

    styles = series_styles()
    entries = [(draw(waits, gid="tail", **next(styles)), "all jobs" if timeline.class_waits else "simulated")]
    for name, part in timeline.class_waits.items():
        if part.count:
            entries.append((draw(part, **next(styles)), plain(name, 20)))
    observed = result.details.get("observed", {}).get("metrics", {})
    known = {
        "exact": ({name: metric.exact for name, metric in result.metrics.items()}, EXACT),
        "observed": (
            {name: metric["value"] for name, metric in observed.items()},
            EXACT | {"marker": "o", "markersize": 8, "markerfacecolor": "none", "color": INK},
        ),
    }
    caption = "The scale is logarithmic." if waits.count > 20 else ""
    for name, (values, style) in known.items():
        if points := _known_points(values):
            entries.append((axes.plot(*zip(*points, strict=True), clip_on=False, gid=name, **style)[0], name))
            caption += f" The {name} points are the share who wait at all, and percentiles."
    lowest = min(
        [
            0.7 / waits.count,
            *(0.7 * line.get_ydata().min() for line, name in entries if line.get_gid() in known),
        ]
    )
    if waits.count > 20:
        axes.set(yscale="log", ylim=(lowest, 1.2))
        axes.yaxis.set(major_locator=LogLocator(numticks=7), minor_locator=NullLocator())
    else:
        axes.set_ylim(0, 1.03)
    axes.set_xlim(left=0)
    share_axis(axes.yaxis)
    if len(entries) > 1:
        add_legend(figure, entries)
    return Chart(
        "Tail of the wait", f"The longest wait was {number(waits.longest, 4)}. {caption}".strip(), figure
    )


def _known_points(metrics: dict[str, float | None]) -> list[tuple[float, float]]:
    """Return the points of the tail that follow from p_wait and from the percentiles that are not 0."""
    points = [(0.0, share)] if (share := metrics.get("p_wait")) else []
    return points + [
        (time, 1 - percent / 100) for percent in PERCENTILES if (time := metrics.get(f"wait_p{percent}"))
    ]


def _percent(share: float) -> str:
    """Format a share with enough digits that it reads 100% only if it is exactly 1."""
    texts = (f"{100 * share:.{digits}g}" for digits in range(3, 17))
    return next(text for text in texts if text != "100" or share == 1) + "%"
