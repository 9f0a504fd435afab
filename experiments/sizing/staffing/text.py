"""Writes a plan as text that the key `staffing` takes."""

from __future__ import annotations

from fractions import Fraction
from itertools import groupby

import numpy as np

from ....models.description.parsing.shifts import DAY, WEEK, WEEKDAYS, clock_time
from ....models.description.parsing.values import written
from ...periods.grid import Grid
from .search import Levels


def plan_text(plan: Levels, grid: Grid) -> str:
    levels: list[int] = plan.tolist()
    # A period is written if it differs from the one before it, which for the first period is the last.
    changes = [period for period, level in enumerate(levels) if level != levels[period - 1]] or [0]
    if grid.cycle is None:
        later = [period for period in changes if period]
        wall_times = np.array([float(grid.origin + (grid.first + period) * grid.length) for period in later])
        steps = zip(grid.clock.real_times(wall_times).tolist(), (levels[each] for each in later), strict=True)
        return _in_numbers({0.0: levels[0]} | {max(time, 0.0): level for time, level in steps})
    if not grid.is_by_the_clock:
        moved = sorted(
            ((grid.origin + period * grid.length) % grid.cycle, levels[period]) for period in changes
        )
        return f"{_in_numbers({Fraction(0): moved[-1][1]} | dict(moved))},period={written(grid.cycle)}"

    def on_day(day: int) -> str:
        today = (period for period in changes if grid.start(period) // DAY == day)
        return ",".join(f"{clock_time(grid.start(period))}={levels[period]}" for period in today)

    if grid.cycle != WEEK:
        return on_day(0)
    parts = []
    for shifts, alike in groupby(range(7), key=on_day):
        first, *others = (WEEKDAYS[day][:3] for day in alike)
        if shifts:
            parts.append(f"{first}-{others[-1]} {shifts}" if others else f"{first} {shifts}")
    return ", ".join(parts)


def _in_numbers(steps: dict) -> str:
    return ",".join(f"{written(time)}:{level}" for time, level in steps.items())
