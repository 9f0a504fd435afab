"""`sweep`: the same experiment at every combination of the values of some keys."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ...engine.simulation import EventListChoice
from ...eventlists.registry import event_list_name
from ...foundation.errors import SojournError, option, printable
from ...foundation.own_code import describe_failure
from ...models.description.model import Model
from ..estimation.estimates import Estimate, differences
from ..own.model import is_own_model, own_model
from ..own.settings import own_plan, refuse_settings
from ..own.study import OwnStudy
from ..parallel.dispatch import run_studies
from ..parallel.workers import Workers
from ..replay import check_against_trace
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan, make_plan
from ..studies.base import Study, TheoryStudy
from .own_scenario import OwnScenario
from .scenarios import Scenario, checked_method, scenario_of
from .sweep_file import SweepFile
from .sweep_result import Point, Sweep, Value
from .varying import combinations, varied_values

NOT_DONE = "Not done yet. The same command goes on from here."


def sweep(
    subject: Any,
    vary: Any,
    *,
    method: str | None = None,
    model: Model | None = None,
    jobs: float | str | None = None,
    until: float | str | None = None,
    seed: int | None = None,
    warmup: float | str | None = None,
    replications: int | str | None = None,
    precision: float | str | None = None,
    max_jobs: float | str | None = None,
    at: float | None = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    workers: int | str | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    parameters: Mapping[str, Any] | None = None,
    **keys: Any,
) -> Sweep:
    """Simulate, replay or solve a system at every combination of the values of some keys.

    Each combination is called a point. All points use the same random numbers, so their differences are
    much more precise than the points themselves. A point that fails has an error in place of a result, and
    does not stop the others.

    Args:
        subject: A `Model`, Kendall notation such as "M/M/m", the path of a .toml file, or a `Trace`. Or your
            own subclass of `Simulation`, as in `simulate`. Its keys are the parameters of its class.
        vary: The values of each key, as a list or a range: `{"servers": [1, 2, 4], "speed": "1..2:0.5"}`.
            Text such as "servers=1..4", or a list of such texts, also works.
        method: "run" (the default for a model), "solve" for exact theory, or "replay" (for a trace).
        model: If `subject` is a trace, a model whose stations serve its jobs.
        jobs: The length of each run, in jobs. The default is 200,000.
        until: The length of each run, in time. Give either this or `jobs`.
        seed: Fixes the random numbers. Without it, a seed is drawn.
        warmup: How much of each run's start is left out, as in `simulate`.
        replications: How many independent runs are made at each point.
        precision: How narrow the interval at each point must be, as in `simulate`.
        max_jobs: The most jobs that `precision` may ask for at one point.
        at: With `method="solve"`, a time at which to also give the number of jobs present, as in `solve`.
        engine: "auto", "python", "compiled" or "lindley", as in `simulate`.
        event_list: The event list, as in `simulate`.
        workers: How many processes share the runs. The default is one for each core.
        executor: A `concurrent.futures` executor or a Dask client that makes the runs.
        out: A .csv, .parquet or .json file in which each finished point is saved. After an interruption,
            the same call does only the missing points.
        parameters: More fixed keys, as a dict. Use it for the parameters of your own class.
        **keys: Keys of the model that are the same at every point. `kendall` lists them.

    Returns:
        A `Sweep`, with a result for each point and a table of all of them.

    Example:
        >>> found = sojourn.sweep("M/M/1", {"arrival_rate": [0.5, 0.8]}, service_rate=1, method="solve")
        >>> [round(point.result.metrics["mean_wait"].value, 6) for point in found.points]
        [1.0, 4.0]
    """
    if keys.pop("by", None) is not None or keys.pop("cycle", None) is not None:
        raise SojournError(
            f"Figures by period are for one result. Leave out {option('by')} or {option('vary')}."
        )
    keys.pop("cycle", None)
    keys |= parameters or {}
    given: dict[str, Any] = {"jobs": jobs, "until": until, "seed": seed, "warmup": warmup}
    given |= {"replications": replications, "precision": precision, "max_jobs": max_jobs}
    scenario: Scenario | OwnScenario
    if is_own_model(subject):
        refuse_settings(method=method not in (None, "run"), model=model, at=at)
        scenario, method = OwnScenario(own_model(subject, keys)), "run"
        varied = scenario.varied(vary)
        plan = own_plan(**given, engine=engine, event_list=event_list)
    else:
        varied = varied_values(vary)
        scenario = scenario_of(subject, model, keys).without(varied)
        method = checked_method(method, scenario, given | {"at": at})
        plan = make_plan(**given, engine=engine, event_list=event_list)
        if plan.precision and plan.precision.metric:
            scenario = scenario.measuring([plan.precision.metric])
    plan.require_reusable_event_list()
    grid = combinations(varied)

    with Workers(workers, executor) as pool:
        file = None
        if out is not None:
            rules = [] if isinstance(scenario, OwnScenario) else _rule_digests(scenario, grid)
            file = SweepFile(out, [method, scenario.identity(varied), varied, _settings(plan, at), *rules])
            if seed is None and file.seed is not None:
                plan = replace(plan, seed=file.seed)
        studies, outcomes = _studies(scenario, grid, method, plan, at)
        keywords = {"method": "solve" if method == "solve" else None, **given, "at": at, **scenario.keys}
        empty = Sweep(method=method, varied=varied, points=[], _keywords=keywords)
        if isinstance(scenario, Scenario) and scenario.trace is not None and studies:
            # The first point says whether the observed staffing is among the values that are varied.
            staffing = {key: value for key, value in grid[0].items() if key.endswith("staffing")}
            empty.warnings.extend(check_against_trace(scenario.what_if(staffing), plan))

        def so_far() -> Sweep:
            return _assemble(empty, grid, outcomes)

        if file is not None and studies:
            file.open(plan.seed)
            for index in list(studies):
                if saved := file.saved(index, studies[index].model):
                    study = studies.pop(index)
                    outcomes[index] = study.with_history(saved) if isinstance(study, OwnStudy) else saved
        try:
            for index, outcome in run_studies(studies, pool):
                outcomes[index] = outcome
                if file is not None and isinstance(outcome, Estimate):
                    file.save(index, outcome, so_far)
        finally:
            if file is not None and any(isinstance(each, Estimate) for each in outcomes.values()):
                file.write(so_far())
    if not any(isinstance(each, Estimate) for each in outcomes.values()):
        first = outcomes[0]
        assert isinstance(first, Exception)
        if not isinstance(first, SojournError):
            raise first
        raise SojournError(f"No point of the sweep has a result. At {place_of(grid[0])}: {first}")
    return so_far()


def place_of(values: dict[str, Value]) -> str:
    """A point as messages name it, such as "servers = 2, speed = 1.5"."""
    return ", ".join(f"{printable(key)} = {printable(value)}" for key, value in values.items())


def _settings(plan: Plan, at: float | None) -> list[tuple[str, Any]]:
    """The settings that identify a saved sweep. The seed is left out: the file stores it separately."""
    settings = plan.keywords() | {
        "at": at,
        "engine": plan.engine,
        "event_list": event_list_name(plan.event_list),
    }
    unset = {"seed": plan.seed, "engine": "auto", "event_list": DEFAULT_EVENT_LIST}
    return sorted((name, value) for name, value in settings.items() if value not in (None, unset.get(name)))


def _rule_digests(scenario: Scenario, grid: list[dict[str, Value]]) -> list[str]:
    """The code of a user's rules is part of the experiment: a saved sweep is not continued after an edit."""
    keys = [key for key in grid[0] if key.endswith(("discipline", "routing"))]
    rules = set()
    # One valid point is enough for each combination of rules.
    done = set()
    for values in grid:
        if (combination := tuple(values[key] for key in keys)) not in done:
            with contextlib.suppress(SojournError):  # The sweep reports the error as this point's outcome.
                rules.update(scenario.model_at(values).own_rules)
                done.add(combination)
    return sorted(rule.digest() for rule in rules)


