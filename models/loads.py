"""How much work is offered to each station, and which stations cannot keep up with it."""

from __future__ import annotations

import math

import numpy as np

from ..foundation.graphs import reachable
from .behaviours.effects import Effects
from .behaviours.registry import effects_of
from .description.distributions.discrete import Constant
from .description.model import Model, Source, Station
from .description.parts.disciplines import BLIND, BY_PRIORITY
from .description.paths import Links
from .description.rules.loading import OwnRule
from .skills.load import Bottleneck, bottleneck
from .traffic_equations import VisitRates, visit_rates

Demands = dict[str, tuple[float, float]]

MAX_TOGETHER = 4  # See `_mean_width`.


def offered_loads(model: Model) -> dict[str, float]:
    """For each station, the rate at which open sources bring work, divided by the rate it can handle."""
    visits = visit_rates(model)
    return {station.name: _load(model, station, visits) for station in model.stations}


def _demands(model: Model, station: Station, visits: VisitRates, together: int = 0) -> Demands:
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
    effects, demands = effects_of(station), _demands(model, station, visits)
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


def _load(model: Model, station: Station, visits: VisitRates, *, at_least: bool = False) -> float:
    """The offered load of one station. Where it is uncertain, `at_least` asks for a lower bound."""
    if station.skills:
        return skill_bottleneck(model, station, visits, at_least=at_least).load
    demands = _demands(model, station, visits)
    if station.servers is None or not demands:
        return 0.0
    jobs, work = sum(each for each, _ in demands.values()), sum(each for _, each in demands.values())
    for together in range(1, MAX_TOGETHER + 1) if station.backfill else ():
        work = max(work, sum(each for _, each in _demands(model, station, visits, together).values()))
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


def unstable_stations(model: Model) -> dict[str, float]:
    """The stations that surely have no steady state, with their offered loads."""
    return _overloaded_by_overflow(model) | _overloaded(model)


def _overloaded(model: Model) -> dict[str, float]:
    loads = offered_loads(model)
    suspects = [
        each for each in model.stations if loads[each.name] >= 1 and not _limits_its_queue(model, each)
    ]
    # A user's rule may favour any of its stations, and may send each class where it is served fastest.
    chosen = {
        name for rule, routes in model.routing_choices() if isinstance(rule, OwnRule) for name, _ in routes
    }
    if any(isinstance(each.service, tuple) for each in model.stations if each.name in chosen):
        suspects = [each for each in suspects if each.name not in chosen]
    if not suspects:
        return {}
    # A station that loses jobs or is overloaded passes fewer on, so do not count on any jobs from it.
    thinning = {each.name for each in model.stations if _loses_jobs(each) or loads[each.name] >= 1} | chosen
    unstable = {}
    for station in suspects:
        group = _sharing_work(model, station)
        stopping = thinning | group if len(group) > 1 else thinning - group
        if _loses_jobs(station):
            stopping.add(station.name)
        visits = visit_rates(model, stopping=stopping)
        members = [each for each in model.stations if each.name in group]
        # If jobs can choose between queues, one queue is sure to grow without limit only if all of them are.
        if all(
            _load(model, each, visits, at_least=True) >= 1 and not _limits_its_queue(model, each)
            for each in members
        ):
            unstable[station.name] = loads[station.name]
    if not unstable and _is_lossless(model):  # a loop of stations that overload each other
        worst = max(suspects, key=lambda each: loads[each.name]).name
        return {worst: loads[worst]}
    return unstable


def _overloaded_by_overflow(model: Model) -> dict[str, float]:
    """The stations that cannot keep up with what `lost_to` sends them, with lower bounds on their loads.

    A station with a load of L serves at most the share 1 / L of its jobs, so it loses at least the rest.
    """
    senders = [each for each in model.stations if each.lost_to is not None and _limits_its_queue(model, each)]
    if not senders:
        return {}
    loads = offered_loads(model)
    stopping = {
        each.name
        for each in model.stations
        if _loses_jobs(each) or loads[each.name] >= 1 or len(_sharing_work(model, each)) > 1
    } | {each.lost_to for each in senders if each.lost_to}
    # It is not known how a group of stations shares its jobs, so such a station counts for nothing.
    alone = [each for each in model.stations if len(_sharing_work(model, each)) == 1]
    lost: dict[str, float] = {}
    visits = visit_rates(model, stopping=stopping)
    for _ in senders:  # Each round follows the lost jobs one station further.
        known = lost.copy()
        for each in senders:
            classes = _demands(model, each, visits)
            if each in alone and each.discipline in BLIND and len(classes) == 1 and not each.backfill:
                lost[each.name] = 1 - 1 / max(1.0, _load(model, each, visits, at_least=True))
        if lost == known:
            break
        visits = visit_rates(model, stopping=stopping, lost=lost)
    targets = {each.lost_to for each in senders}
    bounds = {
        each.name: _load(model, each, visits, at_least=True)
        for each in alone
        if each.name in targets and not _limits_its_queue(model, each)
    }
    return {name: load for name, load in bounds.items() if load >= 1}


