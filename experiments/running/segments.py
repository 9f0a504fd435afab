"""One run, measured in segments.

The statistical counters are written down and reset at the end of each segment. When the run is over, the
first segments can be discarded as the warm-up, and the others can be grouped into batches. The number of
segments is fixed, so a longer run needs no more memory.

A run has 32 equal segments. The first is divided further, so that a warm-up can be very short. After them
comes the drain: the time from the last arrival to the last departure.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from ...foundation.arrays import Floats
from ...models.building.inputs import Inputs
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.runs import Run
from ...models.statistics.periods import Periods, PeriodsByPart
from .engines import RunDriver
from .plan import Plan

SEGMENTS = 32
# The fractions of a run at which its warm-up may end. Such a place is called a cut.
CUTS = (1 / 512, 1 / 128, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)


@dataclass(frozen=True)
class Layout:
    """How a run is divided into segments."""

    ends: tuple[float, ...]  # where each segment ends, in jobs or in time
    until: float | None  # None if the ends are numbers of jobs
    cuts: tuple[int, ...]  # for each possible end of the warm-up, the number of segments before it
    equal_segment: tuple[int, ...]  # for each segment, which of the 32 equal segments it lies in

    def grouped(self, rows: Floats, cut: int, groups: int = SEGMENTS) -> Floats:
        """Add up the rows of the segments in groups that each cover an equal part of the run.

        Rows within the warm-up count as zeros. So the groups of two runs can be compared one by one, even if
        their warm-ups differ. A last row for the drain is ignored.
        """
        totals = np.zeros((groups, *rows.shape[1:]))
        group_of_row = np.array(self.equal_segment[cut:], dtype=int) * groups // SEGMENTS
        np.add.at(totals, group_of_row, rows[cut : len(self.ends)])
        return totals


@dataclass(frozen=True)
class MeasuredRuns:
    """All that was measured in one run, or in several runs of one model."""

    periods: PeriodsByPart  # for each run, a row for each segment and then one for the drain
    ticks: Ticks
    is_random: bool
    engine: str
    event_list: str | None
    warnings: list[str]

    @classmethod
    def of(cls, driver: RunDriver, periods: PeriodsByPart) -> MeasuredRuns:
        inputs, warnings = driver.run.inputs, driver.run.warnings
        return cls(
            periods, inputs.ticks, inputs.is_random, driver.engine_name, driver.event_list_name, warnings
        )


def layout_of(plan: Plan, segments: int = SEGMENTS) -> Layout:
    """With `segments=1`, the run is divided only at the end of a warm-up that the user gave."""
    return _layout(plan.length, plan.until is None, plan.warmup, segments)


@functools.lru_cache(maxsize=16, typed=True)
def _layout(length: float, is_in_jobs: bool, warmup: float | None, segments: int) -> Layout:
    if segments == 1 and not warmup:  # Not even the drain has to be told apart.
        return Layout((), None if is_in_jobs else length, (), ())
    start = warmup or 0
    if warmup is None and segments > 1:
        cuts: tuple[float, ...] = CUTS
    else:  # A warm-up that the user gave is one more segment, before the equal ones.
        cuts = (0,) if start else ()
    fractions = sorted({*cuts, *(step / segments for step in range(1, segments + 1))})
    ends = [start + (length - start) * fraction for fraction in fractions[:-1]] + [length]
    return Layout(
        ends=tuple(max(1, int(end)) if is_in_jobs else end for end in ends),
        until=None if is_in_jobs else length,
        cuts=tuple(fractions.index(cut) + 1 for cut in cuts),
        equal_segment=tuple(max(0, math.ceil(fraction * SEGMENTS) - 1) for fraction in fractions),
    )


def driver_for(model: Model, plan: Plan, *, keeps_jobs: bool = False, repeats: int = 1) -> RunDriver:
    return RunDriver(
        Inputs(model, plan.seed, until=plan.until),
        jobs=plan.jobs,
        until=plan.until,
        engine=plan.engine,
        event_list=plan.event_list,
        keeps_jobs=keeps_jobs,
        repeats=repeats,
    )


def run_in_segments(run: Run, layout: Layout) -> PeriodsByPart:
    """Make a whole run. Returns a row for each segment, and then one for the rest of the run."""
    if layout.ends:
        are_times = layout.until is not None
        run.close_periods_at(
            list(map(run.inputs.ticks.time, layout.ends)) if are_times else layout.ends, are_times
        )
    if layout.until is None:
        run.finish()
    elif not layout.ends:
        run.advance_to_time(run.inputs.ticks.time(layout.until))
    return run.take_periods()


def run_replications(model: Model, plan: Plan, numbers: range, layout: Layout, repeats: int) -> MeasuredRuns:
    """Make the replications with these numbers, one after the other."""
    tables = []
    warnings: list[str] = []
    repeats = max(repeats, plan.replications - numbers[0])
    with driver_for(model, plan.replication(numbers[0]), repeats=repeats) as driver:
        for run in driver.runs([plan.seed_of(number) for number in numbers[1:]]):
            tables.append(run_in_segments(run, layout))
            warnings = warnings or run.warnings
        return replace(
            MeasuredRuns.of(driver, PeriodsByPart.combined(Periods.joined, tables)), warnings=warnings
        )
