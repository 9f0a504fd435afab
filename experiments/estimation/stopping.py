"""The sequential stopping rule: simulate more, until the interval is as narrow as `precision` asks."""

from __future__ import annotations

import math
from dataclasses import replace

from ...foundation.errors import option
from ...models.statistics.results import Result
from ..running.plan import MAX_REPLICATIONS, Plan
from ..running.precision import Precision
from .estimates import Estimate
from .from_model.steady_state import SteadyStateCheck

# The width of an interval is itself an estimate. So aim a little too far, and limit each step.
SAFETY_FACTOR = 1.3
MIN_GROWTH, MAX_GROWTH = 1.5, 50.0
GROWTH_WITHOUT_INTERVAL = 8.0
MAX_GROWTH_OF_REPLICATIONS = 4  # The earlier replications are kept, so small steps waste nothing.


def next_plan(plan: Plan, estimate: Estimate, check: SteadyStateCheck) -> Plan | None:
    """The plan to try next, or None to stop. On stopping, the precision reached is added to the result.

    Runs that estimate a steady state are made longer. Other runs must keep their length, because the user
    is asking about a run of that length, so there the number of replications grows.
    """
    precision, result = plan.precision, estimate.result
    if precision is None:
        return None
    is_replicated = plan.replications > 1
    can_lengthen = check.needs_warmup if is_replicated else check.allows_batch_means
    can_add_runs = is_replicated and bool(estimate.grouped) and plan.replications < MAX_REPLICATIONS
    name = precision.metric_of(result)
    can_improve = (can_lengthen or can_add_runs) and name in result.metrics and name not in check.too_heavy
    can_improve &= not estimate.has_starving_class
    growth = _growth(precision, result, result.counts["arrived"]) if can_improve else None
    if growth is not None and not can_lengthen:
        return _with_more_replications(plan, growth)
    if growth is not None and (longer := plan.lengthened(growth)).length > plan.length:
        return longer
    _add_to_result(precision, result, can_improve)
    return None


def more_replications(plan: Plan, estimate: Estimate, events: int) -> Plan | None:
    """`next_plan` for a user's own model. Its runs keep their length, and `max_jobs` limits the events."""
    precision, result = plan.precision, estimate.result
    if precision is None:
        return None
    can_improve = precision.metric_of(result) in estimate.grouped and plan.replications < MAX_REPLICATIONS
    if can_improve and (growth := _growth(precision, result, events)) is not None:
        return _with_more_replications(plan, growth)
    _add_to_result(precision, result, can_improve, "events")
    return None


def _with_more_replications(plan: Plan, growth: float) -> Plan:
    count = math.ceil(plan.replications * min(growth, MAX_GROWTH_OF_REPLICATIONS))
    return replace(plan, replications=min(count, MAX_REPLICATIONS))


def _growth(precision: Precision, result: Result, jobs: int) -> float | None:
    """How many times as many jobs to simulate next. None if the precision or `max_jobs` has been reached."""
    reached, allowed = precision.reached(result), precision.max_jobs / max(jobs, 1)
    if allowed < 1.05 or (reached is not None and reached <= precision.relative_error):
        return None
    if reached is None:
        needed = GROWTH_WITHOUT_INTERVAL
    else:  # An interval that is half as wide needs four times as many jobs.
        needed = SAFETY_FACTOR * (reached / precision.relative_error) ** 2
    return min(max(needed, MIN_GROWTH), MAX_GROWTH, allowed)


def _add_to_result(precision: Precision, result: Result, can_improve: bool, unit: str = "jobs") -> None:
    name, asked, reached = precision.metric_of(result), precision.relative_error, precision.reached(result)
    entry = {"metric": name, "asked": asked, "reached": reached, "max_jobs": precision.max_jobs}
    result.details["run"]["precision"] = entry
    if reached is None or reached > asked:
        state = "has no interval" if reached is None else f"is known to {100 * reached:.2g}%"
        limit = (
            f" within the cap of {precision.max_jobs:,} {unit} ({option('max_jobs')})" if can_improve else ""
        )
        result.warnings.append(f"A precision of {100 * asked:g}% was not reached{limit}: {name} {state}.")
