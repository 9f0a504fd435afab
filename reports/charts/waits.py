"""The distribution of the wait, and its tail."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...experiments.history.timeline import Timeline, Waits
from ...models.statistics.measurement import PERCENTILES
from ...models.statistics.results import Result
from ..text.numbers import number
from . import style
from .style import BLUE, EXACT, Chart, add_legend, new_axes, plain, share_axis
from .time_axis import with_unit

MAX_BARS = 30
MAX_SPIKES = 20
TAIL_POINTS = 400
OBSERVED = EXACT | {"marker": "o", "markersize": 8, "markerfacecolor": "none"}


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
    ticks = MaxNLocator(min(MAX_BARS, 4 + waits.count), steps=style.ROUND_STEPS).tick_values(0, reach)
    edges = np.array([float(f"{tick:.12g}") for tick in ticks])  # Rounding makes 3 times 0.1 exactly 0.3.
    over = waits.share_over(edges)
    axes.bar(edges[:-1], -np.diff(over), np.diff(edges), align="edge", linewidth=0.8, **style.BARS)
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

    def draw(part: Waits, **line: Any) -> Any:
        is_few = part.shorter is None and part.count <= TAIL_POINTS
        times = np.union1d([0], part.times) if is_few else np.linspace(0, part.longest, TAIL_POINTS)
        # A logarithmic scale has no 0, so the line ends below the bottom of the chart.
        shares = np.maximum(part.share_over(times), 0.01 / waits.count)
        return axes.plot(times, shares, drawstyle="steps-post" if is_few else "default", **line)[0]

    styles = style.series_styles()
    entries = [(draw(waits, gid="tail", **next(styles)), "all jobs" if timeline.class_waits else "simulated")]
    for name, part in timeline.class_waits.items():
        if part.count:
            entries.append((draw(part, **next(styles)), plain(name, 20)))
    observed = result.details.get("observed", {}).get("metrics", {})
    exact = {name: metric.exact for name, metric in result.metrics.items()}
    known = {"exact": exact, "observed": {name: metric["value"] for name, metric in observed.items()}}
    caption = "The scale is logarithmic." if waits.count > 20 else ""
    least_share = 1 / waits.count
    for (name, values), look in zip(known.items(), (EXACT, OBSERVED), strict=True):
        if points := _known_points(values):
            times, shares = zip(*points, strict=True)
            entries.append((axes.plot(times, shares, clip_on=False, gid=name, **look)[0], name))
            caption += f" The {name} points are the share who wait at all, and percentiles."
            least_share = min(least_share, *shares)
    if waits.count > 20:
        axes.set(yscale="log", ylim=(0.7 * least_share, 1.2))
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
