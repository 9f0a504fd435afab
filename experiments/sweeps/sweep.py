"""The same experiment at every combination of some keys' values, on the same random numbers."""

from __future__ import annotations

import itertools
import os
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ...engine.simulation import EventListChoice
from ...eventlists.registry import event_list_name
from ...foundation.errors import SojournError, printable
from ...foundation.own_code import describe_failure
from ...models.description.model import Model
from ..estimation.estimates import Estimate, differences
from ..parallel.dispatch import carry_out
from ..parallel.workers import Workers
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import Plan, make_plan, refuse_own_list
from ..studies.runs import Solution, Study
from .scenarios import Subject, checked_method, subject_of
from .sweep_file import SweepFile
from .sweep_result import Point, Sweep, Value
from .varying import varied_values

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
    **keys: Any,
) -> Sweep:
    """Simulate a model or Kendall notation, replay a trace, or with `method="solve"` solve, at each point.

    `vary` is as in `{"servers": [1, 2, 4], "arrival_rate": "0.1..0.9:0.1"}`, and `keys` hold at every point.
    The other keywords are those of `simulate`, `replay` and `solve`. A point that fails has its error in
    place of a result. `out` (.csv, .parquet or .json) is saved point by point, and the same call goes on
    from what it holds.
    """
    varied, subject = varied_values(vary), subject_of(subject, model, keys)
    given: dict[str, Any] = {"jobs": jobs, "until": until, "seed": seed, "warmup": warmup}
    given |= {"replications": replications, "precision": precision, "max_jobs": max_jobs}
    method = checked_method(method, subject, given | {"at": at})
    plan = make_plan(**given, engine=engine, event_list=event_list)
    refuse_own_list(plan)
    if both := [key for key in varied if key in subject.keys]:
        subject = replace(subject, keys={k: value for k, value in subject.keys.items() if k not in both})
    grid = [dict(zip(varied, values, strict=True)) for values in itertools.product(*varied.values())]

    with Workers(workers, executor) as pool:
        file = None
        if out is not None:
            file = SweepFile(out, [method, subject.identity(), varied, _settings(plan, at)])
            if seed is None and file.seed is not None:
                plan = replace(plan, seed=file.seed)
        studies, outcomes = _studies(subject, grid, method, plan, at)
        keywords = {"method": "solve" if method == "solve" else None, **given, "at": at, **subject.keys}
        empty = Sweep(method=method, varied=varied, points=[], _keywords=keywords)

        def so_far() -> Sweep:
            return _gathered(empty, grid, outcomes)

        if file is not None and studies:
            file.open(plan.seed)
            for index in list(studies):
                if saved := file.saved(index, studies[index].model):
                    outcomes[index] = saved
                    del studies[index]
        try:
            for index, outcome in carry_out(studies, pool):
                outcomes[index] = outcome
                if file is not None and isinstance(outcome, Estimate):
                    file.save(index, outcome, so_far)
        finally:
            if file is not None and any(isinstance(each, Estimate) for each in outcomes.values()):
                file.write(so_far())
    if isinstance(first := outcomes[0], Exception) and not any(
        isinstance(o, Estimate) for o in outcomes.values()
    ):
        if not isinstance(first, SojournError):
            raise first
        raise SojournError(f"No point of the sweep has a result. At {place_of(grid[0])}: {first}")
    return so_far()


def place_of(values: dict[str, Value]) -> str:
    return ", ".join(f"{printable(key)} = {printable(value)}" for key, value in values.items())


def _settings(plan: Plan, at: float | None) -> list[tuple[str, Any]]:
    """Those that tell one experiment from another, but for the seed, which the file keeps by itself."""
    settings = plan.keywords() | {
        "at": at,
        "engine": plan.engine,
        "event_list": event_list_name(plan.event_list),
    }
    unset = {"seed": plan.seed, "engine": "auto", "event_list": DEFAULT_EVENT_LIST}
    return sorted((name, value) for name, value in settings.items() if value not in (None, unset.get(name)))


def _studies(
    subject: Subject, grid: list[dict[str, Value]], method: str, plan: Plan, at: float | None
) -> tuple[dict[int, Study], dict[int, Estimate | Exception]]:
    """Those of the points that have a model, and the errors of the others."""
    studies: dict[int, Study] = {}
    errors: dict[int, Estimate | Exception] = {}
    for index, values in enumerate(grid):
        try:
            is_solved = method == "solve"
            studies[index] = (
                Solution(subject.model_at(values), at) if is_solved else subject.study_at(values, plan)
            )
        except SojournError as error:
            errors[index] = error
    return studies, errors


def _gathered(empty: Sweep, grid: list[dict[str, Value]], outcomes: dict[int, Estimate | Exception]) -> Sweep:
    estimates = {index: each for index, each in sorted(outcomes.items()) if isinstance(each, Estimate)}
    # Differences from a point without a steady state would have no intervals.
    baseline = next((index for index, each in estimates.items() if each.spreads), min(estimates))
    points = []
    places: dict[str, list[str]] = {}  # by warning
    for index, values in enumerate(grid):
        if estimate := estimates.get(index):
            changes = {} if index == baseline else differences(estimate, estimates[baseline])
            points.append(Point(values, estimate.result, differences=changes))
            remarks = estimate.result.warnings
        else:
            points.append(Point(values, error=_error_text(outcomes.get(index))))
            remarks = [f"no result. {points[-1].error}"] if index in outcomes else []
        for remark in remarks:
            places.setdefault(remark, []).append(place_of(values))
    seeds = (each.result.seed for each in estimates.values() if each.result.seed is not None)
    return replace(
        empty,
        points=points,
        baseline=baseline,
        seed=next(seeds, None),
        model=estimates[min(estimates)].result.model,
        warnings=[_placed(remark, where, len(grid)) for remark, where in places.items()],
    )


def _error_text(error: object) -> str:
    if not isinstance(error, Exception):
        return NOT_DONE
    return str(error) if isinstance(error, SojournError) else describe_failure(error)


def _placed(remark: str, places: list[str], points: int) -> str:
    if len(places) == points:
        return remark
    more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
    return f"At {places[0]}{more}: {remark}"
