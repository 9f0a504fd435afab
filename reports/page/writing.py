"""Puts a report together: the answer, the figures, the charts, and how to repeat it."""

from __future__ import annotations

from collections.abc import Sequence

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation import progress
from ...foundation.files import PathName, check_path, written_whole
from ...foundation.version import VERSION
from ...models.statistics.results import Result
from ..text.blocks import Block, Grid, blocks_of, templates
from .answer import answer_of, sweep_answer
from .recipe import recipe_of

FORMAT = 1
MAX_PARTS = 12  # classes, or stations, that get a table of their own
MAX_WARNINGS = 30


def check_report_path(path: PathName, *inputs: PathName | None) -> None:
    check_path(path, "a report", (".html", ".htm"), inputs)


def write_report(
    value: Result | Sweep,
    path: PathName,
    *,
    metrics: Sequence[str] | None = None,
    command: Sequence[str] | None = None,
) -> None:
    """Write a result or a sweep as one HTML page. A run is made once more, for its charts over time.

    `metrics` are those that a sweep's charts show.
    `command` is the arguments of the `sojourn` command that gave it; else the page shows a Python call.
    """
    from ..charts.choice import charts_of
    from .pictures import pictures_of

    check_report_path(path)
    charts = charts_of(value, metrics)
    progress.report("Drawing the report")
    warnings = value.warnings[:MAX_WARNINGS]
    if more := len(value.warnings) - len(warnings):
        warnings.append(f"There are {more:,} more warnings, which --json lists.")
    blocks = (
        blocks_of(value, metrics=[name for name in charts if name != "differences"])
        if metrics
        else blocks_of(value)
    )
    tables = [block for block in blocks if isinstance(block, Grid)]
    main_table = tables[0] if tables and isinstance(value, Result) else None
    page = (
        templates()
        .get_template("report.html")
        .render(
            answer=sweep_answer(value) if isinstance(value, Sweep) else answer_of(value),
            warnings=warnings,
            main_table=main_table,
            blocks=[block for block in blocks if block is not main_table],
            parts={} if isinstance(value, Sweep) else _parts(value),
            charts=list(zip(charts, charts.values(), pictures_of(list(charts.values())), strict=True)),
            recipe=recipe_of(value, command),
            version=VERSION,
            format=FORMAT,
        )
    )
    with written_whole(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="backslashreplace")


def _parts(result: Result) -> dict[str, list[Block]]:
    return {
        f"{kind} {name}": blocks_of(figures)
        for kind, parts in (("class", result.classes), ("station", result.stations))
        if 1 < len(parts) <= MAX_PARTS
        for name, figures in parts.items()
    }
