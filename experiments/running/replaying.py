"""One run of a trace through a model."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...engine.simulation import EventListChoice
from ...engine.streams import generator
from ...foundation.errors import SojournError, option
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.replays import trace_model
from ...models.description.station import Station
from ...models.statistics.results import Origin, Result
from ...traces.changes import with_gaps_shuffled, with_load_factor, without_replaced
from ...traces.trace import Trace
from ..observed import compare_jobs, observed_figures
from .engines import RunDriver
from .figures import figures_of
from .job_table import job_table
from .plan import given_or_drawn

if TYPE_CHECKING:
    import polars as pl


def replay_once(
    recorded: Trace,
    model: Model | None,
    keys: dict[str, Any],
    *,
    seed: int | None,
    engine: str,
    event_list: EventListChoice,
    keep_jobs: bool = False,
    compare: bool = True,
) -> Result:
    """`keys` are keys of the model, `load_factor` and `shuffle`. `replay` describes the other arguments."""
    trace, inputs = replay_inputs(recorded, model, seed=seed, **keys)
    job_by_job = compare and (trace.starts is not None or trace.ends is not None)
    keep_jobs = keep_jobs or job_by_job
    driver = RunDriver(inputs, jobs=len(trace), engine=engine, event_list=event_list, keeps_jobs=keep_jobs)
    driver.run.finish()
    whole = driver.run.take_totals()

    details = {"trace": trace.to_dict()}
    if compare and (observed := observed_figures(recorded, inputs.model)):
        details["observed"] = observed | (compare_jobs(trace, driver.run) if job_by_job else {})
    kept = driver.run if keep_jobs else None

    def make_jobs() -> pl.DataFrame:
        run = kept
        if run is None:
            run = RunDriver(inputs, jobs=len(trace), keeps_jobs=True).run
            run.finish()
        return job_table(run, trace.rows)

    return Result(
        **figures_of(whole, whole, inputs.ticks),
        engine=driver.engine_name,
        event_list=driver.event_list_name,
        seed=inputs.seed if inputs.is_random else seed,
        warnings=[*trace.warnings, *unused_parts(trace, inputs.model), *driver.run.warnings],
        model=inputs.model,
        details=details,
        _make_jobs=make_jobs,
        _origin=Origin(inputs, jobs=len(trace), keywords=keys),
    )


def replay_inputs(
    trace: Trace,
    model: Model | None = None,
    *,
    load_factor: float | str | None = None,
    shuffle: bool | None = False,
    seed: int | None = None,
    **keys: Any,
) -> tuple[Trace, Inputs]:
    """The trace after the changes that were asked for, and the inputs of a run on it."""
    seed = given_or_drawn(seed)
    model = trace_model(trace.class_names, model, **keys)
    trace = without_replaced(trace, [key for key, value in keys.items() if value is not None])
    _require_service_times(trace, model)
    if shuffle:
        trace = with_gaps_shuffled(trace, generator(seed, "shuffle"))
    if load_factor is not None:
        trace = with_load_factor(trace, load_factor)
    if trace.calendar is not None and any(station.staffing for station in model.stations):
        trace = replace(trace, notes=(*trace.notes, f"Staffing counts seconds from {trace.instant(0)}."))
    inputs = Inputs(model, seed, trace)
    inputs.is_random |= bool(shuffle)
    return trace, inputs


def _require_service_times(trace: Trace, model: Model) -> None:
    draws_sizes = any(each.service for each in model.sources) or any(each.service for each in model.stations)
    if trace.services is None and not draws_sizes and trace.provenance.ask_for_service:
        raise SojournError(trace.provenance.ask_for_service())


def unused_parts(trace: Trace, model: Model) -> list[str]:
    """Warnings about a column of the trace, or a discipline, that has no effect in this replay."""
    warnings = []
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
