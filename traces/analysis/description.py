"""What a trace holds, and whether steady-state formulas can be trusted with it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.display import Displayed
from ...foundation.errors import option
from ...models.statistics.results import FORMAT, json_safe
from ..changes import gaps_of
from ..questions import UnreadableTable
from ..reading import as_trace
from ..trace import Trace
from .fitting import Fit, fit_distributions
from .on_duty import staffing_summary
from .patience import patience_summary
from .rates import Window, changes_beyond_chance, rate_by_hour, rate_over_time

LAGS = (1, 2, 5, 10, 50)
MIN_JOBS_TO_JUDGE = 30


@dataclass(frozen=True)
class Summary:
    """The figures of the gaps or of the sizes. `cv` is the standard deviation divided by the mean."""

    mean: float
    cv: float | None
    min: float
    median: float
    p90: float
    max: float
    autocorrelation: dict[int, float]  # by lag
    fits: list[Fit]  # best first


@dataclass(frozen=True, repr=False)
class Description(Displayed):
    """What `describe` finds.

    Attributes:
        count: The number of jobs.
        span: The time from the first arrival to the last.
        unit: The unit of time, or None if it is not known.
        first_arrival, last_arrival: The times of those arrivals; text if the trace has timestamps.
        rate: The mean number of arrivals per unit of time.
        load: The number of servers of speed 1 that the jobs would keep busy.
        gaps, service: Statistics of the gaps between arrivals, and of the service times.
        classes: Figures for each class of jobs, by name.
        rate_over_time: The arrival rate in successive windows of time.
        rate_by_hour: The arrival rate by hour of the day, for timestamps that cover two days or more.
        staffing: The `servers` on duty from each `start`, on average, with the `least` and the `most`. It is
            empty unless the trace says who served each job, and when.
        patience: The Kaplan-Meier estimate of how long jobs are willing to wait: its `median` and other
            percentiles, and its `curve`. None unless the trace has the waits of jobs that left.
        trace: How the trace was read.
        warnings: Sentences about anything unusual in the trace.
    """

    count: int
    span: float
    unit: str | None
    first_arrival: str | float
    last_arrival: str | float
    rate: float | None
    load: float | None
    gaps: Summary | None
    service: Summary | None
    classes: dict[str, dict[str, float | None]]
    rate_over_time: list[Window]
    rate_by_hour: list[Window]
    staffing: list[dict[str, Any]]
    patience: dict[str, Any] | None
    trace: dict[str, Any]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain values, as `sojourn describe --json` prints them.

        Returns:
            A dict that `json.dumps` accepts.

        Example:
            >>> sojourn.describe(sojourn.Trace([0, 1, 2], [3, 3, 3])).to_dict()["count"]
            3
        """
        return json_safe({"format": FORMAT, **asdict(self)})


