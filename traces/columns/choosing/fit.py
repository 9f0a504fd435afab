"""A service must fit between the job's timestamps. That tests its column, and may reveal its unit."""

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.units import SECONDS
from .relations import CONVINCING_ROWS, Relations


def outlasts(relations: Relations, length: str, earlier: str, later: str) -> bool:
    """Whether durations with a known unit are often longer than the time between two timestamps."""
    span, column = relations.span(earlier, later), relations.profiles[length]
    if span is None or column.unit not in SECONDS or not relations.profiles[earlier].is_time:
        return False
    known = ~np.isnan(span + column.values)
    too_long = column.values[known] * float(SECONDS[column.unit]) > _longest(span[known])
    return bool(too_long.sum() >= max(CONVINCING_ROWS, 0.1 * known.sum()))


def _longest(span: Floats) -> Floats:
    """The most that the true times can be, since the timestamps may be rounded to seconds or to minutes."""
    return span + (1 if np.any(span % 60) else 60)


def unit_within(relations: Relations, length: str, earlier: str, later: str) -> str | None:
    """The unit of numbers that are a part of the time between two timestamps, if it is not seconds."""
    span, column = relations.span(earlier, later), relations.profiles[length]
    if span is None or column.unit or not relations.profiles[earlier].is_time:
        return None
    known = (span > 0) & (column.values > 0)
    if len(np.unique(column.values[known])) < 2 * CONVINCING_ROWS:
        return None
    values, span = column.values[known], span[known]
    longest = _longest(span)
    largest_first = sorted(SECONDS, key=SECONDS.__getitem__, reverse=True)
    fitting = [unit for unit in largest_first if np.mean(values * float(SECONDS[unit]) <= longest) >= 0.98]
    if not fitting or fitting[0] == "s":
        return None
    # Seconds are given up if they are far too long, or if a larger unit fills the time in some rows.
    is_far_too_long = np.median(values / longest) > 10
    is_filled = "s" in fitting and np.percentile(values * float(SECONDS[fitting[0]]) / span, 90) > 0.9
    return fitting[0] if is_far_too_long or is_filled else None
