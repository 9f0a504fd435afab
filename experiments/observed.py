"""What a trace says happened, beside what the simulation makes of the same jobs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..models.results import PERCENTILES
from ..traces import decimals
from ..traces.trace import Floats, Trace

if TYPE_CHECKING:
    import polars as pl

RELATIVE_ROUNDING = 1e-12  # Another simulator may add up the same floats in another order.


def observed_figures(trace: Trace, speed: float | None) -> dict[str, Any] | None:
    """The recorded waits and responses, under the names of the simulated ones. None if there are none.

    `speed` turns sizes into times at a server. It is None for a model in which that is not one number.
    """
    starts, ends = trace.starts, trace.ends
    if starts is None and ends is None:
        return None
    waits = None if starts is None else decimals.difference(starts, trace.arrivals)
    responses = None if ends is None else decimals.difference(ends, trace.arrivals)
    if trace.services is not None and speed is not None:
        at_server = trace.services / speed
        if responses is None:
            responses = waits + at_server
        else:
            # As in the simulation, a wait includes time lost to other jobs after the start.
            lost = decimals.difference(responses, at_server)
            lost[lost <= RELATIVE_ROUNDING * np.nanmax(np.abs(ends))] = 0.0
            waits = lost if waits is None else np.where(lost > waits, lost, waits)
    metrics = _figures("wait", waits) | _figures("response", responses)
    if waits is not None and "mean_wait" in metrics:
        waits = waits[~np.isnan(waits)]
        metrics |= {"max_wait": float(waits.max()), "p_wait": float(np.mean(waits > 0))}
    served = np.count_nonzero(~np.isnan(ends if ends is not None else starts))
    return {"completed": int(served), "metrics": metrics}


def compare_jobs(trace: Trace, jobs: pl.DataFrame) -> dict[str, Any]:
    """How many jobs start or end otherwise than recorded, and the first of them to arrive."""
    rows = np.arange(1, len(trace) + 1) if trace.rows is None else trace.rows
    visits = jobs["job"].to_numpy()  # Sorted by job; in a network a job has several.
    first_visit, last_visit = np.searchsorted(visits, rows), np.searchsorted(visits, rows, "right") - 1
    recorded = [
        times for times in (trace.arrivals, trace.services, trace.starts, trace.ends) if times is not None
    ]
    # Times agree if they differ by no more than the trace's last digit can hide.
    tolerance = 0.5 / (decimals.ticks_per_unit(*recorded) or np.inf)

    pairs, differs, largest = {}, {}, 0.0
    for event, observed, visit in (("start", trace.starts, first_visit), ("end", trace.ends, last_visit)):
        if observed is not None:
            simulated = jobs[event].to_numpy()[visit]
            distance = np.abs(simulated - observed)
            too_far = distance >= np.maximum(tolerance, RELATIVE_ROUNDING * np.abs(observed))
            differs[event] = (too_far & (distance > 0)) | (np.isnan(simulated) != np.isnan(observed))
            pairs[event] = observed, simulated
            largest = max(largest, float(np.fmax.reduce(distance, initial=0.0)))

    parted = np.logical_or.reduce(list(differs.values()))
    first = None
    if parted.any():
        index = int(parted.argmax())
        event = next(event for event in differs if differs[event][index])
        observed_time, simulated_time = (_shown(trace, times[index]) for times in pairs[event])
        first = {
            "job": int(rows[index]),
            "event": event,
            "observed": observed_time,
            "simulated": simulated_time,
        }
    return {"jobs_that_differ": int(parted.sum()), "largest_difference": largest, "first_difference": first}


def _shown(trace: Trace, time: float) -> str | float | None:
    return None if np.isnan(time) else trace.instant(time)


def _figures(quantity: str, values: Floats | None) -> dict[str, float]:
    values = None if values is None else values[~np.isnan(values)]
    if values is None or len(values) == 0:
        return {}
    names = (f"{quantity}_p{percent}" for percent in PERCENTILES)
    percentiles = dict(zip(names, np.percentile(values, PERCENTILES).tolist(), strict=True))
    return {f"mean_{quantity}": float(values.mean()), **percentiles}
