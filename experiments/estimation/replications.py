"""The method of independent replications: making them, and combining them into figures with intervals.

All replications discard the same warm-up, which is chosen only when they are all done (see
replications_warmup.py). So each one keeps its figures for every possible warm-up.

Short replications are made in blocks of many, and each block is summarized in one step.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...engine.percentiles import DROPPED_BITS
from ...foundation.arrays import Floats
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.statistics.measurement import Measurement, PeriodTotals
from ...models.statistics.metrics import METRICS, further_percentiles, ratios_of, values_of
from ...models.statistics.periods import PeriodsByPart
from ...models.statistics.results import Result
from ..running.figures import Interval, figures_of
from ..running.parts import SYSTEM, Part, parts_of
from ..running.plan import Plan
from ..running.precision import NOT_RATIOS
from ..running.segments import SEGMENTS, Layout, MeasuredRuns, layout_of, run_replications
from .estimates import intervals_from
from .from_model.always_zero import always_zero
from .intervals import GroupedEstimate
from .warmup import independent_trials

T = TypeVar("T")

BIN_WIDTH = 2.0 ** (DROPPED_BITS - 52)  # of the histogram behind the percentiles, as a fraction of the value
JOBS_IN_A_BLOCK, MAX_REPLICATIONS_IN_A_BLOCK = 100_000, 250


class Warmup(NamedTuple):
    periods: int  # how many of `Block.periods` it discards
    length: float  # in jobs or in time


NO_WARMUP = Warmup(0, 0)


@dataclass(frozen=True)
class Summary:
    """The metrics of one part of the model. The first index of each array is the replication."""

    ratio_names: tuple[str, ...]
    ratios: Floats  # then by possible warm-up and by metric: the numerator and the denominator
    not_ratios: Floats  # then by possible warm-up: the value of each metric that is no ratio
    occupancy: Floats | None  # then a row for each equal segment; None if no steady state is estimated

    @classmethod
    def joined(cls, summaries: Sequence[Summary]) -> Summary:
        occupancies = [each.occupancy for each in summaries if each.occupancy is not None]
        return cls(
            summaries[0].ratio_names,
            np.concatenate([each.ratios for each in summaries]),
            np.concatenate([each.not_ratios for each in summaries]),
            np.concatenate(occupancies) if occupancies else None,
        )


@dataclass(frozen=True)
class Block:
    """Some replications: the sum of their totals, and the metrics of each."""

    periods: list[PeriodTotals]  # the totals between the possible ends of the warm-up, and last the drain
    warmups: dict[int, Warmup]  # by the number of equal segments that each discards; 0 if there is no choice
    summaries: dict[Part, Summary]
    ticks: Ticks
    engine: str
    event_list: str | None
    warnings: list[str]


def in_blocks(model: Model, jobs: int, numbers: range) -> list[range]:
    """Divide the replications with these numbers, of about `jobs` jobs each, into blocks.

    The blocks do not depend on the workers or on the engine, so the rounding of their sums does not either.
    """
    parts = len(model.sources) + len(model.stations) - 1
    size = max(1, min(JOBS_IN_A_BLOCK // max(jobs, 1), MAX_REPLICATIONS_IN_A_BLOCK) // parts)
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def replicate(model: Model, plan: Plan, numbers: range, needs_warmup: bool, repeats: int) -> Block:
    """Make the replications with these numbers. This may run in a worker process."""
    layout = layout_of(plan, SEGMENTS if needs_warmup else 1)
    runs = run_replications(model, plan, numbers, layout, repeats)

    if plan.warmup:
        cuts = {0: layout.cuts[0]}
    else:  # Replications discard at least one equal segment, so the cuts inside the first are not used.
        cuts = {layout.equal_segment[cut]: cut for cut in layout.cuts if layout.equal_segment[cut]}
    if not cuts:
        return block_of(
            model, runs, len(numbers), {0: NO_WARMUP}, _occupancy(runs, layout, 0) if needs_warmup else {}
        )
    warmups = {
        key: Warmup(index + 1, plan.warmup or layout.ends[cut - 1])
        for index, (key, cut) in enumerate(cuts.items())
    }
    occupancy = _occupancy(runs, layout, 1 if plan.warmup else 0) if needs_warmup else {}
    # From here on, only the totals between the cuts and those of the drain are needed.
    starts = [*cuts.values(), len(layout.ends)]
    period_of_row = np.searchsorted(starts, np.arange(len(layout.ends) + 1), side="right")
    groups = np.arange(len(numbers))[:, None] * (len(starts) + 1) + period_of_row
    between_cuts = runs.periods.summed(groups.ravel(), len(numbers) * (len(starts) + 1))
    return block_of(model, replace(runs, periods=between_cuts), len(numbers), warmups, occupancy)


def _occupancy(runs: MeasuredRuns, layout: Layout, cut: int) -> dict[Part, Floats]:
    return {
        part: layout.grouped(
            each.occupancy.reshape(-1, len(layout.ends) + 1, 3).swapaxes(0, 1), cut
        ).swapaxes(0, 1)
        for part, each in parts_of(runs.periods).items()
    }


def block_of(
    model: Model, runs: MeasuredRuns, count: int, warmups: dict[int, Warmup], occupancy: dict[Part, Floats]
) -> Block:
    """Summarize `count` runs, which all have the same number of periods."""
    periods = len(runs.periods.system) // count
    run_of_row, period_of_row = np.divmod(np.arange(count * periods), periods)
    summaries, names = {}, _not_ratios(model)
    for part, table in parts_of(runs.periods).items():
        ratios, not_ratios = [], []
        for warmup in warmups.values():
            is_measured = np.isin(period_of_row, _after(warmup, range(periods)))
            sums = (
                table.summed(np.where(is_measured, run_of_row, -1), count) if periods > 1 else table
            ).sums()
            ratios.append(ratios_of(sums, runs.ticks))
            not_ratios.append([METRICS[name].value_in(sums, runs.ticks) for name in names])
        summaries[part] = Summary(
            tuple(ratios[0]),
            np.moveaxis(np.array([list(each.values()) for each in ratios]), -1, 0),
            np.moveaxis(np.array(not_ratios), -1, 0),
            occupancy.get(part),
        )
    # The values of single jobs, which a replay keeps, were needed only for each run's exact percentiles.
    pooled = PeriodsByPart.combined(lambda tables: replace(tables[0], values={}), [runs.periods])
    if periods == 1:
        totals = [pooled.total()]
    else:
        pooled = pooled.summed(period_of_row, periods)
        totals = [pooled.total(period, period + 1) for period in range(periods)]
    return Block(totals, warmups, summaries, runs.ticks, runs.engine, runs.event_list, runs.warnings)


def _not_ratios(model: Model) -> list[str]:
    return [*NOT_RATIOS, *further_percentiles(model)]


def _after(warmup: Warmup, periods: Sequence[T]) -> Sequence[T]:
    """The periods that are measured. Where a warm-up is discarded, the drain is discarded too."""
    return periods[warmup.periods : -1] if warmup.periods else periods


class Replications:
    """The replications that are done: the sum of their totals, and the metrics of each."""

    total: Block  # exists once the first block has been added

    def __init__(self) -> None:
        self._summaries: list[dict[Part, Summary]] = []

    def __len__(self) -> int:
        return sum(len(each[SYSTEM].ratios) for each in self._summaries)

    @property
    def summaries(self) -> dict[Part, Summary]:
        if len(self._summaries) > 1:
            parts = self._summaries[0]
            self._summaries = [
                {part: Summary.joined([each[part] for each in self._summaries]) for part in parts}
            ]
        return self._summaries[0]

    def add(self, new: Block) -> None:
        if self._summaries:
            periods = [PeriodTotals.sum(pair) for pair in zip(self.total.periods, new.periods, strict=True)]
            warnings = self.total.warnings or new.warnings
            self.total = replace(self.total, periods=periods, engine=new.engine, warnings=warnings)
        else:
            self.total = new
        self._summaries.append(new.summaries)

    def figures(
        self,
        model: Model,
        cut: int = 0,
        exact: Result | None = None,
        has_intervals: bool = True,
        too_heavy: Collection[str] = (),
    ) -> tuple[dict[str, Any], dict[str, GroupedEstimate]]:
        """Keyword arguments for `Result`, and the estimates behind the system's intervals.

        `cut` is a key of `Block.warmups`. The metrics in `too_heavy` get no interval.
        """
        total, ticks = self.total, self.total.ticks
        row = list(total.warmups).index(cut)
        measured = PeriodTotals.sum(_after(total.warmups[cut], total.periods))
        values: dict[Part, dict[str, float]] = {}
        grouped: dict[Part, dict[str, GroupedEstimate]] = {}
        intervals: dict[Part, dict[str, Interval]] = {}
        for part, pooled in parts_of(measured).items():
            summary = self.summaries[part]
            ratios = summary.ratios[:, row].transpose(1, 2, 0)
            found = {
                name: GroupedEstimate.of_ratio(numerators, denominators, len(self))
                for name, (numerators, denominators) in zip(summary.ratio_names, ratios, strict=True)
            }
            not_ratios = dict(zip(_not_ratios(model), summary.not_ratios[:, row].T, strict=True))
            centres = values_of(pooled, ticks, further_percentiles(model))
            if model.is_trace_fed:  # The percentiles of each replay are exact, so use their mean.
                values[part] = {
                    name: float(each.mean()) for name, each in not_ratios.items() if not np.isnan(each).any()
                }
                centres |= values[part]
            for name, each in not_ratios.items():
                found[name] = GroupedEstimate.around(centres[name] or 0.0, each)
            grouped[part] = {
                name: each for name, each in found.items() if each and has_intervals and name not in too_heavy
            }
            intervals[part] = intervals_from(
                grouped[part], _trials(summary, pooled), always_zero(model, part)
            )
            if not model.is_trace_fed:
                _widen_percentiles(intervals[part], grouped[part], pooled, ticks)
        whole = PeriodTotals.sum(total.periods)
        return figures_of(model, whole, measured, ticks, intervals, exact, values), grouped[SYSTEM]


def _trials(summary: Summary, pooled: Measurement) -> float:
    """The effective sample size. A run that was not measured in segments counts as one trial."""
    if summary.occupancy is None:
        return len(summary.ratios)
    jobs = pooled.completed / len(summary.ratios)
    return sum(independent_trials(run, jobs) for run in summary.occupancy)


def _widen_percentiles(
    intervals: dict[str, Interval], grouped: dict[str, GroupedEstimate], pooled: Measurement, ticks: Ticks
) -> None:
    """Make the interval of each percentile reach at least one bin of the histogram to each side.

    If many jobs have the same wait, all replications make the same error within its bin. The variation
    between the replications does not show that error.
    """
    for name, (low, high) in intervals.items():
        quantity, is_percentile, _ = name.partition("_p")
        if is_percentile and quantity in ("wait", "response"):
            tally = (pooled.waits if quantity == "wait" else pooled.responses).tally
            value = grouped[name].value
            below = max(value * (1 - BIN_WIDTH), ticks.to_time(tally.least))
            above = min(value * (1 + BIN_WIDTH), ticks.to_time(tally.most))
            intervals[name] = (min(low, below), max(high, above))
