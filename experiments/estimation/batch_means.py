"""Intervals from a single run: cut off its warm-up, and take the rest as a few long batches."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...foundation.errors import quoted
from ...models.description.model import Model
from ...models.runs import Run
from ...models.statistics.measurement import PeriodTotals
from ...models.statistics.results import Result
from ...theory.solve import exact_figures
from ..running.figures import figures_of
from ..running.plan import Plan
from ..running.segments import STRETCHES, SYSTEM, Part, Record, parts_of, record_run
from .estimates import Estimate, intervals_from
from .intervals import Spread
from .rare_events import jobs_to_meet_rare_causes
from .relaxation import relaxation_jobs
from .steady_state import MIN_JOBS, Outlook, outlook_of, ruled_out, too_short
from .warmup import independent_trials, memory, mser, only_fills, watched_parts

# By the memory that is left in a stretch: the longer it is, the fewer and longer the batches must be.
BATCHES_BY_MEMORY = ((0.15, 16), (0.5, 8))
MIN_COMPLETED = 100
MIN_RELAXATIONS = 50
MIN_JOBS_TO_CUT = 64  # a shorter run is measured whole


def estimate_from_one_run(model: Model, plan: Plan, repeats: int = 1) -> Estimate:
    """With a precision, the run is made again and longer, so that `--jobs` alone repeats the last one."""
    precision = plan.precision
    while True:
        estimate, _ = run_once(model, plan, repeats=repeats)
        if precision is None:
            return estimate
        result, outlook = estimate.result, outlook_of(model, plan)
        name = precision.metric_of(result)
        could_improve = outlook.is_steady and name in result.metrics and name not in outlook.too_heavy
        growth = precision.growth(result, result.counts["arrived"]) if could_improve else None
        if growth is None:
            precision.report(result, could_improve)
            return estimate
        plan = plan.lengthened(growth)


def run_once(model: Model, plan: Plan, keeps_jobs: bool = False, repeats: int = 1) -> tuple[Estimate, Run]:
    outlook = outlook_of(model, plan)
    stretches = STRETCHES if outlook.is_steady else 1
    record, run = record_run(model, plan, stretches=stretches, keeps_jobs=keeps_jobs, repeats=repeats)
    whole = record.whole()
    cut = _warmup(model, plan, record, whole)
    measured = record.after(cut) if cut else whole
    warnings = [*outlook.warnings(is_replicated=False), *record.warnings]

    least_jobs = max(MIN_JOBS, MIN_RELAXATIONS * relaxation_jobs(model), jobs_to_meet_rare_causes(model))
    is_long = measured.system.found_by_arrivals.total >= least_jobs
    batches = _batches(record, cut, measured) if outlook.is_steady and is_long else {}
    if outlook.is_steady and SYSTEM not in batches:
        warnings.append(too_short(model, plan, "The run is", least_jobs))
    elif batches and (short := [name for kind, name in record.series if (kind, name) not in batches]):
        warnings.append(too_short(model, plan, f"For {', '.join(map(quoted, short[:5]))}, the run is"))

    spreads = {part: _spreads(record, part, cut, count, outlook) for part, count in batches.items()}
    intervals = {}
    for part, each in parts_of(measured).items():
        if part in batches:
            if not cut:  # the drain is in the estimate too
                totals = each.ratios(record.ticks)
                spreads[part] = {
                    n: replace(s, value=totals[n][0] / totals[n][1]) for n, s in spreads[part].items()
                }
            trials = independent_trials(
                record.on_grid(record.series[part].present, cut), each.waits.tally.count
            )
            intervals[part] = intervals_from(spreads[part], trials, ruled_out(model, part), record.is_random)

    details = plan.details(record.ends[cut - 1] if cut else 0)
    if SYSTEM in batches:
        details |= {"intervals": "batch means", "batches": _measured_groups(record, cut, batches[SYSTEM])}
    result = Result(
        **figures_of(whole, measured, record.ticks, intervals, exact_figures(model)),
        engine=record.engine,
        event_list=record.event_list,
        seed=plan.seed,
        warnings=warnings,
        model=model,
        details={"run": details},
    )
    return Estimate(result, spreads.get(SYSTEM, {})), run


def _warmup(model: Model, plan: Plan, record: Record, whole: PeriodTotals) -> int:
    """How many stretches to leave out."""
    if plan.warmup is not None or not record.cuts:
        return len(record.cuts)
    if whole.system.found_by_arrivals.total < MIN_JOBS_TO_CUT:
        return 0
    present = {part: series.present for part, series in record.series.items()}
    cut = max(mser(present[part], record.cuts, only_fills(model)) for part in watched_parts(present))
    return cut if record.after(cut).system.waits.tally.count else 0


def _batches(record: Record, cut: int, measured: PeriodTotals) -> dict[Part, int]:
    """Into how many batches each part's run is divided. One that is too short is left out."""
    if len(record.cuts) > 1 and cut in (0, record.cuts[-1]):  # it was still settling halfway through
        return {}
    present = {part: record.on_grid(series.present, cut) for part, series in record.series.items()}
    common = max(memory(present[part]) for part in watched_parts(present))
    batches = {}
    for part, each in parts_of(measured).items():
        share = max(common, memory(present[part]))
        fitting = [count for most, count in BATCHES_BY_MEMORY if share <= most]
        if fitting and each.waits.tally.count >= MIN_COMPLETED:
            batches[part] = fitting[0]
    return batches


def _measured_groups(record: Record, cut: int, count: int) -> int:
    return int(np.count_nonzero(record.on_grid(np.ones((len(record.ends), 1)), cut, count)))


def _spreads(record: Record, part: Part, cut: int, count: int, outlook: Outlook) -> dict[str, Spread]:
    groups = _measured_groups(record, cut, count)
    spreads = {}
    for name, rows in record.series[part].ratios.items():
        tops, bottoms = record.on_grid(rows, cut, count).T
        if name not in outlook.too_heavy and (spread := Spread.of_ratio(tops, bottoms, groups)):
            spreads[name] = spread
    return spreads
