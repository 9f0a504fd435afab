"""Confidence intervals for all the metrics of a result, and for the differences between two results."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...models.statistics.metrics import METRICS
from ...models.statistics.results import Metric, Result
from ..running.figures import Interval
from .intervals import ROUNDING, GroupedEstimate, bound_on_unseen, interval_of_mean, interval_of_probability


@dataclass(frozen=True)
class Estimate:
    """A result, with the groups behind its intervals. Those are needed to compare it with another."""

    result: Result
    grouped: dict[str, GroupedEstimate] = field(default_factory=dict)  # by metric, for the whole system
    has_starving_class: bool = False


def intervals_from(
    grouped: Mapping[str, GroupedEstimate],
    trials: float,
    always_zero: Collection[str],
    is_random: bool = True,
) -> dict[str, Interval]:
    """The interval of each metric. `trials` is the number of independent chances for a rare event."""
    intervals = {}
    for name, estimate in grouped.items():
        value, is_certain = estimate.value, name in always_zero or not is_random
        if METRICS[name].unit == "share":
            low, high = interval_of_probability(estimate)
            unseen = 0.0 if is_certain else bound_on_unseen(trials)
            # An event that was seen in only one or two groups gets the bound of one that was never seen.
            if value < unseen and _is_rarely_seen(estimate, value):
                high = max(high, unseen)
            elif 1 - value < unseen + ROUNDING and _is_rarely_seen(estimate, 1 - value):
                low = min(low, 1 - unseen)
            elif METRICS[name].counts_jobs and high - low < 3 * ROUNDING * value:
                # All groups had the same count by chance. That does not make the value certain.
                low, high = max(0.0, low - unseen), min(1.0, high + unseen)
            intervals[name] = (low, high)
        elif value or estimate.half_width or is_certain or name.startswith(("wait_p", "response_p")):
            # If no job ever waited, the mean wait gets no interval: a wait could be of any length.
            intervals[name] = interval_of_mean(estimate)
    return intervals


def _is_rarely_seen(estimate: GroupedEstimate, probability: float) -> bool:
    return probability < ROUNDING or estimate.standard_error > probability / 2


def differences(estimate: Estimate, baseline: Estimate) -> dict[str, Metric]:
    """Each metric minus that of the baseline, with a paired interval where that is possible.

    Both used the same random numbers in each group (common random numbers), so much of the noise cancels.
    """
    found = {}
    is_paired = _layout(estimate.result) == _layout(baseline.result)
    for name, ours in estimate.result.metrics.items():
        theirs = baseline.result.metrics.get(name, Metric())
        if ours.value is None or theirs.value is None:
            continue
        change = ours.value - theirs.value
        exact = None if ours.exact is None or theirs.exact is None else ours.exact - theirs.exact
        found[name] = Metric(change, exact=exact)
        if ours.low is None or ours.high is None or theirs.low is None or theirs.high is None:
            continue
        first, second = estimate.grouped[name], baseline.grouped[name]
        if is_paired and first.half_width and second.half_width:
            down = up = max(first.minus(second).half_width, ROUNDING * abs(change))
            if not down and name != "mean_service":
                # What makes the two differ, such as a full buffer, never happened. So no bound is known.
                continue
        else:  # The runs differ in length, or one of them never saw the event. Treat them as independent.
            down = math.hypot(ours.value - ours.low, theirs.high - theirs.value)
            up = math.hypot(ours.high - ours.value, theirs.value - theirs.low)
        found[name] = Metric(change, change - down, change + up, exact)
    return found


def _layout(result: Result) -> list[object]:
    return [result.details.get("run", {}).get(key) for key in ("jobs", "until", "replications", "intervals")]
