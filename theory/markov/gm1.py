"""G/M/1: independent interarrival times of any distribution, at one exponential server.

The number of jobs that an arrival finds is geometric. Its ratio σ solves σ = E[exp(-μ (1 - σ) A)], where A is
an interarrival time.
"""

from __future__ import annotations

import math

import numpy as np

from ...models.description.model import Model
from ..checks import NOT_EXPONENTIAL, NotCovered
from ..distributions.base import root_below_one
from ..distributions.counts import CountDistribution
from ..distributions.translation import interarrival_distribution
from ..single_station import NONPREEMPTIVE_BLIND, SingleStation
from ..solution import ExactFigures, Solution


def solve_gm1(model: Model) -> Solution:
    queue = SingleStation(model)
    queue.require_one_server()
    if not all(service.is_exponential for service in queue.services):
        raise NotCovered(NOT_EXPONENTIAL)
    queue.require_discipline((*NONPREEMPTIVE_BLIND, "ps", "rr", "las", "preemptive-lifo"))
    gaps, service = interarrival_distribution(queue.only_source), queue.services[0]
    load = queue.stable_load()
    # An arrival finds the server busy with probability σ, and idle with probability 1 - σ.
    busy, idle = root_below_one(gaps, 1 / service.mean)
    response = service.mean / idle
    system = ExactFigures.by_littles_law(1 / gaps.mean, busy * response, service.mean)
    system.metrics |= {"utilization": load, "p_empty": 1 - load, "mean_busy_period": response}
    present = CountDistribution(np.array([1 - load, load * idle]), busy, idle)
    found = CountDistribution(np.array([idle]), busy, idle)
    system.number_in_system = {"time": present, "arrivals": found, "departures": found}
    if queue.discipline in NONPREEMPTIVE_BLIND:
        system.metrics["p_wait"] = busy
    if queue.discipline == "fifo":
        system.add_standard_deviations(busy * (2 - busy) * response**2, service.variance)
        system.add_percentiles("wait", lambda time: busy * math.exp(-time / response))
        system.add_percentiles("response", lambda time: math.exp(-time / response))
    return Solution(
        method="G/M/1: the Markov chain embedded at arrivals",
        assumptions="steady state; independent gaps; exponential service, in an order that ignores sizes",
        system=system,
        further={
            "load": load,
            "sigma": busy,
            "variance_in_system": present.variance,
            "variance_in_queue": present.excess_over(1).variance,
        },
    )
