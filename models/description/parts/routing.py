"""The keys that say where jobs go next, and the routing rules with all that other layers know of them.

An entry names its router as "file:Class" in `models/`, because a description must not import the simulator.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..parsing.values import ROUNDING, refuse
from ..rules.base import RoutingRule
from ..rules.loading import OwnRule, built_in_or_own
from . import converters
from .converters import Converter, Routes
from .part import WHAT_JOBS_DO, key


@dataclass(frozen=True)
class Routing:
    name: str
    router: str
    label: str  # beside its arrows in the stepper
    aliases: str = ""  # other names, separated by spaces
    looks_at_queues: bool = True
    is_random: bool = False  # Its router takes a stream of uniform numbers after the stations.
    balances: bool = False  # It gives each station about as many jobs as that station can handle.
    ignores_servers: bool = False  # It counts only the jobs present.
    starts_with_first: bool = False  # If all its stations are empty, it chooses the first.


# fmt: off
_ENTRIES = (
    Routing("probability", "network.routing:ByProbability", "", "random", looks_at_queues=False),
    Routing("in-turn", "network.routing:InTurn", "in turn", "round-robin cyclic", looks_at_queues=False),
    Routing(
        "shortest-queue", "routing.by_queues:ShortestQueue", "if shortest", "jsq",
        balances=True, ignores_servers=True, starts_with_first=True),
    Routing(
        "shorter-of-two", "routing.by_queues:ShorterOfTwo", "if shorter of two", "power-of-two",
        is_random=True, ignores_servers=True),
    Routing("free-first", "routing.by_queues:FreeFirst", "if most free", balances=True),
    Routing(
        "least-work", "routing.least_work:LeastWork", "if least work", "lwl",
        balances=True, starts_with_first=True),
)
# fmt: on
ROUTING_RULES = {each.name: each for each in _ENTRIES}
_OWN = Routing("", "routing.own_rule:ByOwnRule", "by your rule")


def routing_entry(name: str) -> Routing:
    """What is known about a built-in routing rule, or about one that a user wrote."""
    return _OWN if isinstance(name, OwnRule) else ROUTING_RULES[name]


def to_key() -> Any:
    help = "Where jobs go next: a station, a list, or a table of shares."
    return key((), converters.routes_or_table, help, WHAT_JOBS_DO)


def routing_key() -> Any:
    aliases = {alias: each.name for each in _ENTRIES for alias in each.aliases.split()}
    convert = converters.choice("routing", tuple(ROUTING_RULES), aliases)
    help = f"How to choose among the next stations: {', '.join(ROUTING_RULES)} or FILE.py:Class."
    return key("probability", built_in_or_own(convert, RoutingRule), help, WHAT_JOBS_DO)


def fork_key(convert: Converter) -> Any:
    help = "Stations that each get one part of a job. When all parts have ended, the job follows 'to'."
    return key((), convert, help, WHAT_JOBS_DO)


def sends_all(routes: Routes) -> bool:
    """Whether the shares add up to 1, so that no job leaves the system here."""
    return math.fsum(share for _, share in routes) >= 1 - ROUNDING


def check_routing(routing: str, all_routes: Iterable[Routes]) -> None:
    for routes in all_routes if routing != "probability" else ():
        refuse(
            routes and (len({share for _, share in routes}) > 1 or not sends_all(routes)),
            f"{routing} routing takes no shares. Give 'to' as a list of stations.",
        )
