"""A result as text: what was run, the counts, and the figures with their intervals and exact values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...foundation.errors import printable
from ...models.statistics.results import Figures, Metric, Result
from .terminal import console, interval, number, table
from .theory import further_figures, which_result
from .trace import agreement, how_it_was_read, where_replayed

LABELS = {
    "mean_wait": "mean wait",
    "mean_response": "mean response",
    "mean_service": "mean service time",
    "max_wait": "longest wait",
    "sd_wait": "sd of wait",
    "sd_response": "sd of response",
    "mean_in_system": "mean number in system",
    "mean_in_queue": "mean number in queue",
    "p_wait": "share who wait",
    "p_loss": "share lost",
    "p_late": "share past deadline",
    "p_empty": "share of time empty",
}
# What is shown of each class and station; --json has all.
BRIEF = {
    "mean_wait": "mean wait",
    "wait_p90": "wait p90",
    "mean_response": "response",
    "mean_in_system": "present",
}
BRIEF |= {"utilization": "util.", "p_loss": "lost"}


def label(metric: str) -> str:
    return LABELS.get(metric, metric.replace("_", " "))


def print_result(result: Result) -> None:
    out = console()
    for line in heading(result):
        out.print(printable(line), soft_wrap=True)
    if any(metric.value is not None for metric in result.metrics.values()):
        out.print()
        out.print(_metrics_table(result))
    for title, parts in (("class", result.classes), ("station", result.stations)):
        if len(parts) > 1:
            out.print()
            out.print(_parts_table(title, parts))
            if _has_more_to_show(parts) and result.engine != "theory":
                out.print()
                out.print(_parts_evidence(title, parts))
    if result.engine == "theory":
        for part in further_figures(result, label):
            out.print()
            out.print(part)
    for line in _footnotes(result):
        out.print(printable(line), soft_wrap=True)


def heading(result: Result) -> Iterator[str]:
    yield from how_it_was_read(result.details.get("trace", {}))
    yield from where_replayed(result)
    if result.engine == "theory":
        yield from which_result(result.details["theory"])
        return
    how = [f"{result.engine} engine", result.event_list and f"event list {result.event_list}"]
    yield ", ".join(part for part in (*how, result.seed is not None and f"seed {result.seed}") if part)
    always = ("arrived", "completed")
    yield ", ".join(
        f"{n:,} {name.replace('_', ' ')}" for name, n in result.counts.items() if n or name in always
    )
    if run := result.details.get("run"):
        yield from _how_measured(run)


def length_of(run: dict[str, Any]) -> str:
    """From `details["run"]`. Empty for a single replay."""
    length = (
        f"{run['jobs']:,} jobs"
        if run.get("jobs")
        else f"to time {number(run['until'])}"
        if run.get("until")
        else ""
    )
    if run.get("replications", 1) == 1:
        return length
    return f"{run['replications']:,} replications {'of ' * bool(run.get('jobs'))}{length}".rstrip()


def _how_measured(run: dict[str, Any]) -> Iterator[str]:
    facts = [length_of(run)] if run["replications"] > 1 else []
    if run.get("warmup"):
        amount = (
            f"{run['warmup']:,} jobs" if run["warmup_unit"] == "jobs" else f"to time {number(run['warmup'])}"
        )
        facts.append(f"warm-up {amount} ({'given' if run['warmup_method'] == 'given' else 'found by MSER'})")
    elif "warmup" in run:
        facts.append("measured from time 0")
    if run.get("batches"):
        facts.append(f"intervals from {run['batches']} batch means")
    yield ", ".join(facts)
    if (precision := run.get("precision")) and precision["reached"] is not None:
        reached, asked = (100 * precision[key] for key in ("reached", "asked"))
        yield f"{label(precision['metric'])} known to {reached:.2g}% ({asked:g}% asked)"


def _metrics_table(result: Result) -> Any:
    shown = {name: metric for name, metric in result.metrics.items() if metric.value is not None}
    columns = {"value": lambda metric: number(metric.value)}
    if any(metric.high is not None for metric in shown.values()):
        columns["95% interval"] = interval
    if result.engine != "theory" and any(metric.exact is not None for metric in shown.values()):
        columns["exact"] = lambda metric: "" if metric.exact is None else number(metric.exact)
    rows = [[label(name), *(cell(m) for cell in columns.values())] for name, m in shown.items()]
    if observed := result.details.get("observed", {}).get("metrics"):
        for row, name in zip(rows, shown, strict=True):
            row.append(number(observed[name]["value"]) if name in observed else "")
        return table(["", "simulated", *list(columns)[1:], "observed"], rows)
    return table(["", *columns], rows)


def _parts_table(title: str, parts: dict[str, Figures]) -> Any:
    def value(figures: Figures, name: str) -> float | None:
        return figures.metrics.get(name, Metric()).value

    names = [name for name in BRIEF if any(value(figures, name) is not None for figures in parts.values())]
    rows = ([part, *(number(value(figures, name), 4) for name in names)] for part, figures in parts.items())
    return table([title, *(BRIEF[name] for name in names)], rows)


def _has_more_to_show(parts: dict[str, Figures]) -> bool:
    waits = [each.metrics.get("mean_wait", Metric()) for each in parts.values()]
    return any(each.high is not None or each.exact is not None for each in waits)


def _parts_evidence(title: str, parts: dict[str, Figures]) -> Any:
    """The mean waits again, with their intervals and exact values."""
    waits = [each.metrics.get("mean_wait", Metric()) for each in parts.values()]
    columns = {
        "mean wait": [number(each.value) for each in waits],
        "95% interval": [interval(each) for each in waits],
        "exact": ["" if each.exact is None else number(each.exact) for each in waits],
    }
    columns = {header: cells for header, cells in columns.items() if any(cells)}
    return table([title, *columns], zip(parts, *columns.values(), strict=True))


def _footnotes(result: Result) -> Iterator[str]:
    unseen = [
        label(name)
        for name in ("p_loss", "p_wait", "p_late")
        if (metric := result.metrics.get(name, Metric())).value == 0 and metric.high
    ]
    if unseen:
        yield ""
        yield f"Never seen, so given an upper bound: {', '.join(unseen)}."
    yield from agreement(result)
