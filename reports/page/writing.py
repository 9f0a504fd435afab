"""Puts a report together: the answer, the figures, the charts, and how to repeat it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from ...bench.results import Benchmark
from ...experiments.sweeps.sweep_result import Sweep
from ...foundation import progress
from ...foundation.files import PathName, check_path, written_whole
from ...foundation.version import VERSION
from ...models.statistics.results import Result
from ..text.blocks import as_data
from ..text.html import html_of, render
from ..text.numbers import Style
from ..text.result import figures_blocks, result_screen
from ..text.sweep import sweep_screen
from .heading import cards_of, title_of
from .recipe import recipe_of

FORMAT = 1
MAX_PARTS = 12  # With more classes or stations than this, they get no tables of their own.
MAX_WARNINGS = 30


def check_report_path(path: PathName, *inputs: PathName | None) -> None:
    check_path(path, "a report", (".html", ".htm"), inputs)


def write_report(
    value: Result | Sweep | Benchmark,
    path: PathName,
    *,
    metrics: Sequence[str] | None = None,
    command: Sequence[str] | None = None,
) -> None:
    """Write a result, a sweep or a benchmark as one HTML page, with its figures and charts.

    A result does not store its history, so the run is repeated once for the charts over time.

    Args:
        value: What `simulate`, `replay`, `solve`, `sweep` or `compare_event_lists` returned.
        path: The file to write. Its name must end in .html or .htm.
        metrics: For a sweep, the names of the metrics to chart. By default the usual ones are charted.
        command: The arguments of the `sojourn` command that gave this value. The page shows that command.
            Without it, the page shows the Python call that repeats the run.

    Example:
        >>> result = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5, service_rate=1))
        >>> sojourn.write_report(result, "queue.html")
    """
    check_report_path(path)
    warnings = value.warnings[:MAX_WARNINGS]
    if more := len(value.warnings) - len(warnings):
        warnings.append(f"There are {more:,} more warnings, which {as_data()} lists.")
    if isinstance(value, Benchmark):
        from .bench import benchmark_page

        template, content = "bench.html", benchmark_page(value, command)
    else:
        template, content = "report.html", _simulation_page(value, metrics, command)
    page = render(template, **content, warnings=warnings, version=VERSION, format=FORMAT)
    with written_whole(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="backslashreplace")


def _simulation_page(
    value: Result | Sweep, metrics: Sequence[str] | None, command: Sequence[str] | None
) -> dict[str, Any]:
    """The values that assets/report.html shows."""
    from ..charts.choice import charts_of
    from .pictures import pictures_of

    charts = charts_of(value, metrics)
    progress.report("Drawing the report")
    if isinstance(value, Sweep):
        shown = [name for name in charts if name != "differences"] if metrics else None
        screen, cards, parts = sweep_screen(value, True, shown, on_page=True), [], {}
    else:
        screen, cards, parts = result_screen(value, True, on_page=True), cards_of(value), _parts(value)
    return {
        "title": title_of(value),
        "answer": screen.answer,
        "cards": cards,
        "blocks": html_of(screen.blocks),
        "parts": parts,
        "charts": list(zip(charts, charts.values(), pictures_of(list(charts.values())), strict=True)),
        "recipe": recipe_of(value, command),
    }


def _parts(result: Result) -> dict[str, list[Markup]]:
    return {
        f"{kind} {name}": html_of(figures_blocks(figures, Style.of(result, True, on_page=True)))
        for kind, parts in (("class", result.classes), ("station", result.stations))
        if 1 < len(parts) <= MAX_PARTS
        for name, figures in parts.items()
    }
