"""The report generator's formulas: every metric, and all that the other layers need to know about it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...foundation.errors import SojournError
from ..building.ticks import Ticks
from ..description.model import Model
from ..description.parsing.values import one_of, spelling
from .measurement import PERCENTILES, Measurement, Sums

ToTime = Callable[[float], float]  # converts from the run's ticks to the user's unit of time


@dataclass(frozen=True)
class MetricDefinition:
    """A metric has either a `ratio` or a `value`. Each is a formula over Sums that also works on arrays."""

    name: str
    label: str
    unit: Literal["time", "jobs", "rate", "ratio", "share"]  # a share lies between 0 and 1
    # A numerator and a denominator that add up over the parts of a run. One run then gives an interval.
    ratio: Callable[[Sums, ToTime], tuple[float, float]] | None = None
    # A figure that is no such ratio, in ticks if it is a time. Only replications give it an interval.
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

    def value_in(self, measured: Sums, ticks: Ticks) -> Any:
        """The `value`, in the user's unit of time."""
        assert self.value is not None
        return ticks.to_time(self.value(measured)) if self.unit == "time" else self.value(measured)


def percentile_name(quantity: str, percent: float) -> str:
    return f"{quantity}_p{np.format_float_positional(percent, trim='-')}"


def percentile_in(name: str) -> tuple[str, float] | None:
    """For a name such as wait_p99.9, the quantity and the percent. None for any other name."""
    match = re.fullmatch(r"(wait|response)_p(\d{1,9}(?:\.\d{1,12})?)", name)
    return match and (match[1], float(match[2]))


def _percentile(quantity: str, percent: float) -> MetricDefinition:
    name = percentile_name(quantity, percent)
    return MetricDefinition(
        name,
        name.replace("_", " "),
        "time",
        value=lambda m: (m.waits if quantity == "wait" else m.responses).percentile(percent),
    )


class _Metrics(dict[str, MetricDefinition]):
    """The metrics by name. It lists only the usual percentiles, but any other can be looked up too."""

    def __missing__(self, name: str) -> MetricDefinition:
        if (found := percentile_in(name)) is None:
            raise KeyError(name)
        return _percentile(*found)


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
        "mean_slowdown", "mean slowdown", "ratio", depends_on="queueing",
        ratio=lambda m, time: (m.slowdown_total, m.with_slowdown)),
    MetricDefinition(
        "mean_bounded_slowdown", "mean bounded slowdown", "ratio", depends_on="queueing",
        ratio=lambda m, time: (m.bounded_slowdown_total, m.completed)),
    MetricDefinition(
        "sd_in_system", "sd of number in system", "jobs", depends_on="queueing", is_over_time=True,
        value=lambda m: m.sd_in_system),
    MetricDefinition(
        "sd_in_queue", "sd of number in queue", "jobs", depends_on="queueing", is_over_time=True,
        value=lambda m: m.sd_in_queue),
    MetricDefinition(
        "p_late", "share past deadline", "share", counts_jobs=True, needs="deadline",
        ratio=lambda m, time: (m.late, m.completed)),
    MetricDefinition(
        "service_level", "service level", "share", depends_on="work", counts_jobs=True, needs="within",
        ratio=lambda m, time: (m.in_time, m.completed + m.losses.sum(axis=-1) + m.stranded)),
)
# fmt: on
METRICS = _Metrics({each.name: each for each in _ENTRIES})


def metric_named(text: Any) -> str:
    """The metric that a user means, in its standard spelling."""
    if not isinstance(text, str) or (found := percentile_in(spelling(text))) is None:
        return one_of(text, "metric", METRICS)
    if not 0 < found[1] < 100:
        raise SojournError(f"A percentile lies between 0 and 100, as in {found[0]}_p80 or {found[0]}_p99.9.")
    return percentile_name(*found)


def percents_of(model: Model) -> tuple[float, ...]:
    """The percentiles that a result of this model has, in rising order."""
    return tuple(sorted({*PERCENTILES, *(each for source in model.sources for each in source.percentiles)}))


def further_percentiles(model: Model) -> list[str]:
    """The names of the percentiles that the model asks for, besides the usual ones."""
    percents = [each for each in percents_of(model) if each not in PERCENTILES]
    return [percentile_name(quantity, each) for quantity in ("wait", "response") for each in percents]


def percents_needed(names: Iterable[str]) -> set[float]:
    """The values that the key `percentiles` must have, for a result to have these metrics."""
    return {found[1] for name in names if (found := percentile_in(name))} - {*PERCENTILES}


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


def values_of(measured: Measurement, ticks: Ticks, further: Iterable[str] = ()) -> dict[str, float | None]:
    """The value of each metric. It is None if undefined, as the mean wait is when no job was served."""
    values = {
        name: numerator / denominator if denominator > 0 else math.nan
        for name, (numerator, denominator) in ratios_of(measured, ticks).items()
    }
    definitions = (METRICS[name] for name in (*METRICS, *further))
    values |= {each.name: each.value_in(measured, ticks) for each in definitions if each.value}
    return {name: float(value) if math.isfinite(value) else None for name, value in values.items()}
