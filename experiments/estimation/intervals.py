"""95% confidence intervals from groups of observations.

A group is one batch of a long run, or one replication. The groups must be independent, or nearly so.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ..running.figures import Interval

CONFIDENCE = 0.95
MIN_GROUPS_FOR_SKEWNESS = 6  # With fewer groups, the sample skewness is only noise.
ROUNDING = 1e-9  # A relative difference below this comes from rounding, and not from the model.


@functools.cache
def student_t(degrees: int, confidence: float = CONFIDENCE) -> float:
    """The t with P(|T| < t) = confidence, where T has Student's distribution with these degrees of freedom.

    SciPy has this function, but importing SciPy takes longer than a default run.
    """
    # With t = sqrt(degrees) tan(angle), the probability is a finite series in cos(angle). Solve by bisection.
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
class GroupedEstimate:
    """An estimate, together with each group's contribution to its error."""

    value: float
    residuals: Floats  # one for each group; 0 for a batch that lies within the warm-up
    groups: int  # how many groups were measured

    @classmethod
    def of_ratio(cls, numerators: Floats, denominators: Floats, groups: int) -> GroupedEstimate | None:
        """The ratio estimator: one total divided by another, such as all waits divided by all jobs.

        The mean of the groups' own ratios would be biased. Returns None unless most groups have data.
        """
        if 2 * np.count_nonzero(denominators) <= groups:
            return None
        value = float(numerators.sum() / denominators.sum())
        return cls(value, (numerators - value * denominators) / denominators.sum(), groups)

    @classmethod
    def around(cls, value: float, estimates: Floats) -> GroupedEstimate | None:
        """For a metric that is not a ratio, such as a percentile. `estimates` has each group's own value."""
        if np.isnan(estimates).any():
            return None
        return cls(value, (estimates - value) / len(estimates), len(estimates))

    @property
    def standard_error(self) -> float:
        return math.sqrt(float((self.residuals**2).sum()) * self.groups / (self.groups - 1))

    @property
    def half_width(self) -> float:
        """The half-width of the ordinary, symmetric t interval."""
        return student_t(self.groups - 1) * self.standard_error

    @property
    def upper_width_with_skewness(self) -> float:
        """The distance from the value to the upper end, with Willink's adjustment for skewed groups."""
        count, error = self.groups, self.standard_error
        if count < MIN_GROUPS_FOR_SKEWNESS or not error:
            return self.half_width
        skew = float(((self.residuals / error) ** 3).sum()) * count**2 / (count - 1) / (count - 2) / 6
        if skew < ROUNDING:
            return self.half_width
        return error * (1 - math.cbrt(1 - 6 * skew * (student_t(count - 1) + skew))) / (2 * skew)

    def minus(self, other: GroupedEstimate) -> GroupedEstimate:
        """The paired difference. If one run has twice as many batches, they are first joined in twos."""
        count = min(len(self.residuals), len(other.residuals))
        ours, theirs = (each.residuals.reshape(count, -1).sum(axis=1) for each in (self, other))
        groups = min(math.ceil(each.groups * count / len(each.residuals)) for each in (self, other))
        return GroupedEstimate(self.value - other.value, ours - theirs, groups)


def interval_of_mean(estimate: GroupedEstimate) -> Interval:
    """Student's t interval, with its upper end raised.

    A run that happens to miss the rare long queues has both a low mean and a low variance. So a symmetric
    interval lies below the true value much more often than above it. The upper end therefore assumes that
    the standard error grows in proportion to the mean. If the skewness of the groups asks for more, it
    uses that.
    """
    value, half_width = estimate.value, estimate.half_width
    if half_width <= ROUNDING * value:
        is_round = value == float(f"{value:.9g}")
        return (value, value) if is_round else (value * (1 - ROUNDING), value * (1 + ROUNDING))
    factor = value / (value - half_width) if value > 2 * half_width else 2
    return max(0.0, value - half_width), value + max(factor * half_width, estimate.upper_width_with_skewness)


def interval_of_probability(estimate: GroupedEstimate) -> Interval:
    """The same interval, calculated for the smaller of p and 1 - p, and kept between 0 and 1."""
    if estimate.value <= 0.5:
        low, high = interval_of_mean(estimate)
        return low, min(high, 1.0)
    complement = GroupedEstimate(max(0.0, 1 - estimate.value), -estimate.residuals, estimate.groups)
    low, high = interval_of_mean(complement)
    return max(0.0, 1 - high), 1 - low


def bound_on_unseen(independent_trials: float) -> float:
    """The upper confidence limit for the probability of an event that never happened: about 3 / trials."""
    return 1 - (1 - CONFIDENCE) ** (1 / max(independent_trials, 1))
