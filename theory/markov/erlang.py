"""Erlang's loss and delay formulas. The offered load, in erlangs, is arrival rate times mean service time."""

import math

import numpy as np

from ..checks import checked_integer, checked_number, require_stable
from ..numerics.calculus import running_products
from ..numerics.work_limit import count_work


def erlang_b(servers: int, offered_load: float) -> float:
    """The Erlang B formula: the share of calls that are lost when there is no room to wait (M/G/m/m).

    It holds for Poisson arrivals and any distribution of service times.

    Args:
        servers: The number of servers.
        offered_load: The arrival rate times the mean service time, in erlangs.

    Returns:
        The probability that an arrival finds all servers busy.

    Example:
        >>> round(sojourn.theory.erlang_b(servers=5, offered_load=3), 4)
        0.1101
    """
    servers, offered_load = checked_integer("servers", servers), checked_number("offered_load", offered_load)
    # The number of busy servers has a Poisson distribution that is cut off at `servers`. Only the terms
    # within `reach` of its peak are large enough for a float.
    reach = 40 * math.sqrt(offered_load) + 200
    if servers > offered_load + 2 * reach:
        return 0.0
    first = max(0, int(min(servers, offered_load) - reach))
    count_work((servers - first) * 1e-6, "Erlang's formula for so many servers")
    return float(running_products(offered_load / np.arange(first + 1, servers + 1))[-1])


def erlang_c(servers: int, offered_load: float) -> float:
    """The Erlang C formula: the share of calls that must wait in an M/M/m queue.

    Args:
        servers: The number of servers.
        offered_load: The arrival rate times the mean service time, in erlangs. It must be below `servers`.

    Returns:
        The probability that an arrival finds all servers busy.

    Example:
        >>> round(sojourn.theory.erlang_c(servers=5, offered_load=3), 4)
        0.2362
    """
    servers = checked_integer("servers", servers, 1)
    offered_load = checked_number("offered_load", offered_load)
    require_stable(offered_load / servers, servers=servers)
    loss = erlang_b(servers, offered_load)
    return servers * loss / (servers - offered_load + offered_load * loss)
