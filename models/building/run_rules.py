"""Checks before a run: data that the trace lacks, timers that are too short, and keys that have no effect."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...foundation.errors import SojournError, option, quoted
from ..behaviours.registry import effects_of
from ..description.model import Model, Station
from ..description.parsing import limits
from ..description.parsing.values import refuse
from ..description.parts.part import RATES
from ..loads import share_too_wide
from .inputs import Inputs
from .routing_rules import check_routes, routing_warnings


def check_run(inputs: Inputs) -> None:
    if inputs.trace is not None:
        _check_trace(inputs)
    check_routes(inputs)
    for station in inputs.model.stations:
        _check_timers(station, inputs)


def warnings_about(inputs: Inputs) -> list[str]:
    return [
        *_unused_keys(inputs.model),
        *idle_preemption(inputs.model),
        *_widths(inputs),
        *_late_timers(inputs),
        *routing_warnings(inputs),
        *mixed_units(inputs.model),
    ]


def mixed_units(model: Model) -> list[str]:
    """Warn if some times have units and others do not. The user may not mean those to be seconds."""
    if model.is_trace_fed or not model.has_units:
        return []
    plain = [
        name
        for part in (*model.sources, *model.stations)
        for name, value in part.fields_set().items()
        if name in part.KEYS and part.KEYS[name].quantity and name != "staffing_period" and value != 0
        if name not in {RATES.get(each, each) for each in part.as_written}
    ]
    if not plain:
        return []
    return [
        f"Some times have a unit, so the numbers of {' and '.join(dict.fromkeys(plain))} are taken to be in "
        "seconds. If they are not, give them units too, as in 3min or 200/h."
    ]


def idle_preemption(model: Model) -> Iterator[str]:
    """Warn of a preemptive discipline that can never preempt."""
    sources = model.sources
    for station in model.stations:
        if not station.discipline_entry.preempts:
            continue
        users = sum(
            min(each.population or math.inf, station.capacity_for(each.name) or math.inf) for each in sources
        )
        has_all_servers = not effects_of(station).delays_service
        if has_all_servers and not model.has_forks and users <= (station.servers or math.inf):
            reason = "there is a server for every job"
        elif has_all_servers and station.capacity == station.servers and station.when_full != "preempt":
            reason = (
                "a job that finds all servers busy finds the station full. "
                f"Give {option('when_full', 'preempt')}, or raise the capacity"
            )
        elif station.discipline in ("srpt", "preemptive-sjf") and _has_one_size(model, station):
            reason = "all jobs have one size"
        elif station.discipline == "preemptive-priority" and not model.is_trace_fed:
            if len({each.priority for each in sources}) > 1:
                continue
            reason = "all jobs have one priority"
        else:
            continue
        yield f"At {quoted(station.name)}, {station.discipline} can never preempt: {reason}."


def _has_one_size(model: Model, station: Station) -> bool:
    """Whether all jobs have the same fixed size, and wait only with all of it left."""
    sizes = {station.size_for(each) for each in model.sources}
    size = sizes.pop()
    return not sizes and size is not None and size.variance == 0 and station.shift_end != "requeue"


def _late_timers(inputs: Inputs) -> list[str]:
    """A recorded run may have begun its breakdowns and vacations at time 0, which a replay does not."""
    if inputs.column("starts") is None or inputs.column("arrivals")[0] == 0:
        return []
    if not any(effects_of(each).starts_with_run for each in inputs.model.stations):
        return []
    return [
        "Breakdowns and vacations begin at the first arrival, so they may not fall as they did in the record."
    ]


def _unused_keys(model: Model) -> list[str]:
    """Warn if the classes differ in priority or weight, but no discipline uses the difference."""
    if any(each.discipline != "fifo" or each.when_full == "push-out" for each in model.stations):
        return []
    return [
        f"The classes differ in {key}, but fifo takes no notice of it. Choose the discipline {disciplines}."
        for key, disciplines in (
            ("priority", "priority or preemptive-priority"),
            ("weight", "wfq or dynamic-priority"),
        )
        if len({getattr(source, key) for source in model.sources}) > 1
    ]


def _widths(inputs: Inputs) -> list[str]:
    """Warn if the jobs' needs are not used, or if some jobs can never fit."""
    model = inputs.model
    if not any(each.backfill for each in model.stations):
        return [
            f"The key {key} has no effect without backfill. Give {option('backfill', 'none')}, or easy."
            for key in ("needs", "estimate")
            if any(source.is_set(key) for source in model.sources)
        ]
    return [
        f"Of the class {quoted(source.name)}, {100 * share:.3g}% need more servers than the "
        f"{station.servers:,} at {quoted(station.name)}, and are rejected there."
        for source, station in inputs.visited
        if (share := share_too_wide(source, station))
    ]


def _check_trace(inputs: Inputs) -> None:
    model, lacks_sizes = inputs.model, inputs.column("services") is None
    if lacks_sizes or any(each.skills for each in model.stations):
        for source, station in inputs.visited:
            if lacks_sizes and station.size_for(source) is None:
                raise _no_service(model, f"the class {quoted(source.name)} at {quoted(station.name)}")
            station.check_skill_for(source.name)
    for station in model.stations:
        refuse(
            station.discipline_entry.needs_deadlines and not inputs.has_deadlines,
            f"The {station.discipline} discipline needs deadlines. "
            f"Give {option('columns', {'deadline': 'NAME'})} or {option('deadline', 'DIST')}.",
        )
        refuse(
            station.discipline_entry.shares_servers and inputs.has_patience_at(station),
            f"The trace gives each job's patience, but under {quoted(station.discipline)} nobody waits to "
            "start. Choose another discipline, or leave that column out.",
        )


def _no_service(model: Model, lacking: str) -> SojournError:
    has_some = any(each.service for each in model.sources) or any(each.service for each in model.stations)
    in_model = f", and the model has none for {lacking}" if has_some else ""
    return SojournError(
        f"The trace has no service times{in_model}. "
        f"Name their column with {option('columns', {'service': 'NAME'})}, "
        f"or draw them with {option('service', 'exp(mean=2)')}."
    )


def _check_timers(station: Station, inputs: Inputs) -> None:
    """Refuse a timer that is so short that the run would spend nearly all its time on the timer's events."""
    for timer in effects_of(station).timers:
        span = _mean_service_time(station, inputs) if timer.runs_during == "service" else _mean_gap(inputs)
        advice = "Lengthen it, or use ps." if timer.key == "quantum" else "Lengthen it."
        refuse(
            span > limits.EVENTS_PER_JOB * timer.interval,
            f"{station}: {timer.key} is so short that a job would take about {span / timer.interval:.0e} "
            f"events, and the limit is {limits.EVENTS_PER_JOB:,}. {advice}",
        )


def _mean_gap(inputs: Inputs) -> float:
    if inputs.trace is not None:
        arrivals = inputs.trace.arrivals
        return float(arrivals[-1] - arrivals[0]) / len(arrivals)
    return min(each.arrivals.mean / (each.population or 1) for each in inputs.model.sources if each.arrivals)


def _mean_service_time(station: Station, inputs: Inputs) -> float:
    """The mean service time of the class with the largest jobs, at the station's highest speed."""
    recorded = inputs.column("services")
    sizes = [station.size_for(each) for each in inputs.model.sources]
    means = [each.mean for each in sizes if each] or [0.0 if recorded is None else float(np.mean(recorded))]
    speeds = station.server_speeds or (station.speed, *(speed for _, speed in station.speed_by_number))
    return max(means) / max(speeds)
