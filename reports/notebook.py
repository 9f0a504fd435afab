"""Results at a Python prompt and in Jupyter: one line for `repr`, and the command's tables for the rest."""

from __future__ import annotations

from typing import Any

from ..experiments.sweeps.sweep_result import Sweep
from ..foundation.errors import printable
from ..models.statistics.results import Figures, Metric, Result
from .text.blocks import blocks_of, templates, text_of
from .text.terminal import number


def summary(value: Any) -> str:
    if isinstance(value, Figures):
        wait = value.metrics.get("mean_wait", Metric())
        facts = [f"mean wait {number(wait.value, 4)}"] if wait.value is not None else []
        if "arrived" in value.counts:
            facts.append(f"{value.counts['arrived']:,} jobs")
        if isinstance(value, Result):
            facts += [value.engine, *([] if value.seed is None else [f"seed {value.seed}"])]
    elif isinstance(value, Sweep):
        facts = [f"{len(value.points):,} points of {' and '.join(value.varied)}", value.method]
    else:
        facts = text_of(value).splitlines()[:1]
    return f"<{type(value).__name__}: {', '.join(facts) or 'no figures'}>"


def as_text(value: Any) -> str:
    return "\n".join([text_of(value), *(f"Warning: {printable(each)}" for each in _warnings(value))])


def as_html(value: Any) -> str:
    return (
        templates().get_template("notebook.html").render(blocks=blocks_of(value), warnings=_warnings(value))
    )


def _warnings(value: Any) -> list[str]:
    return getattr(value, "warnings", [])