def _gets_lost_jobs_back(model: Model, station: Station) -> bool:
    """Whether every job that the station loses comes back to it later, as the same kind of job."""
    if station.lost_to is None or station.discipline not in BLIND or station.backfill:
        return False
    if station.lost_to == station.name:  # A job that is lost at the instant of its arrival leaves.
        patience = (station.patience_for(source.name) for source in model.sources)
        refuses = _turns_away(station) or station.balk or station.class_capacity
        return not refuses and not any(each.cdf(0) for each in patience if each)
    target = model.stations_by_name[station.lost_to]
    sizes = (target.size_for(source) for source in model.sources)
    if any(each.cdf(0) for each in sizes if each):
        return False
    safe = {each.name for each in model.stations if not _loses_jobs(each) and not each.jockey}
    for paths in model.paths.values():
        for stop in (each for each in paths.moves if each.station == station.name):
            onward: Links = paths.onward() | {stop: []}
            on_the_way = reachable([stop._replace(station=target.name)], onward) - {stop}
            if not all(each is not None and each.station in safe for each in on_the_way):
                return False
    return True


def starving_classes(model: Model, station: Station) -> list[str]:
    """The classes that a priority station cannot keep up with, if it keeps up with some others."""
    if station.discipline not in BY_PRIORITY or station.skills or not _is_lossless(model):
        return []
    visits = visit_rates(model)
    visitors = [each for each in model.sources if visits[each.name][station.name]]

    def load_up_to(priority: float) -> float:
        ahead = {
            each.name: visits[each.name] if each.priority <= priority else {station.name: 0.0}
            for each in model.sources
        }
        return _load(model, station, ahead)

    starving = [each.name for each in visitors if load_up_to(each.priority) >= 1]
    return starving if len(starving) < len(visitors) else []


def _is_lossless(model: Model) -> bool:
    """Whether the traffic equations hold exactly. If so, a load of 1 or more rules out a steady state."""
    visits = visit_rates(model)
    return all(
        not _loses_jobs(each)
        and len(_sharing_work(model, each)) == 1
        and _load(model, each, visits, at_least=True) == _load(model, each, visits)
        for each in model.stations
    )


def _sharing_work(model: Model, station: Station) -> set[str]:
    """This station, and those that take over its work when its queue is long."""
    links = {each.name: set(each.jockey) for each in model.stations}
    for routes in {routes for _, routes in model.routing_choices()}:
        for target, _ in routes:
            links[target].update(dict(routes))
    return reachable([station.name], links)


def _turns_away(station: Station) -> bool:
    """Whether a full station loses jobs, and does not just make them wait elsewhere."""
    return station.capacity is not None and not effects_of(station).never_rejects


def _loses_jobs(station: Station) -> bool:
    return _turns_away(station) or effects_of(station).loses_jobs or bool(station.backfill)


def _limits_its_queue(model: Model, station: Station) -> bool:
    """Whether something keeps the queue from growing without end."""
    if _gets_lost_jobs_back(model, station):
        return False
    if _turns_away(station) or station.preempt == "abandon" or isinstance(station.balk, str):
        return True
    if station.when_full == "block":  # its queue then grows upstream, where it may be lost
        return any(_loses_jobs(each) for each in model.stations)
    if station.balk and station.capacity is not None:
        return True
    rejects_by_class = station.class_capacity and not effects_of(station).never_rejects
    if not (station.balk or station.patience or rejects_by_class):
        return effects_of(station).loses_jobs  # in some other way, which may be enough
    staying = 1 - station.balk[-1][1] if station.balk else 1.0

    def is_limited(source: str) -> bool:
        return bool(station.patience_for(source) or (rejects_by_class and station.capacity_for(source)))

    visits = {
        name: {station.name: 0.0 if is_limited(name) else staying * rates[station.name]}
        for name, rates in visit_rates(model, stopping=[station.name]).items()
    }
    return _load(model, station, visits) < 1
