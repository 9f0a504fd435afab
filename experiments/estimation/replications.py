"""Intervals from independent runs, which all leave out the same warm-up."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engine.percentiles import DROPPED_BITS
from ...models.building.ticks import Ticks
from ...models.description.model import Model
from ...models.statistics.measurement import Measurement, PeriodTotals
from ...models.statistics.results import Result
from ...theory.solve import exact_figures
from ..running.figures import figures_of
from ..running.plan import Plan
from ..running.segments import STRETCHES, SYSTEM, Part, parts_of, record_run
from .estimates import SPREADS_AND_PERCENTILES, Estimate, intervals_from
from .intervals import Floats, Interval, Spread
from .rare_events import jobs_to_meet_rare_causes
from .relaxation import relaxation_jobs
from .steady_state import outlook_of, ruled_out, too_short
from .traffic import job_rate
from .warmup import drifts, independent_trials, memory, mser, only_fills, watched_parts

BIN_WIDTH = 2.0 ** (DROPPED_BITS - 52)  # of the percentiles' histogram, as a share of the value
# What is left of the start is the same in every replication and does not average out, so cut generously:
# by the memory in a stretch, the least number of stretches to leave out.
CUT_BY_MEMORY = ((0.2, 1), (0.4, 2), (0.55, 4), (0.7, 8), (0.8, 16))
MIN_JOBS_CUT, RELAXATIONS_CUT = 50, 2
MAX_START_LEFT = 2  # by the measure in `_doubt`: a bias of about a third of the standard error


@dataclass(frozen=True)
class Summary:
    """One part of the model in one replication, with a row for each possible warm-up."""

    ratio_names: tuple[str, ...]
    ratios: Floats
    others: Floats  # SPREADS_AND_PERCENTILES
    present: Floats | None  # by stretch, where a steady state is sought


@dataclass(frozen=True)
class Replication:
    segments: list[PeriodTotals]  # the last is the drain
    # Each possible warm-up, by the stretches that it leaves out: its first measured segment, and its length.
    warmups: dict[int, tuple[int, float]]
    summaries: dict[Part, Summary]
    ticks: Ticks
    engine: str
    event_list: str | None
    warnings: list[str]


def replicate(model: Model, plan: Plan, repeats: int) -> Replication:
    """One replication, in whichever process."""
    is_steady = outlook_of(model, plan).is_steady and plan.warmup != 0
    record, _ = record_run(model, plan, stretches=STRETCHES if is_steady else 1, repeats=repeats)
    # A cut is named by the equal stretch that follows it. Those within the first stretch are not used.
    warmups = {
        record.grid[cut]: (index + 1, record.ends[cut - 1])
        for index, cut in enumerate(record.cuts)
        if record.grid[cut] or plan.warmup
    } or {0: (0, 0)}
    if plan.warmup:
        warmups = {0: (1, plan.warmup)}
    segments = [*record.segments, record.drain]
    cut = 1 if plan.warmup else 0
    present = (
        {part: record.on_grid(each.present, cut) for part, each in record.series.items()} if is_steady else {}
    )
    summaries = summarise(
        [_measured(segments, first) for first, _ in warmups.values()], record.ticks, present
    )
    return Replication(
        segments, warmups, summaries, record.ticks, record.engine, record.event_list, record.warnings
    )


def summarise(choices: list[PeriodTotals], ticks: Ticks, present: dict[Part, Floats]) -> dict[Part, Summary]:
    summaries = {}
    for part in parts_of(choices[0]):
        measured = [parts_of(each)[part] for each in choices]
        ratios, metrics = (
            [each.ratios(ticks) for each in measured],
            [each.metrics(ticks) for each in measured],
        )
        summaries[part] = Summary(
            tuple(ratios[0]),
            np.array([list(each.values()) for each in ratios]),
            np.array([[each[name] for name in SPREADS_AND_PERCENTILES] for each in metrics], dtype=float),
            present.get(part),
        )
    return summaries


def _measured(segments: list[PeriodTotals], first: int) -> PeriodTotals:
    return PeriodTotals.sum(segments[first:-1] if first else segments)


class Replications:
    """Takes them in order, so that sums round the same way whoever made them, and keeps little of each."""

    def __init__(self, first: Replication) -> None:
        self.total = first
        self.summaries = [first.summaries]

    def add(self, more: Replication) -> None:
        segments = [PeriodTotals.sum(pair) for pair in zip(self.total.segments, more.segments, strict=True)]
        self.total = replace(self.total, segments=segments, warnings=self.total.warnings or more.warnings)
        self.summaries.append(more.summaries)

    def estimate(self, model: Model, plan: Plan) -> Estimate:
        """Of a generated run's steady state or, with a warm-up of 0 or a schedule, of a run of its length."""
        outlook = outlook_of(model, plan)
        warnings = [*outlook.warnings(is_replicated=True), *self.total.warnings]
        cut = self._warmup(model)
        doubt = self._doubt(model, plan, cut) if outlook.is_steady and plan.warmup != 0 else None
        warnings += [doubt] if doubt else []
        has_intervals = not doubt and (not outlook.overloaded or plan.warmup is not None)
        choice = len(self.total.warmups) - 1 if cut is None else list(self.total.warmups).index(cut)
        exact = exact_figures(model)
        figures, spreads = self.figures(model, choice, exact, has_intervals, outlook.too_heavy)
        details = plan.details(list(self.total.warmups.values())[choice][1])
        details |= {"replications": len(self.summaries), "intervals": "replications" if spreads else None}
        result = Result(
            **figures,
            engine=self.total.engine,
            event_list=self.total.event_list,
            seed=plan.seed,
            warnings=warnings,
            model=model,
            details={"run": details},
        )
        return Estimate(result, spreads)

    def figures(
        self,
        model: Model,
        choice: int = 0,
        exact: Result | None = None,
        has_intervals: bool = True,
        without: Collection[str] = (),
    ) -> tuple[dict[str, Any], dict[str, Spread]]:
        """Keywords for Result after the warm-up of this index, and the spreads of the end-to-end metrics."""
        total, count = self.total, len(self.summaries)
        measured = _measured(total.segments, list(total.warmups.values())[choice][0])
        values: dict[Part, dict[str, float]] = {}
        spreads: dict[Part, dict[str, Spread]] = {}
        intervals: dict[Part, dict[str, Interval]] = {}
        for part, pooled in parts_of(measured).items():
            summaries = [each[part] for each in self.summaries]
            ratios = np.array([each.ratios[choice] for each in summaries]).transpose(1, 2, 0)
            found = {
                name: Spread.of_ratio(tops, bottoms, count)
                for name, (tops, bottoms) in zip(summaries[0].ratio_names, ratios, strict=True)
            }
            others = dict(
                zip(SPREADS_AND_PERCENTILES, np.array([s.others[choice] for s in summaries]).T, strict=True)
            )
            centres = pooled.metrics(total.ticks)
            if model.is_trace_fed:  # each replay's own are exact, so take their mean
                values[part] = {
                    name: float(each.mean()) for name, each in others.items() if not np.isnan(each).any()
                }
                centres |= values[part]
            found |= {name: Spread.around(centres[name] or 0.0, each) for name, each in others.items()}
            spreads[part] = {
                n: each for n, each in found.items() if each and has_intervals and n not in without
            }
            intervals[part] = intervals_from(
                spreads[part], _trials(summaries, pooled), ruled_out(model, part)
            )
            if not model.is_trace_fed:
                _widen_to_bins(intervals[part], spreads[part], pooled, total.ticks)
        return figures_of(
            PeriodTotals.sum(total.segments), measured, total.ticks, intervals, exact, values
        ), spreads[SYSTEM]

    def _doubt(self, model: Model, plan: Plan, cut: int | None) -> str | None:
        """Why intervals of the steady state would not be sound."""
        count, relaxation, rare = len(self.summaries), relaxation_jobs(model), jobs_to_meet_rare_causes(model)
        arrivals = [each.system.found_by_arrivals.total for each in self.total.segments]
        if plan.warmup and relaxation:
            # More replications narrow the interval, but do nothing for the bias of the empty start.
            jobs_a_unit = 1 if plan.until is None else job_rate(model)
            left_out, measured = plan.warmup * jobs_a_unit, (plan.length - plan.warmup) * jobs_a_unit
            if count * relaxation / measured * math.exp(-2 * left_out / relaxation) > MAX_START_LEFT:
                needed = float(f"{2 * RELAXATIONS_CUT * relaxation / jobs_a_unit:.1g}")
                return (
                    "The warm-up is too short for a sound interval: every replication still shows its empty "
                    f"start. Try --warmup {needed:.12g} in a run several times as long, or leave it out."
                )
        if cut is None or sum(arrivals) < rare:
            return too_short(model, plan, "Each replication is", max(20 * relaxation, rare / count))
        return None

    def _warmup(self, model: Model) -> int | None:
        """How many equal stretches to leave out. None if even half of each run is too little."""
        cuts = list(self.total.warmups)
        if self.summaries[0][SYSTEM].present is None:
            return cuts[0]
        present = {
            part: np.array([each[part].present for each in self.summaries]) for part in self.summaries[0]
        }
        pooled = {part: rows.sum(axis=0) for part, rows in present.items()}
        watched = watched_parts(pooled)
        if cuts == [0]:  # it was given
            return None if any(drifts(present[part]) for part in watched) else 0
        jobs = sum(each.system.found_by_arrivals.total for each in self.total.segments) / len(self.summaries)
        completed = sum(each.system.waits.tally.count for each in self.total.segments) / len(self.summaries)
        # Each run's own memory: between runs, even a slow queue's levels are independent.
        share = max(float(np.mean([memory(run) for run in present[part][:100]])) for part in watched)
        least = max(
            *(mser(pooled[part], cuts, only_fills(model)) for part in watched),
            next((cut for most, cut in CUT_BY_MEMORY if share <= most), math.inf),
            STRETCHES * RELAXATIONS_CUT * relaxation_jobs(model) / max(jobs, 1),
            STRETCHES * MIN_JOBS_CUT / max(completed, 1),
        )
        long_enough = (cut for cut in cuts if cut >= least)
        return next(
            (cut for cut in long_enough if not any(drifts(present[p][:, cut:]) for p in watched)), None
        )


def _trials(summaries: list[Summary], pooled: Measurement) -> float:
    """Where a run's inside was not looked into, all that is sure is that the runs are independent."""
    jobs = pooled.waits.tally.count / len(summaries)
    return sum(1 if each.present is None else independent_trials(each.present, jobs) for each in summaries)


def _widen_to_bins(
    intervals: dict[str, Interval], spreads: dict[str, Spread], pooled: Measurement, ticks: Ticks
) -> None:
    """Where many jobs share one value, every replication misplaces it within its bin in the same way."""
    for name, (low, high) in intervals.items():
        quantity, is_percentile, _ = name.partition("_p")
        if is_percentile and quantity in ("wait", "response"):
            tally, value = (
                (pooled.waits if quantity == "wait" else pooled.responses).tally,
                spreads[name].value,
            )
            below = max(value * (1 - BIN_WIDTH), ticks.to_time(tally.least))
            above = min(value * (1 + BIN_WIDTH), ticks.to_time(tally.most))
            intervals[name] = (min(low, below), max(high, above))
