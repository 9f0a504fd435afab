"""The load of a station with skills: that of its busiest servers, when the work is best shared out.

The total work and the total number of servers do not tell, because idle servers may lack the skill that is
needed. At a load of 1 or more, no discipline can keep up. Finding the best shares is a linear program.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ..description.model import Station
from ..description.parts.skills import serves

LARGEST_COEFFICIENT = 1e12  # The solver refuses larger ones, and a pool that is so slow hardly counts.


class Bottleneck(NamedTuple):
    load: float
    classes: tuple[str, ...]  # these classes cause that load, at the servers that can serve them


def bottleneck(
    station: Station, demands: Mapping[str, tuple[float, float]], speed: float, time_away: float
) -> Bottleneck:
    """`demands` has the rates of jobs and of work by class. `time_away` follows each job."""
    groups = [group for group, count in station.skills for _ in range(count)]
    # A pool is the servers that have the same skills and the same speed.
    pools = Counter(zip(groups, station.server_speeds or [1.0] * len(groups), strict=True))
    loads = {
        name: tuple(
            (work / (speed * relative_speed) + jobs * time_away) / count if serves(group, name) else None
            for (group, relative_speed), count in pools.items()
        )
        for name, (jobs, work) in demands.items()
    }
    return _least_load(tuple(loads), tuple(loads.values()))


@lru_cache(maxsize=64)
def _least_load(names: tuple[str, ...], loads: tuple[tuple[float | None, ...], ...]) -> Bottleneck:
    """`loads[c][p]` is the load of pool p if it serves all of class c. It is None if the pool cannot."""
    # The solver wants numbers near 1, so the unit is the load of the heaviest class on its best pool.
    scale = max((min(each for each in row if each is not None) for row in loads), default=0.0)
    if not 0 < scale < math.inf:
        return Bottleneck(scale, names)
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    # There is a variable for each pair: the share of the class that the pool serves. The last variable is
    # the highest load of any pool, and it is minimized.
    pairs = [(c, p, load) for c, row in enumerate(loads) for p, load in enumerate(row) if load is not None]
    classes, pools = len(loads), len(loads[0])
    whole_class, pool_load = lil_array((classes, len(pairs) + 1)), lil_array((pools, len(pairs) + 1))
    for variable, (c, p, load) in enumerate(pairs):
        whole_class[c, variable], pool_load[p, variable] = 1.0, min(load / scale, LARGEST_COEFFICIENT)
    pool_load[:, -1] = -1.0
    best = linprog([0.0] * len(pairs) + [1.0], pool_load, [0.0] * pools, whole_class, [1.0] * classes)
    # A class belongs to the bottleneck if more of its jobs would raise the highest load.
    causes = (
        name for name, effect in zip(names, best.eqlin.marginals, strict=True) if effect > 1e-9 * best.fun
    )
    return Bottleneck(float(f"{best.fun * scale:.10g}"), tuple(causes))  # rounded, so that 3 x 1/3 is 1
