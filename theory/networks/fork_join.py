"""A Poisson stream whose jobs fork to two equal M/M/1 queues.

Each queue alone is an M/M/1 queue. The two are not independent, because they get their parts at the same
instants. Nelson and Tantawi found the exact mean time until both parts have ended. None is known for three.
"""

from __future__ import annotations

from ...models.description.distributions.continuous import Exponential
from ...models.description.model import Model
from ..checks import NotCovered
from ..distributions.translation import poisson_rate
from ..markov.queues import solve_birth_death
from ..solution import ExactFigures, Solution


def solve_fork_join(model: Model) -> Solution:
    source, station = model.sources[0], model.stations[0]
    size = station.service_for(source.name)
    is_covered = (
        len(model.sources) == 1
        and len(model.stations) == 2
        and sorted(source.fork) == sorted(each.name for each in model.stations)
        and not source.to
        and type(size) is Exponential
        and all(
            (each.servers, each.discipline, each.fork) == (1, "fifo", ())
            and (each.service_for(source.name), each.speed) == (size, station.speed)
            for each in model.stations
        )
    )
    if not is_covered:
        raise NotCovered("the only fork with a formula is that of one source to two equal M/M/1 queues")
    rate = poisson_rate(source)
    one_queue = solve_birth_death(Model(sources=(source.changed(fork=None),), stations=(station,))).system
    load = one_queue.metrics["utilization"]
    response = (12 - load) / 8 * one_queue.metrics["mean_response"]
    metrics = {
        "mean_response": response,
        "mean_in_system": rate * response,
        "throughput": rate,
        "p_loss": 0.0,
    }
    return Solution(
        method="fork and join of two M/M/1 queues",
        assumptions="steady state; Poisson arrivals; independent exponential sizes with equal means; FIFO",
        system=ExactFigures(metrics),
        stations={each.name: one_queue for each in model.stations},
        further={"load": load},
    )
