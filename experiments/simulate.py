"""One generated run of a model."""

from __future__ import annotations

import math
import secrets
from typing import TYPE_CHECKING

from ..engine.simulation import EventListChoice
from ..engine.streams import checked_seed
from ..foundation.errors import SojournError, quoted
from ..models.inputs import Inputs
from ..models.measurement import Batch
from ..models.results import Result
from ..models.spec.loads import unstable_stations
from ..models.spec.model import Model
from .engines import DEFAULT_EVENT_LIST, Engine
from .figures import figures_of
from .job_table import job_table

if TYPE_CHECKING:
    import polars as pl

DEFAULT_JOBS = 200_000


def simulate(
    model: Model,
    *,
    jobs: int | None = None,
    until: float | None = None,
    seed: int | None = None,
    warmup: float | None = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    keep_jobs: bool = False,
) -> Result:
    """Run until `jobs` jobs have arrived and left, or until the time `until`.

    `warmup` is in the same unit as the length. Per-job records are made by running again when `Result.jobs`
    is first read, so that memory does not grow with the length; `keep_jobs` makes them in this run.
    """
    if jobs is not None and until is not None:
        raise SojournError("Give --jobs or --until, not both.")
    if until is None:
        jobs = DEFAULT_JOBS if jobs is None else int(jobs)
    seed = secrets.randbits(32) if seed is None else checked_seed(seed)
    inputs = Inputs(model, seed, until=until)
    driver = Engine(
        inputs, jobs=jobs, until=until, engine=engine, event_list=event_list, keeps_jobs=keep_jobs
    )
    run = driver.run

    def advance(length: float) -> Batch:
        if until is None:
            run.advance_to_job(int(length))
        else:
            run.advance_to_time(inputs.ticks.time(length))
        return run.harvest()

    length = until or jobs or 0
    cut = 0.01 * length if warmup is None else warmup
    batches = [advance(cut), advance(length)]
    if until is None:
        run.finish()
        batches.append(run.harvest())
    whole = Batch.sum(batches)

    def make_jobs() -> pl.DataFrame:
        return (
            job_table(run)
            if keep_jobs
            else simulate(model, jobs=jobs, until=until, seed=seed, keep_jobs=True).jobs
        )

    warnings = [
        f"The load at {quoted(name)} is {load:.4g}, so there is no steady state: the figures describe this run only."
        for name, load in unstable_stations(model).items()
        if not math.isnan(load)
    ]
    return Result(
        **figures_of(whole, whole if warmup == 0 else batches[1], inputs.ticks),
        engine=driver.name,
        event_list=driver.event_list_name,
        seed=seed,
        warnings=warnings + run.warnings,
        model=model,
        details={"run": {"jobs": jobs, "until": until, "warmup": cut}},
        _make_jobs=make_jobs,
    )
