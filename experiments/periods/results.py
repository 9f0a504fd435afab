"""Adds the figures of each period to a result, with the observed ones beside them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, option
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.parsing.times import spoken
from ...models.runs import Run
from ...models.statistics.metrics import percentile_name, percents_of
from ...models.statistics.results import Figures, Metric, Period, Result
from ...traces.analysis.on_duty import on_duty
from ...traces.trace import Trace
from ..estimation.estimates import intervals_from
from ..estimation.from_model.always_zero import always_zero
from ..estimation.from_model.steady_state import overloaded
from ..estimation.intervals import GroupedEstimate
from ..observed import observed_times
from ..running.engines import RunDriver
from ..running.parts import SYSTEM
from ..running.plan import Plan, make_plan
from .grid import Grid, make_grid
from .jobs import observed_jobs
from .sample import RATIOS, Sample, Window, sample_of, sample_of_run
from .server_time import Shifts, time_in_slots

MAX_JOBS = 30_000_000  # Each job of every replication is kept in memory.
MIN_CYCLES, BATCHES = 20, 10  # One run of a model gives intervals if it has so many cycles.


def refuse_cycle_alone(by: Any, cycle: Any) -> None:
    if by is None and cycle is not None:
        raise SojournError(f"{option('cycle')} needs the length of its periods, as in {option('by', '1h')}.")


def logged_runs(all_inputs: Iterable[Inputs], plan: Plan, repeats: int = 1) -> Iterator[Run]:
    """Make a run for each of the inputs, and keep its log."""
    total = 0
    for inputs in all_inputs:
        jobs, until = (plan.jobs, plan.until) if inputs.trace is None else (len(inputs.trace.arrivals), None)
        if total + (jobs or 0) > MAX_JOBS:
            raise SojournError(
                f"Figures by period need a record of each job, and are limited to {MAX_JOBS:,} jobs. "
                f"Make fewer or shorter runs, or leave out {option('by')}."
            )
        settings: dict[str, Any] = {"engine": plan.engine, "repeats": repeats * plan.replications}
        run = RunDriver(inputs, jobs=jobs, until=until, keeps_jobs=True, **settings).run
        if until is None:
            run.finish()
        else:
            run.advance_to_time(inputs.ticks.time(until))
        total += run.arrived
        yield run


def grid_for(
    runs: list[Run], by: Any, cycle: Any, until: float | None = None, model: Model | None = None
) -> Grid:
    """The default cycle is that of `model`, or else that of the runs' own model."""
    model, traces = model or runs[0].inputs.model, [each.inputs.trace for each in runs]
    if isinstance(traces[0], Trace):
        ends = [float(time) for each in traces if each is not None for time in each.arrivals[[0, -1]]]
        return make_grid(by, cycle, model, traces[0], min(ends), max(ends))
    if until is not None:
        return make_grid(by, cycle, model, None, 0.0, math.nextafter(until, 0))
    last = max(each.inputs.ticks.to_time(float(each.columns()["arrival"].max())) for each in runs)
    return make_grid(by, cycle, model, None, 0.0, last)


def with_periods(
    result: Result, runs: list[Run], grid: Grid, plan: Plan | None = None, recorded: Trace | None = None
) -> Result:
    """`runs` are those of the result. `plan` is for a model, and `recorded` is the trace as it was read."""
    model = runs[0].inputs.model
    until, warmup = (None, None) if plan is None else (plan.until, plan.warmup)
    sample = Sample.joined([sample_of_run(run, grid, until, warmup) for run in runs])
    simulated = _figures(
        sample, model, _intervals(sample, model, len(runs)) if runs[0].inputs.is_random else {}
    )
    seen = None if recorded is None else _observed(recorded, model, grid)
    periods = [
        Period(
            **vars(figures),
            start=grid.start(period),
            length=float(grid.length),
            label=grid.label(period),
            servers=_known(servers),
        )
        for period, (figures, servers) in enumerate(zip(simulated, sample.servers().tolist(), strict=True))
    ]
    if seen is not None and recorded is not None:
        observed = _figures(seen, model, {})
        for each in observed if recorded.abandoned is None else ():
            each.metrics["p_loss"] = Metric()  # A trace may simply not list the jobs that left.
        periods = [
            replace(each, observed=replace(each, **vars(figures), servers=_known(servers)))
            for each, figures, servers in zip(periods, observed, seen.servers().tolist(), strict=True)
        ]
    details = grid.to_dict() | {"measured": len(sample.cycles_with_jobs())}
    return replace(
        result,
        periods=periods,
        details=result.details | {"cycle": details},
        warnings=[*result.warnings, *coverage_warning(sample, grid, model)],
    )