@dataclass(frozen=True, repr=False)
class TableDescription(Displayed):
    """What `describe` gives for a table that cannot be read as a trace until the user says more."""

    name: str
    columns: list[dict[str, Any]]  # For each column, its `name`, what it `holds` and its `first_values`.
    problem: str  # Why there is no trace, and what to give.
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `sojourn describe --json` prints."""
        return {"format": FORMAT, **asdict(self)}


def describe(trace: Any) -> Description | TableDescription:
    """Summarize a trace: its rate and load, how variable and correlated it is, and what distributions fit.

    Args:
        trace: A `Trace`, or anything that `read_trace` takes.

    Returns:
        A description with the `count` of jobs, their `span`, the arrival `rate` and the `load`, which is
        the number of servers of speed 1 that they would keep busy. Its `gaps` and `service` each have a
        `mean`, a `cv`, percentiles, an `autocorrelation` by lag and `fits`, the best first. It also has
        `classes`, `rate_over_time`, `rate_by_hour`, `staffing`, `patience`, `warnings` and `to_dict()`.

        If the source is a table that cannot be read as a trace, the description has only `columns`, which
        says what each column holds, and the `problem`.

    Example:
        >>> found = sojourn.describe(sojourn.Trace([0, 2, 4, 6], [1, 2, 1, 2]))
        >>> found.rate, found.service.mean, found.load
        (0.5, 1.5, 0.75)
    """
    return described(lambda: as_trace(trace))


def described(read: Callable[[], Trace]) -> Description | TableDescription:
    """Describe the trace that `read` gives, or else the table that it found."""
    try:
        trace = read()
    except UnreadableTable as error:
        return TableDescription(error.name, error.columns, str(error), ["The table was not read as a trace."])
    gaps = gaps_of(trace)
    rate = len(gaps) / trace.span if trace.span > 1e-100 else None
    gap_summary, service = _summary(gaps), _summary(trace.services)
    over_time, by_hour = (rate_over_time(trace), rate_by_hour(trace)) if rate else ([], [])
    warnings = [
        *trace.warnings,
        *_correlation_warning(
            "Gaps between arrivals", gaps, f" A replay with {option('shuffle', True)} shows what that costs."
        ),
        *_correlation_warning("Sizes", trace.services, ""),
        *_rate_warning(gaps, trace.unit, by_hour, over_time),
    ]
    return Description(
        count=len(trace),
        span=trace.span,
        unit=trace.unit,
        first_arrival=trace.instant(trace.arrivals[0]),
        last_arrival=trace.instant(trace.arrivals[-1]),
        rate=rate,
        load=rate * service.mean if rate and service else None,
        gaps=gap_summary,
        service=service,
        classes=_classes(trace),
        rate_over_time=over_time,
        rate_by_hour=by_hour,
        staffing=staffing_summary(trace),
        patience=patience_summary(trace),
        trace=trace.to_dict(),
        warnings=warnings,
    )


def _autocorrelation(values: Floats, lags: range | tuple[int, ...]) -> dict[int, float]:
    if values.min() == values.max():
        return {}
    centred = values - values.mean()
    centred /= np.abs(centred).max()
    variation = centred @ centred
    return {lag: float(centred[lag:] @ centred[:-lag] / variation) for lag in lags if 2 * lag < len(values)}


def _summary(values: Floats | None) -> Summary | None:
    if values is None or len(values) == 0:
        return None
    mean = float(values.mean())
    cv = float(values.std(ddof=1)) / mean if mean and len(values) > 1 else None
    least, median, p90, most = np.percentile(values, [0, 50, 90, 100]).tolist()
    fits = fit_distributions(values)
    return Summary(mean, cv, least, median, p90, most, _autocorrelation(values, LAGS), fits)


def _classes(trace: Trace) -> dict[str, dict[str, float | None]]:
    if trace.classes is None:
        return {}
    counts = np.bincount(trace.classes).tolist()
    work = np.bincount(trace.classes, trace.services).tolist()
    return {
        name: {"count": count, "mean_service": None if trace.services is None else total / count}
        for name, count, total in zip(trace.class_names, counts, work, strict=False)
        if count
    }


def _correlation_warning(what: str, values: Floats | None, advice: str) -> list[str]:
    if values is None or len(values) < MIN_JOBS_TO_JUDGE:
        return []
    by_lag = _autocorrelation(values, range(1, 11))
    # Beyond chance (4 standard errors) and large enough to matter: at one lag, or a little at each of ten.
    chance = 4 / math.sqrt(len(values))
    if not by_lag or abs(by_lag[1]) < max(0.1, chance) and sum(by_lag.values()) < max(0.3, chance * 10**0.5):
        return []
    lag = max(by_lag, key=lambda each: abs(by_lag[each]))
    return [
        f"{what} are correlated ({by_lag[lag]:.2f} at lag {lag}). Steady-state formulas and fitted "
        f"distributions assume that they are not, and can be far off.{advice}"
    ]


def _rate_warning(gaps: Floats, unit: str | None, *profiles: list[Window]) -> list[str]:
    for windows in profiles if len(gaps) >= MIN_JOBS_TO_JUDGE else ():
        if changes_beyond_chance(windows, gaps):
            rates = [window.rate for window in windows]
            return [
                f"The arrival rate changes over time, from {min(rates):.3g} to {max(rates):.3g} per "
                f"{unit or 'unit of time'}. Steady-state formulas at the mean rate understate the waits at "
                "the peaks."
            ]
    return []
