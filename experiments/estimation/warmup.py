"""Where the warm-up of a run ends, and how strongly its segments are correlated.

Both are judged by the number of jobs present. An `occupancy` has a row for each segment, with three columns:
the duration, the integral of the number present, and the integral of its square.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...foundation.arrays import Floats
from ..running.parts import SYSTEM, Part
from .intervals import ROUNDING, GroupedEstimate, student_t

DRIFT_CONFIDENCE = 0.999
NEGLIGIBLE_DRIFT = 0.001  # as a fraction of the mean
MIN_SHARE_OF_JOBS = 0.05  # A station that holds fewer of the jobs has little effect on the other figures.


def mean_and_variance(occupancy: Floats) -> tuple[float, float]:
    return _mean_and_variance(*occupancy.sum(axis=0).tolist())


def _mean_and_variance(duration: float, area: float, square_area: float) -> tuple[float, float]:
    if duration <= 0:
        return 0.0, 0.0
    mean = area / duration
    variance = square_area / duration - mean**2
    return mean, variance if variance > 1e-3 * ROUNDING * mean**2 else 0.0


def important_parts(occupancy: dict[Part, Floats]) -> list[Part]:
    """The system, and the stations that hold enough jobs to affect the figures of every part."""
    means = {part: mean_and_variance(rows)[0] for part, rows in occupancy.items()}
    return [
        p
        for p in means
        if p == SYSTEM or (p[0] == "station" and means[p] >= MIN_SHARE_OF_JOBS * means[SYSTEM])
    ]


def mser(occupancy: Floats, cuts: Sequence[int], starts_too_empty: bool) -> int:
    """The marginal standard error rule (MSER): choose the cut that minimizes variance / duration after it.

    The plain rule would also cut off a long queue that comes early by chance, and so make the mean too low.
    Therefore, if the system `starts_too_empty`, a start that is fuller than the rest is never cut off.
    """

    columns = occupancy.T.tolist()  # For so few numbers, lists are faster than arrays.

    def marginal_error(cut: int) -> float:
        duration, area, square_area = (sum(column[cut:]) for column in columns)
        mean, variance = _mean_and_variance(duration, area, square_area)
        early_mean, _ = _mean_and_variance(*(sum(column[cuts[0] : cut]) for column in columns))
        if duration <= 0 or (starts_too_empty and early_mean > mean):
            return math.inf
        return variance / duration

    return min(cuts, key=marginal_error)


def variance_ratio(occupancy: Floats) -> float:
    """The variance of the segments' means, divided by the variance of the number of jobs present.

    It measures autocorrelation. Near 0, a segment contains many independent ups and downs of the queue.
    Near 1, the queue hardly changes within a segment.
    """
    mean, variance = mean_and_variance(occupancy)
    durations, areas = occupancy[occupancy[:, 0] > 0, :2].T
    if not variance:
        return 0.0
    return float((durations * (areas / durations - mean) ** 2).sum() / durations.sum() / variance)


def independent_trials(occupancy: Floats, jobs: float) -> float:
    """The effective sample size of a run. It is below the number of jobs, because jobs are correlated."""
    ratio = variance_ratio(occupancy)
    return min(jobs, np.count_nonzero(occupancy[:, 0]) / ratio) if ratio else jobs


def drifts(replications: Floats) -> bool:
    """Whether the first quarter of the segments differs significantly from the rest in these replications."""
    count, quarter = len(replications), replications.shape[1] // 4
    early, late = (
        GroupedEstimate.of_ratio(rows[:, :, 1].sum(axis=1), rows[:, :, 0].sum(axis=1), count)
        for rows in (replications[:, :quarter], replications[:, quarter:])
    )
    if early is None or late is None:
        return False
    change = late.minus(early)
    noise = change.half_width * student_t(count - 1, DRIFT_CONFIDENCE) / student_t(count - 1)
    return abs(change.value) > max(noise, NEGLIGIBLE_DRIFT * late.value)
