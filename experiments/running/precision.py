"""Running until an interval is tight enough."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ...foundation.errors import SojournError, quoted
from ...models.description.values import number, one_of, whole
from ...models.statistics.results import METRICS, Metric, Result

MAX_JOBS = 200_000_000
# A width is itself an estimate, so aim a little beyond it, and never leap far on one short run.
MARGIN, MIN_GROWTH, MAX_GROWTH, GROWTH_WITHOUT_INTERVAL = 1.3, 1.5, 50.0, 8.0


@dataclass(frozen=True)
class Precision:
    share: float  # of the estimate, within which both ends of its interval must lie
    metric: str | None
    most_jobs: int

    def __str__(self) -> str:
        return f"{f'{self.metric}=' if self.metric else ''}{100 * self.share:.12g}%"

    def metric_of(self, result: Result) -> str:
        """The mean wait, or where no job waits the loss, or where none is lost either the mean response."""
        nonzero = (name for name in ("mean_wait", "p_loss") if result.metrics[name].value)
        return self.metric or next(nonzero, "mean_response")

    def reached(self, result: Result) -> float | None:
        metric = result.metrics.get(self.metric_of(result), Metric())
        if metric.value is None or metric.low is None or metric.high is None:
            return None
        reach = max(metric.value - metric.low, metric.high - metric.value)
        return reach / metric.value if metric.value else None if reach else 0.0

    def growth(self, result: Result, jobs_so_far: float) -> float | None:
        """How many times as many jobs to try next. None if the precision or the cap has been reached."""
        reached, room = self.reached(result), self.most_jobs / max(jobs_so_far, 1)
        if room < 1.05 or (reached is not None and reached <= self.share):
            return None
        # An interval narrows with the square root of the length.
        needed = GROWTH_WITHOUT_INTERVAL if reached is None else MARGIN * (reached / self.share) ** 2
        return min(max(needed, MIN_GROWTH), MAX_GROWTH, room)

    def report(self, result: Result, could_improve: bool) -> None:
        """Enter in the result how far it came."""
        name, reached = self.metric_of(result), self.reached(result)
        entry = {"metric": name, "asked": self.share, "reached": reached, "max_jobs": self.most_jobs}
        result.details["run"]["precision"] = entry
        if (math.inf if reached is None else reached) > self.share:
            state = "has no interval" if reached is None else f"is known to {100 * reached:.2g}%"
            cap = f" within the cap of {self.most_jobs:,} jobs (--max-jobs)" if could_improve else ""
            result.warnings.append(
                f"A precision of {100 * self.share:g}% was not reached{cap}: {name} {state}."
            )


def parse_precision(given: Any, most_jobs: Any) -> Precision | None:
    """From 0.01, "1%" or "p_loss=5%"."""
    if given is None:
        if most_jobs is not None:
            raise SojournError("--max-jobs is the cap of --precision. For a run of that length, give --jobs.")
        return None
    name, _, amount = given.rpartition("=") if isinstance(given, str) else ("", "", given)
    share = share_from(amount, "--precision")
    if not 0 < share < 1:
        raise SojournError(f"--precision must lie between 0 and 100%, as in 1% or 0.01, not {quoted(given)}.")
    metric = one_of(name, "metric", (*METRICS, "p_late")) if name else None
    if metric == "max_wait":
        raise SojournError("The longest wait grows with the run, so it has no interval. Choose wait_p99.")
    return Precision(share, metric, MAX_JOBS if most_jobs is None else whole(most_jobs, "--max-jobs"))


def share_from(given: Any, what: str) -> float:
    """A number, or a percentage as the decimal that it stands for."""
    if isinstance(given, str) and given.strip().endswith("%"):
        return float(f"{number(given.strip()[:-1], what) / 100:.15g}")
    return number(given, what)
