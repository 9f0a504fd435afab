"""Initialization: puts together the network that a model description stands for."""

from __future__ import annotations

from ...engine.simulation import EventListChoice
from ...foundation.errors import SojournError, quoted
from ..behaviours.base import behaviour_of
from ..behaviours.blocking import Blocking
from ..behaviours.jockeying import Jockeying, Watched
from ..description import model as spec
from ..liveness.draining import DrainWatch
from ..liveness.stuck_jobs import may_stall
from ..network.jobs import JobClass
from ..network.network import UNLIMITED, Network
from ..network.routing import ByProbability, Feedback, InTurn, Router
from ..network.servers import ServerStation
from ..network.shortest_queue import ShortestQueue
from ..network.sources import OpenSource, Population, TraceSource
from ..network.station import Station
from ..statistics.totals import Totals
from .inputs import Inputs
from .run_rules import check_run
from .station_assembly import build_station, has_patience, whole_weights


def build_network(inputs: Inputs, event_list: EventListChoice = "heap") -> Network:
    check_run(inputs)
    model = inputs.model
    network = Network(inputs.seed, event_list)
    network.clock.now = inputs.start_time
    for described in model.stations:
        network.stations.append(build_station(network, described, inputs))
    stations = {station.name: station for station in network.stations}

    for source, weight in zip(model.sources, whole_weights(model), strict=True):
        _add_class(network, source, weight, stations, inputs)
    if inputs.trace is not None:
        _add_trace(network, inputs)
    for station, described in zip(network.stations, model.stations, strict=True):
        station.routers = [
            _onward_router(station, described, each, stations, inputs) for each in model.sources
        ]
    _add_jockeying(model, stations, inputs)
    _add_blocking(network, model)
    _add_totals(network, inputs)
    if may_stall(model):
        may_be_blocked = [behaviour_of(station, Blocking) is not None for station in network.stations]
        network.stations[0].behaviours.append(DrainWatch(network, may_be_blocked))
    return network


def _router(
    routes: spec.Routes, rule: str, name: str, stations: dict[str, Station], inputs: Inputs
) -> Router | None:
    targets, shares = [stations[target] for target, _ in routes], [share for _, share in routes]
    if not routes:
        return None
    if rule == "in-turn":
        return InTurn(targets)
    if rule == "shortest-queue":
        return ShortestQueue(targets)
    return (
        Router(targets)
        if shares == [1.0]
        else ByProbability(targets, shares, inputs.chances(f"routes {name}"))
    )


def _onward_router(
    station: Station,
    described: spec.Station,
    source: spec.Source,
    stations: dict[str, Station],
    inputs: Inputs,
) -> Router | None:
    name = f"of {source.name} from {station.name}"
    onward = _router(described.routes_for(source.name), described.routing, name, stations, inputs)
    if described.feedback:
        return Feedback(station, described.feedback, inputs.chances(f"feedback {name}"), onward)
    return onward


def _add_class(
    network: Network, source: spec.Source, weight: float, stations: dict[str, Station], inputs: Inputs
) -> None:
    router = _router(source.to, source.routing, f"of {source.name}", stations, inputs)
    job_class = JobClass(
        len(network.classes), source.priority, weight, router or Router(network.stations[:1])
    )
    network.classes.append(job_class)
    if source.service is not None:
        job_class.sizes = inputs.sizes(f"sizes of {source.name}", source.service)
    if source.deadline is not None:
        job_class.deadlines = inputs.times(f"deadlines of {source.name}", source.deadline)
    if inputs.trace is not None:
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
    network.sources.append(source)
    network.most_present = UNLIMITED


def _add_blocking(network: Network, model: spec.Model) -> None:
    blocking_names = {each.name for each in model.stations if each.when_full == "block"}
    if not blocking_names:
        return
    blocks = [each.name in blocking_names for each in model.stations]
    blocking = Blocking(network, blocks)
    for station, described in zip(network.stations, model.stations, strict=True):
        targets = {target for source in model.sources for target, _ in described.routes_for(source.name)}
        if ({described.name} | targets) & blocking_names:
            station.behaviours.append(blocking)


def _add_jockeying(model: spec.Model, stations: dict[str, Station], inputs: Inputs) -> None:
    for described in model.stations:
        station = stations[described.name]
        if described.jockey and isinstance(station, ServerStation):
            others = [stations[name] for name in described.jockey]
            jockeying = Jockeying(station, others, has_patience(described, inputs))
            station.behaviours.append(jockeying)
            for other in others:
                other.behaviours.append(Watched(jockeying))


def _add_totals(network: Network, inputs: Inputs) -> None:
    model, first = inputs.model, network.stations[0]
    has_deadlines = getattr(inputs.trace, "deadlines", None) is not None or any(
        s.deadline for s in model.sources
    )
    is_one_visit = (
        len(model.stations) == 1 and not any(first.routers) and model.stations[0].when_full != "retry"
    )
    if has_deadlines or len(model.sources) > 1 or not is_one_visit:
        network.totals = Totals(len(model.sources))
        for counters in network.totals.groups:
            counters.has_deadlines = has_deadlines
    for counters in (*(each.counters for each in network.stations), *getattr(network.totals, "groups", ())):
        counters.keeps_values = inputs.trace is not None
        counters.reset(network.clock.now)
