"""The model that a recorded trace is replayed on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...foundation.errors import SojournError, option, quoted, unknown_name
from ...foundation.graphs import reachable
from .model import Model, Source, Station
from .parsing import limits
from .parsing.values import shown
from .parts.skills import classes_in
from .parts.station import BY_SOURCE
from .parts.station_keys import ONWARD


def trace_model(class_names: Sequence[str] | None = None, model: Model | None = None, **keys: Any) -> Model:
    """A model with one source for each class of the trace, in the trace's order, and with no arrivals.

    If a model is given, its stations are used, and each class gets the keys of the source with the same
    name. If jobs enter that model from only one source, any other class gets the keys of that source.
    The classes that jobs only change into come last.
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
    patterns |= _further_classes(patterns, model)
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
    for spelled in (str, str.casefold):
        for source in model.sources:
            if spelled(source.name) == spelled(name):
                return source
    entering = [each for each in model.sources if each.arrivals or each.name not in model.classes_by_change]
    if len(model.sources) == 1 or len(entering) == 1:
        return (entering or model.sources)[0]
    error = unknown_name("source", name, (source.name for source in model.sources))
    raise SojournError(
        f"The model has no source for the trace's class {quoted(name)}. Add one, or choose the class column "
        f"with {option('columns', {'class': 'NAME'})}. {error}"
    )


def _further_classes(patterns: dict[str, Source], model: Model) -> dict[str, Source]:
    """The classes that the trace's jobs can change into, and that the trace does not have."""
    if not model.classes_by_change:
        return {}
    changes = {
        old.name: [new for station in model.stations for new, _ in station.changes_for(old.name)]
        for old in model.sources
    }
    reached = reachable([new for each in patterns.values() for new in changes[each.name]], changes)
    known = {name.casefold() for name in patterns}
    return {
        each.name: each
        for each in model.sources
        if each.name in reached and each.name.casefold() not in known
    }


def _for_classes(station: Station, patterns: dict[str, Source]) -> Station:
    """The station, with its tables by source turned into tables by the trace's classes."""
    changes: dict[str, Any] = {}
    for key in (*BY_SOURCE, *filter(station.is_table_by_source, ONWARD)):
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
