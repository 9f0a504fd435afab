"""95% intervals from groups that are independent or nearly so: the batches of one run, or replications."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Interval = tuple[float, float]

CONFIDENCE = 0.95
MIN_TO_SHOW_SKEW = 6  # groups; the skew of fewer is all chance
ROUNDING = 1e-9  # a relative spread below this is the arithmetic's, and not the model's


@functools.cache
def student_t(degrees: int, confidence: float = CONFIDENCE) -> float:
    """The t with P(|T| < t) = confidence. Importing SciPy for it would take longer than a default run."""
    # With t = sqrt(degrees) tan(angle), that probability is a finite series in cos(angle).
    is_odd = degrees % 2
    powers = np.arange(is_odd, degrees - 1, 2)
    coefficients = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1.0))
    low, high = 0.0, math.pi / 2
    for _ in range(55):
        angle = (low + high) / 2
        series = math.sin(angle) * float((coefficients * math.cos(angle) ** powers).sum())
        probability = (angle + series) * 2 / math.pi if is_odd else series
        low, high = (angle, high) if probability < confidence else (low, angle)
    return math.sqrt(degrees) * math.tan(low)


@dataclass(frozen=True)
class Spread:
    """An estimate, and each group's part in its error. Subtracting two, group by group, pairs them."""

    value: float
    errors: Floats
    groups: int  # that were measured

    @classmethod
    def of_ratio(cls, tops: Floats, bottoms: Floats, groups: int) -> Spread | None:
        """Total over total, such as waits over jobs. A mean of the groups' own ratios would be biased."""
        if 2 * np.count_nonzero(bottoms) <= groups:
            return None
        value = float(tops.sum() / bottoms.sum())
        return cls(value, (tops - value * bottoms) / bottoms.sum(), groups)

    @classmethod
    def around(cls, value: float, estimates: Floats) -> Spread | None:
        """For a figure that is no ratio, such as a percentile, from each group's own estimate of it."""
        return (
            None
            if np.isnan(estimates).any()
            else cls(value, (estimates - value) / len(estimates), len(estimates))
        )

    @property
    def standard_error(self) -> float:
        return math.sqrt(float((self.errors**2).sum()) * self.groups / (self.groups - 1))

    @property
    def half_width(self) -> float:
        return student_t(self.groups - 1) * self.standard_error

    @property
    def reach_with_skew(self) -> float:
        """How far up the interval reaches by Willink's adjustment for skewed groups."""
        count, error = self.groups, self.standard_error
        if count < MIN_TO_SHOW_SKEW or not error:
            return self.half_width
        skew = float(((self.errors / error) ** 3).sum()) * count**2 / (count - 1) / (count - 2) / 6
        if skew < ROUNDING:
            return self.half_width
        return error * (1 - math.cbrt(1 - 6 * skew * (student_t(count - 1) + skew))) / (2 * skew)

    def minus(self, other: Spread) -> Spread:
        """Where one run has twice the batches of the other, each two of them are taken as one."""
        count = min(len(self.errors), len(other.errors))
        ours, theirs = (each.errors.reshape(count, -1).sum(axis=1) for each in (self, other))
        groups = min(math.ceil(each.groups * count / len(each.errors)) for each in (self, other))
        return Spread(self.value - other.value, ours - theirs, groups)


def around_mean(spread: Spread) -> Interval:
    """Student's t interval, stretched upward.

    A run that happens to miss the rare long queues has both a low mean and a low spread, so a symmetric
    interval falls short of the true value far more often than it overshoots. The upper end therefore allows
    for a spread that grows in step with the mean, or for the skew of the groups if that is more.
    """
    value, half_width = spread.value, spread.half_width
    if half_width <= ROUNDING * value:
        is_round = value == float(f"{value:.9g}")
        return (value, value) if is_round else (value * (1 - ROUNDING), value * (1 + ROUNDING))
    stretch = value / (value - half_width) if value > 2 * half_width else 2
    return max(0.0, value - half_width), value + max(stretch * half_width, spread.reach_with_skew)


def around_share(spread: Spread) -> Interval:
    """The same for whichever of a probability and its complement is the rarer."""
    if spread.value <= 0.5:
        low, high = around_mean(spread)
        return low, min(high, 1.0)
    low, high = around_mean(Spread(max(0.0, 1 - spread.value), -spread.errors, spread.groups))
    return max(0.0, 1 - high), 1 - low


def bound_on_unseen(independent_trials: float) -> float:
    """The greatest probability with which an event could well have failed to happen: about 3 / trials."""
    return 1 - (1 - CONFIDENCE) ** (1 / max(independent_trials, 1))
