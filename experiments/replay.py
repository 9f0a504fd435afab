"""A recorded trace, replayed through a station or a model."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Any

from ..engine.simulation import EventListChoice
from ..engine.streams import checked_seed
from ..models.inputs import Inputs
from ..models.results import Result
from ..models.spec.model import Model
from ..models.spec.replays import trace_model
from ..traces.trace import Trace
from .engines import DEFAULT_EVENT_LIST, Engine
from .figures import figures_of
from .job_table import job_table

if TYPE_CHECKING:
    import polars as pl


def replay(
    trace: Trace,
    model: Model | None = None,
    *,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    seed: int | None = None,
    keep_jobs: bool = False,
    **keys: Any,
) -> Result:
    """What would have happened to the trace's jobs, from the first arrival to the last departure."""
    model = trace_model(list(trace.class_names) or ["jobs"], model, **keys)
    inputs = Inputs(model, secrets.randbits(32) if seed is None else checked_seed(seed), trace)
    driver = Engine(inputs, jobs=len(trace), engine=engine, event_list=event_list, keeps_jobs=keep_jobs)
    driver.run.finish()
    whole = driver.run.harvest()

    def make_jobs() -> pl.DataFrame:
        again = driver if keep_jobs else Engine(inputs, jobs=len(trace), keeps_jobs=True)
        if not keep_jobs:
            again.run.finish()
        return job_table(again.run, trace.rows)

    return Result(
        **figures_of(whole, whole, inputs.ticks),
        engine=driver.name,
        event_list=driver.event_list_name,
        seed=inputs.seed if inputs.is_random else seed,
        warnings=[*trace.warnings, *driver.run.warnings],
        model=model,
        details={"trace": trace.to_dict()},
        _make_jobs=make_jobs,
    )
