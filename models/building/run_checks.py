"""Refuses a run that cannot work: the trace lacks some data, or a timer is too short."""

from __future__ import annotations

import numpy as np

from ...foundation.errors import SojournError, option, quoted
from ..behaviours.registry import effects_of
from ..description.model import Model, Station
from ..description.parsing import limits
from ..description.parsing.values import refuse
from .inputs import Inputs


def check_run(inputs: Inputs) -> None:
    if inputs.trace is not None:
        _check_trace(inputs)
    for source in inputs.entering_sources:
        refuse(
            not (source.to or source.route or source.fork),
            f"{source}: the trace has jobs of this class. Say where they go first, with the key 'to'.",
        )
    for station in inputs.model.stations:
        _check_timers(station, inputs)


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
