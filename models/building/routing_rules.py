"""Checks on the routes before a run: classes of a trace with no way in, and keys that may mislead."""

from __future__ import annotations

from collections.abc import Iterator

from ...foundation.errors import quoted
from ..behaviours.registry import effects_of
from ..description.model import Model
from ..description.parsing.values import refuse
from ..description.parts.routing import routing_entry
from .inputs import Inputs


def check_routes(inputs: Inputs) -> None:
    for source in inputs.entering_sources:
        refuse(
            not (source.to or source.route or source.fork),
            f"{source}: the trace has jobs of this class. Say where they go first, with the key 'to'.",
        )


def routing_warnings(inputs: Inputs) -> Iterator[str]:
    yield from _unequal_stations(inputs.model)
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
