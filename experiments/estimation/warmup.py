"""Where a run has forgotten its empty start, and whether it is long enough to have forgotten anything.

All is judged by the number of jobs present, in rows as `Series.present` has them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...models.description.model import Model
from ..running.segments import SYSTEM, Part
from .intervals import ROUNDING, Floats, Spread, student_t

SURE_OF_DRIFT = 0.999
NEGLIGIBLE_DRIFT = 0.001  # of the mean
WEIGHTY = 0.05  # a station with this share of the jobs present can unsettle every other figure


def mean_and_variance(present: Floats) -> tuple[float, float]:
    duration, area, square_area = present.sum(axis=0).tolist()
    if duration <= 0:
        return 0.0, 0.0
    mean = area / duration
    variance = square_area / duration - mean**2
    return mean, variance if variance > 1e-3 * ROUNDING * mean**2 else 0.0


def watched_parts(present: dict[Part, Floats]) -> list[Part]:
    """The system, and the stations that hold enough of its jobs to matter to all."""
    means = {part: mean_and_variance(rows)[0] for part, rows in present.items()}
    return [p for p in means if p == SYSTEM or (p[0] == "station" and means[p] >= WEIGHTY * means[SYSTEM])]


def only_fills(model: Model) -> bool:
    """A finite population may all come at once, and so start too full."""
    return not any(source.population for source in model.sources)


def mser(present: Floats, cuts: Sequence[int], only_fills: bool) -> int:
    """The marginal standard error rule: of the cuts, the one that leaves the least variance / duration.

    On its own the rule also cuts off a long queue that comes early by chance, and so lowers the mean.
    A system that `only_fills` is too empty at its start, never too full, so there that is not allowed.
    """

    def marginal_error(cut: int) -> float:
        mean, variance = mean_and_variance(present[cut:])
        duration = present[cut:, 0].sum()
        if duration <= 0 or (only_fills and mean_and_variance(present[cuts[0] : cut])[0] > mean):
            return math.inf
        return variance / duration

    return min(cuts, key=marginal_error)


def memory(present: Floats) -> float:
    """The share of the variance that is left in the means of equal stretches.

    Near 0, a stretch averages over many independent ups and downs. Near 1, it sees just one level.
    """
    mean, variance = mean_and_variance(present)
    durations, areas = present[present[:, 0] > 0, :2].T
    if not variance:
        return 0.0
    return float((durations * (areas / durations - mean) ** 2).sum() / durations.sum() / variance)


def independent_trials(present: Floats, jobs: float) -> float:
    """How many independent looks at the system the run is worth: fewer than its jobs, which see one queue."""
    share = memory(present)
    return min(jobs, np.count_nonzero(present[:, 0]) / share) if share else jobs


def drifts(replications: Floats) -> bool:
    """Whether the first quarter of the stretches differs from the rest, in replication after replication."""
    count, quarter = len(replications), replications.shape[1] // 4
    early, late = (
        Spread.of_ratio(rows[:, :, 1].sum(axis=1), rows[:, :, 0].sum(axis=1), count)
        for rows in (replications[:, :quarter], replications[:, quarter:])
    )
    if early is None or late is None:
        return False
    change = late.minus(early)
    noise = change.half_width * student_t(count - 1, SURE_OF_DRIFT) / student_t(count - 1)
    return abs(change.value) > max(noise, NEGLIGIBLE_DRIFT * late.value)
