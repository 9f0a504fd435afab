"""Decides which charts a result gets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from ...experiments.history.timeline import timeline_of
from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.errors import SojournError, option, quoted
from ...models.statistics.results import Result
from ...theory.solve import exact_figures
from .counters import counter_charts, sweep_counter_charts
from .gantt import gantt_chart
from .over_time import MAX_STATIONS, queue_chart, running_mean_chart, station_queues_chart
from .parts import parts_chart
from .periods import period_charts
from .states import states_chart
from .style import Chart, styled
from .sweeps import sweep_charts
from .waits import tail_chart, waits_chart

_TIMELINE_CHARTS = {
    "gantt": gantt_chart,
    "queue": queue_chart,
    "station_queues": station_queues_chart,
    "waits": waits_chart,
    "tail": tail_chart,
    "running_mean": running_mean_chart,
}


def charts(value: Result | Sweep, metrics: Sequence[str] | None = None) -> dict[str, Figure]:
    """Draw the charts of a report, so that you can change them or save them one by one.

    A result does not store its history, so the run is repeated once for the charts over time.

    Args:
        value: What `simulate`, `replay`, `solve` or `sweep` returned.
        metrics: For a sweep, the names of the metrics to chart. By default the usual ones are charted.

    Returns:
        A dictionary from the name of each chart, such as "gantt" or "tail", to its matplotlib figure.

    Example:
        >>> result = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5, service_rate=1))
        >>> figures = sojourn.charts(result)
        >>> list(figures)
        ['states']
        >>> figures["states"].savefig("states.png")
    """
    return {name: chart.titled() for name, chart in charts_of(value, metrics).items()}


@styled()
def charts_of(value: Result | Sweep, metrics: Sequence[str] | None = None) -> dict[str, Chart]:
    if isinstance(value, Sweep):
        made = sweep_charts(value, [metrics] if isinstance(metrics, str) else metrics)
        return made | sweep_counter_charts(value) if value.is_own and not metrics else made
    if not isinstance(value, Result):
        raise SojournError(
            f"Expected what simulate, replay, solve or sweep returns, not {quoted(repr(value))}."
        )
    if metrics:
        raise SojournError(f"Only a sweep's charts are chosen by metric. Leave out {option('metrics')}.")
    return counter_charts(value) if value.is_own else _result_charts(value)


def _result_charts(result: Result) -> dict[str, Chart]:
    timeline = timeline_of(result)
    has_theory = result.engine != "theory" and any(each.exact is not None for each in result.metrics.values())
    exact = exact_figures(result.model) if has_theory and result.model is not None else None
    made: dict[str, Chart | None] = {}
    if timeline is not None:
        made = {name: draw(result, timeline) for name, draw in _TIMELINE_CHARTS.items()}
    if (result.details.get("run", {}).get("replications") or 1) > 1:
        note = " This is the first replication."
        made = {name: replace(each, caption=each.caption + note) for name, each in made.items() if each}
    made = period_charts(result) | made
    made["states"] = states_chart(result, exact)
    made["classes"] = parts_chart(result, "class", result.classes)
    made["stations"] = parts_chart(result, "station", result.stations)
    if 1 < len(result.stations) <= MAX_STATIONS:
        for name, figures in result.stations.items():
            made[f"states at {name}"] = states_chart(figures, exact and exact.stations[name], name)
    return {name: chart for name, chart in made.items() if chart is not None}
