"""Changes keys in a model, for `Model.with_keys`: finds the parts that each key is meant for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...foundation.errors import SojournError, quoted, unknown_name
from .parsing.shifts import read_schedule
from .parsing.values import at, one_of, refuse, structured
from .parts.disciplines import discipline_entry
from .parts.keys import KEYS
from .parts.part import RATES
from .parts.source import Source
from .parts.station import Station
from .parts.station_checks import implied_servers

Sources = tuple[Source, ...]
Stations = tuple[Station, ...]

BY_CLASS = ("priority", "weight", "deadline", "within", "needs", "estimate")  # these take a table by source
ABOUT_ARRIVALS = ("arrivals", "arrival_rate", "population", "batch")
FOR_ALL_SOURCES = ("within", "percentiles")  # unless one source is named


def changed_parts(sources: Sources, stations: Stations, keys: Mapping[str, Any]) -> tuple[Sources, Stations]:
    changes: dict[int, dict[str, Any]] = {}
    # A key that names its part is applied last, so that it wins over a plain one.
    for written, value in sorted(keys.items(), key=lambda item: "." in item[0]):
        name, _, key = written.rpartition(".")
        key = one_of(key, "key", KEYS)
        if value is None and key in RATES:
            continue
        for part, own_value in _recipients(sources, stations, name, key, value):
            changes.setdefault(id(part), {})[key] = own_value
    return (
        tuple(each.changed(**_with_one_way_in(each, changes.get(id(each), {}))) for each in sources),
        tuple(each.changed(**_with_consequences(each, changes.get(id(each), {}))) for each in stations),
    )


def _with_one_way_in(source: Source, keys: dict[str, Any]) -> dict[str, Any]:
    """A source's new route or first fork replaces its earlier way in, and a new `to` replaces its route."""
    if keys.get("route") or (keys.get("fork") and not source.fork):
        return dict.fromkeys(("to", "routing", "route", "fork")) | keys
    return {"route": None} | keys if keys.get("to") else keys


def _with_consequences(station: Station, keys: dict[str, Any]) -> dict[str, Any]:
    """Add the resets that the changes imply. For example, a change from rr to fifo removes the quantum."""
    new = {}
    for key in keys.keys() & {"speed", "staffing", "skills", "servers_by_number", "discipline", "when_full"}:
        with at(f"{station}, key {quoted(key)}"):
            new[key] = None if keys[key] is None else KEYS[key].convert(keys[key])
    resets: dict[str, Any] = {}
    if "speed" in new:
        resets |= {"server_speeds": (), "speed_by_number": ()}
    if "staffing" in new:
        resets["clock_changes"] = ()
        if not new["staffing"]:
            resets["shift_end"] = None
        if not new["staffing"] or "staffing" in station.as_written or _has_own_period(keys["staffing"]):
            resets["staffing_period"] = None
    if "discipline" in new:
        discipline = discipline_entry(new["discipline"] or Station.discipline)
        if not discipline.needs_quantum:
            resets["quantum"] = None
        if not discipline.preempts:
            resets["preempt"] = None
            if station.when_full == "preempt":
                resets["when_full"] = None
    if "when_full" in new and new["when_full"] != "retry":
        resets |= {"retry_delay": None, "retries": None}
    if station.servers is not None and (implied := implied_servers(new)):
        resets["servers"] = next(iter(implied.values()))
    return resets | keys


def _has_own_period(staffing: Any) -> bool:
    return isinstance(staffing, str | Mapping) and read_schedule(staffing).period is not None


def _recipients(
    sources: Sources, stations: Stations, name: str, key: str, value: Any
) -> list[tuple[Source | Station, Any]]:
    """Each part that the key is meant for, with its value. `name` is empty if the user named no part."""
    parts = _candidates(sources, stations, name, key)
    is_trace_fed = not any(each.arrivals for each in sources)
    if is_trace_fed:
        refuse(
            key in ABOUT_ARRIVALS,
            f"The trace supplies the arrivals, so {key} cannot be given.",
        )
        refuse(
            key == "service_rate" and not any(part.service for part in parts),
            "The trace supplies the sizes, so service_rate cannot be given. Use speed, "
            "or draw sizes with service.",
        )
    if key in BY_CLASS and not name:
        with at(key):
            table = structured(value)
            if isinstance(table, dict):
                return [(_named(parts, str(source), "class")[0], entry) for source, entry in table.items()]
    if len(parts) > 1 and not (key in FOR_ALL_SOURCES or is_trace_fed and key in BY_CLASS):
        choices = " or ".join(quoted(f"{part.name}.{key}") for part in parts[:3])
        raise SojournError(
            f"{quoted(key)} could mean several parts of this model. Say which, as in {choices}."
        )
    return [(part, value) for part in parts]


def _candidates(sources: Sources, stations: Stations, name: str, key: str) -> list[Any]:
    parts: list[Any] = [part for part in (*stations, *sources) if key in part.KEYS]
    if name:
        kinds = [kind.__name__.lower() for kind in (Source, Station) if key in kind.KEYS]
        parts = _named(parts, name, " or ".join(kinds))
    at_stations = [part for part in parts if isinstance(part, Station)]
    if key in ("service", "service_rate"):
        return [part for part in parts if part.service] or at_stations or parts
    if key in ABOUT_ARRIVALS:
        return [part for part in parts if part.arrivals] or parts
    if key == "fork" and not name:  # An only station cannot fork, because the parts would come back to it.
        return [part for part in parts if part.fork] or (list(sources) if len(stations) == 1 else parts)
    return at_stations if len(at_stations) == 1 else parts


def _named(parts: list[Any], name: str, kind: str) -> list[Any]:
    found = [part for part in parts if part.name == name]
    found = found or [part for part in parts if part.name.casefold() == name.casefold()]
    if not found:
        raise unknown_name(kind, name, (part.name for part in parts))
    return found
