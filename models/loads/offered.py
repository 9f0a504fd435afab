"""How much work is offered to each station, as a share of what it can do."""

from __future__ import annotations

import math

import numpy as np

from ..behaviours.effects import Effects
from ..behaviours.registry import effects_of
from ..description.distributions.discrete import Constant
from ..description.model import Model, Source, Station
from .skills import Bottleneck, bottleneck
from .traffic_equations import VisitRates, visit_rates

Demands = dict[str, tuple[float, float]]

MAX_TOGETHER = 4  # See `_mean_width`.


def offered_loads(model: Model) -> dict[str, float]:
    """For each station, the rate at which open sources bring work, divided by the rate it can handle."""
    visits = visit_rates(model)
    return {station.name: load_at(model, station, visits) for station in model.stations}


def demands_at(model: Model, station: Station, visits: VisitRates, together: int = 0) -> Demands:
    """For each class whose jobs come to the station, the rates at which jobs and work come."""
    demands = {}
    for source in model.sources:
        size, rate = station.size_for(source), visits[source.name][station.name]
        if size and rate:
            work = rate * size.mean * _mean_width(source, station, together) if size.mean else 0.0
            demands[source.name] = rate, work
    return demands


def skill_bottleneck(
    model: Model, station: Station, visits: VisitRates, *, at_least: bool = False
) -> Bottleneck:
    """The load of a station with skills, and the classes that cause it."""
    effects, demands = effects_of(station), demands_at(model, station, visits)
    away = _time_away(model, effects, demands, at_least)
    return bottleneck(station, demands, effects.speed * effects.availability, away)


def _time_away(model: Model, effects: Effects, demands: Demands, at_least: bool) -> float:
    """The mean time that a job costs its server besides the service."""
    if at_least and effects.has_downtime:
        return 0.0  # That time may pass while the server is out of service anyway, and then it costs nothing.
    if not (effects.switchover_time and demands):
        return effects.time_away_per_job
    flows = [(source, demands[source.name][0]) for source in model.sources if source.name in demands]
    return effects.time_away_per_job + effects.switchover_time(flows, at_least)


def load_at(model: Model, station: Station, visits: VisitRates, *, at_least: bool = False) -> float:
    """The offered load of one station. Where it is uncertain, `at_least` asks for a lower bound."""
    if station.skills:
        return skill_bottleneck(model, station, visits, at_least=at_least).load
    demands = demands_at(model, station, visits)
    if station.servers is None or not demands:
        return 0.0
    jobs, work = sum(each for each, _ in demands.values()), sum(each for _, each in demands.values())
    for together in range(1, MAX_TOGETHER + 1) if station.backfill else ():
        work = max(work, sum(each for _, each in demands_at(model, station, visits, together).values()))
    effects = effects_of(station)
    on_duty, speed = effects.servers, effects.speed * effects.availability
    away = _time_away(model, effects, demands, at_least)
    relative_speeds = station.server_speeds or (1.0,)
    if station.staffing and at_least:
        relative_speeds = (max(relative_speeds),)
    cycles = [work / jobs / (speed * each) + away for each in relative_speeds]  # by server, the time per job
    if not on_duty or math.inf in (jobs, *cycles):
        return math.inf
    if not all(cycles):
        return 0.0
    most_jobs = on_duty * effects.jobs_per_service * math.fsum(1 / cycle for cycle in cycles) / len(cycles)
    # Rounded, so that 3 x 1/3 and 10 x 0.1 are a load of 1.
    return float(f"{jobs / most_jobs:.13g}")


def _mean_width(source: Source, station: Station, together: int) -> float:
    """The mean number of servers that a job holds. One that is rejected as too wide holds none.

    Wide jobs also leave servers that no other wide job can use: of 4 servers, a job that needs 3 takes all.
    With `together` = k, a job counts as 1/k of the station for each whole 1/(k + 1) of (servers + 1) that it
    needs. Jobs that run together never add up to more than the station then, so this too bounds the load.
    """
    if not station.backfill:
        return 1.0
    needs, servers = source.needs or Constant(1), station.servers or 0
    widths = np.unique(needs.values)  # type: ignore[attr-defined]
    counted = widths * (together + 1) // (servers + 1) * servers / together if together else widths
    return float(np.diff(needs.cdf(widths), prepend=0) @ (counted * (widths <= servers)))


def share_too_wide(source: Source, station: Station) -> float:
    """The share of a source's jobs that need more servers than the station has."""
    return round(1 - source.needs.cdf(station.servers or 0), 12) if station.backfill and source.needs else 0.0
