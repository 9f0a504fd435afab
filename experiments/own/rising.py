"""Finds a TimeAverage that keeps rising after the warm-up, as the queue of an overloaded model does."""

from __future__ import annotations

import math

import numpy as np

from ..estimation.intervals import student_t

# For one replication: the level at the end of the warm-up, its mean after that, and the level at the end.
Course = tuple[float, float, float]

MIN_REPLICATIONS = 5
MIN_RISE = 5  # A few replications may well agree on a smaller rise by chance.
MIN_LATE_RISE = 0.75  # as a share of the early rise
CONFIDENCE = 0.998


def keeps_rising(courses: list[Course]) -> bool:
    """Whether the level rises by more than chance explains, and does not level off.

    A stable queue that is still filling up rises too. But that rise slows down, and it differs from run to
    run by about as much as its own size. On a straight rise, the mean lies halfway between the two ends.
    """
    count = len(courses)
    if count < MIN_REPLICATIONS or not np.isfinite(courses).all():
        return False
    first, mean, last = np.transpose(courses)
    rise = last - first
    by_chance = rise.std(ddof=1) * (1 + student_t(count - 1, CONFIDENCE) / math.sqrt(count))
    is_steady = (last - mean).mean() > MIN_LATE_RISE * (mean - first).mean()
    return bool(rise.mean() > max(by_chance, MIN_RISE) and is_steady)
