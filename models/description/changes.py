"""Applies keys to sources and stations: for model files, flags, sweeps and sizing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from ...foundation.errors import SojournError, quoted, unknown_name
from .distributions.forms import Exponential, mean_of_rate
from .keys import KEYS, PREEMPTIVE
from .rules import refuse
from .values import at, one_of, structured

if TYPE_CHECKING:
    from .model import Model, Source, Station

Part = TypeVar("Part", "Source", "Station")

RATES = {"arrival_rate": "arrivals", "service_rate": "service"}
BY_CLASS = ("priority", "weight", "deadline")


def with_rates(make: Callable[..., Part], keys: Mapping[str, Any]) -> Part:
    """`make(**keys)`, where a rate sets the mean of its distribution, by default an exponential."""
    fields = {key: value for key, value in keys.items() if key not in RATES}
    rates = {key: value for key, value in keys.items() if key in RATES and value is not None}
    if "arrival_rate" in rates and "population" in fields and not isinstance(make, partial):
        fields.setdefault("arrivals", Exponential(mean=1))
    part = make(**fields)
    for key, rate in rates.items():
        with at(f"{part}, key {quoted(key)}"):
            current = getattr(part, RATES[key]) or Exponential(mean=1)
            refuse(isinstance(current, tuple), "service differs by source here, so one rate cannot set it.")
            rescaled: dict[str, Any] = {RATES[key]: current.with_mean(mean_of_rate(rate, "the rate"))}
        part = replace(part, **rescaled)
    if hasattr(part, "servers"):
        _refuse_ignored(part, keys)
    return part


def _refuse_ignored(station: Any, keys: Mapping[str, Any]) -> None:
    """A key that is given at its default value leaves no trace in the station, so it is checked here."""
    refuse(
        keys.get("servers") is not None and KEYS["servers"].convert(keys["servers"]) != station.servers,
        f"{station}: its staffing or list of speeds sets the number of servers. Leave out servers.",
    )
    if keys.get("preempt") is not None and f"preemptive-{station.discipline}" in PREEMPTIVE:
        raise SojournError(
            f"{station}: {station.discipline} never preempts. Leave out preempt, "
            f"or choose the discipline preemptive-{station.discipline}."
        )


def changed_parts(model: Model, keys: Mapping[str, Any]) -> tuple[tuple[Source, ...], tuple[Station, ...]]:
    changes: dict[int, dict[str, Any]] = {}
    # A key that names its part is applied last, so that it wins over a plain one.
    for written, value in sorted(keys.items(), key=lambda item: "." in item[0]):
        name, _, key = written.rpartition(".")
        key = one_of(key, "key", KEYS)
        if value is None and key in RATES:
            continue
        for part, own_value in _recipients(model, name, key, value):
            changes.setdefault(id(part), {})[key] = own_value
    return (
        tuple(_changed(each, changes.get(id(each), {})) for each in model.sources),
        tuple(_changed(each, _with_consequences(each, changes.get(id(each), {}))) for each in model.stations),
    )


def _changed(part: Part, keys: Mapping[str, Any]) -> Part:
    return with_rates(partial(replace, part), keys) if keys else part


def _with_consequences(station: Station, keys: dict[str, Any]) -> dict[str, Any]:
    """A key that only made sense with a value that is being replaced goes with it."""
    new = {}
    for key in keys.keys() & {"speed", "staffing", "discipline", "when_full"}:
        with at(f"{station}, key {quoted(key)}"):
            new[key] = None if keys[key] is None else KEYS[key].convert(keys[key])
    resets: dict[str, Any] = {}
    if "speed" in new:
        resets |= {"server_speeds": (), "speed_by_number": ()}
    if "staffing" in new and not new["staffing"]:
        resets["staffing_period"] = None
    if "discipline" in new and new["discipline"] != "rr":
        resets["quantum"] = None
    if "discipline" in new and new["discipline"] not in PREEMPTIVE:
        resets["preempt"] = None
    if "when_full" in new and new["when_full"] != "retry":
        resets |= {"retry_delay": None, "retries": None}
    if station.servers is not None:
        resets |= implied_servers(new)
    return resets | keys


def implied_servers(converted: Mapping[str, Any]) -> dict[str, int]:
    """The number of servers that a staffing schedule or a list of speeds brings with it."""
    speed = converted.get("speed")
    if isinstance(speed, tuple) and not isinstance(speed[0], tuple):
        return {"servers": len(speed)}
    most = max((servers for _, servers in converted.get("staffing") or ()), default=0)
    return {"servers": most} if most else {}


def _recipients(model: Model, name: str, key: str, value: Any) -> list[tuple[Source | Station, Any]]:
    parts = _candidates(model, name, key)
    if model.is_trace_fed:
        refuse(
            key in ("arrivals", "arrival_rate", "population", "batch"),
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
    if len(parts) > 1 and not (model.is_trace_fed and key in BY_CLASS):
        choices = " or ".join(quoted(f"{part.name}.{key}") for part in parts[:3])
        raise SojournError(
            f"{quoted(key)} could mean several parts of this model. Say which, as in {choices}."
        )
    return [(part, value) for part in parts]


def _candidates(model: Model, name: str, key: str) -> list[Any]:
    owner = KEYS[key].owner
    parts: list[Any] = [
        *(model.stations if owner != "source" else ()),
        *(model.sources if owner != "station" else ()),
    ]
    if name:
        parts = _named(parts, name, "source or station" if owner == "both" else owner)
    stations = [part for part in parts if hasattr(part, "servers")]
    if key in ("service", "service_rate"):
        return [part for part in parts if part.service] or stations or parts
    return stations if owner == "both" and len(stations) == 1 else parts


def _named(parts: list[Any], name: str, kind: str) -> list[Any]:
    found = [part for part in parts if part.name == name]
    found = found or [part for part in parts if part.name.casefold() == name.casefold()]
    if not found:
        raise unknown_name(kind, name, (part.name for part in parts))
    return found
