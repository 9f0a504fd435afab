"""The model that a recorded trace is replayed on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...foundation.errors import SojournError, option, quoted, unknown_name
from .model import Model, Source, Station
from .parsing import limits
from .parsing.values import shown
from .parts.skills import classes_in
from .parts.station import BY_SOURCE


def trace_model(class_names: Sequence[str] | None = None, model: Model | None = None, **keys: Any) -> Model:
    """A model with one source for each class of the trace, in the trace's order, and with no arrivals.

    If a model is given, its stations are used, and each class gets the keys of the source with the same
    name. If that model has only one source, every class gets the keys of that source.
    """
    names = list(class_names or ["jobs"])
    if len(names) > limits.SOURCES:
        raise SojournError(
            f"The trace has {len(names):,} classes, and at most {limits.SOURCES:,} can be told apart. "
            "Choose another class column."
        )
    if model is None:
        model = Model(sources=(Source(name="jobs"),), stations=(Station(name="station"),))
    elif not isinstance(model, Model):
        raise SojournError(f"Expected a model from load_model or kendall, not {shown(model)}.")
    patterns = {name: _source_for(name, model) for name in names}
    # A group of servers stays even if the trace lacks its classes. So these are kept, and have no jobs.
    skilled = {name for each in model.stations for group, _ in each.skills for name in classes_in(group)}
    lacking = skilled - {each.name for each in patterns.values()}
    patterns |= {each.name: each for each in model.sources if each.name in lacking}
    sources = (
        each.changed(name=name, arrivals=None, population=None, batch=None) for name, each in patterns.items()
    )
    stations = (_for_classes(station, patterns) for station in model.stations)
    return Model(sources=tuple(sources), stations=tuple(stations)).with_keys(**keys)


def _source_for(name: str, model: Model) -> Source:
    if len(model.sources) == 1:
        return model.sources[0]
    for spelled in (str, str.casefold):
        for source in model.sources:
            if spelled(source.name) == spelled(name):
                return source
    error = unknown_name("source", name, (source.name for source in model.sources))
    raise SojournError(
        f"The model has no source for the trace's class {quoted(name)}. Add one, or choose the class column "
        f"with {option('columns', {'class': 'NAME'})}. {error}"
    )


def _for_classes(station: Station, patterns: dict[str, Source]) -> Station:
    """The station, with its tables by source turned into tables by the trace's classes."""
    changes: dict[str, Any] = {}
    for key in (*BY_SOURCE, *(["to"] if station.has_routes_by_source else [])):
        if isinstance(getattr(station, key), tuple):
            table = dict(getattr(station, key))
            changes[key] = {
                name: table[each.name] for name, each in patterns.items() if each.name in table
            } or None
    if station.skills:
        changes["skills"] = [(_group_for(group, patterns), count) for group, count in station.skills]
    if changes.get("to", True) is None:
        changes["routing"] = None
    return station.changed(**changes)


def _group_for(group: str, patterns: dict[str, Source]) -> str:
    """A group of the key `skills`, in the names of the trace's classes."""
    names = [name for own in classes_in(group) for name, each in patterns.items() if each.name == own]
    return "+".join(names) or group  # The group "*" names no class.
