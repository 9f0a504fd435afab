"""What `solve` prints besides the metrics: further figures and state probabilities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate

from ...models.statistics.results import Result
from .blocks import Block, Paragraph, Table, as_data
from .numbers import Style, label, number

FURTHER_LABELS = {
    "load": "load",
    "offered_load": "offered load (erlangs)",
    "effective_arrival_rate": "effective arrival rate",
    "variance_in_system": "variance of number in system",
    "variance_in_queue": "variance of number in queue",
    "sigma": "sigma",
    "mean_residual_service": "mean residual service time",
    "conserved_sum_of_load_times_wait": "conserved sum of load x wait",
    "bottleneck": "bottleneck",
    "most_throughput": "throughput at most",
    "least_response": "mean response at least",
    "knee": "users at the knee",
}
MAX_STATES = 15


def further_figures(result: Result, style: Style) -> Iterator[Block]:
    """Show what only theory gives. The first screen has only the states at a time that was asked for."""
    theory = result.details["theory"]
    if transient := theory.get("transient"):
        yield from _states(transient["probabilities"], f"p(n) at {number(transient['time'])}")
    if not style.in_full:
        return
    for name, values in theory["approximations"].items():
        rows = [[label(metric), number(value, 4)] for metric, value in values.items()]
        yield Table([f"{name}'s approximation", "not exact"], rows)
    figures = theory | theory.get("bounds", {})
    rows = [
        [text, _cell(figures[name])] for name, text in FURTHER_LABELS.items() if figures.get(name) is not None
    ]
    if rows:
        yield Table(["further figures", "value"], rows)
    if len(theory.get("demands", ())) > 1:
        demands = theory["demands"].items()
        rows = [[name, number(theory["visits"][name]), number(demand)] for name, demand in demands]
        yield Table(["station", "visits", "demand"], rows)
    if not transient and (present := result.number_in_system.get("time")):
        yield from _states(present, "p(n)")


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "infinite" if value == math.inf else number(value)


def _states(probabilities: list[float], title: str) -> Iterator[Block]:
    """List the states around the most likely one, with the probability of n jobs and of n or more."""
    unlisted = 1 - math.fsum(probabilities)
    if unlisted > 0.5:
        yield Paragraph("The number in system is too large to list its probabilities.")
        return
    # If the list adds up to 1 within 1e-9, the rest is a rounding error and not a missing tail.
    tails = list(accumulate(reversed(probabilities), initial=unlisted if unlisted > 1e-9 else 0.0))[::-1]
    likeliest = probabilities.index(max(probabilities))
    first = max(0, min(likeliest - MAX_STATES // 2, len(probabilities) - MAX_STATES))
    states = range(first, min(first + MAX_STATES, len(probabilities)))
    rows = [
        [str(n), number(probabilities[n]), number(tails[n]) if tails[n] > 1e-9 else "< 1e-09"] for n in states
    ]
    yield Table(["n in system", title, "n or more"], rows, text_columns=0)
    if len(states) < len(probabilities):
        yield Paragraph(f"{as_data()} lists the other states.")
