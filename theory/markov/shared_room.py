"""Solves a station whose classes compete only for room, and never for a server.

That holds if each class has servers of its own, or if there is a server for every job that finds room. Alone,
each class would be a birth-death process. Together, the probability of a state is the product of theirs, cut
off where the room is full.
"""

from __future__ import annotations

import math

import numpy as np

from ...models.description.model import Model
from ...models.description.parts.skills import serves
from ..checks import NOT_EXPONENTIAL, NotCovered, require_discipline
from ..distributions.counts import CountDistribution
from ..numerics.convolution import convolutions, log_weights
from ..single_station import SingleStation
from ..solution import ExactFigures, Solution
from .station import NONPREEMPTIVE

MAX_CLASSES_TIMES_PLACES = 4000  # This keeps the convolutions quick.


def solve_shared_room(model: Model) -> Solution:
    queue = SingleStation(model)
    station = queue.station
    room = station.room_for(queue.names)
    servers = _own_servers(queue, room)
    if room == math.inf:
        raise NotCovered("its room is unlimited")
    if room * len(queue.names) > MAX_CLASSES_TIMES_PLACES:
        raise NotCovered("it has too many classes and places")
    numbers = np.arange(room + 1.0)
    limits = [int(station.room_for([name])) for name in queue.names]
    weights = [
        np.where(numbers <= limit, log_weights(traffic.load, count, int(room)), -np.inf)
        for traffic, count, limit in zip(queue.classes, servers, limits, strict=True)
    ]
    everybody, all_others = convolutions(weights)
    total = np.logaddexp.reduce(everybody)

    classes = {}
    for index, (name, traffic) in enumerate(zip(queue.names, queue.classes, strict=True)):
        own, others, limit = weights[index] - total, all_others[index], limits[index]
        present = np.exp(own + np.logaddexp.accumulate(others)[::-1])
        p_loss = present[limit] + np.exp(own + others[::-1])[:limit].sum()
        throughput = present @ np.minimum(numbers, servers[index]) / traffic.service.mean
        wait = present @ np.maximum(numbers - servers[index], 0) / throughput
        classes[name] = ExactFigures.by_littles_law(throughput, wait, traffic.service.mean, p_loss=p_loss)

    def summed(metric: str) -> float:
        return sum(each.metrics[metric] for each in classes.values())

    throughput = summed("throughput")
    busy = sum(each.metrics["throughput"] * each.metrics["mean_service"] for each in classes.values())
    lost = sum(
        rate * each.metrics["p_loss"] for rate, each in zip(queue.rates, classes.values(), strict=True)
    )
    system = ExactFigures.by_littles_law(throughput, summed("mean_in_queue") / throughput, busy / throughput)
    system.number_in_system["time"] = in_system = CountDistribution(np.exp(everybody - total))
    system.metrics |= {"p_loss": lost / queue.traffic.rate, "p_empty": in_system.probability(0)}
    if station.servers:
        system.metrics["utilization"] = busy / station.servers
    return Solution(
        method="product of birth-death processes that share a room",
        assumptions="steady state; Poisson arrivals; exponential service wherever a job can wait",
        system=system,
        classes=classes,
    )


def _own_servers(queue: SingleStation, room: float) -> list[float]:
    """For each class, the number of servers that it can always count on."""
    station = queue.station
    if not station.skills:
        if len(queue.names) > 1 and room > (station.servers or math.inf):
            raise NotCovered("its classes wait for the same servers")
    elif any(
        count and sum(serves(group, name) for name in queue.names) > 1 for group, count in station.skills
    ):
        raise NotCovered("some servers have several skills")
    servers = [station.servers_for(name) for name in queue.names]
    for name, service, count in zip(queue.names, queue.services, servers, strict=True):
        if count < station.room_for([name]):
            if not service.is_exponential:
                raise NotCovered(NOT_EXPONENTIAL)
            require_discipline(station.discipline, NONPREEMPTIVE)
    return servers
