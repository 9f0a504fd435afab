"""`size`: the fewest servers, the least room or speed, or the highest load that meets some targets."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...engine.simulation import EventListChoice
from ...foundation.errors import SojournError, option
from ...models.description.model import Model
from ..own.model import is_own_model, own_model
from ..own.settings import own_plan, refuse_settings
from ..parallel.workers import Workers
from ..replay import check_against_trace
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import make_plan
from ..sweeps.scenarios import checked_method, scenario_of
from .bounds import MINIMIZED, WHOLE, Bounds, parse_find, starting_range
from .losses import loss_warning, targets_that_ignore_losses, without_losses
from .own import size_own
from .search import Scale
from .searching import DIGITS_ESTIMATED, DIGITS_EXACT, find_cheapest
from .sizing_result import Sizing
from .staffing.plan import find_staffing
from .targets import parse_own_target, parse_target
from .trials import FAILS, Evaluator, Trial

MAX_WHOLE_SIMULATED = 10**4  # A larger whole number is simulated only if the load needs it.
MAX_FACTOR = 10**6  # The search for a rate or a speed stays within this factor of its starting value.
MAX_VALUES_SCANNED, MAX_JOBS_SCANNED = 64, 50_000  # limits for replaying the cheapest values one by one
DEFAULT_JOBS = 50_000
DEFAULT_REPLICATIONS = 10  # With replications, percentiles have intervals too.


def size(
    subject: Any,
    targets: str | list[str],
    *,
    find: str = "servers",
    simulate: bool = False,
    model: Model | None = None,
    jobs: float | str | None = None,
    until: float | str | None = None,
    seed: int | None = None,
    warmup: float | str | None = None,
    replications: int | str | None = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    workers: int | str | None = None,
    executor: Executor | None = None,
    parameters: Mapping[str, Any] | None = None,
    by: float | str | None = None,
    cycle: float | str | None = None,
    **keys: Any,
) -> Sizing:
    """Find the cheapest value of one key that meets all the targets.

    Each value is judged by theory where that is exact. Otherwise it is simulated, and it meets a target only
    if its whole confidence interval does. A trace is replayed.

    With `find="staffing"` and `by`, it finds the servers for each period instead. The plan meets the targets
    in every period of one replay or run. docs/what-if.md explains it.

    Args:
        subject: A `Model`, Kendall notation such as "M/M/m", the path of a .toml file, or a `Trace`. Or your
            own subclass of `Simulation`, as in `simulate`.
        targets: One target or a list, such as `["mean_wait<=2", "p_loss<1%"]`. "desk.mean_wait<=2" is
            about the class or station named desk.
        find: The key to search for. The least value is found for "servers", "capacity", "speed" and
            "service_rate", and the greatest for "arrival_rate", "population" and "load_factor". A range
            may follow, as in "speed=100..900:100". For your own class it is a parameter, as in
            "tellers" for the least value, or "greatest rate=1..9".
        simulate: Simulates even where theory has exact values.
        model: If `subject` is a trace, a model whose stations serve its jobs.
        jobs: The length of each replication, in jobs. The default is 50,000.
        until: The length of each replication, in time. Give either this or `jobs`.
        seed: Fixes the random numbers, which are the same for all values. Without it, a seed is drawn.
        warmup: How much of each run's start is left out, as in `simulate`.
        replications: How many runs are made for each value. The default is 10.
        engine: "auto", "python", "compiled" or "lindley", as in `simulate`.
        event_list: The event list, as in `simulate`.
        workers: How many processes share the runs. The default is one for each core.
        executor: A `concurrent.futures` executor or a Dask client that makes the runs.
        parameters: More fixed keys, as a dict. Use it for the parameters of your own class.
        by: For `find="staffing"`, the length of a period, such as "1h".
        cycle: For `find="staffing"`, the time after which the plan repeats, as in `replay`.
        **keys: Keys of the model that stay fixed, such as `arrival_rate=4` or `within="20s"`. `kendall` lists
            them. `growth`, `abandoned` and `load_factor` are as in `replay`.

    Returns:
        A `Sizing`. Its `value` is the answer, or None if no value meets the targets. For a staffing
        plan it is a `StaffingPlan`, which has the comparisons too.

    Example:
        >>> sojourn.size("M/M/m", "mean_wait<=0.1", arrival_rate=4, service_rate=1).value
        7
    """
    keys |= parameters or {}
    texts = targets if isinstance(targets, list | tuple) else [targets]
    if not texts:
        raise SojournError(f"Give at least one target, as in {option('targets', 'mean_wait<=2')}.")
    if is_own_model(subject):
        refuse_settings(jobs=jobs, model=model, by=by, cycle=cycle)
        goals = list(dict.fromkeys(map(parse_own_target, texts)))
        plan = own_plan(
            until=until,
            seed=seed,
            warmup=warmup,
            replications=replications,
            engine=engine,
            event_list=event_list,
        )
        with Workers(workers, executor) as pool:
            return size_own(own_model(subject, keys), find, goals, plan, pool)
    scenario = scenario_of(subject, model, keys)
    checked_method(None, scenario, {"jobs": jobs, "until": until, "warmup": warmup})
    goals = list(dict.fromkeys(parse_target(text, scenario.unit) for text in texts))
    key, bounds = parse_find(find)
    is_plan = key.rpartition(".")[2] == "staffing"
    # A staffing plan is fitted to the run that `replay` or `simulate` makes by default.
    is_one_run = is_plan and until is None
    plan = make_plan(
        jobs=DEFAULT_JOBS if jobs is None and until is None and not is_plan else jobs,
        until=until,
        seed=seed,
        warmup=warmup,
        replications=DEFAULT_REPLICATIONS if replications is None and not is_one_run else replications,
        engine=engine,
        event_list=event_list,
    )
    plan.require_reusable_event_list()
    scenario = scenario.without([key]).measuring(each.metric for each in goals)
    if is_plan:
        sizing: Sizing = find_staffing(scenario, goals, plan, by, cycle, bounds)
    elif by is not None or cycle is not None:
        raise SojournError(f"{option('by')} and {option('cycle')} are for {option('find', 'staffing')}.")
    else:
        # A run that is measured from its empty start is not the steady state that theory describes.
        uses_theory = scenario.trace is None and not simulate and plan.warmup != 0
        with Workers(workers, executor) as pool:
            evaluator = Evaluator(scenario, key, goals, plan, pool, uses_theory)
            sizing = _search(evaluator, bounds)
            _warn_of_losses(sizing, evaluator)
    if scenario.trace is not None:
        sizing.warnings[:0] = check_against_trace(replace(scenario.what_if({}), by=by), plan)
    return sizing


def _warn_of_losses(sizing: Sizing, evaluator: Evaluator) -> None:
    """Try the answer again with jobs that never leave."""
    targets, result, values = (
        targets_that_ignore_losses(evaluator.targets),
        sizing.result,
        {evaluator.key: sizing.value},
    )
    if not targets or result is None or not result.metrics["p_loss"].value:
        return
    patient = without_losses(evaluator.scenario, values, evaluator.plan.seed)
    try:
        trial = replace(evaluator, scenario=patient, targets=targets).trial_of(
            {}, sizing.value, may_run_longer=False
        )
    except SojournError:  # Without losses, the tail of the waits may be too heavy to judge.
        return
    if missed := [each for each in targets if trial.verdicts.get(each.text, FAILS) == FAILS]:
        sizing.warnings.append(loss_warning(missed, result))


def _search(evaluator: Evaluator, bounds: Bounds | None) -> Sizing:
    kind = evaluator.key.rpartition(".")[2]
    least, start, most = starting_range(evaluator.scenario, evaluator.key)
    if bounds:
        start = min(max(start, bounds[0]), bounds[1])
    first = evaluator.trial(
        math.ceil(start) if kind in WHOLE else float(f"{float(start):.2g}"), may_run_longer=False
    )
    if kind in WHOLE:
        tried_up_to = (
            most if first.method == "theory" else min(most, max(MAX_WHOLE_SIMULATED, 10 * int(start)))
        )
        low, high, step = bounds or (least, Fraction(tried_up_to), None)
        if kind == "servers" and low <= most:
            high = min(high, Fraction(most))
        scale = Scale(low, step or Fraction(1))
    else:
        low, high, step = bounds or (start / MAX_FACTOR, start * MAX_FACTOR, None)
        scale = Scale(low, step, DIGITS_EXACT if _is_exact(first) else DIGITS_ESTIMATED)
    scanned = 0
    if evaluator.scenario.trace is not None and _is_exact(first) and scale.step is not None:
        # A replay's figures can go up and down: one long job that finds room may keep out many short ones.
        scanned = min(MAX_VALUES_SCANNED, MAX_JOBS_SCANNED // len(evaluator.scenario.trace))
    is_lowest_possible = kind in ("servers", "capacity") and low <= least
    return find_cheapest(evaluator, scale, low, high, first, kind in MINIMIZED, is_lowest_possible, scanned)


def _is_exact(trial: Trial) -> bool:
    return trial.method != "simulation" and (trial.result is None or trial.result.seed is None)
