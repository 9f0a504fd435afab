"""The method of independent replications: making one, and combining many into figures with intervals.

All replications discard the same warm-up, which is chosen only when they are all done (see
replications_warmup.py). So each one keeps its figures for every possible warm-up.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...engine.percentiles import DROPPED_BITS
from ...foundation.arrays import Floats
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.statistics.measurement import Measurement, PeriodTotals
from ...models.statistics.metrics import ratios_of, values_of
from ...models.statistics.results import Result
from ..running.figures import Interval, figures_of
from ..running.parts import SYSTEM, Part, parts_of
from ..running.plan import Plan
from ..running.precision import NOT_RATIOS
from ..running.segments import SEGMENTS, run_in_segments
from .always_zero import always_zero
from .estimates import intervals_from
from .intervals import GroupedEstimate
from .warmup import independent_trials

BIN_WIDTH = 2.0 ** (DROPPED_BITS - 52)  # of the histogram behind the percentiles, as a fraction of the value


class Warmup(NamedTuple):
    periods: int  # how many of `Replication.periods` it discards
    length: float  # in jobs or in time


NO_WARMUP = Warmup(0, 0)


@dataclass(frozen=True)
class Summary:
    """The metrics of one part of the model in one replication. There is a row for each possible warm-up."""

    ratio_names: tuple[str, ...]
    ratios: Floats  # the numerator and the denominator of each of those metrics
    not_ratios: Floats  # the value of each metric in NOT_RATIOS
    occupancy: Floats | None  # a row for each segment; None if no steady state is estimated


@dataclass(frozen=True)
class Replication:
    periods: list[PeriodTotals]  # the totals between the possible ends of the warm-up, and last the drain
    warmups: dict[int, Warmup]  # by the number of equal segments that each discards; 0 if there is no choice
    summaries: dict[Part, Summary]
    ticks: Ticks
    engine: str
    event_list: str | None
    warnings: list[str]


def replicate(model: Model, plan: Plan, needs_warmup: bool, repeats: int) -> Replication:
    """Make one replication. This may run in a worker process."""
    run, _ = run_in_segments(model, plan, segments=SEGMENTS if needs_warmup else 1, repeats=repeats)
    if plan.warmup:
        warmups = {0: Warmup(1, plan.warmup)}
    else:  # Replications discard at least one equal segment, so the cuts inside the first are not used.
        warmups = {
            run.equal_segment[cut]: Warmup(index + 1, run.ends[cut - 1])
            for index, cut in enumerate(run.cuts)
            if run.equal_segment[cut]
        } or {0: NO_WARMUP}
    periods = [*run.between_cuts, run.drain]
    occupancy = {}
    if needs_warmup:
        cut = 1 if plan.warmup else 0
        occupancy = {part: run.grouped(series.occupancy, cut) for part, series in run.series.items()}
    summaries = summarize([_after(each, periods) for each in warmups.values()], run.ticks, occupancy)
    return Replication(periods, warmups, summaries, run.ticks, run.engine, run.event_list, run.warnings)


def summarize(
    after_each_warmup: list[PeriodTotals], ticks: Ticks, occupancy: dict[Part, Floats]
) -> dict[Part, Summary]:
    summaries = {}
    for part in parts_of(after_each_warmup[0]):
        measured = [parts_of(each)[part] for each in after_each_warmup]
        ratios = [ratios_of(each, ticks) for each in measured]
        metrics = [values_of(each, ticks) for each in measured]
        summaries[part] = Summary(
            tuple(ratios[0]),
            np.array([list(each.values()) for each in ratios]),
            np.array([[each[name] for name in NOT_RATIOS] for each in metrics], dtype=float),
            occupancy.get(part),
        )
    return summaries


def _after(warmup: Warmup, periods: list[PeriodTotals]) -> PeriodTotals:
    """The measured totals. Where a warm-up is discarded, the drain is discarded too."""
    return PeriodTotals.sum(periods[warmup.periods : -1] if warmup.periods else periods)


class Replications:
    """The replications that are done: the sum of their totals, and the summaries of each."""

    total: Replication  # exists once the first has been added

    def __init__(self) -> None:
        self.summaries: list[dict[Part, Summary]] = []

    def __len__(self) -> int:
        return len(self.summaries)

    def add(self, new: Replication) -> None:
        if self.summaries:
            periods = [PeriodTotals.sum(pair) for pair in zip(self.total.periods, new.periods, strict=True)]
            self.total = replace(self.total, periods=periods, warnings=self.total.warnings or new.warnings)
        else:
            self.total = new
        self.summaries.append(new.summaries)

    def figures(
        self,
        model: Model,
        cut: int = 0,
        exact: Result | None = None,
        has_intervals: bool = True,
        too_heavy: Collection[str] = (),
    ) -> tuple[dict[str, Any], dict[str, GroupedEstimate]]:
        """Keyword arguments for `Result`, and the estimates behind the system's intervals.

        `cut` is a key of `Replication.warmups`. The metrics in `too_heavy` get no interval.
        """
        total, ticks = self.total, self.total.ticks
        row, measured = list(total.warmups).index(cut), _after(total.warmups[cut], total.periods)
        values: dict[Part, dict[str, float]] = {}
        grouped: dict[Part, dict[str, GroupedEstimate]] = {}
        intervals: dict[Part, dict[str, Interval]] = {}
        for part, pooled in parts_of(measured).items():
            summaries = [each[part] for each in self.summaries]
            ratios = np.array([each.ratios[row] for each in summaries]).transpose(1, 2, 0)
            found = {
                name: GroupedEstimate.of_ratio(numerators, denominators, len(self))
                for name, (numerators, denominators) in zip(summaries[0].ratio_names, ratios, strict=True)
            }
            columns = np.array([each.not_ratios[row] for each in summaries]).T
            not_ratios = dict(zip(NOT_RATIOS, columns, strict=True))
            centres = values_of(pooled, ticks)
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
                grouped[part], _trials(summaries, pooled), always_zero(model, part)
            )
            if not model.is_trace_fed:
                _widen_percentiles(intervals[part], grouped[part], pooled, ticks)
        whole = PeriodTotals.sum(total.periods)
        return figures_of(whole, measured, ticks, intervals, exact, values), grouped[SYSTEM]


def _trials(summaries: list[Summary], pooled: Measurement) -> float:
    """The effective sample size. A run that was not measured in segments counts as one trial."""
    jobs = pooled.waits.tally.count / len(summaries)
    return sum(
        1 if each.occupancy is None else independent_trials(each.occupancy, jobs) for each in summaries
    )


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
