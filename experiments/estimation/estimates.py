"""A result with what lies behind its intervals, and the step from spreads to intervals."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...models.statistics.results import METRICS, Metric, Result
from .intervals import ROUNDING, Interval, Spread, around_mean, around_share, bound_on_unseen

COUNTED_SHARES = ("p_wait", "p_loss", "p_late")
SHARES = (*COUNTED_SHARES, "utilization", "p_empty")
# These are no ratio of totals, so only replications give them an interval.
SPREADS_AND_PERCENTILES = tuple(name for name in METRICS if name.startswith(("sd_", "wait_p", "response_p")))


@dataclass(frozen=True)
class Estimate:
    result: Result
    spreads: dict[str, Spread] = field(default_factory=dict)  # of the end-to-end metrics that have intervals


def intervals_from(
    spreads: Mapping[str, Spread], trials: float, ruled_out: Collection[str], is_random: bool = True
) -> dict[str, Interval]:
    """`trials` is how many independent chances an event had to happen."""
    intervals = {}
    for name, spread in spreads.items():
        value, is_certain = spread.value, name in ruled_out or not is_random
        if name in SHARES:
            low, high = around_share(spread)
            unseen = 0.0 if is_certain else bound_on_unseen(trials)
            # One or two bursts of a rare event say little more than none at all.
            if value < unseen and _is_scarce(spread, value):
                high = max(high, unseen)
            elif 1 - value < unseen + ROUNDING and _is_scarce(spread, 1 - value):
                low = min(low, 1 - unseen)
            elif name in COUNTED_SHARES and high - low < 3 * ROUNDING * value:  # equal counts, by chance
                low, high = max(0.0, low - unseen), min(1.0, high + unseen)
            intervals[name] = (low, high)
        elif value or spread.half_width or is_certain or name.startswith(("wait_p", "response_p")):
            # The mean of what was never seen, such as a wait, has no bound: it could be of any length.
            intervals[name] = around_mean(spread)
    return intervals


def _is_scarce(spread: Spread, rare_share: float) -> bool:
    return rare_share < ROUNDING or spread.standard_error > rare_share / 2


def differences(estimate: Estimate, baseline: Estimate) -> dict[str, Metric]:
    """Group by group, both saw the same random numbers, so much of the noise cancels."""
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
        first, second = estimate.spreads[name], baseline.spreads[name]
        if is_paired and first.half_width and second.half_width:
            down = up = max(first.minus(second).half_width, ROUNDING * abs(change))
            if not down and name != "mean_service":
                continue  # what tells the two apart, such as a full buffer, never came up: it has no bound
        else:  # runs of different lengths, or an event that one of them never saw
            down = math.hypot(ours.value - ours.low, theirs.high - theirs.value)
            up = math.hypot(ours.high - ours.value, theirs.value - theirs.low)
        found[name] = Metric(change, change - down, change + up, exact)
    return found


def _layout(result: Result) -> list[object]:
    return [result.details.get("run", {}).get(key) for key in ("jobs", "until", "replications", "intervals")]
