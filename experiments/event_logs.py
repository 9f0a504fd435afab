"""An event log replayed as a network: the stations that it implies, and the bottleneck among them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..foundation.errors import SojournError, option, quoted, unknown_name
from ..models.description.model import Model, Source, Station
from ..models.description.parsing.shifts import change_from_observed
from ..models.description.parsing.values import spelling
from ..models.description.replays import trace_model
from ..models.statistics.results import Figures
from ..traces.trace import Trace

# The keys that choose where a job goes. The log has settled that.
ROUTING_KEYS = ("to", "route", "routing", "feedback", "jockey", "lost_to", "becomes", "fork")


def recorded_network(trace: Trace, model: Model | None, keys: Mapping[str, Any]) -> Model:
    """The model with a station for each activity. A key that names no station is given to all of them.

    A station of `model` takes the place of the one with its name. Each of the others has the most servers
    that were seen busy there at once.
    """
    assert trace.visits is not None
    names = trace.visits.station_names
    servers = trace.visits.most_busy or [1] * len(names)
    stations = {name: Station(name, servers=count) for name, count in zip(names, servers, strict=True)}
    sources = [Source("jobs")]
    if model is not None:
        model = trace_model(trace.class_names, model)
        for station in model.stations:
            if station.name not in stations:
                raise unknown_name("station of the event log", station.name, names)
            stations[station.name] = station
        sources = list(model.sources)
    # The routes are in the trace and not in the model, but a source must name some station.
    entering = tuple(source.changed(to={names[0]: 1}) for source in sources)
    network = trace_model(trace.class_names, Model(sources=entering, stations=tuple(stations.values())))
    network = network.with_keys(**_for_each_station(keys, names))
    _refuse_own_routes(network, keys)
    if trace.services is None:
        _refuse_missing_sizes(network)
    return network


def _for_each_station(keys: Mapping[str, Any], stations: tuple[str, ...]) -> dict[str, Any]:
    """The keys, with each plain key of a station repeated for every station. The named ones come last."""
    plain = _plain_keys(keys)
    named = {key: value for key, value in keys.items() if key not in plain}
    return {f"{name}.{key}": keys[key] for key in plain for name in stations} | named


def _plain_keys(keys: Mapping[str, Any]) -> list[str]:
    return [key for key in keys if spelling(key) in map(spelling, Station.KEYS)]


def with_keys_explained(trace: Trace, keys: Mapping[str, Any]) -> Trace:
    """The trace with a note, if it is an event log and some keys name no station."""
    if trace.visits is None or not (plain := _plain_keys(keys)):
        return trace
    note = f"Set at every station: {', '.join(plain)}. For one station, write NAME.{plain[0]}."
    return replace(trace, notes=(*trace.notes, note))


def _refuse_own_routes(model: Model, keys: Mapping[str, Any]) -> None:
    given = [spelling(key.rpartition(".")[2]) for key, value in keys.items() if value is not None]
    given += [key for each in model.stations for key in each.fields_set()]
    given += [key for each in model.sources for key in each.fields_set() if key != "to"]
    for key in given:
        if key in ROUTING_KEYS:
            raise SojournError(f"An event log says where each case goes, so {quoted(key)} cannot be given.")
    if any(station.when_full == "block" for station in model.stations):
        raise SojournError(
            "Blocking needs routes that are the same for all jobs, and in an event log each case has its "
            f"own. Use {option('when_full', 'retry')}, or let the jobs be rejected."
        )


def _refuse_missing_sizes(model: Model) -> None:
    """A log without durations needs them at every station. If it has none at all, the reader asks."""
    sizes = {
        station.name: all(source.service or station.service_for(source.name) for source in model.sources)
        for station in model.stations
    }
    if any(station.service for station in model.stations) and not all(sizes.values()):
        raise SojournError(
            f"The log has no durations, and none are given for {quoted(min(sizes, key=sizes.__getitem__))}. "
            f"{option('service', 'exp(mean=2)')} draws them at all the stations that have none of their own."
        )


def refuse_estimates(keys: Mapping[str, Any]) -> None:
    """Refuse the values that are worked out from a trace of one station."""
    for key, value in keys.items():
        kind = key.rpartition(".")[2]
        is_observed = kind in ("staffing", "patience") and change_from_observed(value) is not None
        if is_observed or (kind, spelling(str(value))) == ("abandoned", "replay"):
            raise SojournError(
                f"{option(kind, value)} is for a trace of one station. To study one activity alone, leave "
                f"out the roles case and station, and choose its rows with {option('where')}."
            )


def total_wait(station: Figures) -> float:
    """The time that all completed visits spent waiting at a station."""
    return (station.metrics["mean_wait"].value or 0.0) * station.counts["completed"]


def bottleneck(stations: Mapping[str, Figures]) -> str | None:
    """The station at which jobs wait longest in total. None if no job waits."""
    name = max(stations, key=lambda name: total_wait(stations[name]))
    return name if total_wait(stations[name]) > 0 else None
