"""Chooses the method that can solve a model exactly.

Each method lists the keys of a model that it takes into account. If the model sets any other key, the method
is not used. So a new key needs no change here: theory refuses it until a method lists it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from ..models.description.model import Model
from .approximations import approximate
from .asked_figures import with_asked_figures
from .checks import NotCovered
from .markov.gm1 import solve_gm1
from .markov.preempt_when_full import solve_preempt_when_full
from .markov.queues import solve_birth_death
from .markov.shared_room import solve_shared_room
from .mg1.decomposition import solve_batches, solve_breakdowns, solve_n_policy, solve_vacations
from .mg1.general_service import solve_mg1, solve_mg1k
from .mg1.overloaded import solve_stable_classes
from .networks.closed_networks import solve_closed_network
from .networks.fork_join import solve_fork_join
from .networks.open_networks import solve_open_network
from .solution import Solution

# The names that messages use. They also tell a source's key from a station's key of the same name.
_RENAMED = {
    ("Source", "service"): "service at a source",
    ("Source", "to"): "entry",
    ("Station", "to"): "routes",
    ("Station", "server_speeds"): "speeds by server",
    ("Station", "speed_by_number"): "speed by number",
}
_ALWAYS_COVERED = {"sources", "stations", "name"}
_ALWAYS_COVERED |= {"arrivals", "entry", "servers", "speed", "service", "discipline"}
_ALWAYS_COVERED |= {"priority", "weight", "deadline", "quantum"}  # These matter only through the discipline.
_ALWAYS_COVERED |= {"within", "percentiles"}  # These only ask for more figures.
_SOURCE_SERVICE = "service at a source"  # With one visit, it is the same as service given at the station.
_BY_CLASS = ("skills", "class_capacity")
_NETWORK = ("several stations", "routes", "route", "becomes", "feedback")


@dataclass(frozen=True)
class Method:
    """One way to solve a model. `covers` lists the keys that it handles, besides _ALWAYS_COVERED."""

    solve: Callable[[Model], Solution]
    covers: tuple[str, ...]
    needs: tuple[str, ...] = ("stations",)  # The method is tried only if the model sets one of these keys.

    def uncovered(self, model: Model) -> list[str]:
        return [key for key in keys_set(model) if key not in _ALWAYS_COVERED and key not in self.covers]


BIRTH_DEATH = Method(
    solve_birth_death,
    (_SOURCE_SERVICE, "capacity", "population", "balk", "patience", "speed by number", "servers_by_number"),
)
APPROXIMATION = Method(approximate, (_SOURCE_SERVICE,))
STABLE_CLASSES = Method(solve_stable_classes, (_SOURCE_SERVICE,))  # It is tried if the model is unstable.
METHODS = (
    BIRTH_DEATH,
    Method(solve_mg1, (_SOURCE_SERVICE,)),
    Method(solve_mg1k, (_SOURCE_SERVICE, "capacity"), needs=("capacity",)),
    Method(solve_gm1, (_SOURCE_SERVICE,)),
    Method(solve_batches, (_SOURCE_SERVICE, "batch"), needs=("batch",)),
    Method(solve_vacations, (_SOURCE_SERVICE, "vacation", "vacation_when"), needs=("vacation",)),
    Method(solve_n_policy, (_SOURCE_SERVICE, "wake_at"), needs=("wake_at",)),
    Method(solve_breakdowns, (_SOURCE_SERVICE, "breakdown", "repair"), needs=("breakdown",)),
    Method(
        solve_preempt_when_full, (_SOURCE_SERVICE, "capacity", "when_full", "preempt"), needs=("when_full",)
    ),
    Method(solve_shared_room, (_SOURCE_SERVICE, "capacity", *_BY_CLASS), needs=_BY_CLASS),
    Method(solve_open_network, (*_NETWORK, _SOURCE_SERVICE, "speed by number"), needs=_NETWORK),
    Method(solve_closed_network, (*_NETWORK, "population"), needs=("population",)),
    Method(solve_fork_join, ("several stations", "fork"), needs=("fork",)),
)


def keys_set(model: Model) -> list[str]:
    """List the keys that differ from their defaults anywhere in the model."""
    parts: list[Any] = [model, *model.sources, *model.stations]
    keys = (
        _RENAMED.get((type(part).__name__, field.name), field.name)
        for part in parts
        for field in fields(part)
        if getattr(part, field.name) != field.default
    )
    return [*dict.fromkeys(keys), *(["several stations"] if len(model.stations) > 1 else [])]


def solve_exactly(model: Model) -> Solution:
    """Solve by the first method that applies. If none does, raise NotCovered with the reasons."""
    keys = keys_set(model)
    candidates = [method for method in METHODS if any(key in keys for key in method.needs)]
    reasons = []
    for method in candidates:
        if not method.uncovered(model):
            try:
                return with_asked_figures(method.solve(model), model)
            except NotCovered as reason:
                reasons.append(str(reason))
    if reasons:
        features = [key for key in keys if key not in (*_ALWAYS_COVERED, _SOURCE_SERVICE, *_NETWORK)]
        features = [key for key in features if not any(key in reason for reason in reasons)]
        context = f" (together with {_listed(features)})" if features else ""
        raise NotCovered(_listed(list(dict.fromkeys(reasons))) + context)
    uncovered = [method.uncovered(model) for method in candidates]
    everywhere = [key for key in uncovered[0] if all(key in each for each in uncovered)]
    if everywhere:
        raise NotCovered(f"no formula here covers its {_listed(everywhere)}")
    features = list(dict.fromkeys(key for each in uncovered for key in each))
    if any(key in _NETWORK for key in features) and (rest := [k for k in features if k not in _NETWORK]):
        raise NotCovered(f"no formula here covers {_listed(rest)} in a network")
    raise NotCovered(f"no formula here covers {_listed(features)} together")


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
