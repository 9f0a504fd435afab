"""Chooses the warm-up that all replications discard, and makes their estimate.

The bias from starting empty is the same in every replication, so it does not average out. More replications
only give a narrower interval around the biased value. So the warm-up is longer than that of a single run.
"""

from __future__ import annotations

import math

import numpy as np

from ...foundation.errors import option
from ...models.description.model import Model
from ...models.statistics.measurement import PeriodTotals
from ...models.statistics.results import Result
from ...theory.solve import exact_figures
from ..running.plan import Plan
from ..running.segments import SEGMENTS
from .estimates import Estimate
from .from_model.steady_state import SteadyStateCheck
from .replications import Replications
from .starvation import starvation_warnings
from .warmup import drifts, important_parts, mser, variance_ratio

# Pairs of the largest variance ratio and the fewest segments to discard.
CUT_BY_VARIANCE_RATIO = ((0.2, 1), (0.4, 2), (0.55, 4), (0.7, 8), (0.8, 16))
MIN_JOBS_DISCARDED = 50
MIN_RELAXATION_TIMES_DISCARDED = 2
MAX_BIAS_SCORE = 2  # This score means a bias of about a third of the standard error.


def estimate_from_replications(
    replications: Replications, model: Model, plan: Plan, check: SteadyStateCheck
) -> Estimate:
    """Estimate the steady state. With a warm-up of 0 or a schedule, estimate a run of the plan's length."""
    total = replications.total
    before_drain = total.periods[:-1] or total.periods
    starving = list(
        starvation_warnings(
            model, check, lambda: PeriodTotals.sum(before_drain), total.ticks, len(replications)
        )
    )
    warnings = [*check.warnings(is_replicated=True), *starving, *total.warnings]
    cut = min(total.warmups) if starving else _warmup_segments(replications, check)
    has_intervals = not (check.overloaded or starving) or plan.warmup is not None
    if check.needs_warmup and not starving and (problem := _why_unreliable(replications, plan, check, cut)):
        warnings.append(problem)
        has_intervals = False
    if cut is None:
        cut = max(total.warmups)
    figures, grouped = replications.figures(model, cut, exact_figures(model), has_intervals, check.too_heavy)
    details = plan.details(total.warmups[cut].length)
    details |= {"replications": len(replications), "intervals": "replications" if grouped else None}
    result = Result(
        **figures,
        engine=total.engine,
        event_list=total.event_list,
        seed=plan.seed,
        warnings=warnings,
        model=model,
        details={"run": details},
    )
    return Estimate(result, grouped, bool(starving))


def _warmup_segments(replications: Replications, check: SteadyStateCheck) -> int | None:
    """How many equal segments to discard. None if even the longest possible warm-up is too short."""
    cuts, summaries = list(replications.total.warmups), replications.summaries
    occupancy = {part: each.occupancy for part, each in summaries.items() if each.occupancy is not None}
    if not occupancy:
        return cuts[0]
    pooled = {part: rows.sum(axis=0) for part, rows in occupancy.items()}
    parts = important_parts(pooled)
    if cuts == [0]:  # The user gave the warm-up, so only check it.
        return None if any(drifts(occupancy[part]) for part in parts) else 0
    jobs = _arrivals(replications) / len(replications)
    completed = sum(each.system.waits.tally.count for each in replications.total.periods) / len(replications)
    # The correlation is measured within each run, because adding up independent runs would hide it.
    ratio = max(float(np.mean([variance_ratio(run) for run in occupancy[part][:100]])) for part in parts)
    min_cut = max(
        *(mser(pooled[part], cuts, check.starts_too_empty) for part in parts),
        next((cut for max_ratio, cut in CUT_BY_VARIANCE_RATIO if ratio <= max_ratio), math.inf),
        SEGMENTS * MIN_RELAXATION_TIMES_DISCARDED * check.relaxation_jobs / max(jobs, 1),
        SEGMENTS * MIN_JOBS_DISCARDED / max(completed, 1),
    )
    for cut in cuts:
        if cut >= min_cut and not any(drifts(occupancy[part][:, cut:]) for part in parts):
            return cut
    return None


def _why_unreliable(
    replications: Replications, plan: Plan, check: SteadyStateCheck, cut: int | None
) -> str | None:
    """A warning if intervals for the steady state would not be reliable, and otherwise None."""
    count, relaxation, rare = len(replications), check.relaxation_jobs, check.rare_event_jobs
    if plan.warmup and relaxation:
        jobs_per_unit = 1 if plan.until is None else check.job_rate
        discarded, measured = plan.warmup * jobs_per_unit, (plan.length - plan.warmup) * jobs_per_unit
        # This is proportional to (bias / standard error)^2. The bias decays exponentially with the warm-up.
        bias_score = count * relaxation / measured * math.exp(-2 * discarded / relaxation)
        if bias_score > MAX_BIAS_SCORE:
            needed = float(f"{2 * MIN_RELAXATION_TIMES_DISCARDED * relaxation / jobs_per_unit:.1g}")
            return (
                "The warm-up is too short for a reliable interval: every replication still shows its empty "
                f"start. Try {option('warmup', needed)} in a run several times as long, or leave it out."
            )
    if cut is None or _arrivals(replications) < rare:
        return check.too_short("Each replication is", max(20 * relaxation, rare / count))
    return None


def _arrivals(replications: Replications) -> float:
    return sum(each.system.arrivals for each in replications.total.periods)