def _studies(
    scenario: Scenario | OwnScenario, grid: list[dict[str, Value]], method: str, plan: Plan, at: float | None
) -> tuple[dict[int, Study], dict[int, Estimate | Exception]]:
    """A study for each point whose model is valid, and the error for each other point."""
    studies: dict[int, Study] = {}
    errors: dict[int, Estimate | Exception] = {}
    for index, values in enumerate(grid):
        try:
            if method == "solve" and isinstance(scenario, Scenario):
                studies[index] = TheoryStudy(scenario.model_at(values), at)
            else:
                studies[index] = scenario.study_at(values, plan)
        except SojournError as error:
            errors[index] = error
    return studies, errors


def _assemble(empty: Sweep, grid: list[dict[str, Value]], outcomes: dict[int, Estimate | Exception]) -> Sweep:
    estimates = {index: each for index, each in sorted(outcomes.items()) if isinstance(each, Estimate)}
    # The baseline is the first point with intervals, so that the differences from it have intervals too.
    baseline = next((index for index, each in estimates.items() if each.grouped), min(estimates))
    points = []
    places: dict[str, list[str]] = {}  # for each warning, the points that gave it
    for index, values in enumerate(grid):
        if estimate := estimates.get(index):
            changes = {} if index == baseline else differences(estimate, estimates[baseline])
            points.append(Point(values, estimate.result, differences=changes))
            warnings = estimate.result.warnings
        else:
            points.append(Point(values, error=_error_text(outcomes.get(index))))
            warnings = [f"no result. {points[-1].error}"] if index in outcomes else []
        for warning in warnings:
            places.setdefault(warning, []).append(place_of(values))
    seeds = (each.result.seed for each in estimates.values() if each.result.seed is not None)
    return replace(
        empty,
        points=points,
        baseline=baseline,
        seed=next(seeds, None),
        model=estimates[min(estimates)].result.model,
        warnings=empty.warnings + [_with_places(each, where, len(grid)) for each, where in places.items()],
    )


def _error_text(error: object) -> str:
    if not isinstance(error, Exception):
        return NOT_DONE
    return str(error) if isinstance(error, SojournError) else describe_failure(error)


def _with_places(warning: str, places: list[str], points: int) -> str:
    if len(places) == points:
        return warning
    more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
    return f"At {places[0]}{more}: {warning}"
