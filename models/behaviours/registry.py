"""Finds the behaviours, which are all the files in the folders `jobs/` and `servers/`."""

import importlib
import pkgutil
from typing import Protocol

from ..building.inputs import Inputs
from ..description import model as description
from . import jobs, servers
from .base import Stations
from .effects import Effects, Timer

# A station consults its behaviours in this order, and then any others in alphabetical order.
# Changing the order changes the jobs that a seed gives.
ORDER = (
    "balking", "retrying", "class_capacity", "speed_by_number", "n_policy", "staffing", "breakdowns",
    "reneging", "push_out", "wrap_up", "bulk_service", "vacations", "jockeying", "blocking",
)  # fmt: skip


class BehaviourFile(Protocol):
    """The two functions that the file of each behaviour defines."""

    def attach(self, stations: Stations, inputs: Inputs) -> None:
        """Give the behaviour to each station whose description asks for it."""

    def add_effects(self, described: description.Station, effects: Effects) -> None:
        """Record what the behaviour means for this station, if its description asks for it."""


def _find_behaviours() -> list[BehaviourFile]:
    files = {
        file.name: importlib.import_module(f"{folder.__name__}.{file.name}")
        for folder in (jobs, servers)
        for file in pkgutil.iter_modules(folder.__path__)
    }
    return [files[name] for name in (*ORDER, *sorted(files.keys() - ORDER))]


BEHAVIOURS = _find_behaviours()


def effects_of(described: description.Station) -> Effects:
    """The combined effects of a station's discipline and behaviours."""
    effects = Effects(
        servers=described.servers,
        speed=described.speed,
        loses_jobs=described.preempt == "abandon",
        delays_service=bool(described.backfill or described.skills),
        interrupts_service=described.discipline_entry.interrupts_service,
    )
    if described.quantum:
        effects.timers.append(Timer("quantum", described.quantum, "service"))
    for behaviour in BEHAVIOURS:
        behaviour.add_effects(described, effects)
    return effects
