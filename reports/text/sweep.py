"""A sweep as text: a row for each point, then some metrics with their intervals and changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...experiments.own.estimates import listed
from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Point, Sweep, Value
from ...foundation.errors import unknown_name
from ...models.statistics.results import Metric, Result
from .blocks import Block, Paragraph, Table, Wrapped, as_data, paragraphs
from .numbers import exact_value, interval, number
from .own import metrics_to_show, own_title
from .result import ROW_METRICS, label, length_of
from .trace import how_it_was_read

DIGITS = 4
MAX_OWN_COLUMNS = 6  # So many metrics of a user's own Simulation are shown by default.
MAX_WIDTH = 80  # If a table would be wider than this, the changes get a table of their own.


def sweep_blocks(sweep: Sweep, metrics: Sequence[str] | None = None) -> Iterator[Block]:
    """Show a sweep. `metrics` are those that are shown in detail; by default one is chosen."""
    yield from paragraphs(_heading(sweep))
    yield _overview(sweep)
    known = dict.fromkeys(name for result in _results(sweep) for name in result.metrics)
    if sweep.is_own and (unknown := [name for name in metrics or () if name not in known]):
        yield Paragraph([Wrapped(str(unknown_name("metric", unknown[0], known)))])
        metrics = None
    detailed = metrics or _default_metrics(sweep)
    for name in detailed:
        yield from _metric_tables(sweep, name)
    if (
        sweep.is_own
        and not metrics
        and (others := metrics_to_show(_results(sweep), len(known))[len(detailed) :])
    ):
        yield Paragraph([Wrapped(f"Not shown: {listed(others)}. {as_data()} has all the metrics.")])
    if detailed and sweep.baseline is not None and len(sweep.points) > 1:
        baseline = place_of(sweep.points[sweep.baseline].values)
        ending = (
            "."
            if sweep.method == "solve"
            else f", on the same {'random numbers' if sweep.is_own else 'jobs'}."
        )
        yield Paragraph([f"Each change is from {baseline}{ending}"])


def common_reading(results: list[Result]) -> Iterator[str]:
    """Say how the trace of these results was read. A note is kept only if it is true of all of them."""
    if traces := [each.details["trace"] for each in results if "trace" in each.details]:
        notes = [note for note in traces[0]["notes"] if all(note in each["notes"] for each in traces)]
        yield from how_it_was_read(traces[0] | {"notes": notes})


def values_text(values: dict[str, Value]) -> list[str]:
    return [number(each) if isinstance(each, float) else str(each) for each in values.values()]


def _heading(sweep: Sweep) -> Iterator[str]:
    results = _results(sweep)
    yield from common_reading(results)
    verb = {"run": "simulated", "replay": "replayed", "solve": "solved exactly"}[sweep.method]
    count = "1 point" if len(sweep.points) == 1 else f"{len(sweep.points):,} points"
    if len(results) < len(sweep.points):
        count = f"{len(results):,} of {count}"
    lengths = {length_of(each.details.get("run", {})) for each in results}
    facts = [
        f"{count} {verb}",
        f"each {length}" if len(lengths) == 1 and (length := lengths.pop()) else "",
        "" if sweep.seed is None else f"seed {sweep.seed}",
    ]
    yield ", ".join(filter(None, facts))
    if sweep.is_own:
        warmup = results[0].details["run"]["warmup"]
        start = f"warm-up to time {number(warmup)}" if warmup else "measured from time 0"
        yield f"{own_title(results[0], without=sweep.varied)}, {start}"


def _results(sweep: Sweep) -> list[Result]:
    return [point.result for point in sweep.points if point.result is not None]


def _metric(point: Point, name: str) -> Metric:
    return Metric() if point.result is None else point.result.metrics.get(name, Metric())


def _overview(sweep: Sweep) -> Table:
    def is_shown(name: str) -> bool:
        values = [_metric(point, name).value for point in sweep.points]
        return any(values) if name == "p_loss" else any(each is not None for each in values)

    if sweep.is_own:
        headers = {name: name for name in metrics_to_show(_results(sweep), MAX_OWN_COLUMNS)}
    else:
        headers = {name: header for name, header in ROW_METRICS.items() if is_shown(name)}
    rows = [
        [*values_text(point.values), *(number(_metric(point, name).value, DIGITS) for name in headers)]
        for point in sweep.points
    ]
    return Table([*sweep.varied, *headers.values()], rows, len(sweep.varied))


def _default_metrics(sweep: Sweep) -> list[str]:
    """Choose the first metric of the three below that has intervals and is not 0 at every point."""
    if sweep.is_own:
        return metrics_to_show(_results(sweep), MAX_OWN_COLUMNS)
    for name in ("mean_wait", "p_loss", "mean_response"):
        figures = [_metric(point, name) for point in sweep.points]
        if any(each.value and each.high is not None for each in figures):
            return [name]
    return []


def _metric_tables(sweep: Sweep, name: str) -> Iterator[Table]:
    """Show one metric at every point: its value, its interval and its change from the baseline."""
    figures = [_metric(point, name) for point in sweep.points]
    changes = [point.differences.get(name, Metric()) for point in sweep.points]
    is_simulated = sweep.method != "solve"
    columns = [
        (label(name, sweep.is_own), [number(each.value, DIGITS) for each in figures]),
        ("95% interval", [interval(each, DIGITS) for each in figures]),
        ("exact", [exact_value(each, DIGITS) if is_simulated else "" for each in figures]),
        ("change", [_signed(each.value) for each in changes]),
        ("95% interval", [interval(each, DIGITS) for each in changes]),
    ]
    keys = [
        (key, [values_text(point.values)[n] for point in sweep.points]) for n, key in enumerate(sweep.varied)
    ]
    width = sum(2 + max(map(len, [header, *cells])) for header, cells in keys + columns if any(cells))
    for part in [columns] if width <= MAX_WIDTH + 2 else [columns[:3], columns[3:]]:
        if shown := [column for column in part if any(column[1])]:
            headers, cells = zip(*keys, *shown, strict=True)
            yield Table(headers, list(zip(*cells, strict=True)), len(keys))


def _signed(change: float | None) -> str:
    if change is None:
        return ""
    return f"+{number(change, DIGITS)}" if change > 0 else number(change, DIGITS)
