"""A result as text: what was run, the counts, and the figures with their intervals and exact values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...models.statistics.metrics import METRICS, metrics_where
from ...models.statistics.results import Figures, Metric, Result
from .blocks import Block, Line, Paragraph, Table, paragraphs
from .numbers import exact_value, interval, number
from .own import own_counts, own_footnotes
from .periods import open_hours_note, period_blocks
from .theory import further_figures, method_and_assumptions
from .trace import agreement, how_it_was_read, where_replayed

# The metrics that a row has room for, with their short headers. A row is a class, a station or a point.
ROW_METRICS = {
    "mean_wait": "mean wait",
    "wait_p90": "wait p90",
    "mean_response": "response",
    "mean_in_system": "present",
    "utilization": "util.",
    "p_loss": "lost",
    "service_level": "in time",
}


def label(metric: str, is_own: bool = False) -> str:
    """A metric of a user's own Simulation keeps the name that its report gave it."""
    if is_own:
        return metric
    return METRICS[metric].label if metric in METRICS else metric.replace("_", " ")


def result_blocks(result: Result) -> Iterator[Block]:
    yield from paragraphs(_heading(result))
    if any(metric.value is not None for metric in result.metrics.values()):
        observed = result.details.get("observed", {}).get("metrics")
        yield _metrics_table(result, observed, with_exact=result.engine != "theory")
        yield from paragraphs(open_hours_note(result))
    for title, parts in (("class", result.classes), ("station", result.stations)):
        if len(parts) > 1:
            yield _parts_table(title, parts)
            if result.engine != "theory":
                yield from _waits_table(title, parts)
    yield from period_blocks(result)
    if result.engine == "theory":
        yield from further_figures(result, label)
    yield from paragraphs(_footnotes(result))


def figures_blocks(figures: Figures) -> Iterator[Block]:
    """Show all the figures of one class or station. `result_blocks` shows only a few of them."""
    if counts := [f"{count:,} {name.replace('_', ' ')}" for name, count in figures.counts.items() if count]:
        yield Paragraph([", ".join(counts)])
    if any(metric.value is not None for metric in figures.metrics.values()):
        yield _metrics_table(figures)


def _heading(result: Result) -> Iterator[Line]:
    yield from how_it_was_read(result.details.get("trace", {}))
    yield from where_replayed(result)
    if result.engine == "theory":
        yield from method_and_assumptions(result.details["theory"])
        return
    how = [f"{result.engine} engine", result.event_list and f"event list {result.event_list}"]
    yield ", ".join(part for part in (*how, result.seed is not None and f"seed {result.seed}") if part)
    always = ("arrived", "completed")
    if result.is_own:
        yield own_counts(result)
    else:
        yield ", ".join(
            f"{n:,} {name.replace('_', ' ')}" for name, n in result.counts.items() if n or name in always
        )
    if run := result.details.get("run"):
        yield from _how_measured(run, result.is_own)


def length_of(run: dict[str, Any]) -> str:
    """Say how long a run was, given its `details["run"]`. The text is empty for a single replay."""
    replications = run.get("replications", 1)
    if run.get("jobs"):
        length = f"{run['jobs']:,} jobs"
        return length if replications == 1 else f"{replications:,} replications of {length}"
    length = f"to time {number(run['until'])}" if run.get("until") else ""
    return length if replications == 1 else f"{replications:,} replications {length}".rstrip()


def _how_measured(run: dict[str, Any], is_own: bool) -> Iterator[str]:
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
        yield f"{label(precision['metric'], is_own)} known to {reached:.2g}% ({asked:g}% asked)"


def _metrics_table(
    figures: Figures, observed: dict[str, Any] | None = None, with_exact: bool = True
) -> Table:
    """Make a row for each metric. `observed` holds the metrics that were measured in a trace itself."""
    is_own = isinstance(figures, Result) and figures.is_own
    shown = {name: metric for name, metric in figures.metrics.items() if is_own or metric.value is not None}
    columns = {
        "": [label(name, is_own) for name in shown],
        "simulated" if observed else "value": [number(metric.value) for metric in shown.values()],
        "95% interval": [interval(metric) for metric in shown.values()],
    }
    if with_exact:
        columns["exact"] = [exact_value(metric) for metric in shown.values()]
    if observed:
        columns["observed"] = [number(observed[name]["value"]) if name in observed else "" for name in shown]
    return Table.of_columns(columns)


def _parts_table(title: str, parts: dict[str, Figures]) -> Table:
    """Make a row for each class, or for each station."""
    columns = {title: list(parts)}
    for name, header in ROW_METRICS.items():
        values = [figures.metrics.get(name, Metric()).value for figures in parts.values()]
        if any(value is not None for value in values):
            columns[header] = [number(value, 4) for value in values]
    return Table.of_columns(columns)


def _waits_table(title: str, parts: dict[str, Figures]) -> Iterator[Table]:
    """Show the mean wait of each class or station again, if there are intervals or exact values to add."""
    waits = [figures.metrics.get("mean_wait", Metric()) for figures in parts.values()]
    if any(wait.high is not None or wait.exact is not None for wait in waits):
        yield Table.of_columns(
            {
                title: list(parts),
                "mean wait": [number(wait.value) for wait in waits],
                "95% interval": [interval(wait) for wait in waits],
                "exact": [exact_value(wait) for wait in waits],
            }
        )


def _footnotes(result: Result) -> Iterator[Line]:
    if result.is_own:
        yield from own_footnotes(result)
        return
    unseen = [
        label(name)
        for name in metrics_where(lambda each: each.counts_jobs)
        if (metric := result.metrics.get(name, Metric())).value == 0 and metric.high
    ]
    if unseen:
        yield f"Never seen, so given an upper bound: {', '.join(unseen)}."
    wait, slowdown = (result.metrics.get(name, Metric()).value for name in ("mean_wait", "mean_slowdown"))
    if wait and slowdown is None and result.engine != "theory":
        yield "No mean slowdown is given, because jobs of almost no size can make it infinite."
    yield from agreement(result)
