"""The method of batch means: estimates from one long run.

The warm-up is discarded, and the rest is divided into a few long batches. If the batches are long enough,
their means are nearly independent, and give a confidence interval.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import quoted
from ...models.description.model import Model
from ...models.runs import Run
from ...models.statistics.measurement import PeriodTotals
from ...models.statistics.metrics import ratios_of
from ...models.statistics.results import Result
from ...theory.solve import exact_figures
from ..running.figures import figures_of
from ..running.parts import SYSTEM, Part, parts_of
from ..running.plan import Plan
from ..running.segments import SEGMENTS, Layout, MeasuredRuns, driver_for, layout_of, run_in_segments
from .estimates import Estimate, intervals_from
from .from_model.always_zero import always_zero
from .from_model.steady_state import MIN_JOBS, SteadyStateCheck, check_for
from .intervals import GroupedEstimate
from .starvation import starvation_warnings
from .stopping import next_plan
from .warmup import important_parts, independent_trials, mser, variance_ratio

# Pairs of the largest variance ratio and the number of batches. More correlation needs longer batches.
BATCHES_BY_VARIANCE_RATIO = ((0.15, 16), (0.5, 8))
MIN_COMPLETED = 100  # A class or station with fewer completed jobs gets no intervals.
MIN_RELAXATION_TIMES = 50  # A shorter run gets no intervals.
MIN_JOBS_FOR_WARMUP = 64  # A shorter run is measured from its start.


def estimate_from_one_run(model: Model, plan: Plan, repeats: int = 1) -> Estimate:
    """To reach a precision, a longer run is started from the beginning. So `jobs` alone can repeat it."""
    while True:
        estimate, _ = run_once(model, plan, repeats=repeats)
        longer = next_plan(plan, estimate, check_for(model, plan)) if plan.precision else None
        if longer is None:
            return estimate
        plan = longer


def run_once(
    model: Model, plan: Plan, keeps_jobs: bool = False, repeats: int = 1
) -> tuple[Estimate, Run | None]:
    """Returns the estimate, and the run itself if it `keeps_jobs`."""
    check = check_for(model, plan)
    layout = layout_of(plan, SEGMENTS if check.is_steady else 1)
    with driver_for(model, plan, keeps_jobs=keeps_jobs, repeats=repeats) as driver:
        segmented = MeasuredRuns.of(driver, run_in_segments(driver.run, layout))
    occupancies = {part: each.occupancy[:-1] for part, each in parts_of(segmented.periods).items()}
    starving = list(
        starvation_warnings(model, check, lambda: segmented.periods.total(0, -1), segmented.ticks)
    )
    cut = 0 if starving and not plan.warmup else _warmup_segments(segmented, layout, occupancies, plan, check)
    measured = segmented.periods.total(cut, -1 if cut else None)  # A warm-up leaves out the drain too.
    warnings = [*check.warnings(is_replicated=False), *starving, *segmented.warnings]

    batches: dict[Part, int] = {}
    if check.allows_batch_means and not starving:
        min_jobs = max(MIN_JOBS, MIN_RELAXATION_TIMES * check.relaxation_jobs, check.rare_event_jobs)
        if measured.system.arrivals >= min_jobs:
            batches = _batch_counts(layout, occupancies, cut, measured)
        if SYSTEM not in batches:
            warnings.append(check.too_short("The run is", min_jobs))
        elif short := [name for kind, name in occupancies if (kind, name) not in batches]:
            warnings.append(check.too_short(f"For {', '.join(map(quoted, short[:5]))}, the run is"))

    grouped, intervals, measurements = {}, {}, parts_of(measured)
    for part, count in batches.items():
        found = _batch_means(segmented, layout, part, cut, count, check)
        if not cut:  # The value then includes the drain, which is in no batch.
            totals = ratios_of(measurements[part], segmented.ticks)
            found = {
                name: replace(each, value=float(totals[name][0] / totals[name][1]))
                for name, each in found.items()
            }
        occupancy = layout.grouped(occupancies[part], cut)
        trials = independent_trials(occupancy, measurements[part].waits.tally.count)
        grouped[part] = found
        intervals[part] = intervals_from(found, trials, always_zero(model, part), segmented.is_random)

    details = plan.details(layout.ends[cut - 1] if cut else 0)
    if SYSTEM in batches:
        details |= {"intervals": "batch means", "batches": _measured_batches(layout, cut, batches[SYSTEM])}
    result = Result(
        **figures_of(model, segmented.periods, measured, segmented.ticks, intervals, exact_figures(model)),
        engine=segmented.engine,
        event_list=segmented.event_list,
        seed=plan.seed,
        warnings=warnings,
        model=model,
        details={"run": details},
    )
    return Estimate(result, grouped.get(SYSTEM, {}), bool(starving)), driver.run if keeps_jobs else None


def _warmup_segments(
    run: MeasuredRuns, layout: Layout, occupancy: dict[Part, Floats], plan: Plan, check: SteadyStateCheck
) -> int:
    """How many segments to discard."""
    if plan.warmup is not None or not layout.cuts:
        return len(layout.cuts)  # 1 if the user gave a warm-up, and otherwise 0
    if run.periods.system["arrivals"].sum() < MIN_JOBS_FOR_WARMUP:
        return 0
    parts = important_parts(occupancy)
    cut = max(mser(occupancy[part], layout.cuts, check.starts_too_empty) for part in parts)
    return cut if run.periods.system["waits.count"][cut:-1].any() else 0


def _batch_counts(
    layout: Layout, by_segment: dict[Part, Floats], cut: int, measured: PeriodTotals
) -> dict[Part, int]:
    """The number of batches for each part of the model. A part for which the run is too short is left out."""
    if len(layout.cuts) > 1 and cut in (0, layout.cuts[-1]):  # The warm-up did not end in the first half.
        return {}
    occupancy = {part: layout.grouped(rows, cut) for part, rows in by_segment.items()}
    common_ratio = max(variance_ratio(occupancy[part]) for part in important_parts(occupancy))
    batches = {}
    for part, measurement in parts_of(measured).items():
        ratio = max(common_ratio, variance_ratio(occupancy[part]))
        counts = [count for max_ratio, count in BATCHES_BY_VARIANCE_RATIO if ratio <= max_ratio]
        if counts and measurement.waits.tally.count >= MIN_COMPLETED:
            batches[part] = counts[0]
    return batches


def _measured_batches(layout: Layout, cut: int, count: int) -> int:
    """How many of `count` equal batches do not lie entirely within the warm-up."""
    return int(np.count_nonzero(layout.grouped(np.ones(len(layout.ends)), cut, count)))


def _batch_means(
    run: MeasuredRuns, layout: Layout, part: Part, cut: int, count: int, check: SteadyStateCheck
) -> dict[str, GroupedEstimate]:
    groups = _measured_batches(layout, cut, count)
    estimates = {}
    for name, rows in ratios_of(parts_of(run.periods)[part].sums(), run.ticks).items():
        numerators, denominators = layout.grouped(np.transpose(rows), cut, count).T
        if name not in check.too_heavy and (
            each := GroupedEstimate.of_ratio(numerators, denominators, groups)
        ):
            estimates[name] = each
    return estimates