def week_by_hour(inputs: Inputs) -> Sample:
    """Replay a trace once more, and sort its jobs into the 168 hours of the week."""
    runs = list(logged_runs([inputs], make_plan(seed=inputs.seed)))
    return sample_of_run(runs[0], grid_for(runs, "1h", "week"))


def coverage_warning(sample: Sample, grid: Grid, model: Model) -> Iterator[str]:
    unseen = int(np.count_nonzero(sample.slots_measured() == 0))
    if grid.cycle is not None and unseen:
        what = "trace" if model.is_trace_fed else "run"
        yield (
            f"The cycle of {spoken(float(grid.cycle), grid.unit)} is longer than the {what}, which says "
            f"nothing about {unseen:,} of its {grid.count:,} periods. {option('cycle', 'none')} takes only "
            f"the time that the {what} covers."
        )


def _figures(
    sample: Sample, model: Model, intervals: dict[int, dict[str, tuple[float, float]]]
) -> list[Figures]:
    columns = {name: sample.values(name) for name in RATIOS}
    if sample.within is None:
        del columns["service_level"]
    percents = percents_of(model)
    for quantity in ("wait", "response"):
        *found, largest = sample.percentiles(quantity, [*percents, 100])
        columns |= {"max_wait": largest} if quantity == "wait" else {}
        columns |= {percentile_name(quantity, each): row for each, row in zip(percents, found, strict=True)}
    values = {name: list(map(_known, column.tolist())) for name, column in columns.items()}
    counts = {name: column.astype(np.int64).tolist() for name, column in sample.counts().items()}
    return [
        Figures(
            counts={name: column[period] for name, column in counts.items()},
            metrics={
                name: Metric(column[period], *intervals.get(period, {}).get(name, ()))
                for name, column in values.items()
            },
        )
        for period in range(sample.count)
    ]


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _intervals(sample: Sample, model: Model, runs: int) -> dict[int, dict[str, tuple[float, float]]]:
    """By period and metric. They come from the replications, or else from batches of one run's cycles."""
    cycles = sample.cycles_with_jobs()
    if runs == 1 and (model.is_trace_fed or len(cycles) < MIN_CYCLES or overloaded(model)):
        return {}
    groups = runs if runs > 1 else BATCHES

    def group_of(places: Any) -> Any:
        batch = sample.cycle_numbers(places) * BATCHES // (cycles[-1] + 1)
        return places.period * groups + (places.run if runs > 1 else np.minimum(batch, BATCHES - 1))

    finer = sample.regrouped(group_of, sample.count * groups)
    ratios = {name: np.reshape(finer.ratio(name), (2, sample.count, groups)) for name in RATIOS}
    values, certain = {name: sample.values(name) for name in RATIOS}, always_zero(model, SYSTEM)
    intervals = {}
    for period in np.flatnonzero(sample.sum()).tolist():
        found = {name: GroupedEstimate.of_ratio(*each[:, period], groups) for name, each in ratios.items()}  # type: ignore[call-arg]
        bounds = intervals_from({name: each for name, each in found.items() if each}, len(cycles), certain)
        intervals[period] = {
            name: (float(min(low, values[name][period])), float(max(high, values[name][period])))
            for name, (low, high) in bounds.items()
        }
    return intervals


def _observed(trace: Trace, model: Model, grid: Grid) -> Sample | None:
    if (jobs := observed_jobs(trace, model)) is None:
        return None
    end = float(np.fmax(jobs.arrival, jobs.arrival + jobs.response).max())
    sample, slots = sample_of(jobs, model, grid, Window(float(jobs.arrival[0]), end))
    times = observed_times(trace, model)
    if times.times_to_start is None:
        return replace(sample, within=None)
    if trace.served_by is None or times.responses is None:
        return sample
    staff = on_duty(trace, float(grid.length))
    present = Shifts(staff.edges, np.append(staff.servers, 0)).areas(slots.edges)
    is_known = jobs.response >= jobs.time_to_start  # A start may be recorded a moment before its arrival.
    starts, ends = ((jobs.arrival + each)[is_known] for each in (jobs.time_to_start, jobs.response))
    busy = time_in_slots(starts, ends, slots.edges)
    return replace(sample, on_duty=lambda: present, busy_and_present=lambda: (busy, present))
