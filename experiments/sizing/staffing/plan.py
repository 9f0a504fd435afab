"""Finds a staffing plan, and the plans that it is compared with."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....engine.choosing import AutoEngine
from ....foundation.arrays import Floats
from ....foundation.compiler import compile_object, slowness
from ....foundation.errors import SojournError, option
from ....models.description.model import Model
from ....models.description.parsing import limits
from ....models.description.parsing.times import spoken
from ....models.description.parsing.values import written
from ....models.network.outcomes import RETRIED
from ....models.runs import Run
from ....models.statistics.results import Result
from ...estimation.from_model.steady_state import is_random
from ...periods.grid import Grid, make_grid
from ...periods.jobs import simulated_jobs
from ...periods.results import grid_for
from ...periods.sample import Sample, sample_of, window_of
from ...replay import replay
from ...running.plan import Plan
from ...simulate import simulate
from ...studies.base import NOTHING_RANDOM
from ...sweeps.scenarios import Scenario
from ..bounds import Bounds
from ..losses import loss_warning, targets_that_ignore_losses, without_losses
from ..targets import Target
from ..trials import MET, Trial
from .checks import checked_model_for_plan
from .erlang import erlang_c_plan, has_formula
from .judge import Judge, only_staffing, runs_with
from .recursion import Recursion, suits_recursion
from .result import StaffingPlan, outcome_of
from .search import Levels, PlanSearch

MAX_PERIODS = 2_016  # a week in periods of five minutes
MIN_CYCLES_TO_HOLD_OUT = 4
RUNS_OF_THE_ENGINE = 3  # The first shows the jobs, and two more give the plan's result.
SECONDS_PER_JOB_IN_A_SEARCH = 1e-4  # if the recursion is interpreted


def find_staffing(
    scenario: Scenario, targets: list[Target], settings: Plan, by: Any, cycle: Any, bounds: Bounds | None
) -> StaffingPlan:
    """`bounds` limit the servers in each period that has jobs."""
    model = checked_model_for_plan(scenario, targets, settings, by, cycle)
    if not is_random(scenario.inputs_at({"staffing": "0:1"}, settings.seed, settings.until)):
        settings = replace(settings, replications=1)
    runs = _first_runs(scenario, model, settings, by, cycle)
    grid = grid_for(runs, by, cycle, settings.until, model)
    if grid.count > MAX_PERIODS:
        raise SojournError(
            f"That makes {grid.count:,} periods, and a plan may have {MAX_PERIODS:,}. Make them longer with "
            f"{option('by')}, or let them repeat with {option('cycle')}."
        )
    offered = Sample.joined([_offered(run, grid, settings) for run in runs])
    work = [_work_of_jobs(run) for run in runs]
    most = min(
        int(bounds[1]) if bounds else _ample(runs, work, targets),
        model.stations[0].capacity or limits.SERVERS,
    )
    judge = Judge(scenario, settings, grid, targets, model, offered, None)
    if suits_recursion(runs[0].inputs.model) and all(each.metric != "utilization" for each in targets):
        judge = replace(judge, recursion=_recursion(runs, judge, most))
    fewest = int(bounds[0]) if bounds else 0
    found = _found(judge, np.concatenate(work), fewest, most, by)
    if found.result is not None and judge.recursion is not None and not _meets(found.result, judge):
        # Rounding can order two events differently in the recursion. The event routines have the last word.
        return _found(replace(judge, recursion=None), np.concatenate(work), fewest, most, by)
    return found


def _first_runs(scenario: Scenario, model: Model, settings: Plan, by: Any, cycle: Any) -> list[Run]:
    """Runs that only show which jobs are offered.

    Their staffing repeats as the plan will, so that both use the same compiled code.
    """
    users = sum(each.population or 0 for each in model.sources)  # They send most jobs if none has to wait.
    servers = min(max(users, 1), model.stations[0].capacity or limits.SERVERS)
    repeats = make_grid(by, cycle, model, scenario.trace, 0.0, 0.0).cycle
    text = f"0:{servers}" + (f",period={written(repeats)}" if repeats else "")
    return runs_with(text, scenario, settings, RUNS_OF_THE_ENGINE)


def _offered(run: Run, grid: Grid, settings: Plan) -> Sample:
    jobs = simulated_jobs(run)
    window = window_of(run, jobs, settings.until, settings.warmup)
    return sample_of(jobs, run.inputs.model, grid, replace(window, end=settings.until or jobs.arrival[-1]))[0]


def _work_of_jobs(run: Run) -> Any:
    """How long each job would keep a server busy."""
    visits: dict[str, Any] = run.columns()
    station = run.inputs.model.stations[0]
    switchovers = [station.value_for("switchover", each.name) for each in run.inputs.model.sources]
    besides = sum(
        max((each.mean for each in kind if each), default=0) for kind in ([station.wrap_up], switchovers)
    )
    times = run.inputs.ticks.to_size(visits["size"]) / station.speed + besides
    return np.bincount(visits["job"] - 1, times * (visits["outcome"] != RETRIED))


def _ample(runs: list[Run], work: list[Floats], targets: list[Target]) -> int:
    """Far more servers than any period can need: a multiple of the most jobs that are ever served at once."""
    peak = 1
    for run, times in zip(runs, work, strict=True):
        arrivals = simulated_jobs(run).arrival
        in_service = np.arange(1, len(times) + 1) - np.searchsorted(np.sort(arrivals + times), arrivals)
        peak = max(peak, int(in_service.max()))
    lowest_utilization = min((each.limit for each in targets if each.metric == "utilization"), default=1)
    return int(4 * peak / max(lowest_utilization, 0.01))


def _recursion(runs: list[Run], judge: Judge, most: int) -> Recursion:
    recursion, engine = Recursion(runs, judge.grid, judge.settings.until, most), judge.settings.engine
    seconds = len(judge.offered.jobs.arrival) * SECONDS_PER_JOB_IN_A_SEARCH * slowness()
    if engine == "compiled":
        compile_object(recursion.queue)
    elif engine != "python":
        AutoEngine(recursion.queue).compile_if_quicker_than(seconds)
    return recursion


def _fitted(
    judge: Judge, work: Floats, fewest: int, most: int
) -> tuple[Levels | None, Levels | None, Levels]:
    """The cheapest plan that was found, the flat plan, and the plan of Erlang C."""
    has_jobs = judge.offered.sum() > 0
    search = PlanSearch(judge.failing, judge.meets, fewest * has_jobs.astype(np.int64), most)
    erlang = erlang_c_plan(judge.offered, work, float(judge.grid.length), judge.targets, limits.SERVERS)
    flat = search.flat(has_jobs, int(erlang.max()))
    if flat is None and not has_jobs.all():  # It may help to stay open after the last jobs have arrived.
        flat = search.flat(np.ones_like(has_jobs), most)
    return None if flat is None else search.cheapest(erlang, flat), flat, erlang


def _found(judge: Judge, work: Floats, fewest: int, most: int, by: Any) -> StaffingPlan:
    common: dict[str, Any] = {"key": "staffing", "goal": "least", "searched": (fewest, most)}
    common["targets"] = [each.text for each in judge.targets]
    plan, flat, erlang = _fitted(judge, work, fewest, most)
    if plan is None or flat is None:
        return StaffingPlan(**common, value=None, neighbours=[], trials=[], obstacle=_why_none(judge, most))
    outcome, held_out = outcome_of(plan, judge), None
    if judge.grid.cycle is not None and outcome.cycles >= MIN_CYCLES_TO_HOLD_OUT:
        on_half = _fitted(judge.on_half(0), work, fewest, most)[0]
        held_out = None if on_half is None else outcome_of(on_half, judge.on_half(1))
    has_erlang = any(map(has_formula, judge.targets)) and erlang.max() <= most
    result = _result_with(outcome.value, judge, by)
    figures = {each.text: each.figure_in(result) for each in judge.targets}
    method = "simulation" if judge.scenario.trace is None else "replay"
    trial = Trial(outcome.value, method, result, dict.fromkeys(figures, MET), figures)
    return StaffingPlan(
        **common,
        value=outcome.value,
        neighbours=[trial],
        trials=[trial],
        plan=outcome,
        flat=outcome_of(flat, judge),
        erlang_c=outcome_of(erlang, judge) if has_erlang else None,
        held_out=held_out,
        warnings=list(_warnings(plan, result, judge)),
    )


def _result_with(staffing: str, judge: Judge, by: Any) -> Result:
    """Run the plan just as a user would."""
    scenario, settings, cycle = judge.scenario, judge.settings, judge.grid.cycle
    common: dict[str, Any] = {
        "by": by,
        "cycle": "none" if cycle is None else float(cycle),
        "seed": settings.seed,
    }
    common |= {"replications": settings.replications, "engine": settings.engine, "workers": 1}
    if scenario.trace is None:
        lengths: dict[str, Any] = {
            "jobs": settings.jobs,
            "until": settings.until,
            "warmup": settings.warmup or 0,
        }
        return simulate(scenario.model_at(only_staffing(staffing)), **lengths, **common)
    what_if = scenario.what_if(only_staffing(staffing))
    result = replay(what_if.trace, what_if.model, **what_if.keys, **common)
    return result if result._origin and result._origin.inputs.is_random else replace(result, seed=None)


def _meets(result: Result, judge: Judge) -> bool:
    return all(
        target.is_met_by(value)
        for target in judge.targets
        for period in result.periods
        if not target.part
        and period.counts["arrived"]
        and (value := period.metrics[target.metric].value) is not None
    )


def _why_none(judge: Judge, most: int) -> str:
    outcome = outcome_of(np.full(judge.grid.count, most), judge)
    beginning = f"Even with {most:,} servers at all times"
    for target in judge.targets:
        worst, period = (outcome.targets[target.text][name] for name in ("worst", "worst_period"))
        if worst is None or not target.is_met_by(worst):
            figure = "not defined" if worst is None else f"{worst:.4g}"
            return f"{beginning}, {target.name} is {figure} in the period from {period}."
    return f"{beginning}, some jobs are never served."


def _warnings(plan: Levels, result: Result, judge: Judge) -> Iterator[str]:
    yield from (each for each in result.warnings if each != NOTHING_RANDOM and "no steady state" not in each)
    longest, grid = result.metrics["max_wait"].value or 0.0, judge.grid
    if longest > grid.length and not plan.all():
        limit = spoken(float(grid.length), grid.unit)
        wait = spoken(float(longest // grid.length * grid.length), grid.unit)
        yield (
            f"Some jobs wait through a period without servers, the longest for {wait} or more. "
            f"The targets allow that. To prevent it, add {option('targets', f'max_wait<={limit}')}."
        )
    if (doubtful := targets_that_ignore_losses(judge.targets)) and result.metrics["p_loss"].value:
        patient = without_losses(judge.scenario, only_staffing("0:1"), judge.settings.seed)
        if replace(judge, scenario=patient, targets=doubtful, recursion=None).failing(plan).any():
            yield loss_warning(doubtful, result)
