"""Which key a sizing looks for, where its search starts, and how far it may go."""

from __future__ import annotations

import math
from fractions import Fraction

from ...foundation.errors import SojournError, option, quoted, unknown_name
from ...models.description.parsing import limits
from ...models.description.parsing.values import at
from ...models.description.parts.keys import split_setting
from ...models.loads.offered import offered_loads
from ..sweeps.scenarios import Scenario
from ..sweeps.varying import key_named, parse_range

MINIMIZED = ("servers", "capacity", "speed", "service_rate")
MAXIMIZED = ("arrival_rate", "population", "load_factor")
# The keys whose values are whole numbers, each with the largest value that is tried.
WHOLE = {"servers": limits.SERVERS, "capacity": 10**6, "population": 10**6}
STARTING_LOAD = 0.8

Bounds = tuple[Fraction, Fraction, Fraction | None]  # the lower end, the upper end and the step


def parse_find(find: object) -> tuple[str, Bounds | None]:
    """Read "KEY" or "KEY=lo..hi[:step]"."""
    written, equals, text = split_setting(str(find))
    kind = written.rpartition(".")[2].strip().lower().replace("-", "_")
    if kind not in (*MINIMIZED, *MAXIMIZED, "staffing"):
        raise unknown_name("key to find", written, (*MINIMIZED, *MAXIMIZED, "staffing"))
    key = key_named(written)
    with at(option("find", key)):
        bounds = parse_range(text.strip())
        if equals and (
            bounds is None or (bounds[1] <= 0 or bounds[0] < 0 if kind == "staffing" else bounds[0] <= 0)
        ):
            raise SojournError(f"give a range above 0, as in 1..20 or 0.5..4:0.5, not {quoted(text)}.")
        has_fraction = any(each and each.denominator > 1 for each in bounds or ())
        if has_fraction and kind in (*WHOLE, "staffing"):
            raise SojournError("its range and step must be whole numbers.")
    return key, bounds


def starting_range(scenario: Scenario, key: str) -> tuple[Fraction, Fraction, int]:
    """The key's lowest value, a value that gives a moderate load, and (if it is whole) its highest value."""
    name, _, kind = key.rpartition(".")
    highest = WHOLE.get(kind, 0)
    model = scenario.model_at({key: highest if kind == "capacity" else 1})
    station = next(
        (each for each in model.stations if each.name.casefold() == name.casefold()), model.stations[0]
    )
    if kind == "capacity":
        return Fraction(station.servers or 1), Fraction(station.servers or 1), highest
    if kind == "servers" and not scenario.is_loss_system(key):
        highest = min(highest, station.capacity or highest)  # The capacity includes the jobs in service.
    if (trace := scenario.trace) is None:
        loads = offered_loads(model)
        load = loads[station.name] if station.name.casefold() == name.casefold() else max(loads.values())
    elif trace.services is not None and trace.span and station.servers:
        load = float(trace.services.sum()) / trace.span / station.speed / station.servers
    else:
        load = 0.0
    if not 0 < load < math.inf or kind == "population":
        start: float = 1
    elif kind == "servers":
        start = min(int(load) + 1, highest)
    else:
        start = load / STARTING_LOAD if kind in MINIMIZED else STARTING_LOAD / load
    return Fraction(1), Fraction(start), highest
