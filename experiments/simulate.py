"""`simulate`: one or more runs of a model, with confidence intervals and exact values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..engine.simulation import EventListChoice, Simulation
from ..models.building.inputs import Inputs
from ..models.description.model import Model
from ..models.description.parsing.times import has_units
from ..models.statistics.metrics import percents_needed
from ..models.statistics.results import Origin, Result
from .estimation.batch_means import estimate_from_one_run, run_once
from .own.model import is_own_model, own_model
from .own.settings import own_plan, refuse_settings
from .own.study import OwnStudy
from .parallel.dispatch import run_study
from .parallel.workers import Workers
from .periods.grid import make_grid
from .periods.results import grid_for, logged_runs, refuse_cycle_alone, with_periods
from .running.engines import DEFAULT_EVENT_LIST
from .running.job_table import job_table
from .running.plan import checked_model, make_plan
from .running.segments import driver_for, layout_of, run_in_segments
from .studies.runs import study_of

if TYPE_CHECKING:
    import polars as pl


def simulate(
    model: Model | Callable[..., Simulation] | str,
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
    within: Any = None,
    percentiles: Any = None,
    by: float | str | None = None,
    cycle: float | str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Result:
    """Simulate a model, and estimate its metrics with 95% confidence intervals.

    The intervals come from the batch means of one run, or from independent replications. If a run is too
    short for a reliable interval, the result has none, and a warning says why. Where queueing theory gives
    an exact value, it stands beside the estimate.

    Args:
        model: The system, from `kendall`, `load_model` or `Model`. Or your own subclass of `Simulation`,
            a function that makes one, or "FILE.py:Class". Each number in its `report` is then a metric. It
            runs 10 times by default, to the time `until` or else until it stops, and `warmup` is a time.
        jobs: How many jobs arrive. The run ends when the last one has left. The default is 200,000.
        until: The time at which the run ends. Give either this or `jobs`.
        seed: Fixes the random numbers, so that the run can be repeated. Without it, a seed is drawn and
            stored in `Result.seed`.
        warmup: How much of the start is left out of the figures: a number of jobs, or a time if `until` is
            given. By default it is found from the run. 0 measures the whole run.
        replications: How many independent runs to make. With two or more, percentiles get intervals too.
        precision: Simulate until the interval of the mean wait is within this fraction of its estimate, as
            in 0.01 or "1%". Another metric is named as in "p_loss=5%".
        max_jobs: The most jobs that `precision` may ask for. The default is 200,000,000.
        engine: "python" interprets the event routines, and "compiled" turns them into machine code.
            "lindley" uses Lindley's recursion, without events. "auto" chooses the quickest. All give the
            same results.
        event_list: The data structure that holds future events: a name such as "heap" or "calendar", a
            subclass of `EventList`, or "FILE.py:Class".
        workers: How many processes share the replications. The default is one for each core, if there is
            enough work for them.
        executor: A `concurrent.futures` executor or a Dask client that makes the runs. Give either this or
            `workers`.
        keep_jobs: Makes the table `Result.jobs` during this run. Otherwise the model is run again when that
            table is first read, so that a long run needs little memory.
        within: Adds the metric `service_level`, the share of arrivals whose service begins within this time.
        percentiles: Percentiles of wait and response to add to the usual ones, as in `[80, 99.9]`.
        by: The length of a period. `Result.periods` then has the figures of each period.
        cycle: The time after which the periods repeat: "day", "week", "none" or a length. The default is
            the period of the model's arrival rates or staffing.
        parameters: Values for the parameters of your own class, as in `{"tellers": 5}`. For a `Model`, values
            for its keys.

    Returns:
        A `Result` with the metrics, the counts of jobs and any warnings.

    Example:
        >>> model = sojourn.kendall("M/M/1", arrival_rate=0.5, service_rate=1)
        >>> wait = sojourn.simulate(model, jobs=20_000, seed=1).metrics["mean_wait"]
        >>> round(wait.exact, 6)
        1.0
        >>> wait.low < wait.exact < wait.high
        True
    """
    settings: dict[str, Any] = {"jobs": jobs, "until": until, "seed": seed, "warmup": warmup}
    settings |= {"replications": replications, "precision": precision, "max_jobs": max_jobs}
    settings |= {"engine": engine, "event_list": event_list}
    if is_own_model(model):
        refuse_settings(keep_jobs=keep_jobs, within=within, percentiles=percentiles, by=by, cycle=cycle)
        plan = own_plan(**settings)
        if executor is not None:
            plan.require_reusable_event_list()
        with Workers(workers, executor) as pool:
            return run_study(OwnStudy(own_model(model, parameters), plan), pool).result
    model = checked_model(model).measuring(within, percentiles)
    if parameters:
        model = model.with_keys(**parameters)
    refuse_cycle_alone(by, cycle)
    plan = make_plan(**settings)
    if plan.precision and (needed := percents_needed([plan.precision.metric or ""])):
        model = model.with_keys(percentiles=[*needed, *model.sources[0].percentiles])
    if by is not None:  # This checks them before the work is done.
        make_grid(by, cycle, model, None, 0.0, plan.until or 0.0)
    kept = None
    with Workers(workers, executor) as pool:
        if plan.replications > 1 or executor is not None:
            plan.require_reusable_event_list()
            estimate = run_study(study_of(model, plan), pool)
        elif plan.precision:
            estimate = estimate_from_one_run(model, plan)
        else:
            estimate, run = run_once(model, plan, keep_jobs)
            kept = run if keep_jobs else None

    settings_used = estimate.result.details["run"]
    as_run = replace(
        plan,
        jobs=settings_used["jobs"],
        until=settings_used["until"],
        engine="auto",
        event_list=DEFAULT_EVENT_LIST,
    )

    def make_jobs() -> pl.DataFrame:
        run = kept
        if run is None:
            run = driver_for(model, as_run, keeps_jobs=True).run
            run_in_segments(run, layout_of(as_run, segments=1))
        return job_table(run)

    inputs = Inputs(model, plan.seed, until=as_run.until)
    result = replace(
        estimate.result,
        _make_jobs=make_jobs if settings_used["replications"] == 1 else None,
        _origin=Origin(
            inputs,
            as_run.jobs,
            as_run.until,
            settings_used["warmup"],
            plan.keywords() | {"by": by, "cycle": cycle},
        ),
    )
    if any(map(has_units, (until, warmup, by))) and not model.has_units:
        result.warnings.append("The model's own times have no unit, so they were taken to be in seconds.")
    if by is None:
        return result
    seeds = (plan.replication(number).seed for number in range(settings_used["replications"]))
    as_run = replace(as_run, engine=plan.engine)
    runs = list(logged_runs((Inputs(model, seed, until=as_run.until) for seed in seeds), as_run))
    return with_periods(result, runs, grid_for(runs, by, cycle, as_run.until), as_run)
