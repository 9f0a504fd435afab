"""Two-moment approximations for G/G/m. They are shown under their names, and never as exact values."""

from __future__ import annotations

import math

from ..models.description.model import Model
from .checks import NotCovered
from .distributions.translation import gap_law
from .markov.erlang import erlang_c
from .mg1.disciplines import BLIND
from .single_station import SingleStation
from .solution import Exact, Solution

_SHOWN = ("mean_wait", "mean_response", "mean_in_queue", "mean_in_system")


def approximate(model: Model) -> Solution:
    queue = SingleStation(model)
    servers = queue.station.servers
    if servers is None:
        raise NotCovered("it has unlimited servers")
    load = queue.stable_load()
    queue.need_discipline(BLIND)
    if len(queue.sources) == 1:
        gaps, service = gap_law(queue.only_source), queue.laws[0]
        rate, arrival_variability = 1 / gaps.mean, gaps.variance / gaps.mean**2
    else:
        rate, service, arrival_variability = queue.traffic.rate, queue.traffic.service, 1.0
    variability = (arrival_variability + service.variance / service.mean**2) / 2
    if not math.isfinite(variability):
        raise NotCovered("a variance is infinite")
    # The M/M/m wait, scaled by the mean of the two squared coefficients of variation.
    wait = variability * erlang_c(servers, load * servers) * service.mean / (servers * (1 - load))
    means = Exact.by_littles_law(rate, wait, service.mean).metrics
    name = "Kingman" if servers == 1 else "Allen-Cunneen"
    return Solution(
        method=f"none is exact; {name}'s approximation is given",
        assumptions="steady state; independent gaps and service times; closest near a load of 1",
        system=Exact(),
        further={"load": load, "approximations": {name: {metric: means[metric] for metric in _SHOWN}}},
    )
