"""Finds the behaviours, which are all the files in the folders `jobs/` and `servers/`.

Each file defines `attach(stations, inputs)`, which gives its behaviour to each station whose keys ask for it.
If the other layers must know of the behaviour, the file also defines `add_effects(described, effects)`.
"""

import importlib
import pkgutil
from types import ModuleType

from ..description import model as description
from . import jobs, servers
from .effects import Effects, Timer

# A station consults its behaviours in this order, and then any others in alphabetical order.
# Changing the order changes the jobs that a seed gives.
ORDER = (
    "balking", "retrying", "class_capacity", "speed_by_number", "n_policy", "staffing", "breakdowns",
    "reneging", "push_out", "wrap_up", "bulk_service", "vacations", "jockeying", "blocking",
)  # fmt: skip


def _find_behaviours() -> list[ModuleType]:
    files = {
        file.name: importlib.import_module(f"{folder.__name__}.{file.name}")
        for folder in (jobs, servers)
        for file in pkgutil.iter_modules(folder.__path__)
    }
    return [files[name] for name in (*ORDER, *sorted(files.keys() - ORDER))]


BEHAVIOURS = _find_behaviours()
_WITH_EFFECTS = [each for each in BEHAVIOURS if hasattr(each, "add_effects")]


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
    for behaviour in _WITH_EFFECTS:
        behaviour.add_effects(described, effects)
    return effects
