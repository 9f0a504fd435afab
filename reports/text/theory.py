"""What `solve` prints besides the metrics: the result it used, further figures and state probabilities."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from ...foundation.errors import printable
from ...models.statistics.results import Result
from .terminal import number, table

if TYPE_CHECKING:
    from rich.table import Table

FURTHER = {
    "load": "load",
    "offered_load": "offered load (erlangs)",
    "effective_arrival_rate": "effective arrival rate",
    "variance_in_system": "variance of number in system",
    "sigma": "sigma",
    "mean_residual_service": "mean residual service time",
    "conserved_sum_of_load_times_wait": "conserved sum of load x wait",
    "bottleneck": "bottleneck",
    "most_throughput": "throughput at most",
    "least_response": "mean response at least",
    "knee": "users at the knee",
}
MAX_STATES = 15


def which_result(theory: dict[str, Any]) -> Iterator[str]:
    for text in (f"Method: {theory['method']}", f"Assumes: {theory['assumptions']}"):
        yield from textwrap.wrap(text, 79, subsequent_indent="  ")


def further_figures(result: Result, label: Callable[[str], str]) -> Iterator[Table | str]:
    theory = result.details["theory"]
    for name, values in theory["approximations"].items():
        rows = ([label(metric), number(value, 4)] for metric, value in values.items())
        yield table([f"{name}'s approximation", "not exact"], rows)
    figures = theory | theory.get("bounds", {})
    shown = [[text, _cell(figures[name])] for name, text in FURTHER.items() if figures.get(name) is not None]
    if shown:
        yield table(["further figures", "value"], shown)
    if len(theory.get("demands", ())) > 1:
        demands = theory["demands"].items()
        yield table(
            ["station", "visits", "demand"],
            ([name, number(theory["visits"][name]), number(demand)] for name, demand in demands),
        )
    if transient := theory.get("transient"):
        time = number(transient["time"])
        mean = number(transient["mean_in_system"])
        yield f"At time {time}, from empty, the mean number in system is {mean}."
        yield from _states(transient["probabilities"], f"p(n) at {time}")
    elif present := result.number_in_system.get("time"):
        yield from _states(present, "p(n)")


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return printable(value)
    return "infinite" if value == math.inf else number(value)


def _states(probabilities: list[float], title: str) -> Iterator[Table | str]:
    """The states around the likeliest one, each with its tail."""
    unlisted = 1 - math.fsum(probabilities)
    if unlisted > 0.5:
        yield "The number in system is too large to list its probabilities."
        return
    # What a whole list leaves of 1 is only rounding.
    tails = list(accumulate(reversed(probabilities), initial=unlisted if unlisted > 1e-9 else 0.0))[::-1]
    likeliest = probabilities.index(max(probabilities))
    first = max(0, min(likeliest - MAX_STATES // 2, len(probabilities) - MAX_STATES))
    states = range(first, min(first + MAX_STATES, len(probabilities)))
    rows = (
        [str(n), number(probabilities[n]), number(tails[n]) if tails[n] > 1e-9 else "< 1e-09"] for n in states
    )
    yield table(["n in system", title, "n or more"], rows, text_columns=0)
    if len(states) < len(probabilities):
        yield "--json lists the other states."
