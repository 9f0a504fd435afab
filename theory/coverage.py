"""Which method may be applied to which model.

Each method lists the keys of a description that it takes into account. Any other key that is set rules it
out, so a key added to the descriptions later is safe here without a change.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from ..models.description.model import Model
from .approximations import approximate
from .checks import NotCovered
from .markov.general_arrivals import solve_gm1
from .markov.markovian_queues import solve_birth_death
from .mg1.decomposition import solve_batches, solve_breakdowns, solve_vacations, solve_waking
from .mg1.general_service import solve_mg1, solve_mg1k
from .networks.closed_networks import solve_closed_network
from .networks.open_networks import solve_open_network
from .solution import Solution

# For messages, and to tell a source's keys from a station's of the same name.
_RENAMED = {
    ("Source", "service"): "service at a source",
    ("Source", "to"): "entry",
    ("Station", "to"): "routes",
    ("Station", "server_speeds"): "speeds by server",
    ("Station", "speed_by_number"): "speed by number",
}
_ALWAYS = {"sources", "stations", "name", "arrivals", "entry", "servers", "speed", "service", "discipline"}
_ALWAYS |= {"priority", "weight", "deadline", "quantum"}  # they matter only through the discipline
_OWN_SIZE = "service at a source"  # no different from a station's while there is one visit
_NETWORK = ("several stations", "routes", "feedback")


@dataclass(frozen=True)
class Method:
    solve: Callable[[Model], Solution]
    covers: tuple[str, ...]
    needs: tuple[str, ...] = ("stations",)  # it is not even tried without one of these keys

    def uncovered(self, model: Model) -> list[str]:
        return [key for key in keys_set(model) if key not in _ALWAYS and key not in self.covers]


BIRTH_DEATH = Method(
    solve_birth_death, (_OWN_SIZE, "capacity", "population", "balk", "patience", "speed by number")
)
APPROXIMATION = Method(approximate, (_OWN_SIZE,))
METHODS = (
    BIRTH_DEATH,
    Method(solve_mg1, (_OWN_SIZE,)),
    Method(solve_mg1k, (_OWN_SIZE, "capacity"), needs=("capacity",)),
    Method(solve_gm1, (_OWN_SIZE,)),
    Method(solve_batches, (_OWN_SIZE, "batch"), needs=("batch",)),
    Method(solve_vacations, (_OWN_SIZE, "vacation", "vacation_when"), needs=("vacation",)),
    Method(solve_waking, (_OWN_SIZE, "wake_at"), needs=("wake_at",)),
    Method(solve_breakdowns, (_OWN_SIZE, "breakdown", "repair"), needs=("breakdown",)),
    Method(solve_open_network, (*_NETWORK, "speed by number"), needs=_NETWORK),
    Method(solve_closed_network, (*_NETWORK, "population"), needs=("population",)),
)


def keys_set(model: Model) -> list[str]:
    """The keys that differ from their defaults anywhere in the model."""
    parts: list[Any] = [model, *model.sources, *model.stations]
    keys = (
        _RENAMED.get((type(part).__name__, field.name), field.name)
        for part in parts
        for field in fields(part)
        if getattr(part, field.name) != field.default
    )
    return [*dict.fromkeys(keys), *(["several stations"] if len(model.stations) > 1 else [])]


def solve_exactly(model: Model) -> Solution:
    """By the first method that applies. Raises NotCovered with what is in the way of them all."""
    keys = keys_set(model)
    candidates = [method for method in METHODS if any(key in keys for key in method.needs)]
    reasons = []
    for method in candidates:
        if not method.uncovered(model):
            try:
                return method.solve(model)
            except NotCovered as reason:
                reasons.append(str(reason))
    if reasons:
        features = [key for key in keys if key not in (*_ALWAYS, _OWN_SIZE, *_NETWORK)]
        features = [key for key in features if not any(key in reason for reason in reasons)]
        context = f" (together with {_listed(features)})" if features else ""
        raise NotCovered(_listed(list(dict.fromkeys(reasons))) + context)
    in_the_way = [method.uncovered(model) for method in candidates]
    everywhere = [key for key in in_the_way[0] if all(key in each for each in in_the_way)]
    if everywhere:
        raise NotCovered(f"no formula here covers its {_listed(everywhere)}")
    features = list(dict.fromkeys(key for each in in_the_way for key in each))
    if any(key in _NETWORK for key in features) and (rest := [k for k in features if k not in _NETWORK]):
        raise NotCovered(f"no formula here covers {_listed(rest)} in a network")
    raise NotCovered(f"no formula here covers {_listed(features)} together")


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
