"""Erlang's loss and delay formulas. The offered load, in erlangs, is arrival rate times mean service time."""

import math

import numpy as np

from ..checks import amount, is_overloaded, unstable, whole
from ..numerics.calculus import running_products
from ..numerics.work_limit import spend


def erlang_b(servers: int, offered_load: float) -> float:
    """The share of Poisson arrivals lost where there is no room to wait, whatever the service law."""
    servers, offered_load = whole("servers", servers), amount("offered_load", offered_load)
    # The number busy is Poisson, cut off at `servers`. Far from its peak it is below the smallest float.
    reach = 40 * math.sqrt(offered_load) + 200
    if servers > offered_load + 2 * reach:
        return 0.0
    first = max(0, int(min(servers, offered_load) - reach))
    spend((servers - first) * 1e-6, "Erlang's formula for so many servers")
    return float(running_products(offered_load / np.arange(first + 1, servers + 1))[-1])


def erlang_c(servers: int, offered_load: float) -> float:
    """The share of arrivals that must wait in M/M/m."""
    servers, offered_load = whole("servers", servers, 1), amount("offered_load", offered_load)
    if is_overloaded(offered_load / servers):
        raise unstable(offered_load / servers, servers=servers)
    loss = erlang_b(servers, offered_load)
    return servers * loss / (servers - offered_load + offered_load * loss)
