"""Writing to a terminal or a pipe, whatever its width and encoding."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING

from ...foundation.errors import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from ...models.statistics.results import Metric

# While it is set, results are printed to it. That is how a notebook and a page get the terminal's tables.
stand_in: ContextVar[Console | None] = ContextVar("stand_in", default=None)


def console(stderr: bool = False) -> Console:
    """Nothing printed through it is read as markup, so users' text stays text."""
    from rich.console import Console

    if not stderr and (other := stand_in.get()) is not None:
        return other
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    # In a pipe, a wide table is better long than folded.
    return Console(
        stderr=stderr, markup=False, highlight=False, emoji=False, width=None if is_terminal else 1000
    )


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Table:
    """The first `text_columns` are set left, and the others, which are numbers, right."""
    from rich import box
    from rich.table import Table

    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        made.add_column(_cell(header), justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        made.add_row(*map(_cell, row))
    return made


def _cell(text: str) -> str:
    """What a console cannot show is spelled out before the columns are measured, to keep them straight."""
    text = printable(text)
    if text.isascii() or stand_in.get() is not None:
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def number(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def interval(metric: Metric, digits: int = 5) -> str:
    """With more digits where its ends would otherwise look the same."""
    if metric.low is None or metric.high is None:
        return ""
    width, size = metric.high - metric.low, max(abs(metric.low), abs(metric.high))
    if width > 1e-8 * size:
        digits = max(digits, math.ceil(math.log10(size / width)) + 1)
    return f"{number(metric.low, digits)} to {number(metric.high, digits)}"
