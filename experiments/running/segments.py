"""One run, measured in segments.

The statistical counters are read and reset at the end of each segment. When the run is over, the first
segments can be discarded as the warm-up, and the others can be grouped into batches. The number of segments
is fixed, so a longer run needs no more memory.

A run has 32 equal segments. The first is divided further, so that a warm-up can be very short. After them
comes the drain: the time from the last arrival to the last departure.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...foundation.arrays import Floats
from ...models.building.inputs import Inputs
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.runs import Run
from ...models.statistics.measurement import PeriodTotals
from ...models.statistics.metrics import ratios_of
from .engines import RunDriver
from .parts import Part, parts_of
from .plan import Plan

SEGMENTS = 32
# The fractions of a run at which its warm-up may end. Such a place is called a cut.
CUTS = (1 / 512, 1 / 128, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)


@dataclass(frozen=True)
class Series:
    """The measurements of one part of the model. Each array has a row for each segment."""

    ratios: dict[str, Floats]  # for each metric, two columns: its numerator and its denominator
    occupancy: Floats  # the duration, and the integrals of the number of jobs present and of its square


@dataclass(frozen=True)
class SegmentedRun:
    """All that was measured in one run."""

    ends: list[float]  # where each segment ends, in jobs or in time
    cuts: list[int]  # for each possible end of the warm-up, the number of segments before it
    equal_segment: list[int]  # for each segment, which of the 32 equal segments it lies in
    series: dict[Part, Series]
    between_cuts: list[PeriodTotals]  # the totals before the first cut, between the cuts, and after the last
    drain: PeriodTotals
    ticks: Ticks
    is_random: bool
    engine: str
    event_list: str | None
    warnings: list[str]

    def whole(self) -> PeriodTotals:
        return PeriodTotals.sum([*self.between_cuts, self.drain])

    def after(self, cut: int) -> PeriodTotals:
        """The totals without the first `cut` segments and without the drain."""
        return PeriodTotals.sum(self.between_cuts[self.cuts.index(cut) + 1 :])

    def grouped(self, rows: Floats, cut: int, groups: int = SEGMENTS) -> Floats:
        """Add up the rows of a series in groups that each cover an equal part of the run.

        Rows within the warm-up count as zeros. So the groups of two runs can be compared one by one, even if
        their warm-ups differ.
        """
        totals = np.zeros((groups, rows.shape[1]))
        np.add.at(totals, np.array(self.equal_segment[cut:], dtype=int) * groups // SEGMENTS, rows[cut:])
        return totals


def run_in_segments(
    model: Model, plan: Plan, *, segments: int = SEGMENTS, keeps_jobs: bool = False, repeats: int = 1
) -> tuple[SegmentedRun, Run]:
    """Make one run. With `segments=1` it is divided only at the end of a warm-up that the user gave."""
    inputs = Inputs(model, plan.seed, until=plan.until)
    driver = RunDriver(
        inputs,
        jobs=plan.jobs,
        until=plan.until,
        engine=plan.engine,
        event_list=plan.event_list,
        keeps_jobs=keeps_jobs,
        repeats=repeats,
    )
    run = driver.run
    ends, cuts, equal_segment = _layout(plan, segments)
    ratios: dict[Part, list[dict[str, tuple[float, float]]]] = {}
    occupancy: dict[Part, list[list[float]]] = {}
    between_cuts: list[PeriodTotals] = []
    for index, end in enumerate(ends):
        if plan.until is None:
            run.advance_to_job(int(end))
        else:
            run.advance_to_time(inputs.ticks.time(end))
        totals = run.take_totals()
        for part, measured in parts_of(totals).items():
            times, numbers = measured.time_with.amounts, measured.time_with.numbers.astype(float)
            integrals = [float((times * numbers**power).sum()) for power in range(3)]
            ratios.setdefault(part, []).append(ratios_of(measured, inputs.ticks))
            occupancy.setdefault(part, []).append(integrals)
        if index in (0, *cuts):
            between_cuts.append(totals)
        else:
            between_cuts[-1] = PeriodTotals.sum([between_cuts[-1], totals])
    if plan.until is None:
        run.finish()
    series = {
        part: Series(
            {name: np.array([row[name] for row in rows]) for name in rows[0]}, np.array(occupancy[part])
        )
        for part, rows in ratios.items()
    }
    segmented = SegmentedRun(
        ends=ends,
        cuts=cuts,
        equal_segment=equal_segment,
        series=series,
        between_cuts=between_cuts,
        drain=run.take_totals(),
        ticks=inputs.ticks,
        is_random=inputs.is_random,
        engine=driver.engine_name,
        event_list=driver.event_list_name,
        warnings=run.warnings,
    )
    return segmented, run


def _layout(plan: Plan, segments: int) -> tuple[list[float], list[int], list[int]]:
    """The fields `ends`, `cuts` and `equal_segment` of a SegmentedRun."""
    start = plan.warmup or 0
    if plan.warmup is None and segments > 1:
        cuts: tuple[float, ...] = CUTS
    else:  # A warm-up that the user gave is one more segment, before the equal ones.
        cuts = (0,) if start else ()
    fractions = sorted({*cuts, *(step / segments for step in range(1, segments + 1))})
    ends = [start + (plan.length - start) * fraction for fraction in fractions[:-1]] + [plan.length]
    if plan.until is None:
        ends = [max(1, int(end)) for end in ends]
    equal_segment = [max(0, int(np.ceil(fraction * SEGMENTS)) - 1) for fraction in fractions]
    return ends, [fractions.index(cut) + 1 for cut in cuts], equal_segment
