"""The setting `precision`: how narrow an interval must be. estimation/stopping.py runs until it is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...foundation.errors import SojournError, option, quoted
from ...models.description.parsing.values import number, whole
from ...models.statistics.metrics import METRICS, metric_named, metrics_where
from ...models.statistics.results import Metric, Result

DEFAULT_MAX_JOBS = 200_000_000
# Standard deviations and percentiles are not ratios of two totals. Only replications give them an interval.
NOT_RATIOS = metrics_where(lambda each: each.value and each.has_interval)


@dataclass(frozen=True)
class Precision:
    relative_error: float  # both ends of the interval must be within this fraction of the estimate
    metric: str | None
    max_jobs: int

    def __str__(self) -> str:
        percentage = f"{100 * self.relative_error:.12g}%"
        return f"{self.metric}={percentage}" if self.metric else percentage

    def metric_of(self, result: Result) -> str:
        """The metric that the user named. Otherwise the mean wait, or if that is 0 the loss, and so on."""
        nonzero = (name for name in ("mean_wait", "p_loss") if result.metrics[name].value)
        return self.metric or next(nonzero, "mean_response")

    def reached(self, result: Result) -> float | None:
        """The relative error of that metric in this result. None if it is not known."""
        metric = result.metrics.get(self.metric_of(result), Metric())
        if metric.value is None or metric.low is None or metric.high is None:
            return None
        error = max(metric.value - metric.low, metric.high - metric.value)
        if metric.value:
            return error / abs(metric.value)
        return None if error else 0.0


def parse_precision(given: Any, max_jobs: Any) -> Precision | None:
    """Read a precision that is written as 0.01, "1%" or "p_loss=5%"."""
    if given is None:
        if max_jobs is not None:
            raise SojournError(
                f"{option('max_jobs')} only limits {option('precision')}. "
                f"For a run of that length, give {option('jobs')}."
            )
        return None
    name, _, amount = given.rpartition("=") if isinstance(given, str) else ("", "", given)
    relative_error = number_or_percentage(amount, option("precision"))
    if not 0 < relative_error < 1:
        raise SojournError(
            f"{option('precision')} must lie between 0 and 100%, as in 1% or 0.01, not {quoted(given)}."
        )
    metric = metric_named(name) if name else None
    if metric and not METRICS[metric].has_interval:
        raise SojournError(
            f"The {METRICS[metric].label} grows with the run, so it has no interval. Choose wait_p99."
        )
    limit = DEFAULT_MAX_JOBS if max_jobs is None else whole(max_jobs, option("max_jobs"))
    return Precision(relative_error, metric, limit)


def number_or_percentage(given: Any, what: str) -> float:
    """Both "5%" and 0.05 give 0.05. `what` names the value in an error."""
    if isinstance(given, str) and given.strip().endswith("%"):
        return float(f"{number(given.strip()[:-1], what) / 100:.15g}")
    return number(given, what)
