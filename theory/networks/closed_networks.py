"""Closed and mixed networks that have a product-form solution.

Mean value analysis uses the arrival theorem: a job that arrives at a station finds the steady state of the
same network with one user fewer. The recursion is numerically unstable if a station has several servers. In
that case the product form is summed directly, by Buzen's convolution.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import quoted
from ...models.description.model import Model
from ..checks import NotCovered, require_stable
from ..distributions.counts import CountDistribution
from ..distributions.translation import interarrival_distribution, poisson_rate
from ..numerics.convolution import convolutions, log_weights
from ..numerics.work_limit import count_work
from ..solution import Solution
from .visits import Visits

_TASK = "a closed network with so many users"


def solve_closed_network(model: Model) -> Solution:
    visits = Visits(model)
    users = np.array([source.population or 0 for source in visits.sources])
    rates = np.array([0.0 if source.population else poisson_rate(source) for source in visits.sources])
    thinking = np.array([_mean_think_time(visits, row) if users[row] else 0.0 for row in visits.rows])
    servers = np.full(len(model.stations), math.inf)  # It stays infinite at a station where nobody waits.
    for column, station in enumerate(model.stations):
        if (
            visits.distributions[column]
            and not visits.in_isolation(column, visits.counts[:, column]).no_waiting
        ):
            servers[column] = station.servers

    numbers: list[CountDistribution] = []
    if np.isin(servers, (1, math.inf)).all():
        method = "mean value analysis"
        throughputs, waits = _mean_value_analysis(visits, servers == 1, users, thinking, rates)
    elif len(users) == 1:
        method = "Buzen's convolution"
        throughputs, waits, numbers = _convolution(visits, servers, int(users[0]), thinking[0])
    else:
        raise NotCovered("it has several classes and a station with several servers")

    system, classes, stations = visits.figures(throughputs, waits, visits.service)
    for column, (station, exact) in enumerate(zip(model.stations, stations.values(), strict=True)):
        if numbers:
            exact.number_in_system["time"] = numbers[column]
            exact.metrics["p_empty"] = numbers[column].probability(0)
        elif station.servers == 1 and exact.metrics["utilization"] < 1 - 1e-6:
            # If the utilization were any closer to 1, the subtraction would leave too few correct digits.
            exact.metrics["p_empty"] = 1 - exact.metrics["utilization"]
    laws, further = visits.bottleneck(throughputs, float(thinking[0]))
    if len(users) == 1:
        further["bounds"] = vars(laws.bounds(int(users[0])))
    return Solution(
        method=f"{'closed' if users.all() else 'mixed'} network: {method}",
        assumptions="steady state; routing by probability or on fixed routes; unlimited room; "
        "a new size at each visit, exponential unless service starts on arrival",
        system=system,
        classes=classes,
        stations=stations,
        further=further,
    )


def _mean_think_time(visits: Visits, row: int) -> float:
    think = interarrival_distribution(visits.sources[row])
    times = [think, *(by_class[row] for by_class in visits.distributions if row in by_class)]
    if all(len(time.atoms[0]) for time in times):
        raise NotCovered(f"the times of source {quoted(visits.sources[row].name)} may keep its users in step")
    return think.mean


def _mean_value_analysis(
    visits: Visits, queued: Floats, users: Floats, thinking: Floats, rates: Floats
) -> tuple[Floats, Floats]:
    """Return the throughput of each class, and its mean wait in one visit to each station."""
    demands = visits.counts * visits.service
    open_load = rates @ demands * queued
    require_stable(open_load.max(), f"Station {quoted(visits.stations[open_load.argmax()].name)}", servers=1)

    def delay(found: Floats) -> Floats:
        """Return the wait per unit of service. The open classes take their share of each server first."""
        return (found + open_load) / (1 - open_load) * queued

    closed = np.flatnonzero(users).tolist()
    sizes = [int(users[row]) + 1 for row in closed]
    count_work(math.prod(map(float, sizes)) * len(closed) * (1e-5 + 1e-7 * len(queued)), _TASK)
    # The populations are listed like the numbers on a counter. So the population with one user fewer of a
    # class is always the same distance (the stride) back in the list.
    strides = [math.prod(sizes[place + 1 :]) for place in range(len(sizes))]
    # The mean number of closed-class jobs at each station.
    present = np.zeros((math.prod(sizes), len(queued)))
    throughputs, delays = rates.copy(), np.zeros_like(demands)
    for index, population in enumerate(product(*map(range, sizes))):
        for row, count, stride in zip(closed, population, strides, strict=True):
            if count:
                delays[row] = delay(present[index - stride])
                residence = demands[row] * (1 + delays[row])
                throughputs[row] = count / (thinking[row] + residence.sum())
                present[index] += throughputs[row] * residence
    delays[users == 0] = delay(present[-1])
    return throughputs, delays * visits.service


def _convolution(
    visits: Visits, servers: Floats, users: int, thinking: float
) -> tuple[Floats, Floats, list[CountDistribution]]:
    """Return the throughput, the mean waits, and the distribution of the number at each station."""
    count_work(3 * len(servers) * users * (1e-5 + 1e-8 * users), _TASK)
    demands = (visits.counts * visits.service)[0]
    # This unit of time keeps the logarithms small.
    unit = max((demands / np.minimum(servers, users)).max(), thinking / users)
    factors = [log_weights(each / unit, count, users) for each, count in zip(demands, servers, strict=True)]
    total, others = convolutions([*factors, log_weights(thinking / unit, math.inf, users)])
    throughput = math.exp(total[-2] - total[-1]) / unit

    numbers, waits = [], np.zeros_like(visits.service)
    for column, factor in enumerate(factors):
        logarithms = factor + others[column][::-1]
        numbers.append(CountDistribution(np.exp(logarithms - logarithms.max())).weighted(1.0))
        if servers[column] < math.inf:
            waiting = numbers[-1].excess_over(int(servers[column])).mean
            waits[0, column] = waiting / (throughput * visits.counts[0, column])
    return np.array([throughput]), waits, numbers
