"""How results look at a Python prompt and in Jupyter.

`repr` gives one line. `str` gives the first screen of the command line, and `full_text` what --all prints.
A notebook cell has the first screen, and the rest folded away below it.
"""

from __future__ import annotations

from typing import Any

from ..bench.results import Benchmark
from ..experiments.sizing.sizing_result import Sizing
from ..experiments.sweeps.sweep_result import Sweep
from ..foundation.errors import printable
from ..models.statistics.results import Figures, Metric, Result
from .text.bench import benchmark_screen
from .text.blocks import Paragraph, Screen, Verbatim
from .text.html import html_of, render
from .text.numbers import number
from .text.result import figures_blocks, result_screen
from .text.runs import metrics_to_show, own_title
from .text.sizing import sizing_answer, sizing_screen
from .text.sweep import sweep_screen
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
        facts = [printable(sizing_answer(value) if isinstance(value, Sizing) else _screen(value).answer)]
    return f"<{type(value).__name__}: {', '.join(facts) or 'no figures'}>"


def as_text(value: Any, in_full: bool = False) -> str:
    answer, blocks = _screen(value, in_full)
    warnings = [line for each in getattr(value, "warnings", ()) for line in f"Warning: {each}".split("\n")]
    return plain_text([Paragraph(answer, *map(Verbatim, warnings)), *blocks])


def as_html(value: Any) -> str:
    answer, blocks = _screen(value)
    shown = {"blocks": html_of(blocks), "all_blocks": answer and html_of(_screen(value, in_full=True).blocks)}
    return str(render("notebook.html", answer=answer, warnings=getattr(value, "warnings", ()), **shown))


def _screen(value: Any, in_full: bool = False) -> Screen:
    if isinstance(value, Result):
        return result_screen(value, in_full)
    if isinstance(value, Figures):
        return Screen("", figures_blocks(value))
    if isinstance(value, Sweep):
        return sweep_screen(value, in_full)
    if isinstance(value, Sizing):
        return sizing_screen(value, in_full)
    if isinstance(value, Benchmark):
        return benchmark_screen(value, in_full)
    from .text.description import description_screen  # This loads SciPy, which the others do not need.

    return description_screen(value, in_full)
