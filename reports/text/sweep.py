"""A sweep as text: a row for each point, and a closer look at some metrics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Point, Sweep, Value
from ...foundation.errors import printable
from ...models.statistics.results import Metric, Result
from .result import BRIEF, label, length_of
from .terminal import console, interval, number, table
from .trace import how_it_was_read

if TYPE_CHECKING:
    from rich.table import Table

DIGITS = 4
WIDTH = 80  # beyond it, the changes get a table of their own


def print_sweep(sweep: Sweep, metrics: Sequence[str] | None = None) -> None:
    out = console()
    for line in _heading(sweep):
        out.print(printable(line), soft_wrap=True)
    out.print()
    out.print(_overview(sweep))
    for name in metrics or _worth_a_closer_look(sweep):
        for part in _closer_look(sweep, name):
            out.print()
            out.print(part)
    if (metrics or _worth_a_closer_look(sweep)) and sweep.baseline is not None and len(sweep.points) > 1:
        out.print()
        baseline = place_of(sweep.points[sweep.baseline].values)
        out.print(
            f"Each change is from {baseline}" + (", on the same jobs." if sweep.method != "solve" else "."),
            soft_wrap=True,
        )


def common_reading(results: list[Result]) -> Iterator[str]:
    """How their trace was read, without what was done to it for just some of them."""
    if traces := [each.details["trace"] for each in results if "trace" in each.details]:
        notes = [note for note in traces[0]["notes"] if all(note in each["notes"] for each in traces)]
        yield from how_it_was_read(traces[0] | {"notes": notes})


def values_text(values: dict[str, Value]) -> list[str]:
    return [number(each) if isinstance(each, float) else str(each) for each in values.values()]


def _heading(sweep: Sweep) -> Iterator[str]:
    results = [point.result for point in sweep.points if point.result is not None]
    yield from common_reading(results)
    verb = {"run": "simulated", "replay": "replayed", "solve": "solved exactly"}[sweep.method]
    count = f"{len(results):,} of " * (len(results) < len(sweep.points)) + f"{len(sweep.points):,}"
    lengths = {length_of(each.details.get("run", {})) for each in results}
    facts = [
        f"{count} point{'s' * (len(sweep.points) > 1)} {verb}",
        f"each {length}" if len(lengths) == 1 and (length := lengths.pop()) else "",
        "" if sweep.seed is None else f"seed {sweep.seed}",
    ]
    yield ", ".join(filter(None, facts))


def _metric(point: Point, name: str) -> Metric:
    return Metric() if point.result is None else point.result.metrics.get(name, Metric())


def _overview(sweep: Sweep) -> Table:
    def is_shown(name: str) -> bool:
        values = [_metric(point, name).value for point in sweep.points]
        return any(values) if name == "p_loss" else any(each is not None for each in values)

    names = list(filter(is_shown, BRIEF))
    rows = (
        [*values_text(p.values), *(number(_metric(p, name).value, DIGITS) for name in names)]
        for p in sweep.points
    )
    return table([*sweep.varied, *(BRIEF[name] for name in names)], rows, len(sweep.varied))


def _worth_a_closer_look(sweep: Sweep) -> list[str]:
    """The first of these that has intervals and is not always 0."""
    for name in ("mean_wait", "p_loss", "mean_response"):
        figures = [_metric(point, name) for point in sweep.points]
        if any(each.value and each.high is not None for each in figures):
            return [name]
    return []


def _closer_look(sweep: Sweep, name: str) -> Iterator[Table]:
    figures = [_metric(point, name) for point in sweep.points]
    changes = [point.differences.get(name, Metric()) for point in sweep.points]
    is_simulated = sweep.method != "solve"
    columns = [
        (label(name), [number(each.value, DIGITS) for each in figures]),
        ("95% interval", [interval(each, DIGITS) for each in figures]),
        (
            "exact",
            [
                number(each.exact, DIGITS) if is_simulated and each.exact is not None else ""
                for each in figures
            ],
        ),
        (
            "change",
            [
                "" if each.value is None else "+" * (each.value > 0) + number(each.value, DIGITS)
                for each in changes
            ],
        ),
        ("95% interval", [interval(each, DIGITS) for each in changes]),
    ]
    keys = [
        (key, [values_text(point.values)[n] for point in sweep.points]) for n, key in enumerate(sweep.varied)
    ]
    width = sum(2 + max(map(len, [header, *cells])) for header, cells in keys + columns if any(cells))
    for part in [columns] if width <= WIDTH + 2 else [columns[:3], columns[3:]]:
        if shown := [column for column in part if any(column[1])]:
            headers, cells = zip(*keys, *shown, strict=True)
            yield table(headers, zip(*cells, strict=True), len(keys))
