"""Initialization: puts together the network that a model description stands for."""

from __future__ import annotations

from pkgutil import resolve_name

from ...engine.simulation import EventListChoice
from ...foundation.errors import SojournError, quoted
from ...foundation.units import SECONDS
from ..behaviours.registry import BEHAVIOURS, effects_of
from ..description import model as description
from ..liveness.draining import EndOfRunWatch
from ..network.jobs import WITHIN_MARGIN, JobClass
from ..network.network import UNLIMITED, Network
from ..network.routing import Router
from ..network.servers import ServerStation
from ..network.sources import OpenSource, Population, TraceSource
from ..network.station import Station
from ..stations.backfilling import backfill_station
from ..stations.skills import skill_station
from ..statistics.slowdown import BOUND_IN_SECONDS, slowdown_tail
from ..statistics.totals import Totals
from .inputs import Inputs
from .routers import add_routers
from .run_checks import check_run


def build_network(inputs: Inputs, event_list: EventListChoice = "heap") -> Network:
    """Make the stations, sources, routers and counters for one run. No event is scheduled yet."""
    check_run(inputs)
    model = inputs.model
    network = Network(inputs.seed, event_list)
    network.clock.now = inputs.start_time
    for described in model.stations:
        network.stations.append(_build_station(network, described, inputs))
    with_descriptions = list(zip(network.stations, model.stations, strict=True))
    for behaviour in BEHAVIOURS:
        behaviour.attach(with_descriptions, inputs)

    for source, weight in zip(model.sources, inputs.weights, strict=True):
        _add_class(network, source, weight, inputs)
    if inputs.trace is not None:
        _add_trace(network, inputs)
    add_routers(network, inputs)
    _add_totals(network, inputs)
    _set_up_slowdowns(network, inputs)
    if any(effects_of(each).strands_jobs for each in model.stations):
        network.stations[0].behaviours.append(EndOfRunWatch(network))
    return network


def _build_station(network: Network, described: description.Station, inputs: Inputs) -> Station:
    """A station with its servers and its discipline."""
    ticks, discipline = inputs.ticks, described.discipline_entry
    speed = 1.0 if described.server_speeds else ticks.speed(described.speed)
    basics = (network, described.name, described.servers or UNLIMITED, described.capacity or UNLIMITED, speed)
    kind = resolve_name(f"sojourn.models.disciplines.{discipline.implementation}")
    if discipline.shares_servers:
        station = kind(*basics)
        station.in_whole_ticks = ticks.is_exact
    elif described.backfill:
        station = backfill_station(basics, described, inputs)
    elif described.skills:
        station = skill_station(basics, described, kind.for_station(described, network.clock, inputs), inputs)
    else:
        station = ServerStation(*basics, kind.for_station(described, network.clock, inputs))
        station.relative_speeds = [ticks.speed(each) for each in described.server_speeds]
        station.add_server()
        if station.relative_speeds:  # make them all now, because the fastest may be the last
            station.all_servers()
    if discipline.interrupter:
        interrupter = resolve_name(f"sojourn.models.disciplines.{discipline.interrupter}")
        station.behaviours.append(interrupter.for_station(station, described, inputs))
    station.counters.present_servers.level = float(described.servers or 0)
    for source in inputs.model.sources:
        service = described.service_for(source.name)
        name = f"sizes of {source.name} at {described.name}"
        station.sizes.append(inputs.sizes(name, service) if service else None)
    return station


def _add_class(network: Network, source: description.Source, weight: float, inputs: Inputs) -> None:
    job_class = JobClass(len(network.classes), source.priority, weight, Router(network.stations[:1]))
    network.classes.append(job_class)
    if source.service is not None:
        job_class.sizes = inputs.sizes(f"sizes of {source.name}", source.service)
    if source.needs is not None:
        job_class.needs = inputs.counts(f"needs of {source.name}", source.needs)
    if source.estimate is not None:
        job_class.estimates = inputs.sizes(f"estimates of {source.name}", source.estimate)
    if source.within is not None:
        job_class.within = inputs.ticks.time(source.within) * WITHIN_MARGIN
    if source.deadline is not None:
        job_class.deadlines = inputs.times(f"deadlines of {source.name}", source.deadline)
    if inputs.trace is not None or (source.arrivals is None and not inputs.model.is_trace_fed):
        return
    if source.arrivals is None:
        raise SojournError(
            f"The source {quoted(source.name)} has no arrivals. Give it some, or replay a trace."
        )
    if source.population is None:
        network.sources.append(OpenSource(network, job_class, inputs.gaps(source)))
    else:
        network.sources.append(Population(network, job_class, source.population, inputs.gaps(source)))


def _add_trace(network: Network, inputs: Inputs) -> None:
    arrivals = inputs.recorded("arrivals")
    assert arrivals is not None
    source = TraceSource(network, arrivals)
    source.sizes = inputs.recorded("services")
    source.classes = inputs.recorded("classes")
    source.priorities = inputs.recorded("priorities")
    source.patience = inputs.recorded("patience")
    source.deadlines = inputs.recorded("deadlines")
    source.needs = inputs.recorded("needs")
    source.estimates = inputs.recorded("estimates")
    network.sources.append(source)
    network.max_present = UNLIMITED


def _set_up_slowdowns(network: Network, inputs: Inputs) -> None:
    """Give each set of counters the bound, and tell it whether its jobs have a mean slowdown."""
    model = inputs.model
    bound = inputs.ticks.time(float(BOUND_IN_SECONDS / SECONDS.get(getattr(inputs.trace, "unit", "s"), 1)))
    parts = [(each.counters, model.sources, model.stations[each.index :][:1]) for each in network.stations]
    for group, counters in enumerate(getattr(network.totals, "groups", ())):
        parts.append((counters, model.sources[group - 1 : group] if group else model.sources, model.stations))
    for counters, sources, stations in parts:
        counters.slowdown_bound = bound
        counters.has_mean_slowdown = slowdown_tail(model, sources, stations) > 1


def _add_totals(network: Network, inputs: Inputs) -> None:
    """Add end-to-end counters, unless those of the only station already give the same figures."""
    model, first = inputs.model, network.stations[0]
    is_one_visit = model.is_one_visit and not any(first.routers) and model.stations[0].when_full != "retry"
    network.log.keeps_exits = not is_one_visit
    if inputs.has_deadlines or len(model.sources) > 1 or not is_one_visit:
        network.totals = Totals(len(model.sources))
        for counters in network.totals.groups:
            counters.has_deadlines = inputs.has_deadlines
    for counters in (*(each.counters for each in network.stations), *getattr(network.totals, "groups", ())):
        counters.keeps_values = inputs.trace is not None
        counters.has_service_level = model.sources[0].within is not None
        counters.start_at(network.clock.now)
