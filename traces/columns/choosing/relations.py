"""What the rows say about columns taken together: which time comes first, and what equals a difference.

These relations hold whatever the columns are called, so they identify columns in any language.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....foundation.arrays import Floats
from ....foundation.units import SECONDS
from ..profiles import SECONDS_PER_DAY, Profile

MIN_AGREEING_SHARE = 0.9
MIN_SHARE_FOR_WAITS = 0.6  # Waits are often worked out by hand, and their name is further evidence.
CONVINCING_ROWS = 4  # Fewer different rows than this could agree or disagree by chance.
MAX_DISORDER = 0.15  # On the scale of `Relations.disorder`. It is about one row in twenty.
_STEPS = (86400, 3600, 60, 1, 0.1, 0.01, 1e-3, 1e-4, 1e-5)

Name = str | None


@dataclass(frozen=True)
class Equality:
    """A column of durations equals the time from one column of instants to another."""

    unit: str | None  # The unit that makes it so, if the column states none.
    share: float  # Of the rows.
    confidence: float  # From 0 to 1, by how many different values agree.
    is_finer: bool  # Whether the durations are more precise than the instants.
    is_coarser: bool  # Whether they are less precise, as the hours that are billed are.


class Relations:
    """Tests pairs and triples of columns on the sample, and remembers the results.

    A column is given by its name. None stands for a column that the table lacks, and has no relations.
    """

    def __init__(self, profiles: Mapping[str, Profile]) -> None:
        self.profiles = profiles
        self.span = functools.cache(self._span)
        self.disorder = functools.cache(self._disorder)
        self.equality = functools.cache(self._equality)
        self._step = functools.cache(lambda name: _step_of(profiles[name].values))

    def _span(self, earlier: Name, later: Name) -> Floats | None:
        """The time between two columns in each row. None if they do not count from one origin."""
        if earlier is None or later is None:
            return None
        first, second = self.profiles[earlier], self.profiles[later]
        if first.is_time != second.is_time:
            return None
        if not first.is_time:
            return second.values * self._scale(later, earlier) - first.values
        span = second.values - first.values
        if "clock times" in (first.kind, second.kind):
            # A clock that shows an earlier time may show the next day's, but hardly 18 hours later.
            span = (span + 6 * 3600) % SECONDS_PER_DAY - 6 * 3600
        return span

    def typical_span(self, earlier: Name, later: Name, percentile: int = 50) -> float:
        """A percentile of the time between two columns, or 0 if it is not known."""
        span = self.span(earlier, later)
        return 0.0 if span is None or np.isnan(span).all() else float(np.nanpercentile(span, percentile))

    def _disorder(self, earlier: str, later: str) -> float:
        """How surely the rows deny that one column comes before the other, from 0 to 1."""
        span = self.span(earlier, later)
        if span is None:
            return 1.0
        # A time that is written to the minute may seem to lie before one that has seconds.
        steps = self._step(earlier), self._step(later)
        slack = steps[1] - steps[0] if self.profiles[later].is_time and steps[1] > steps[0] else 0
        backwards, known = int(np.sum(span < -slack - 1e-6)), int(np.sum(~np.isnan(span)))
        return min(1.0, 3 * backwards / max(known, 1)) * min(1.0, backwards / CONVINCING_ROWS)

    def _equality(self, length: Name, earlier: Name, later: Name, plus: Name = None) -> Equality | None:
        """Whether `length` (and `plus`) equals `later` minus `earlier`, as far as their digits can show."""
        if length is None or earlier is None or later is None:
            return None
        span, column = self.span(earlier, later), self.profiles[length]
        if span is None or length in (earlier, later) or plus and self.profiles[plus].unit != column.unit:
            return None
        if plus:
            column = replace(column, values=column.values + self.profiles[plus].values)
        # Rows in which both are zero would agree in every unit, and with every idle column.
        useful = ~np.isnan(span + column.values) & ((span != 0) | (column.values != 0))
        if not useful.any():
            return None
        span, values = span[useful], column.values[useful]
        clock_step = max(self._step(earlier), self._step(later))
        least_share = MIN_SHARE_FOR_WAITS if column.hints["wait"] else MIN_AGREEING_SHARE
        for unit, scale in self._possible_units(column, earlier).items():
            step = min(self._step(length), 1) * scale * (2 if plus else 1)
            error = np.abs(values * scale - span)
            agrees = (error <= 1e-6) & (span != 0)  # Any number of nanoseconds is nearly 0.
            # Rounding explains a difference only if it is small beside the differences between rows.
            if np.mean(agrees) < 1 and np.std(span) > 2 * max(step, clock_step) < np.median(span):
                agrees = error <= max(step, clock_step) + 1e-6
            if (share := float(np.mean(agrees))) >= least_share:
                confidence = min(1.0, len(np.unique(values[agrees])) / CONVINCING_ROWS)
                differs = bool(error.max() > 1e-6)
                is_finer, is_coarser = differs and step < clock_step, differs and step > clock_step
                return Equality(unit, share, confidence, is_finer, is_coarser)
        return None

    def is_part_of(self, length: str, earlier: str, later: str) -> bool:
        """Whether a duration takes a good share of the time between two columns, and never more than all."""
        span, column = self.span(earlier, later), self.profiles[length]
        if span is None or self.equality(length, earlier, later):
            return False
        known = (span > 0) & ~np.isnan(column.values)
        if not is_varied(column.values[known]):
            return False
        shares = column.values[known] / span[known]
        high = np.percentile(shares, 95)
        return any(0.5 < high * scale <= 1.01 for scale in self._possible_units(column, earlier).values())

    def outlasts(self, length: str, earlier: str, later: str) -> bool:
        """Whether durations with a known unit are often longer than the time between two timestamps."""
        span, column = self.span(earlier, later), self.profiles[length]
        if span is None or column.unit not in SECONDS or not self.profiles[earlier].is_time:
            return False
        known = ~np.isnan(span + column.values)
        too_long = column.values[known] * float(SECONDS[column.unit]) > _longest(span[known])
        return bool(too_long.sum() >= max(CONVINCING_ROWS, 0.1 * known.sum()))

    def unit_within(self, length: str, earlier: str, later: str) -> str | None:
        """The unit of numbers that are a part of the time between two timestamps, if it is not seconds."""
        span, column = self.span(earlier, later), self.profiles[length]
        if span is None or column.unit or not self.profiles[earlier].is_time:
            return None
        known = (span > 0) & (column.values > 0)
        values, span = column.values[known], span[known]
        if not is_varied(values):
            return None
        longest, units = _longest(span), sorted(SECONDS, key=SECONDS.__getitem__, reverse=True)
        fitting = [unit for unit in units if np.mean(values * float(SECONDS[unit]) <= longest) >= 0.98]
        if not fitting or fitting[0] == "s":
            return None
        # Seconds are given up if they are far too long, or if a larger unit fills the time in some rows.
        is_far_too_long = np.median(values / longest) > 10
        is_filled = "s" in fitting and np.percentile(values * float(SECONDS[fitting[0]]) / span, 90) > 0.9
        return fitting[0] if is_far_too_long or is_filled else None

    def fits_within(self, part: str, whole: str) -> bool:
        """Whether one column of durations is often less than another, and hardly ever more."""
        rest = self.profiles[whole].values - self.profiles[part].values * self._scale(part, whole)
        rest = rest[~np.isnan(rest)]
        return len(rest) > 0 and bool(np.mean(rest < -1e-6) <= 0.01 and np.mean(rest > 1e-6) >= 0.5)

    def grows_with(self, whole: str, part: str) -> bool:
        """Whether two columns rise and fall together more than chance would, as a sum and its part do."""
        pairs = np.array([self.profiles[whole].values, self.profiles[part].values])
        pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
        count = pairs.shape[1]
        if count < 2 * CONVINCING_ROWS or not np.ptp(pairs, axis=1).all():
            return False
        return bool(np.corrcoef(pairs)[0, 1] > 2.5 / np.sqrt(count))

    def _possible_units(self, column: Profile, instants: str) -> dict[str | None, float]:
        """The factors that may turn a column's values into the unit of the instants."""
        if not self.profiles[instants].is_time:
            return {None: self._scale(column.name, instants)}
        if column.has_two_fields:
            return {"min": 1.0, "h": 60.0}
        if column.unit is not None:
            return {None: float(SECONDS[column.unit])} if column.unit in SECONDS else {}
        return {unit: float(SECONDS[unit]) for unit in ("s", "min", "ms", "h", "d", "us", "ns")}

    def _scale(self, name: str, target: str) -> float:
        unit, other = self.profiles[name].unit, self.profiles[target].unit
        return float(SECONDS[unit] / SECONDS[other]) if unit in SECONDS and other in SECONDS else 1.0


def is_varied(values: Floats) -> bool:
    """Whether there are so many different values that they hardly fit anywhere by chance."""
    return len(np.unique(values)) >= 2 * CONVINCING_ROWS


def _longest(span: Floats) -> Floats:
    """The most that the true times can be, since the timestamps may be rounded to seconds or to minutes."""
    return span + (1 if np.any(span % 60) else 60)


def _step_of(values: Floats) -> float:
    """The precision with which values are written: the largest usual step that divides them all."""
    known = values[~np.isnan(values)]
    for step in _STEPS:
        if np.all(np.abs(known - np.round(known / step) * step) < min(step / 10, 1e-6)):
            return step
    return 1e-6


def without_copies(options: dict[str, str], profiles: Mapping[str, Profile]) -> dict[str, str]:
    """The columns and their roles, without those that only repeat the values of an earlier one."""
    kept: dict[str, str] = {}
    for name, role in options.items():
        if not any(np.array_equal(profiles[name].values, profiles[other].values, True) for other in kept):
            kept[name] = role
    return kept
