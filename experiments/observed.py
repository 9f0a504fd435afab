"""What a trace says happened, beside what the simulation makes of the same jobs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..foundation.arrays import Floats
from ..models.behaviours.registry import effects_of
from ..models.description.model import Model
from ..models.runs import Run
from ..models.statistics.measurement import PERCENTILES
from ..traces import decimals
from ..traces.trace import Trace

RELATIVE_ROUNDING = 1e-12  # Another simulator may add up the same floats in another order.


def observed_figures(trace: Trace, model: Model) -> dict[str, Any] | None:
    """The recorded waits, responses and loss, under the names of the simulated ones, if there are any."""
    metrics, served = _observed_times(trace, model)
    if trace.abandoned is not None:
        metrics["p_loss"] = len(trace.abandoned) / (len(trace) + len(trace.abandoned))
    elif trace.starts is None and trace.ends is None:
        return None
    return {"completed": served, "metrics": {name: {"value": value} for name, value in metrics.items()}}


def _observed_times(trace: Trace, model: Model) -> tuple[dict[str, float], int]:
    """The figures of the recorded waits and responses, and the number of jobs that completed.

    A wait runs from arrival to start. With only one of start and end, the size supplies the other. Where the
    model lets a job wait after its start, a recorded wait is likewise the response less the size.
    """
    starts, ends = trace.starts, trace.ends
    waits = None if starts is None else decimals.difference(starts, trace.arrivals)
    responses = None if ends is None else decimals.difference(ends, trace.arrivals)
    if (last_seen := starts if ends is None else ends) is None:
        return {}, len(trace)
    if responses is not None and _may_wait_after_start(model):
        waits = None
    if _takes_size_for_time(model) and trace.services is not None:
        if responses is None and waits is not None:
            responses = waits + trace.services
        elif waits is None and responses is not None:
            waits = decimals.difference(responses, trace.services)
            waits[np.abs(waits) <= RELATIVE_ROUNDING * last_seen] = 0.0
    if waits is not None and not _records_waits(trace) and not np.any(waits > 0):
        waits = None  # They are 0 only because the service was taken to fill each job's whole stay.
    if waits is not None:
        waits = waits[~np.isnan(last_seen)]  # Like the simulated figures, these cover completed jobs.
    metrics = _figures("wait", waits) | _figures("response", responses)
    if waits is not None and "mean_wait" in metrics:
        waits = waits[~np.isnan(waits)]
        metrics |= {"max_wait": float(waits.max()), "p_wait": float(np.mean(waits > 0))}
    return metrics, int(np.count_nonzero(~np.isnan(last_seen)))


def _records_waits(trace: Trace) -> bool:
    """Whether the trace has starts or waits of its own, and not merely the arrivals once more."""
    columns = dict(trace.provenance.columns)
    return not columns or "wait" in columns or columns.get("start") not in (None, columns.get("arrival"))


def _takes_size_for_time(model: Model) -> bool:
    """Whether every job is served once, at speed 1."""
    station, *others = model.stations
    varies = station.server_speeds or station.speed_by_number or station.feedback or station.to
    return station.speed == 1 and not (others or varies)


def _may_wait_after_start(model: Model) -> bool:
    station, *others = model.stations
    interrupts = effects_of(station).interrupts_service
    return bool(others or interrupts or station.feedback or station.to)


def compare_jobs(trace: Trace, run: Run) -> dict[str, Any]:
    """How many jobs start or end otherwise than recorded, and the first of them to arrive."""
    recorded = [
        times for times in (trace.arrivals, trace.services, trace.starts, trace.ends) if times is not None
    ]
    # Times agree if they differ by no more than the trace's last digit can hide.
    tolerance = 0.5 / (decimals.ticks_per_unit(*recorded) or np.inf)

    # A record that stops with jobs still present cannot say what became of them.
    instants = (times for times in (trace.arrivals, trace.starts, trace.ends) if times is not None)
    record_ends = max(np.fmax.reduce(times, initial=0.0) for times in instants)

    pairs, differs, largest = {}, {}, 0.0
    for event, observed, simulated in zip(
        ("start", "end"), (trace.starts, trace.ends), _starts_and_ends(run, len(trace)), strict=True
    ):
        if observed is not None:
            distance = np.abs(simulated - observed)
            too_far = distance >= np.maximum(tolerance, RELATIVE_ROUNDING * np.abs(observed))
            on_one_side = np.where(np.isnan(observed), simulated <= record_ends, np.isnan(simulated))
            differs[event] = (too_far & (distance > 0)) | on_one_side
            pairs[event] = observed, simulated
            largest = max(largest, float(np.fmax.reduce(distance, initial=0.0)))

    parted = np.logical_or.reduce(list(differs.values()))
    first = None
    if parted.any():
        index = int(parted.argmax())
        event = next(event for event in differs if differs[event][index])
        observed_time, simulated_time = (_shown(trace, times[index]) for times in pairs[event])
        job = index + 1 if trace.rows is None else int(trace.rows[index])
        first = {
            "job": job,
            "event": event,
            "observed": observed_time,
            "simulated": simulated_time,
        }
    return {"jobs_that_differ": int(parted.sum()), "largest_difference": largest, "first_difference": first}


def _starts_and_ends(run: Run, count: int) -> tuple[Floats, Floats]:
    """Each job's first start and last end. In a network, or with retries, a job makes several visits."""
    visits: dict[str, Any] = run.columns()
    starts, ends = visits["start"], visits["end"]
    if len(starts) > count:
        starts, last_visit = np.full(count, np.nan), np.zeros(count, dtype=np.int64)
        np.fmin.at(starts, visits["job"] - 1, visits["start"])
        np.maximum.at(last_visit, visits["job"] - 1, np.arange(len(ends)))
        ends = ends[last_visit]
    return run.inputs.ticks.to_time(starts), run.inputs.ticks.to_time(ends)


def _shown(trace: Trace, time: float) -> str | float | None:
    return None if np.isnan(time) else trace.instant(time)


def _figures(quantity: str, values: Floats | None) -> dict[str, float]:
    values = None if values is None else values[~np.isnan(values)]
    if values is None or len(values) == 0:
        return {}
    names = (f"{quantity}_p{percent}" for percent in PERCENTILES)
    percentiles = dict(zip(names, np.percentile(values, PERCENTILES).tolist(), strict=True))
    return {f"mean_{quantity}": float(values.mean()), **percentiles}
