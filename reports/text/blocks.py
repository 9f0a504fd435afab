"""What the terminal would show of a value, as lines and tables that a notebook or a page can lay out."""

from __future__ import annotations

import functools
import html
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.table import Table

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.errors import printable
from ...models.statistics.results import Figures, Result
from .result import label, print_result
from .terminal import console, interval, number, stand_in, table

if TYPE_CHECKING:
    import jinja2

BYTES_FOR_TABLES = 500_000  # all those of one value, as HTML
BYTES_OF_MARKUP = 35  # about one cell
LONG_LINE = 50  # one that the terminal's printer may have folded


@dataclass(frozen=True)
class Grid:
    headers: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    rows_left_out: int


Block = Grid | list[str]  # a table, or the lines of a paragraph


class _Listener(Console):
    """Keeps what it is given to print."""

    def __init__(self) -> None:
        super().__init__(force_jupyter=False)
        self.printed: list[Any] = []

    def print(self, *objects: Any, **options: Any) -> None:
        self.printed += objects or [""]


def text_of(value: object) -> str:
    text = io.StringIO()
    plain = Console(file=text, width=1000, force_jupyter=False, color_system=None, markup=False, emoji=False)
    for printed in _listen_to(value).printed:
        plain.print(printed)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def blocks_of(value: object, **options: Any) -> list[Block]:
    blocks: list[Block] = []
    everything = _listen_to(value, **options).printed
    tables = sum(isinstance(each, Table) for each in everything)
    for printed in everything:
        if isinstance(printed, Table):
            blocks.append(_grid(printed, BYTES_FOR_TABLES // tables))
            continue
        for line in str(printed).split("\n"):
            last = blocks[-1] if blocks else None
            if not line or not isinstance(last, list):
                blocks.append([line] if line else [])
            elif last and len(last[-1]) > LONG_LINE and line.startswith("  ") and last[-1][-1] != ":":
                last[-1] += line[1:]
            else:
                last.append(line)
    return [block for block in blocks if block]


def _listen_to(value: Any, **options: Any) -> _Listener:
    listener = _Listener()
    token = stand_in.set(listener)
    try:
        _printer_of(value)(value, **options)
    finally:
        stand_in.reset(token)
    return listener


def _printer_of(value: object) -> Callable[..., None]:
    if isinstance(value, Figures):
        return print_result if isinstance(value, Result) else _print_figures
    if isinstance(value, Sweep):
        from .sweep import print_sweep

        return print_sweep
    from .sizing import print_sizing

    return print_sizing


def _print_figures(figures: Figures) -> None:
    """Those of one class or station, of which the terminal shows only a few."""
    if counts := [f"{count:,} {name.replace('_', ' ')}" for name, count in figures.counts.items() if count]:
        console().print(", ".join(counts))
    columns = {
        "value": lambda metric: number(metric.value),
        "95% interval": interval,
        "exact": lambda metric: "" if metric.exact is None else number(metric.exact),
    }
    shown = {name: metric for name, metric in figures.metrics.items() if metric.value is not None}
    columns = {title: cell for title, cell in columns.items() if any(map(cell, shown.values()))}
    console().print(
        table(
            ["", *columns],
            ([label(name), *(cell(each) for cell in columns.values())] for name, each in shown.items()),
        )
    )


def _grid(printed: Table, room: int) -> Grid:
    rows = []
    for cells in zip(*(column.cells for column in printed.columns), strict=True):
        room -= sum(len(html.escape(str(cell)).encode()) + BYTES_OF_MARKUP for cell in cells)
        if room < 0:
            break
        rows.append([str(cell) for cell in cells])
    headers = [str(column.header) for column in printed.columns]
    return Grid(
        headers,
        [column.justify == "right" for column in printed.columns],
        rows,
        printed.row_count - len(rows),
    )


@functools.cache
def templates() -> jinja2.Environment:
    """They escape every value, so users' text stays text."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sojourn.reports", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment
