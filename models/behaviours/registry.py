"""The list of all behaviours."""

from typing import Protocol

from ..building.inputs import Inputs
from ..description import model as description
from . import (
    balking,
    blocking,
    breakdowns,
    bulk_service,
    jockeying,
    n_policy,
    push_out,
    reneging,
    retrying,
    speed_by_number,
    staffing,
    vacations,
    wrap_up,
)
from .base import Stations
from .effects import Effects, Timer


class BehaviourFile(Protocol):
    """The two functions that the file of each behaviour defines."""

    def attach(self, stations: Stations, inputs: Inputs) -> None:
        """Give the behaviour to each station whose description asks for it."""

    def add_effects(self, described: description.Station, effects: Effects) -> None:
        """Record what the behaviour means for this station, if its description asks for it."""


# A station consults its behaviours in this order. Changing the order changes the jobs that a seed gives.
BEHAVIOURS: tuple[BehaviourFile, ...] = (
    balking,
    retrying,
    speed_by_number,
    n_policy,
    staffing,
    breakdowns,
    reneging,
    push_out,
    wrap_up,
    bulk_service,
    vacations,
    jockeying,
    blocking,
)


def effects_of(described: description.Station) -> Effects:
    """The combined effects of a station's discipline and behaviours."""
    effects = Effects(
        servers=described.servers,
        speed=described.speed,
        loses_jobs=described.preempt == "abandon",
        delays_service=described.backfill is not None,
        interrupts_service=described.discipline_entry.interrupts_service,
    )
    if described.quantum:
        effects.timers.append(Timer("quantum", described.quantum, "service"))
    for behaviour in BEHAVIOURS:
        behaviour.add_effects(described, effects)
    return effects
