"""A generated run of a model, or several, with intervals and exact values."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from ..engine.simulation import EventListChoice
from ..models.building.inputs import Inputs
from ..models.description.model import Model
from ..models.statistics.results import Origin, Result
from .estimation.batch_means import estimate_from_one_run, run_once
from .parallel.dispatch import carry_out_one
from .parallel.workers import Workers
from .running.engines import DEFAULT_EVENT_LIST
from .running.job_table import job_table
from .running.plan import checked_model, make_plan, refuse_own_list
from .running.segments import record_run
from .studies.runs import run_study

if TYPE_CHECKING:
    import polars as pl


def simulate(
    model: Model,
    *,
    jobs: float | str | None = None,
    until: float | str | None = None,
    seed: int | None = None,
    warmup: float | str | None = None,
    replications: int | str | None = None,
    precision: float | str | None = None,
    max_jobs: float | str | None = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    workers: int | str | None = None,
    executor: Executor | None = None,
    keep_jobs: bool = False,
) -> Result:
    """Run until `jobs` jobs have arrived and left, or until the time `until`.

    `warmup` is in the same unit as the length, and is found if not given; 0 measures the whole run.
    Intervals come from batch means, or from `replications`, which are spread over `workers` processes (all
    cores by default) or given to an `executor`. `precision="1%"` goes on until the mean wait's interval is
    that tight, or `max_jobs` have been simulated; `"p_loss=5%"` names another metric.

    Per-job records are made by running again when `Result.jobs` is first read, so that memory does not grow
    with the length; `keep_jobs` makes them in this run.
    """
    model = checked_model(model)
    plan = make_plan(
        jobs=jobs,
        until=until,
        seed=seed,
        warmup=warmup,
        replications=replications,
        precision=precision,
        max_jobs=max_jobs,
        engine=engine,
        event_list=event_list,
    )
    kept = None
    with Workers(workers, executor) as pool:
        if plan.replications > 1 or executor is not None:
            refuse_own_list(plan)
            estimate = carry_out_one(run_study(model, plan), pool)
        elif plan.precision:
            estimate = estimate_from_one_run(model, plan)
        else:
            estimate, run = run_once(model, plan, keep_jobs)
            kept = run if keep_jobs else None

    made = estimate.result.details["run"]
    as_run = replace(
        plan, jobs=made["jobs"], until=made["until"], engine="auto", event_list=DEFAULT_EVENT_LIST
    )

    def make_jobs() -> pl.DataFrame:
        return job_table(kept or record_run(model, as_run, stretches=1, keeps_jobs=True)[1])

    inputs = Inputs(model, plan.seed, until=as_run.until)
    return replace(
        estimate.result,
        _make_jobs=make_jobs if made["replications"] == 1 else None,
        _origin=Origin(inputs, as_run.jobs, as_run.until, made["warmup"], plan.keywords()),
    )
