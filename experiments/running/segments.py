"""One run, measured in stretches, so that its warm-up and its batches can be chosen once it is over.

The counters are read a fixed number of times, so neither the cost nor the memory grows with the length.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...models.building.inputs import Inputs
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.runs import Run
from ...models.statistics.measurement import Measurement, PeriodTotals
from ..estimation.intervals import Floats
from .engines import Engine
from .plan import Plan

STRETCHES = 32  # of equal length; those at the very start are divided further
CUTS = (
    1 / 512,
    1 / 128,
    1 / 32,
    1 / 16,
    1 / 8,
    1 / 4,
    1 / 2,
)  # where a warm-up may end, as shares of the run

Part = tuple[str, str]  # ("class", name), ("station", name) or SYSTEM
SYSTEM: Part = ("system", "")


def parts_of(batch: PeriodTotals) -> dict[Part, Measurement]:
    """Leaves out a lone class or station, which shares the system's measurement."""
    named = {("class", name): each for name, each in batch.classes.items()}
    named |= {("station", name): each for name, each in batch.stations.items()}
    return {SYSTEM: batch.system} | {part: each for part, each in named.items() if each is not batch.system}


@dataclass(frozen=True)
class Series:
    """One part of the model, with a row for each stretch."""

    ratios: dict[str, Floats]  # by metric: its numerator and denominator
    present: Floats  # the duration, the area under the number present, and the area under its square


@dataclass(frozen=True)
class Record:
    """The stretches of a run, and after them its drain. Segments are the same, merged between the cuts."""

    ends: list[float]  # of the stretches, in the unit of the run's length
    cuts: list[int]  # how many stretches lie before each possible end of the warm-up
    grid: list[int]  # for each stretch, which of the equal ones it lies in
    series: dict[Part, Series]
    segments: list[PeriodTotals]
    drain: PeriodTotals
    ticks: Ticks
    is_random: bool
    engine: str
    event_list: str | None
    warnings: list[str]

    def whole(self) -> PeriodTotals:
        return PeriodTotals.sum([*self.segments, self.drain])

    def after(self, cut: int) -> PeriodTotals:
        """Without the first `cut` stretches and the drain."""
        return PeriodTotals.sum(self.segments[self.cuts.index(cut) + 1 :])

    def on_grid(self, rows: Floats, cut: int, groups: int = STRETCHES) -> Floats:
        """Rows added up in equal groups. Those within the warm-up stay, as zeros, so that runs line up."""
        totals = np.zeros((groups, rows.shape[1]))
        np.add.at(totals, np.array(self.grid[cut:], dtype=int) * groups // STRETCHES, rows[cut:])
        return totals


def record_run(
    model: Model, plan: Plan, *, stretches: int = STRETCHES, keeps_jobs: bool = False, repeats: int = 1
) -> tuple[Record, Run]:
    inputs = Inputs(model, plan.seed, until=plan.until)
    driver = Engine(
        inputs,
        jobs=plan.jobs,
        until=plan.until,
        engine=plan.engine,
        event_list=plan.event_list,
        keeps_jobs=keeps_jobs,
        repeats=repeats,
    )
    run = driver.run
    ends, cuts, grid = _layout(plan, stretches)
    ratios: dict[Part, list[dict[str, tuple[float, float]]]] = {}
    present: dict[Part, list[list[float]]] = {}
    segments: list[PeriodTotals] = []
    for index, end in enumerate(ends):
        if plan.until is None:
            run.advance_to_job(int(end))
        else:
            run.advance_to_time(inputs.ticks.time(end))
        batch = run.harvest()
        for part, measured in parts_of(batch).items():
            times, numbers = measured.time_with.amounts, measured.time_with.numbers.astype(float)
            ratios.setdefault(part, []).append(measured.ratios(inputs.ticks))
            present.setdefault(part, []).append([float((times * numbers**power).sum()) for power in range(3)])
        segments.append(batch if index in (0, *cuts) else PeriodTotals.sum([segments.pop(), batch]))
    if plan.until is None:
        run.finish()
    series = {
        part: Series(
            {name: np.array([row[name] for row in rows]) for name in rows[0]}, np.array(present[part])
        )
        for part, rows in ratios.items()
    }
    made_by = (driver.name, driver.event_list_name, run.warnings)
    return Record(
        ends, cuts, grid, series, segments, run.harvest(), inputs.ticks, inputs.is_random, *made_by
    ), run


def _layout(plan: Plan, stretches: int) -> tuple[list[float], list[int], list[int]]:
    """The ends, cuts and grid of a Record."""
    start = plan.warmup or 0
    possible = CUTS if plan.warmup is None and stretches > 1 else (0,) if start else ()
    shares = sorted({*possible, *(step / stretches for step in range(1, stretches + 1))})
    ends = [start + (plan.length - start) * share for share in shares[:-1]] + [plan.length]
    if plan.until is None:
        ends = [max(1, int(end)) for end in ends]
    grid = [max(0, int(np.ceil(share * STRETCHES)) - 1) for share in shares]
    return ends, [shares.index(share) + 1 for share in possible], grid
