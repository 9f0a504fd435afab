"""Two-moment approximations for G/G/m. They are shown under their names, and never as exact values."""

from __future__ import annotations

import math

from ..models.description.model import Model
from .checks import NotCovered
from .distributions.translation import interarrival_distribution
from .markov.erlang import erlang_c
from .single_station import NONPREEMPTIVE_BLIND, SingleStation
from .solution import ExactFigures, Solution

_SHOWN = ("mean_wait", "mean_response", "mean_in_queue", "mean_in_system")


def approximate(model: Model) -> Solution:
    """Approximate the means of G/G/m by Kingman's formula (m = 1) or by Allen and Cunneen's."""
    queue = SingleStation(model)
    servers = queue.station.servers
    if servers is None:
        raise NotCovered("it has unlimited servers")
    load = queue.stable_load()
    queue.require_discipline(NONPREEMPTIVE_BLIND)
    if len(queue.sources) == 1:
        interarrivals, service = interarrival_distribution(queue.only_source), queue.services[0]
        rate, arrival_variability = 1 / interarrivals.mean, interarrivals.variance / interarrivals.mean**2
    else:
        rate, service, arrival_variability = queue.traffic.rate, queue.traffic.service, 1.0
    variability = (arrival_variability + service.variance / service.mean**2) / 2
    if not math.isfinite(variability):
        raise NotCovered("a variance is infinite")
    # The M/M/m wait, scaled by the mean of the two squared coefficients of variation.
    wait = variability * erlang_c(servers, load * servers) * service.mean / (servers * (1 - load))
    means = ExactFigures.by_littles_law(rate, wait, service.mean).metrics
    name = "Kingman" if servers == 1 else "Allen-Cunneen"
    return Solution(
        method=f"none is exact; {name}'s approximation is given",
        assumptions="steady state; independent gaps and service times; closest near a load of 1",
        system=ExactFigures(),
        further={"load": load, "approximations": {name: {metric: means[metric] for metric in _SHOWN}}},
    )
