"""Open networks. By Jackson's theorem, each station behaves as if it were alone, with Poisson arrivals."""

from __future__ import annotations

import math

import numpy as np

from ...foundation.errors import quoted
from ...models.description.model import Model
from ..checks import NotCovered
from ..distributions.counts import MAX_LISTED, CountDistribution
from ..distributions.translation import poisson_rate
from ..solution import Solution
from .visits import Visits


def solve_open_network(model: Model) -> Solution:
    rates = np.array([poisson_rate(each) for each in model.sources if each.arrivals or model.is_trace_fed])
    for paths in model.paths.values():
        if any(job_class.service for job_class, _ in paths.visits) and paths.served_links():
            raise NotCovered("service at a source in a network gives a job the same size at each visit")
    visits = Visits(model)
    flows = rates[:, None] * visits.counts
    alone = {
        column: visits.in_isolation(column, flows[:, column])
        for column, distributions in enumerate(visits.distributions)
        if distributions
    }
    loads = {
        column: each.arrival_rate * each.service.mean / (each.station.servers or math.inf)
        for column, each in alone.items()
    }
    for column in sorted(alone, key=loads.__getitem__, reverse=True):
        alone[column].check_stable(f"Station {quoted(model.stations[column].name)}")

    waits, service, by_station = np.zeros_like(flows), np.zeros_like(flows), {}
    for column, process in alone.items():
        exact = by_station[process.station.name] = process.figures()
        relative_size = visits.service[:, column] / process.service.mean
        waits[:, column] = exact.metrics["mean_wait"] * relative_size
        service[:, column] = exact.metrics["mean_service"] * relative_size
        if visits.has_loop(column):
            # A job that comes straight back does not end a busy period, and may be chosen again at once.
            exact.metrics.pop("mean_busy_period", None)
            if process.discipline != "fifo":
                exact.metrics.pop("p_wait", None)
    system, classes, stations = visits.figures(rates, waits, service)

    # At any one instant, the numbers of jobs at the stations are independent.
    numbers = [exact.number_in_system["time"] for exact in by_station.values()]
    empty = system.metrics["p_empty"] = math.prod(each.probability(0) for each in numbers)
    if 1e-290 < empty < 1 - 1e-6:
        system.metrics["mean_busy_period"] = (1 - empty) / (empty * rates.sum())
    system.number_in_system = dict.fromkeys(("time", "arrivals", "departures"), _total(numbers))
    further = visits.bottleneck(rates)[1] | {"variance_in_system": 0.0, "variance_in_queue": 0.0}
    for process, present in zip(alone.values(), numbers, strict=True):
        servers = process.station.servers
        variances = {
            "system": present.variance,
            "queue": present.excess_over(servers).variance if servers else 0.0,
        }
        for place, variance in variances.items():
            further[f"variance_in_{place}"] += variance
            by_station[process.station.name].metrics[f"sd_in_{place}"] = math.sqrt(max(variance, 0.0))
    if "bottleneck" in further:
        further["load"] = max(loads.values())
    return Solution(
        method="Jackson network: each station as a birth-death process",
        assumptions="steady state; Poisson arrivals; routing by probability or on fixed routes; unlimited "
        "room; a new size at each visit, exponential unless service starts on arrival",
        system=system,
        classes=classes,
        stations=stations | by_station,
        further=further,
    )


def _total(numbers: list[CountDistribution]) -> CountDistribution:
    total = np.ones(1)
    for each in numbers:
        total = np.convolve(total, each.listed())[:MAX_LISTED]
        total[total < 1e-150] = 0.0  # Products of subnormal numbers are very slow.
    return CountDistribution(total)
