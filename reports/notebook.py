"""How results look at a Python prompt and in Jupyter.

`repr` gives one line. `str` and a notebook cell give the same tables as the command line.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..experiments.sweeps.sweep_result import Sweep
from ..foundation.errors import printable
from ..models.statistics.results import Figures, Metric, Result
from .text.blocks import Block
from .text.html import html_of, render
from .text.numbers import number
from .text.own import metrics_to_show, own_title
from .text.result import figures_blocks, result_blocks
from .text.sizing import sizing_answer, sizing_blocks
from .text.sweep import sweep_blocks
from .text.terminal import plain_text


def summary(value: Any) -> str:
    if isinstance(value, Result) and value.is_own:
        facts = [f"{name} {number(value.metrics[name].value, 4)}" for name in metrics_to_show([value], 1)]
        facts = [*map(printable, (own_title(value), *facts)), value.engine, f"seed {value.seed}"]
    elif isinstance(value, Figures):
        wait = value.metrics.get("mean_wait", Metric())
        facts = [f"mean wait {number(wait.value, 4)}"] if wait.value is not None else []
        if "arrived" in value.counts:
            facts.append(f"{value.counts['arrived']:,} jobs")
        if isinstance(value, Result):
            facts += [value.engine, *([] if value.seed is None else [f"seed {value.seed}"])]
    elif isinstance(value, Sweep):
        facts = [f"{len(value.points):,} points of {' and '.join(value.varied)}", value.method]
    else:
        facts = [printable(sizing_answer(value))]
    return f"<{type(value).__name__}: {', '.join(facts) or 'no figures'}>"


def as_text(value: Any) -> str:
    warnings = [printable(line) for each in _warnings(value) for line in f"Warning: {each}".split("\n")]
    figures = plain_text(_blocks(value))
    return "\n".join([*warnings, figures] if _is_replay(value) else [figures, *warnings])


def as_html(value: Any) -> str:
    blocks, warn_first = html_of(_blocks(value)), _is_replay(value)
    return str(render("notebook.html", blocks=blocks, warnings=_warnings(value), warn_first=warn_first))


def _is_replay(value: Any) -> bool:
    """A doubt about how a trace was read bears on every figure, so a replay's warnings stand above them."""
    return "trace" in getattr(value, "details", ())


def _blocks(value: Any) -> Iterator[Block]:
    if isinstance(value, Result):
        return result_blocks(value)
    if isinstance(value, Figures):
        return figures_blocks(value)
    return sweep_blocks(value) if isinstance(value, Sweep) else sizing_blocks(value)


def _warnings(value: Any) -> list[str]:
    return getattr(value, "warnings", [])
