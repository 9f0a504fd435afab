"""A Gantt chart of a short run: a row for each job, from its arrival until it leaves."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from ...experiments.history.schedule import SERVED, SHARING, WAITING
from ...experiments.history.timeline import Timeline
from ...models.statistics.results import Result
from .style import BLUE, COLOURS, GREY, INK, ORANGE, PALE_BLUE, Chart, add_legend, new_axes, plain
from .time_axis import TimeAxis, trace_of

MAX_ROWS = 50
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")  # Each station has its own hatch and colour.
THICKNESS = {WAITING: 0.2, SHARING: 0.45, SERVED: 0.7}
THINNEST = 0.1  # of the bar of the job that holds the most servers
ENDINGS: dict[str, dict[str, Any]] = {
    "lost": {"marker": "X", "color": ORANGE},
    "still there": {"marker": ">", "color": INK},
}


def gantt_chart(result: Result, timeline: Timeline) -> Chart | None:
    if timeline.schedule is None or not timeline.schedule.jobs:
        return None
    if result.model is None or result.model.has_forks:  # One row cannot show a job that is in several places.
        return None
    jobs, stations = timeline.schedule.jobs[:MAX_ROWS], list(result.stations)
    classes = [source.name for source in result.model.sources]
    figure, axes = new_axes(y_label="job", height=max(3.5, 1.3 + 0.19 * len(jobs)))
    clock = TimeAxis(result, jobs[0].arrival, max(job.last_seen for job in jobs))
    by_station = 1 < len(stations) <= len(HATCHES)
    bars: dict[tuple[str, int], list[tuple[int, float, float]]] = {}
    for row, job in enumerate(jobs):
        for activity in job.activities:
            station = activity.station if by_station and activity.state != WAITING else 0
            bars.setdefault((activity.state, station), []).append((row, activity.begin, activity.end))

    widths = np.array([job.servers for job in jobs])
    entries: list[tuple[Any, str]] = []
    for state, station in sorted(bars, key=lambda key: (THICKNESS[key[0]], key[1])):
        rows, begins, ends = np.array(bars[state, station]).T
        begins, ends = clock.place(begins), clock.place(ends)
        if state == WAITING:
            entries.append((axes.hlines(rows, begins, ends, color=GREY, linewidth=2, gid=state), state))
            continue
        look: dict[str, Any] = {
            "facecolor": COLOURS[station],
            "edgecolor": "white",
            "hatch": HATCHES[station],
            "linewidth": 0,
        }
        if state == SHARING:
            look |= {
                "facecolor": PALE_BLUE,
                "edgecolor": COLOURS[station] if by_station else BLUE,
                "linewidth": 0.8,
            }
        thickness = THICKNESS[state] * np.maximum(widths[rows.astype(int)] / widths.max(), THINNEST)
        top, bottom = rows - thickness / 2, rows + thickness / 2
        corners = np.array([(begins, top), (ends, top), (ends, bottom), (begins, bottom)]).transpose(2, 0, 1)
        axes.add_collection(PolyCollection(list(corners), gid=state, **look))
        at_station = f"{'at' if state == SERVED else 'sharing'} {plain(stations[station], 16)}"
        entries.append((Patch(**look), at_station if by_station else state))
    arrivals = clock.place(np.array([job.arrival for job in jobs]))
    mark: dict[str, Any] = {"linestyle": "none", "clip_on": False, "zorder": 4}
    circle: dict[str, Any] = {"marker": "o", "markersize": 5, "color": INK, "markerfacecolor": "white"}
    entries.insert(0, (axes.plot(arrivals, range(len(jobs)), **circle, **mark)[0], "arrival"))
    for name, style in ENDINGS.items():
        rows_ended = [row for row, job in enumerate(jobs) if _ending(job.outcome) == name]
        if rows_ended:
            times = [clock.place(jobs[row].last_seen) for row in rows_ended]
            entries.append((axes.plot(times, rows_ended, markersize=8, gid=name, **mark, **style)[0], name))

    trace = trace_of(result)
    labels = [
        str(job.number if trace is None or trace.rows is None else trace.rows[job.number - 1]) for job in jobs
    ]
    if len(classes) > 1:
        labels = [
            f"{plain(classes[job.job_class], 12)} {text}" for job, text in zip(jobs, labels, strict=True)
        ]
    caption = "A row for each job, from its arrival until it leaves."
    if widths.max() > 1:
        labels = [
            f"{text} (\u00d7{width})" if width > 1 else text
            for text, width in zip(labels, widths, strict=True)
        ]
        caption += " A bar's thickness, and the number in brackets, show how many servers the job held."
    axes.set_yticks(range(len(jobs)), labels)
    axes.set_ylim(len(jobs) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.spines["left"].set_position(("outward", 6))
    clock.apply(axes)
    add_legend(figure, entries)
    if len(jobs) < len(timeline.schedule.jobs):
        caption += f" These are the first {len(jobs)} of {len(timeline.schedule.jobs)} jobs."
    return Chart("Gantt chart", caption, figure)


def _ending(outcome: str) -> str | None:
    """Return the key in ENDINGS for a job's outcome, or None if the job needs no mark."""
    if outcome == "completed":
        return None
    return "still there" if outcome in ("in_system", "retried") else "lost"
