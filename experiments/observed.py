"""What a trace says happened, beside what the simulation makes of the same jobs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..foundation.arrays import Floats
from ..foundation.errors import option
from ..models.behaviours.registry import effects_of
from ..models.description.model import Model
from ..models.description.parsing.times import spoken
from ..models.network.jobs import WITHIN_MARGIN
from ..models.runs import Run
from ..models.statistics.metrics import percentile_name, percents_of
from ..models.statistics.results import Result
from ..traces import decimals
from ..traces.analysis.on_duty import time_between_jobs
from ..traces.trace import Trace
from ..traces.visits import Visits

RELATIVE_ROUNDING = 1e-12  # Another simulator may add up the same floats in another order.
CLOSE_ENOUGH = 0.1  # A model is close if its mean wait is within this fraction of the observed one.
FAR_LONGER = 3  # A mean wait of so many times the observed one shows that the real system had more servers.
# A job without a recorded start counts as late. With more of them than this, there is no service level.
MAX_SHARE_UNKNOWN = 0.01


@dataclass(frozen=True)
class ObservedTimes:
    """The recorded times of each served job. An array is None if the trace does not have it."""

    times_to_start: Floats | None
    waits: Floats | None  # Like the simulated ones, these are NaN unless the job completed.
    responses: Floats | None
    has_completed: NDArray[np.bool_]


def observed_figures(trace: Trace, model: Model) -> dict[str, Any] | None:
    """The recorded waits, responses and loss, under the names of the simulated ones, if there are any."""
    if trace.abandoned is None and trace.starts is None and trace.ends is None:
        return None
    times, percents = observed_times(trace, model), percents_of(model)
    metrics = _figures("wait", times.waits, percents) | _figures("response", times.responses, percents)
    if times.waits is not None and "mean_wait" in metrics:
        waits = times.waits[~np.isnan(times.waits)]
        metrics |= {"max_wait": float(waits.max()), "p_wait": float(np.mean(waits > 0))}
    abandoned = 0 if trace.abandoned is None else len(trace.abandoned)
    if abandoned:
        metrics["p_loss"] = abandoned / (len(trace) + abandoned)
    if times.times_to_start is not None and model.sources[0].within is not None:
        limits = (
            WITHIN_MARGIN
            * np.array([each.within for each in model.sources])[0 if trace.classes is None else trace.classes]
        )
        metrics["service_level"] = int(np.sum(times.times_to_start <= limits)) / (len(trace) + abandoned)
    return {
        "completed": int(times.has_completed.sum()),
        "metrics": {name: {"value": value} for name, value in metrics.items()},
        **({} if trace.visits is None else {"stations": _observed_stations(trace.visits)}),
    }


def _observed_stations(visits: Visits) -> dict[str, Any]:
    """The wait before an activity is all the time since the case was last worked on, whatever its cause."""
    assert visits.gaps is not None and visits.most_busy is not None
    counts = np.bincount(visits.stations)
    waits = np.bincount(visits.stations, visits.gaps) / counts
    columns = zip(visits.station_names, counts.tolist(), visits.most_busy, waits.tolist(), strict=True)
    return {
        name: {"completed": count, "servers": servers, "metrics": {"mean_wait": {"value": wait}}}
        for name, count, servers, wait in columns
    }


def observed_times(trace: Trace, model: Model) -> ObservedTimes:
    """A wait runs from arrival to start. With only one of start and end, the size supplies the other.

    Where the model lets a job wait after its start, a recorded wait is likewise the response less the size.
    """
    starts, ends = trace.starts, trace.ends
    to_start = waits = None if starts is None else decimals.difference(starts, trace.arrivals)
    responses = None if ends is None else decimals.difference(ends, trace.arrivals)
    if (last_seen := starts if ends is None else ends) is None:
        return ObservedTimes(None, None, None, np.ones(len(trace), dtype=bool))
    if trace.visits is not None and trace.visits.gaps is not None:
        waits = decimals.totals(trace.visits.gaps, trace.visits.firsts)
        to_start = to_start if _records_waits(trace) else None
        return ObservedTimes(to_start, waits, responses, np.ones(len(trace), dtype=bool))
    if responses is not None and _may_wait_after_start(model):
        waits = None
    if _takes_size_for_time(model) and trace.services is not None:
        if responses is None and waits is not None:
            responses = waits + trace.services
        elif waits is None and responses is not None:
            waits = decimals.difference(responses, trace.services)
            waits[np.abs(waits) <= RELATIVE_ROUNDING * last_seen] = 0.0
    if to_start is None and not _may_wait_after_start(model):
        to_start = waits
    if not _records_waits(trace):
        # Waits of 0 then show only that the service was taken to fill each job's whole stay.
        to_start, waits = (
            None if each is None or not np.any(each > 0) else each for each in (to_start, waits)
        )
    has_completed = ~np.isnan(last_seen)
    if to_start is not None and np.mean(np.isnan(to_start)) > MAX_SHARE_UNKNOWN:
        to_start = None
    waits = None if waits is None else np.where(has_completed, waits, np.nan)
    return ObservedTimes(to_start, waits, responses, has_completed)


def _records_waits(trace: Trace) -> bool:
    """Whether the trace has starts or waits of its own, and not merely the arrivals once more."""
    columns = dict(trace.provenance.columns)
    return not columns or "wait" in columns or columns.get("start") not in (None, columns.get("arrival"))


def _takes_size_for_time(model: Model) -> bool:
    """Whether every job is served once, at speed 1."""
    station = model.stations[0]
    varies = station.server_speeds or station.speed_by_number
    return model.is_one_visit and station.speed == 1 and not varies


def _may_wait_after_start(model: Model) -> bool:
    return not model.is_one_visit or effects_of(model.stations[0]).interrupts_service


def _mean_waits(result: Result) -> tuple[float, float] | None:
    """The simulated and the observed mean wait, if both are known."""
    seen = result.details.get("observed", {}).get("metrics", {}).get("mean_wait", {}).get("value")
    simulated = result.metrics["mean_wait"].value
    return None if seen is None or simulated is None else (simulated, seen)


def check_default_server(result: Result, trace: Trace) -> None:
    """Warn if a replay on the one default server is nothing like what the trace recorded."""
    if trace.visits is not None or trace.needs is not None or trace.provenance.work_unit:
        return  # An event log has servers of its own, and the other two get better advice.
    rounding = 0.01 * (result.metrics["mean_response"].value or 0)
    if (waits := _mean_waits(result)) and waits[0] > FAR_LONGER * waits[1] + rounding:
        result.warnings.append(
            f"The default of 1 server does not fit this trace. Give {option('servers')}, "
            f"or let {option('staffing', 'observed')} work out who was on duty."
        )


def check_closeness(result: Result, trace: Trace) -> str | None:
    """Note how close a model of the system as it was comes to the recorded waits. Give any warning."""
    if (waits := _mean_waits(result)) is None:
        return None
    simulated, seen = waits
    unit = f" {trace.unit}" if trace.unit else ""
    facts = f"its mean wait is {simulated:.4g}{unit}, and the observed one is {seen:.4g}{unit}"
    is_close = abs(simulated - seen) <= CLOSE_ENOUGH * seen
    warning = None if is_close else _what_may_be_missing(result, trace, simulated, seen, facts)
    result.details["observed"]["closeness"] = warning or f"The model is close to what happened: {facts}."
    return warning


def _what_may_be_missing(result: Result, trace: Trace, simulated: float, seen: float, facts: str) -> str:
    assert result.model is not None
    unit = f" {trace.unit}" if trace.unit else ""
    if simulated > seen:
        return (
            f"The model's waits are too long: {facts}. That usually means that the log lacks some of the "
            "servers, that a server takes several jobs at once, or that the wrap-up is too long."
        )
    beginning = f"The model's waits are {1 - simulated / seen:.0%} too short: {facts}."
    wrap_up, gap = result.model.stations[0].wrap_up, time_between_jobs(trace)
    if gap and wrap_up is None:
        advice = option("wrap_up", spoken(float(f"{gap:.3g}"), trace.unit))
        evidence = f"While jobs waited, a server typically took {gap:.3g}{unit} to begin the next one."
        return f"{beginning} {evidence} Try {advice}."
    after_work = (
        "" if wrap_up else f"work after each job ({option('wrap_up', '30s' if trace.unit else 'TIME')}), "
    )
    return (
        f"{beginning} The usual causes are {after_work}short breaks, servers who do not take every kind of "
        "job, and time in a menu or ringing that the log counts as waiting."
    )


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


def _figures(quantity: str, values: Floats | None, percents: tuple[float, ...]) -> dict[str, float]:
    values = None if values is None else values[~np.isnan(values)]
    if values is None or len(values) == 0:
        return {}
    names = (percentile_name(quantity, percent) for percent in percents)
    percentiles = dict(zip(names, np.percentile(values, percents).tolist(), strict=True))
    return {f"mean_{quantity}": float(values.mean()), **percentiles}
