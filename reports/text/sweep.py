"""A sweep as text: a row for each point, then some metrics with their intervals and changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...experiments.own.estimates import listed
from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Sweep, Value
from ...foundation.errors import unknown_name
from ...models.statistics.results import Metric, Result
from .answer import answer_of, is_unstable
from .blocks import Block, Column, Paragraph, Screen, Table, as_data, counted, fits, joined, rest
from .numbers import Style, label, metric_of, number
from .result import ROW_METRICS, metric_columns, rows_tables
from .runs import length_of, metrics_to_show, own_title, seed_of, warmup_of
from .trace import common_reading

MAX_OWN_COLUMNS = 6  # So many metrics of a user's own Simulation are shown by default.


def sweep_screen(
    sweep: Sweep, in_full: bool = False, metrics: Sequence[str] | None = None, on_page: bool = False
) -> Screen:
    """Show a sweep. `metrics` are those that are shown in detail; by default one is chosen."""
    results = [point.result for point in sweep.points if point.result is not None]
    style = Style.of(results[0] if results else None)
    answer = " ".join(_sentences(sweep, results, style, metrics))
    if on_page:
        style = replace(style, in_full=in_full, on_page=True)
    elif in_full:
        style = replace(style, in_full=True, digits=6 if sweep.method == "solve" else 4)
    return Screen(answer, _blocks(sweep, results, style, metrics))


def key_columns(rows: Sequence[dict[str, Value]]) -> list[Column]:
    """A column for each key that was varied."""
    texts = [
        [number(each) if isinstance(each, float) else str(each) for each in row.values()] for row in rows
    ]
    return list(zip(rows[0], zip(*texts, strict=True), strict=True))


def _sentences(
    sweep: Sweep, results: list[Result], style: Style, metrics: Sequence[str] | None
) -> Iterator[str]:
    """Give the least and the greatest value of the first important metric that changes."""
    stable = [
        (point, point.result)
        for point in sweep.points
        if point.result is not None and (sweep.method != "run" or not is_unstable(point.result))
    ]
    usual = (
        metrics_to_show(results) if sweep.is_own else ("mean_wait", "p_loss", "mean_response", "utilization")
    )
    for name in (*(metrics or ()), *usual):
        known = [(metric_of(each, name), point) for point, each in stable]
        values = [each.value for each, _ in known if each.value is not None]
        if len(set(values)) > 1:
            known = [(each, point) for each, point in known if each.value is not None]
            extremes = (known[at] for at in sorted(map(values.index, (min(values), max(values)))))
            ends = (f"{style.value(name, each)} at {place_of(point.values)}" for each, point in extremes)
            subject = name if sweep.is_own else f"The {label(name)}"
            yield f"{subject} runs from {' to '.join(ends)}."
            changes = [point.differences[name] for _, point in known if name in point.differences]
            if changes and all(each.low and each.high and each.low < 0 < each.high for each in changes):
                yield "The differences may be due to chance."
            break
    else:
        if len(stable) == 1:
            yield f"At {place_of(stable[0][0].values)}: {answer_of(stable[0][1])}"
        elif stable:
            yield f"None of the main figures changes with {' and '.join(sweep.varied)}."
    if unstable := len(results) - len(stable):
        yield f"There is no steady state at {unstable:,} of the points."
    if failed := len(sweep.points) - len(results):
        yield f"There is no result at {failed:,} of the {counted(len(sweep.points), 'point')}."


def _blocks(
    sweep: Sweep, results: list[Result], style: Style, metrics: Sequence[str] | None
) -> Iterator[Block]:
    keys, rows = key_columns([each.values for each in sweep.points]), [each.result for each in sweep.points]
    own = metrics_to_show(results) if sweep.is_own else []
    yield from rows_tables(keys, rows, style, own[:MAX_OWN_COLUMNS] or ROW_METRICS, rows)
    known = dict.fromkeys(name for result in results for name in result.metrics)
    if sweep.is_own and (unknown := [name for name in metrics or () if name not in known]):
        yield Paragraph(str(unknown_name("metric", unknown[0], known)))
        metrics = None
    detailed = metrics or own[: MAX_OWN_COLUMNS if style.in_full else 1] or _default_metrics(results)
    for name in detailed:
        changes = [point.differences.get(name, Metric()) for point in sweep.points]
        figures = metric_columns(name, rows, style)
        changed: list[Column] = [
            ("change", [_signed(name, each, style) for each in changes]),
            ("95% interval", [style.interval(name, each) for each in changes]),
        ]
        for part in [figures + changed] if fits(keys + figures + changed) else [figures, changed]:
            if any(any(cells) for _, cells in part):
                yield Table.of_columns(keys + part, len(keys))
    notes = [*common_reading(results), *_how_it_was_run(sweep, results, style)]
    if detailed and sweep.baseline is not None and len(sweep.points) > 1:
        same = f", on the same {'random numbers' if sweep.is_own else 'jobs'}" * (sweep.method != "solve")
        notes.append(f"Each change is from {place_of(sweep.points[sweep.baseline].values)}{same}.")
    if not metrics and (others := own[MAX_OWN_COLUMNS:]):
        notes.append(f"Not shown: {listed(others)}. {as_data()} has all the metrics.")
    yield Paragraph(*notes, rest(style.in_full))


def _how_it_was_run(sweep: Sweep, results: list[Result], style: Style) -> Iterator[str]:
    verb = {"run": "simulated", "replay": "replayed", "solve": "solved exactly"}[sweep.method]
    count = f"{len(results):,} of " * (len(results) < len(sweep.points)) + counted(len(sweep.points), "point")
    lengths = {length_of(each.details.get("run", {})) for each in results}
    length = lengths.pop() if len(lengths) == 1 else ""
    yield joined(f"{count} {verb}", length and f"each {length}", seed_of(sweep.seed)) + "."
    if style.is_bare and style.unit and sweep.method != "replay":
        yield "Times are in seconds."
    if sweep.is_own:
        yield f"{own_title(results[0], sweep.varied)}, {warmup_of(results[0].details['run'], style)}."


def _default_metrics(results: list[Result]) -> list[str]:
    """Choose the first metric of the three below that has intervals and is not 0 at every point."""
    for name in ("mean_wait", "p_loss", "mean_response"):
        figures = [metric_of(each, name) for each in results]
        if any(each.value and each.high is not None for each in figures):
            return [name]
    return []


def _signed(name: str, change: Metric, style: Style) -> str:
    return "" if change.value is None else "+" * (change.value > 0) + style.value(name, change)
