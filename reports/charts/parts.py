"""The mean wait of each class of jobs, or at each station."""

from __future__ import annotations

from ...models.statistics.results import Figures, Result
from ..text.numbers import number
from .style import BARS, EXACT, INK, Chart, Entries, add_legend, largest, new_axes, plain
from .time_axis import with_unit

MAX_BARS = 16


def parts_chart(result: Result, kind: str, parts: dict[str, Figures]) -> Chart | None:
    metrics = {name: part.metrics["mean_wait"] for name, part in parts.items() if "mean_wait" in part.metrics}
    values = {name: metric.value for name, metric in metrics.items() if metric.value is not None}
    if len(values) < 2 or not any(values.values()):
        return None
    names, longest = largest(values, MAX_BARS), max(values, key=values.__getitem__)
    figure, axes = new_axes(
        with_unit("mean wait" if kind == "class" else "mean wait of a visit", result),
        height=max(3.0, 1.3 + 0.26 * len(names)),
    )
    bars = axes.barh(range(len(names)), [values[name] for name in names], 0.6, **BARS)
    entries: Entries = [(bars, "simulated")]
    shown = [(row, metrics[name]) for row, name in enumerate(names)]
    if spans := [
        (row, each.low, each.high) for row, each in shown if each.low is not None and each.high is not None
    ]:
        entries.append((axes.hlines(*zip(*spans, strict=True), color=INK, linewidth=1.6), "95% interval"))
    exact = [(each.exact, row) for row, each in shown if each.exact is not None]
    if exact and result.engine != "theory":
        entries.append((axes.plot(*zip(*exact, strict=True), **EXACT)[0], "exact"))
    axes.set_yticks(range(len(names)), [plain(name, 18) for name in names])
    axes.set(ylim=(len(names) - 0.5, -0.5), xlim=(0, None))
    axes.grid(axis="y", visible=False)
    if len(entries) > 1:
        add_legend(figure, entries)
    caption = f"The longest is {number(values[longest], 4)}, for {longest}."
    if len(names) < len(values):
        caption += f" These are the {len(names)} longest of {len(values):,}."
    return Chart(f"Mean wait by {kind}", caption, figure)
