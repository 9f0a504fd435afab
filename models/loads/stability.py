"""Which stations surely cannot keep up with their work, and so have no steady state."""

from __future__ import annotations

from ...foundation.graphs import reachable
from ..behaviours.registry import effects_of
from ..description.model import Model, Station
from ..description.parts.disciplines import BLIND, BY_PRIORITY
from ..description.paths import Links
from ..description.rules.loading import OwnRule
from .offered import demands_at, load_at, offered_loads
from .traffic_equations import visit_rates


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
    unreliable = {each.name for each in model.stations if _loses_jobs(each) or loads[each.name] >= 1} | chosen
    unstable = {}
    for station in suspects:
        group = _sharing_work(model, station)
        stopping = unreliable | group if len(group) > 1 else unreliable - group
        if _loses_jobs(station):
            stopping.add(station.name)
        visits = visit_rates(model, stopping=stopping)
        members = [each for each in model.stations if each.name in group]
        # If jobs can choose between queues, one queue is sure to grow without limit only if all of them are.
        if all(
            load_at(model, each, visits, at_least=True) >= 1 and not _limits_its_queue(model, each)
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
            classes = demands_at(model, each, visits)
            if each in alone and each.discipline in BLIND and len(classes) == 1 and not each.backfill:
                lost[each.name] = 1 - 1 / max(1.0, load_at(model, each, visits, at_least=True))
        if lost == known:
            break
        visits = visit_rates(model, stopping=stopping, lost=lost)
    targets = {each.lost_to for each in senders}
    bounds = {
        each.name: load_at(model, each, visits, at_least=True)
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
        return load_at(model, station, ahead)

    starving = [each.name for each in visitors if load_up_to(each.priority) >= 1]
    return starving if len(starving) < len(visitors) else []


def _is_lossless(model: Model) -> bool:
    """Whether the traffic equations hold exactly. If so, a load of 1 or more rules out a steady state."""
    visits = visit_rates(model)
    return all(
        not _loses_jobs(each)
        and len(_sharing_work(model, each)) == 1
        and load_at(model, each, visits, at_least=True) == load_at(model, each, visits)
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
    return load_at(model, station, visits) < 1
