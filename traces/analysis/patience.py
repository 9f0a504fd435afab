"""How long jobs are willing to wait, estimated from a trace in which some of them left.

The waits of those who left are not a fair sample of patience: the patient ones were mostly served first. A
job that was served shows only that its patience was at least its wait. Statisticians call that censoring,
and the Kaplan-Meier estimate takes it into account.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from .. import decimals
from ..trace import Trace

MAX_POINTS = 200  # of the curve that `describe` gives


@dataclass(frozen=True)
class PatienceCurve:
    """The share of jobs that are still willing to wait after each length of time.

    The trace says nothing about times after the last one at which a job left. There, jobs are taken to
    leave at the trace's average rate: `mean_if_exponential` is the mean of that exponential tail.
    """

    times: Floats  # the waits after which some job left, in rising order
    still_waiting: Floats  # the share whose patience is longer than each of those
    mean_if_exponential: float  # all the time spent waiting, divided by the number who left

    def share_beyond(self, times: Floats) -> Floats:
        """The share of jobs whose patience is longer than each of these times."""
        steps = np.append(1.0, self.still_waiting)[np.searchsorted(self.times, times, side="right")]
        return steps * np.exp(-np.maximum(times - self.times[-1], 0.0) / self.mean_if_exponential)

    def time_at(self, shares: Floats) -> Floats:
        """The time at which only each of these shares, which are above 0, is still waiting."""
        index = np.searchsorted(-self.still_waiting, -shares * (1 + 1e-12))
        in_tail = np.log(np.maximum(self.still_waiting[-1] / shares, 1.0)) * self.mean_if_exponential
        return self.times[np.minimum(index, len(self.times) - 1)] + in_tail

    def drawn(self, waited: Floats, generator: np.random.Generator) -> Floats:
        """A patience for each job, given that it was seen to wait so long without leaving."""
        waited = np.nan_to_num(waited)
        shares = np.maximum(self.share_beyond(waited) * generator.random(len(waited)), np.finfo(float).tiny)
        return np.maximum(self.time_at(shares), waited)


def observed_waits(trace: Trace) -> Floats | None:
    """How long each served job waited for its start, if the trace says so. NaN where it is not known."""
    if trace.starts is not None:
        return np.maximum(decimals.difference(trace.starts, trace.arrivals), 0.0)
    if trace.ends is None or trace.services is None:
        return None
    stays = decimals.difference(trace.ends, trace.arrivals)
    return np.maximum(decimals.difference(stays, trace.services), 0.0)


def waits_before_leaving(trace: Trace) -> Floats:
    """How long each abandoned job waited. NaN where it is not known."""
    left = trace.abandoned
    if left is None or left.ends is None:
        return np.full(0 if left is None else len(left), np.nan)
    return decimals.difference(left.ends, left.arrivals)


def patience_curve(trace: Trace) -> PatienceCurve | None:
    """The Kaplan-Meier estimate. None unless the trace has the waits of both kinds of job."""
    served, left = observed_waits(trace), waits_before_leaving(trace)
    left = left[~np.isnan(left)]
    if served is None or not left.any():
        return None
    waits = np.sort(np.concatenate([served[~np.isnan(served)], left]))
    times, leaving = np.unique(left, return_counts=True)
    at_risk = len(waits) - np.searchsorted(waits, times)  # those who waited at least so long
    still_waiting: Any = np.cumprod(1 - leaving / at_risk)
    return PatienceCurve(times, still_waiting, float(waits.sum()) / len(left))


def patience_summary(trace: Trace) -> dict[str, Any] | None:
    """What `describe` says about patience. A percentile that lies beyond the last job that left is None."""
    if (curve := patience_curve(trace)) is None:
        return None
    left = waits_before_leaving(trace)
    percentiles = {
        name: float(curve.time_at(np.array([share]))[0]) if curve.still_waiting[-1] <= share + 1e-12 else None
        for name, share in (("p10", 0.9), ("p25", 0.75), ("median", 0.5), ("p75", 0.25), ("p90", 0.1))
    }
    shown = np.unique(np.linspace(0, len(curve.times) - 1, MAX_POINTS).round().astype(int))
    points = zip(curve.times[shown].tolist(), curve.still_waiting[shown].tolist(), strict=True)
    return {
        "abandoned": int(np.count_nonzero(~np.isnan(left))),
        "mean_wait_of_abandoned": float(np.nanmean(left)),
        "mean_if_exponential": curve.mean_if_exponential,
        **percentiles,
        "curve": [{"time": time, "still_waiting": share} for time, share in points],
    }
