"""Warnings before a run, about keys that have no effect or that may mislead."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...foundation.errors import option, quoted
from ..behaviours.registry import effects_of
from ..description.model import Model, Station
from ..description.parts.part import RATES
from ..description.parts.routing import routing_entry
from ..loads.offered import share_too_wide
from .inputs import Inputs


def warnings_about(inputs: Inputs) -> list[str]:
    return [
        *_unused_keys(inputs.model),
        *idle_preemption(inputs.model),
        *_widths(inputs),
        *_late_timers(inputs),
        *_unequal_stations(inputs.model),
        *_idle_overflow(inputs),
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


def _idle_overflow(inputs: Inputs) -> Iterator[str]:
    """Warn of a `lost_to` that no job can follow."""
    for station in inputs.model.stations:
        if station.lost_to is None:
            continue
        loses_waiting_jobs = (
            inputs.has_patience_at(station)
            or station.preempt == "abandon"
            or station.when_full in ("push-out", "preempt")
        )
        if station.lost_to == station.name and not loses_waiting_jobs:
            yield (
                f"At {quoted(station.name)}, lost_to has no effect: a job is not sent back to a station that "
                "has just turned it away. To let it try again later, use when_full = retry."
            )
        elif not (
            loses_waiting_jobs
            or station.capacity
            or station.class_capacity
            or station.backfill
            or effects_of(station).loses_jobs
        ):
            yield f"At {quoted(station.name)}, lost_to has no effect, because no job can be lost there."


def _unequal_stations(model: Model) -> Iterator[str]:
    """Warn of a rule that counts only the jobs present, among stations that differ in their servers."""
    stations = model.stations_by_name
    choices = dict.fromkeys(
        (rule, tuple(name for name, _ in routes))
        for rule, routes in model.routing_choices()
        if routing_entry(rule).ignores_servers
    )
    for rule, names in choices:
        first = stations[names[0]]
        if other := next((name for name in names if stations[name].servers != first.servers), None):
            yield (
                f"{rule} routing counts only the jobs present, but {quoted(first.name)} and {quoted(other)} "
                "have different numbers of servers. So a job may wait at one while a server is free at the "
                "other. The routing free-first avoids that."
            )
