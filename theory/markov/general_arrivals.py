"""G/M/1: independent gaps of any law, at one exponential server.

Arrivals find a geometric number present, with the ratio σ that solves σ = E[exp(-μ (1 - σ) gap)].
"""

from __future__ import annotations

import math

import numpy as np

from ...models.description.model import Model
from ..checks import NOT_EXPONENTIAL, NotCovered
from ..distributions.base import smaller_root
from ..distributions.counts import Counts
from ..distributions.translation import gap_law
from ..mg1.disciplines import BLIND
from ..single_station import SingleStation
from ..solution import Exact, Solution


def solve_gm1(model: Model) -> Solution:
    queue = SingleStation(model)
    queue.need_one_server()
    if not all(law.is_exponential for law in queue.laws):
        raise NotCovered(NOT_EXPONENTIAL)
    queue.need_discipline((*BLIND, "ps", "rr", "las", "preemptive-lifo"))
    gaps, service = gap_law(queue.only_source), queue.laws[0]
    load = queue.stable_load()
    busy, idle = smaller_root(gaps, 1 / service.mean)  # as arrivals find the server: σ and 1 - σ
    response = service.mean / idle
    system = Exact.by_littles_law(1 / gaps.mean, busy * response, service.mean)
    system.metrics |= {"utilization": load, "p_empty": 1 - load, "mean_busy_period": response}
    present, found = (
        Counts(np.array([1 - load, load * idle]), busy, idle),
        Counts(np.array([idle]), busy, idle),
    )
    system.number_in_system = {"time": present, "arrivals": found, "departures": found}
    if queue.discipline in BLIND:
        system.metrics["p_wait"] = busy
    if queue.discipline == "fifo":
        system.add_spread(busy * (2 - busy) * response**2, service.variance)
        system.add_percentiles("wait", lambda time: busy * math.exp(-time / response))
        system.add_percentiles("response", lambda time: math.exp(-time / response))
    return Solution(
        method="G/M/1: the Markov chain embedded at arrivals",
        assumptions="steady state; independent gaps; exponential service, in an order that ignores sizes",
        system=system,
        further={"load": load, "sigma": busy, "variance_in_system": present.variance},
    )
