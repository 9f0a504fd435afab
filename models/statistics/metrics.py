"""The report generator's formulas: every metric, and all that the other layers need to know about it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..building.ticks import Ticks
from .measurement import PERCENTILES, Measurement, Sums

ToTime = Callable[[float], float]  # converts from the run's ticks to the user's unit of time


@dataclass(frozen=True)
class MetricDefinition:
    """A metric has either a `ratio` or a `value`. Each is a formula over Sums that also works on arrays."""

    name: str
    label: str
    unit: Literal["time", "jobs", "rate", "share"]  # a share lies between 0 and 1
    # A numerator and a denominator that add up over the parts of a run. One run then gives an interval.
    ratio: Callable[[Sums, ToTime], tuple[float, float]] | None = None
    # A length of time, in ticks, that is no such ratio. Only replications give it an interval.
    value: Callable[[Sums], float] | None = None
    has_interval: bool = True
    counts_jobs: bool = False  # it is the share of jobs to which something happened
    # The key without which it has no meaning. Its numerator is then NaN, and results leave it out.
    needs: str | None = None
    # It is exactly 0 in a model in which no job can wait, or in which none can be lost.
    zero_without: Literal["waiting", "losses"] | None = None
    # The next two say which heavy tails make its interval unreliable.
    depends_on: Literal["queueing", "work"] | None = None  # queueing is the more sensitive of the two
    is_over_time: bool = False  # its denominator is the length of the run


def _percentile(quantity: str, percent: int) -> MetricDefinition:
    return MetricDefinition(
        f"{quantity}_p{percent}",
        f"{quantity} p{percent}",
        "time",
        value=lambda m: (m.waits if quantity == "wait" else m.responses).percentiles[percent],
    )


# Results show the metrics in this order.
# fmt: off
_ENTRIES = (
    MetricDefinition(
        "mean_wait", "mean wait", "time", depends_on="queueing", zero_without="waiting",
        ratio=lambda m, time: (time(m.waits.tally.sum), m.completed)),
    MetricDefinition(
        "mean_response", "mean response", "time", depends_on="queueing",
        ratio=lambda m, time: (time(m.responses.tally.sum), m.completed)),
    MetricDefinition(
        "mean_service", "mean service time", "time", depends_on="work",
        ratio=lambda m, time: (time(m.service_total), m.completed)),
    MetricDefinition(
        "max_wait", "longest wait", "time", has_interval=False,
        value=lambda m: m.waits.tally.maximum),
    MetricDefinition(
        "sd_wait", "sd of wait", "time", depends_on="queueing",
        value=lambda m: m.waits.tally.sd),
    MetricDefinition(
        "sd_response", "sd of response", "time", depends_on="queueing",
        value=lambda m: m.responses.tally.sd),
    MetricDefinition(
        "mean_in_system", "mean number in system", "jobs", depends_on="queueing", is_over_time=True,
        ratio=lambda m, time: (time(m.time_in_system), time(m.duration))),
    MetricDefinition(
        "mean_in_queue", "mean number in queue", "jobs", depends_on="queueing", is_over_time=True,
        zero_without="waiting",
        ratio=lambda m, time: (time(m.time_in_queue), time(m.duration))),
    MetricDefinition(
        "utilization", "utilization", "share", depends_on="work", is_over_time=True,
        ratio=lambda m, time: (time(np.minimum(m.working_time, m.server_time)), time(m.server_time))),
    MetricDefinition(
        "throughput", "throughput", "rate", depends_on="work", is_over_time=True,
        ratio=lambda m, time: (m.completed, time(m.duration))),
    MetricDefinition(
        "p_wait", "share who wait", "share", depends_on="work", counts_jobs=True, zero_without="waiting",
        ratio=lambda m, time: (m.completed - m.waits.zeros, m.completed)),
    MetricDefinition(
        "p_loss", "share lost", "share", depends_on="work", counts_jobs=True, zero_without="losses",
        ratio=lambda m, time: (m.losses.sum(axis=-1), m.arrivals)),
    MetricDefinition(
        "p_empty", "share of time empty", "share", depends_on="work", is_over_time=True,
        ratio=lambda m, time: (time(m.time_empty), time(m.duration))),
    MetricDefinition(
        "mean_busy_period", "mean busy period", "time", depends_on="work",
        ratio=lambda m, time: (time(m.duration - m.time_empty), m.busy_periods)),
    *(_percentile(quantity, percent) for quantity in ("wait", "response") for percent in PERCENTILES),
    MetricDefinition(
        "p_late", "share past deadline", "share", counts_jobs=True, needs="deadline",
        ratio=lambda m, time: (m.late, m.completed)),
)
# fmt: on
METRICS = {each.name: each for each in _ENTRIES}


def metrics_where(condition: Callable[[MetricDefinition], object]) -> tuple[str, ...]:
    """The names of the metrics that meet a condition."""
    return tuple(name for name, each in METRICS.items() if condition(each))


IN_EVERY_RESULT = metrics_where(lambda each: not each.needs)


def ratios_of(measured: Sums, ticks: Ticks) -> dict[str, tuple[Any, Any]]:
    """The numerator and the denominator of each metric that is a ratio, in the user's unit of time."""
    ratios = {}
    for each in METRICS.values():
        if each.ratio:
            numerator, denominator = each.ratio(measured, ticks.to_time)
            if not (each.needs and np.isnan(numerator).any()):
                ratios[each.name] = (numerator, denominator)
    return ratios


def values_of(measured: Measurement, ticks: Ticks) -> dict[str, float | None]:
    """The value of each metric. It is None if undefined, as the mean wait is when no job was served."""
    values = {
        name: numerator / denominator if denominator > 0 else math.nan
        for name, (numerator, denominator) in ratios_of(measured, ticks).items()
    }
    values |= {name: ticks.to_time(each.value(measured)) for name, each in METRICS.items() if each.value}
    return {name: float(value) if math.isfinite(value) else None for name, value in values.items()}
