"""Gives each class of jobs its router into the network, and each station a router for each class."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import cast

from ..description import model as description
from ..description.parts.routing import routing_entry
from ..description.rules.base import RoutingRule
from ..description.rules.loading import OwnRule
from ..network.network import Network
from ..network.routing import ByProbability, Feedback, Router
from ..routing.change_of_class import ChangeOfClass
from ..routing.fixed_route import FixedRoute
from ..routing.fork_join import Fork
from ..routing.own_rule import ByOwnRule
from ..routing.recorded_routes import RecordedRoutes
from .inputs import Inputs
from .own_rules import UsersUnits, new_rule


def add_routers(network: Network, inputs: Inputs) -> None:
    """Connect the sources and stations of a network, as the keys of its model say."""
    if inputs.column("visits") is not None:
        _add_recorded_routes(network, inputs)
        return
    model, maker = inputs.model, _RouterMaker(network, inputs)
    for job_class, source in zip(network.classes, model.sources, strict=True):
        job_class.router = maker.entry(source) or job_class.router
    for station, described in zip(network.stations, model.stations, strict=True):
        station.routers = maker.after_service(described)


def _add_recorded_routes(network: Network, inputs: Inputs) -> None:
    """In the replay of an event log, the log takes the place of those keys."""
    counts, stops, sizes = (inputs.recorded(f"visits.{name}") for name in ("counts", "stations", "services"))
    assert counts is not None and stops is not None
    router = RecordedRoutes(list(network.stations), counts, stops, sizes)
    for job_class in network.classes:
        job_class.router = router
    for station in network.stations:
        station.routers = [router for _ in network.classes]


class _RouterMaker:
    """A router's name is part of the names of its random streams, so it must never change."""

    def __init__(self, network: Network, inputs: Inputs) -> None:
        self.network, self.inputs = network, inputs
        self.stations = {station.name: station for station in network.stations}
        self.routes = {
            source.name: FixedRoute([self.stations[name] for name in source.route])
            for source in inputs.model.sources
            if source.route
        }

    def entry(self, source: description.Source) -> Router | None:
        onward = self.by_rule(source.to, source.routing, f"of {source.name}")
        return self.routes.get(source.name) or self.with_fork(source.fork, onward)

    def after_service(self, station: description.Station) -> list[Router | None]:
        """The routers of one station, by class. None means that the class leaves the system."""
        names = [source.name for source in self.inputs.model.sources]
        routers = [self.onward(station, name) for name in names]
        with_changes = routers.copy()
        for index, name in enumerate(names):
            if changes := station.changes_for(name):
                classes = [self.network.classes[names.index(new)] for new, _ in changes]
                shares = [share for _, share in changes]
                uniforms = (
                    None if shares == [1.0] else self.inputs.uniforms(f"changes of {name} at {station.name}")
                )
                with_changes[index] = ChangeOfClass(classes, shares, uniforms, routers)
        return with_changes

    def onward(self, station: description.Station, job_class: str) -> Router | None:
        name = f"of {job_class} from {station.name}"
        router = self.routes.get(job_class) or self.with_fork(
            station.fork_for(job_class), self.by_rule(station.routes_for(job_class), station.routing, name)
        )
        if station.feedback:
            uniforms = self.inputs.uniforms(f"feedback {name}")
            return Feedback(self.stations[station.name], station.feedback, uniforms, router)
        return router

    def with_fork(self, targets: tuple[str, ...], onward: Router | None) -> Router | None:
        return Fork([self.stations[name] for name in targets], onward) if targets else onward

    def by_rule(self, routes: description.Routes, rule: str, name: str) -> Router | None:
        """The router for the keys `to` and `routing`."""
        targets, shares = [self.stations[target] for target, _ in routes], [share for _, share in routes]
        if not routes:
            return None
        if isinstance(rule, OwnRule):
            own = cast(RoutingRule, new_rule(rule, f"routes {name}", self.inputs))
            return ByOwnRule(targets, own, UsersUnits(self.network.clock, self.inputs))
        if rule == "probability":
            if shares == [1.0]:
                return Router(targets)
            return ByProbability(targets, shares, self.inputs.uniforms(f"routes {name}"))
        entry = routing_entry(rule)
        kind = resolve_name(f"sojourn.models.{entry.router}")
        return kind(targets, self.inputs.uniforms(f"routes {name}")) if entry.is_random else kind(targets)
