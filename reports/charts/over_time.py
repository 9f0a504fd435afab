"""Charts of a run over time: the number of jobs present, and the running mean of the wait."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ...experiments.history.timeline import Presence, Timeline
from ...models.statistics.results import Result
from ..text.numbers import number
from . import style
from .style import BLUE, INK, ORANGE, PALE_BLUE, Chart, Entries, add_legend, new_axes, plain
from .time_axis import TimeAxis, trace_of, with_unit

MAX_STATIONS = 6


def queue_chart(result: Result, timeline: Timeline) -> Chart | None:
    if np.isnan(timeline.present.peak).all():
        return None
    figure, axes = new_axes(y_label="jobs in the system")
    clock = TimeAxis(result, timeline.edges[0], timeline.edges[-1])
    entries = _draw_presence(axes, clock, timeline, timeline.present)
    clock.apply(axes)
    peak = int(np.nanmax(timeline.present.peak))
    caption = f"Jobs waiting or in service. The most at one time was {peak:,}."
    if timeline.schedule is None:
        last_arrival = timeline.edges[1 + np.argmax(timeline.arrived)]
        is_slow_to_empty = clock.end - last_arrival > 0.03 * (clock.end - clock.begin)
        if result._origin and result._origin.jobs and is_slow_to_empty:
            line = axes.axvline(clock.place(last_arrival), color=INK, linestyle=":")
            entries.append((line, "arrivals end"))
        add_legend(figure, entries)
        caption += " The run is divided into short periods, and the band reaches the peak of each."
    return Chart("Queue length over time", caption, figure)


def station_queues_chart(result: Result, timeline: Timeline) -> Chart | None:
    if len(timeline.stations) < 2 or np.isnan(timeline.present.peak).all():
        return None
    peaks = {name: int(np.nanmax(each.peak)) for name, each in timeline.stations.items()}
    names, fullest = style.largest(peaks, MAX_STATIONS), max(peaks, key=peaks.__getitem__)
    figure = style.new_figure(1.3 + 1.1 * len(names))
    panels = figure.subplots(len(names), sharex=True)
    clock = TimeAxis(result, timeline.edges[0], timeline.edges[-1])
    for axes, name in zip(panels, names, strict=True):
        entries = _draw_presence(axes, clock, timeline, timeline.stations[name])
        axes.set_title(plain(name, 36), loc="left", fontsize=11.5, pad=3)
        axes.set_yticks([0, max(1, peaks[name])])
    panels[-1].locator_params(axis="x", nbins=6, steps=style.ROUND_STEPS)
    clock.apply(panels[-1])
    figure.supylabel("jobs at the station", fontsize=11.5)
    if timeline.schedule is None:
        add_legend(figure, entries)
    caption = f"The longest queue, of {peaks[fullest]:,}, was at {fullest}. Each has its own scale."
    if len(names) < len(peaks):
        caption += f" These are the {len(names)} of {len(peaks):,} stations with the highest peaks."
    return Chart("Queue length at each station", caption, figure)


def _draw_presence(axes: Axes, clock: TimeAxis, timeline: Timeline, present: Presence) -> Entries:
    lasting = ~np.isnan(present.mean)
    edges = clock.place(np.append(timeline.edges[:-1][lasting], timeline.edges[-1]))
    least, mean, peak = present.least[lasting], present.mean[lasting], present.peak[lasting]
    if timeline.schedule is None:
        # The outline keeps a peak visible even if its period is narrower than a pixel.
        band = axes.stairs(peak, edges, baseline=least, fill=True, color=PALE_BLUE, gid="peaks")
        band.set(edgecolor="#8fbddb", linewidth=0.6)
        line = axes.stairs(mean, edges, baseline=None, color=BLUE, linewidth=1.1)
    else:
        band = axes.stairs(peak, edges, fill=True, color=PALE_BLUE, gid="peaks")
        line = axes.stairs(peak, edges, color=BLUE, linewidth=1.8)
    axes.set_ylim(0, 1.06 * max(1, peak.max()))
    style.count_axis(axes.yaxis)
    return [(line, "mean"), (band, "least to peak")]


def running_mean_chart(result: Result, timeline: Timeline) -> Chart | None:
    if timeline.schedule is not None or timeline.waits.count == 0 or not timeline.waited.any():
        return None
    figure, axes = new_axes(y_label=with_unit("mean wait so far", result))
    origin, first, end = result._origin, timeline.measured.start, timeline.measured.stop
    assert origin is not None
    if trace_of(result) is not None:
        clock = TimeAxis(result, timeline.edges[0], timeline.edges[-1])
        places = clock.place(timeline.edges[1:])
        clock.apply(axes)
    else:
        if origin.until is not None:
            places, label = timeline.edges[1:], "time"
        elif origin.warmup:
            places, label = timeline.arrived, "jobs arrived"
        else:  # The figures include the jobs that finish after the last arrival, so we count completions.
            places, label = timeline.completed.cumsum(), "jobs completed"
        left = max(places[np.argmax(timeline.completed > 0)], 10 if origin.until is None else 0)
        left = min(left, places[-1] / 20, origin.warmup / 2 or np.inf)
        axes.set(xscale="log", xlim=(left, places[-1]))
        axes.set_xlabel(f"{label} (log scale)")
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
        style.log_axis(axes.xaxis)

    def draw(part: slice, **line: Any) -> Any:
        completed, waited = timeline.completed[part].cumsum(), timeline.waited[part].cumsum()
        seen = completed > 0
        return axes.plot(places[part][seen], waited[seen] / completed[seen], **line)[0]

    kept = draw(timeline.measured, color=BLUE, gid="running-mean", zorder=3)
    entries = [(kept, "after warm-up" if first else "from the start")]
    caption = f"The mean wait of the jobs completed so far. It ends at {number(kept.get_ydata()[-1], 4)}."
    if first:
        entries.append((draw(slice(end), color=ORANGE, linestyle="--"), "from the start"))
        entries.append(style.shade_warm_up(axes, axes.get_xlim()[0], origin.warmup))
        cut = f"{origin.warmup:,.0f} jobs" if origin.until is None else f"{number(origin.warmup, 4)} of time"
        caption += f" The first {cut} are warm-up, and are left out of the figures."
    elif trace_of(result) is None:
        caption += " No warm-up was left out."
    if (exact := result.metrics["mean_wait"].exact) is not None:
        entries.append((axes.axhline(exact, color=INK, linestyle=":"), "exact"))
    axes.set_ylim(bottom=0)
    if len(entries) > 1:
        add_legend(figure, entries)
    return Chart("Running mean of the wait", caption, figure)
