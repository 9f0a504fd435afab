"""Charts of the figures by period, and a map of the weekdays and hours."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from ...experiments.periods.results import week_by_hour
from ...models.description.parsing.shifts import DAY, WEEK, WEEKDAYS
from ...models.statistics.results import Metric, Period, Result
from ..text.numbers import label, number, percentage
from .style import BLUE, ORANGE, PALE_BLUE, Chart, Entries, add_legend, count_axis, new_axes, share_axis
from .time_axis import trace_of, with_unit

MAX_TICKS = 5
ROUND_SECONDS = (900, 1800, 3600, 7200, 10_800, 21_600, DAY, 2 * DAY, WEEK, 4 * WEEK, 13 * WEEK)


def period_charts(result: Result) -> dict[str, Chart | None]:
    busy = [index for index, each in enumerate(result.periods) if each.counts["arrived"]]
    if len(busy) < 2:
        return {}
    periods = result.periods[busy[0] : busy[-1] + 1]
    names = ("arrivals", "servers", "utilization", "mean_wait", "service_level", "p_loss")
    return {f"{name} by period": _chart(result, periods, name) for name in names} | _maps(result)


def _value(period: Period, name: str) -> float | None:
    if name == "arrivals":
        return period.counts["arrived"]
    return period.servers if name == "servers" else period.metrics.get(name, Metric()).value


def _title(name: str) -> str:
    return "servers on duty" if name == "servers" else label(name)


def _axis_label(name: str, result: Result) -> str:
    return with_unit(_title(name), result) if name == "mean_wait" else _title(name)


def _is_share(name: str) -> bool:
    return name in ("utilization", "service_level", "p_loss")


def _chart(result: Result, periods: list[Period], name: str) -> Chart | None:
    simulated = np.array([_value(each, name) for each in periods], dtype=float)
    observed = np.array([each.observed and _value(each.observed, name) for each in periods], dtype=float)
    if name == "arrivals" and np.array_equal(simulated, observed):
        observed[:] = np.nan
    if np.isnan(simulated).all() or not np.nan_to_num([simulated, observed]).any():
        return None
    if name == "servers" and np.isnan(observed).all() and np.nanmin(simulated) == np.nanmax(simulated):
        return None
    figure, axes = new_axes("", _axis_label(name, result), height=3.0)
    edges = np.arange(len(periods) + 1)
    axes.stairs(np.nan_to_num(simulated), edges, fill=True, color=PALE_BLUE)
    outline = axes.stairs(simulated, edges, baseline=None, color=BLUE, linewidth=1.8)
    entries: Entries = [(outline, "simulated")]
    metrics = [each.metrics.get(name, Metric()) for each in periods]
    low, high = np.array([(each.low, each.high) for each in metrics], dtype=float).T
    if not np.isnan(high).all():
        entries.append((axes.vlines(edges[:-1] + 0.5, low, high, color=BLUE, linewidth=1), "95% interval"))
    if not np.isnan(observed).all():
        style: dict[str, Any] = {"color": ORANGE, "linestyle": "--", "linewidth": 1.8}
        entries.append((axes.stairs(observed, edges, baseline=None, **style), "observed"))
    axes.set_ylim(0, 1.02 if name in ("utilization", "service_level") else None)
    if _is_share(name):
        share_axis(axes.yaxis)
    elif name != "mean_wait":
        count_axis(axes.yaxis)
    _name_periods(axes, result, periods)
    if len(entries) > 1:
        add_legend(figure, entries)
    lowest, highest = int(np.nanargmin(simulated)), int(np.nanargmax(simulated))
    caption = f"It is {_shown(name, simulated[lowest])} in every period."
    if simulated[lowest] < simulated[highest]:
        ends = [
            f"{_shown(name, simulated[each])} in the period from {periods[each].label}"
            for each in (lowest, highest)
        ]
        caption = f"The lowest is {ends[0]}, and the highest is {ends[1]}."
    return Chart(f"{_title(name).capitalize()} by period", caption, figure)


def _shown(name: str, value: float) -> str:
    return percentage(value) if _is_share(name) else number(value, 4)


def _name_periods(axes: Axes, result: Result, periods: list[Period]) -> None:
    """Put a tick at a few periods whose starts are round, and write their labels there."""
    length, is_in_seconds = periods[0].length, result.details["cycle"]["unit"] == "s"
    spans = ROUND_SECONDS if is_in_seconds else ()
    steps = [round(each / length) for each in spans if each % length == 0] or [1, 2, 4, 6, 10, 20]
    steps += [steps[-1] * factor for factor in (2, 5, 10, 100, 1000, 10_000)]
    most = 7 if result.details["cycle"]["name"] == "week" else MAX_TICKS
    step = next(each for each in steps if len(periods) <= most * each)
    is_by_day = is_in_seconds and step * length >= DAY

    def text(position: float, _: object) -> str:
        if not 0 <= position < len(periods):
            return ""
        words = periods[int(position)].label.split()
        day = words[0][-5:]  # a weekday, or a date without its year
        return day if is_by_day else "\n".join(reversed(words))

    axes.set_xlim(0, len(periods))
    axes.xaxis.set_major_locator(MultipleLocator(step, offset=-round(periods[0].start / length) % step))
    axes.xaxis.set_major_formatter(FuncFormatter(text))
    axes.set_xlabel("start of the period")


def _maps(result: Result) -> dict[str, Chart | None]:
    trace = trace_of(result)
    if trace is None or trace.calendar is None or not trace.calendar.dated or trace.span < DAY:
        return {}
    assert result._origin is not None
    week = week_by_hour(result._origin.inputs)
    jobs = week.sum()
    name = "service_level" if "service_level" in result.metrics else "mean_wait"
    arrivals = np.where(jobs > 0, jobs / np.maximum(week.slots_measured(), 1), np.nan)
    return {
        "arrivals by weekday": _map("arrivals", "arrivals in an hour", arrivals),
        f"{name} by weekday": _map(name, _axis_label(name, result), week.values(name)),
    }


def _map(name: str, scale_label: str, values: Any) -> Chart | None:
    """Darker cells are busier or worse. `values` has one value for each hour of the week."""
    cells = np.reshape(values, (7, 24))
    hours = np.flatnonzero(~np.isnan(cells).all(axis=0))
    if not len(hours):
        return None
    figure, axes = new_axes("hour of the day", height=3.0)
    is_level = name == "service_level"
    colours = colormaps["YlOrBr_r" if is_level else "Blues" if name == "arrivals" else "YlOrBr"]
    ends = (
        {"vmax": 1, "vmin": min(np.nanmin(cells), 0.9)}
        if is_level
        else {"vmin": 0, "vmax": np.nanmax(cells) or 1}
    )
    mesh = axes.pcolormesh(
        np.arange(25), np.arange(8), cells, cmap=colours, edgecolors="white", linewidth=0.5, **ends
    )
    axes.set(xlim=(hours[0], hours[-1] + 1), ylim=(7, 0))
    axes.set_yticks(np.arange(7) + 0.5, [day[:3] for day in WEEKDAYS])
    axes.xaxis.set_major_locator(MultipleLocator(2 if len(hours) <= 14 else 4))
    axes.grid(visible=False)
    scale = figure.colorbar(mesh, label=scale_label)
    if is_level:
        share_axis(scale.ax.yaxis)
    day, hour = divmod(int(np.nanargmin(cells) if is_level else np.nanargmax(cells)), 24)
    caption = (
        f"The {'lowest' if is_level else 'highest'} is {_shown(name, cells[day, hour])}, on {WEEKDAYS[day]}s "
        f"from {hour:02}:00. No job arrived in the empty cells."
    )
    return Chart(f"{label(name).capitalize()} by weekday and hour", caption, figure)
