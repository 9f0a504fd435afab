"""One run of a trace through a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...engine.simulation import EventListChoice
from ...foundation.errors import option
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.parts.station import Station
from ...models.statistics.results import Origin, Result
from ...traces.trace import Trace
from ..event_logs import bottleneck
from ..observed import compare_jobs, observed_figures
from .engines import RunDriver
from .figures import figures_of
from .job_table import job_table, job_table_of_replay
from .plan import given_or_drawn
from .what_if import WhatIf

if TYPE_CHECKING:
    import polars as pl


def replay_once(
    what_if: WhatIf,
    *,
    seed: int | None,
    engine: str,
    event_list: EventListChoice,
    keep_jobs: bool = False,
    compare: bool = True,
) -> Result:
    """`replay` describes the arguments."""
    trace, inputs = what_if.replayed(given_or_drawn(seed))
    # The replay of an event log leaves out its gaps, so single jobs are not expected to agree with it.
    job_by_job = compare and trace.visits is None and (trace.starts is not None or trace.ends is not None)
    keep_jobs = keep_jobs or job_by_job
    with RunDriver(
        inputs, jobs=len(trace), engine=engine, event_list=event_list, keeps_jobs=keep_jobs
    ) as driver:
        driver.run.finish()
        whole, warnings = driver.run.take_totals(), driver.run.warnings

    figures = figures_of(inputs.model, whole, whole, inputs.ticks)
    details: dict[str, Any] = {"trace": what_if.trace.to_dict() | {"notes": list(trace.notes)}}
    if compare and (observed := observed_figures(what_if.trace, inputs.model)):
        details["observed"] = observed | (compare_jobs(trace, driver.run) if job_by_job else {})
    if trace.visits is not None:
        details["bottleneck"] = bottleneck(figures["stations"])
    kept = driver.run if keep_jobs else None

    def make_jobs() -> pl.DataFrame:
        return job_table_of_replay(trace, inputs) if kept is None else job_table(kept, trace.rows)

    return Result(
        **figures,
        engine=driver.engine_name,
        event_list=driver.event_list_name,
        seed=inputs.seed if inputs.is_random else seed,
        warnings=[*trace.warnings, *unused_parts(trace, inputs.model), *warnings],
        model=inputs.model,
        details=details,
        _make_jobs=make_jobs,
        _origin=Origin(inputs, jobs=len(trace), keywords=dict(what_if.keys)),
    )


def replay_inputs(
    trace: Trace, model: Model | None = None, *, seed: int | None = None, **keys: Any
) -> tuple[Trace, Inputs]:
    """The trace after the changes that were asked for, and the inputs of a run on it."""
    return WhatIf(trace, model, keys).replayed(given_or_drawn(seed))


def unused_parts(trace: Trace, model: Model) -> list[str]:
    """Warnings about a column of the trace, or a discipline, that has no effect in this replay."""
    warnings = []
    if trace.abandoned is not None and model.sources[0].within is not None:
        warnings.append(
            f"The {len(trace.abandoned):,} jobs that left without service are not replayed, so the simulated "
            f"service level does not count them. {option('abandoned', 'replay')} lets them in."
        )
    if trace.services is not None and all(station.service for station in model.stations):
        warnings.append("The model draws its own service times, so the trace's were not used.")
    elif (
        trace.services is not None
        and (unit := trace.provenance.work_unit)
        and all(map(_has_speed_1, model.stations))
    ):
        warnings.append(
            f"The sizes are in {unit}, and are not times. They were served at speed 1, "
            f"so the figures mean nothing until you give the server's rate with {option('speed')}."
        )
    by_priority = any(station.discipline in ("priority", "preemptive-priority") for station in model.stations)
    if by_priority and trace.priorities is None and len({source.priority for source in model.sources}) == 1:
        warnings.append(
            "All jobs have one priority, so they were served in order of arrival. "
            f"Give {option('columns', {'priority': 'NAME'})}, or {option('priority', 'CLASS: 1, CLASS: 2')}."
        )
    return warnings


def _has_speed_1(station: Station) -> bool:
    return station.speed == 1 and not (station.server_speeds or station.speed_by_number)
