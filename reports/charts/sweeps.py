"""The charts of a sweep: which metrics get one, and what their captions say. sweep_panel.py draws them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.errors import SojournError, unknown_name
from ...models.statistics.metrics import IN_EVERY_RESULT
from ...models.statistics.results import Metric
from ..text.numbers import label
from ..text.runs import metrics_to_show
from .style import WIDTH, Chart, add_legend, new_figure, styled
from .sweep_panel import Panel
from .sweep_series import Layout, shown

USUAL = ("mean_wait", "p_loss", "wait_p90", "mean_response", "utilization", "mean_in_system", "throughput")


def sweep_charts(sweep: Sweep, metrics: Sequence[str] | None = None) -> dict[str, Chart]:
    layout = Layout(sweep)
    names = _checked(layout, metrics) if metrics else _usual(layout)
    charts = {name: _chart(layout, name) for name in names}
    changes = (point.differences.get(name, Metric()) for point in sweep.points for name in names[:1])
    if any(change.high is not None for change in changes):
        charts["differences"] = _chart(layout, names[0], of_differences=True)
    return charts


@styled()
def sweep_panels(sweep: Sweep, metrics: Sequence[str] | None = None) -> Figure:
    """One picture with a panel for each metric, and one legend for them all."""
    layout = Layout(sweep)
    names = _checked(layout, metrics) if metrics else _usual(layout)[:4]
    if not names:
        raise SojournError("There is nothing to chart: no point of the sweep has figures.")
    columns = min(2, len(names))
    rows = math.ceil(len(names) / columns)
    figure = new_figure(rows * layout.height, columns * WIDTH)
    handles = {}
    for index, name in enumerate(names, 1):
        panel = Panel(figure.add_subplot(rows, columns, index), layout, name)
        handles.update({text: handle for handle, text in panel.draw()})
    if handles:
        add_legend(figure, [(handle, text) for text, handle in handles.items()])
    if layout.left_out:
        figure.suptitle(layout.left_out.strip(), fontsize=11)
    return figure


def _usual(layout: Layout) -> list[str]:
    """Choose the default metrics. One that is always 0, or a constant throughput, is left out."""
    if layout.sweep.is_own:
        return metrics_to_show(layout.results, len(USUAL))
    names = [name for name in USUAL if any(layout.figures(name))]
    throughputs = layout.figures("throughput")
    if "throughput" in names[1:] and max(throughputs) < 1.01 * min(throughputs):
        names.remove("throughput")
    return names


def _checked(layout: Layout, metrics: Sequence[str]) -> list[str]:
    usual = () if layout.sweep.is_own else IN_EVERY_RESULT
    known = dict.fromkeys([*usual, *(name for result in layout.results for name in result.metrics)])
    for name in metrics:
        if name not in known:
            raise unknown_name("metric", name, known)
        if not layout.figures(name):
            raise SojournError(f"No point of the sweep has a value of {name}. Choose another metric.")
    return list(metrics)


def _chart(layout: Layout, name: str, of_differences: bool = False) -> Chart:
    figure, is_own = new_figure(layout.height), layout.sweep.is_own
    if entries := Panel(figure.add_subplot(), layout, name, of_differences).draw():
        add_legend(figure, entries)
    title, caption = name if is_own else label(name).capitalize(), f"Against {layout.key}."
    if of_differences:
        title = f"Change in {label(name, is_own)}"
        baseline = ", ".join(f"{key} {shown(value)}" for key, value in layout.baseline.values.items())
        shared = "random numbers" if is_own else "jobs"
        caption = f"From the point with {baseline}. All points see the same {shared}."
        caption += " An interval that does not cross 0 shows a real difference."
    elif layout.has_intervals(name):
        caption += " The bars are 95% intervals, and may be smaller than their points."
    return Chart(title, caption + layout.left_out, figure)
