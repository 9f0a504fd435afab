"""For how many arrivals a queue remembers its past, judged from the model's description.

A short run cannot be trusted to show that it is short. One that happens to miss the long queues looks calm,
and is the very one whose interval would be narrow and wrong.
"""

from __future__ import annotations

from ...models.description.distributions.base import Distribution
from ...models.description.loads import Visits, offered_loads, visit_ratios
from ...models.description.model import Model, Source, Station
from .steady_state import may_lose
from .traffic import job_rate, sizes_at


def relaxation_jobs(model: Model) -> float:
    """Of the slowest station. It is 0 where the loads are not known beforehand: then the run must tell."""
    is_thinned = len(model.stations) > 1 and any(map(may_lose, model.stations))
    if is_thinned or any(source.population for source in model.sources):
        return 0.0
    loads, visits = offered_loads(model), visit_ratios(model)
    return max(_at_station(model, each, loads[each.name], visits) for each in model.stations)


def _at_station(model: Model, station: Station, load: float, visits: Visits) -> float:
    """In heavy traffic the queue's length is a Brownian motion, reflected at 0 and at the capacity."""
    if not load or station.balk or station.patience or station.preempt == "abandon":
        return 0.0
    rates = [job_rate(model, source) * visits[source.name][station.name] for source in model.sources]
    arrivals, sizes = sum(rates), sizes_at(model, station, visits)
    gap_variability = sum(rate * _burstiness(each) for rate, each in zip(rates, model.sources, strict=True))
    work, square_work = (sum(rate * size.moment(power) for rate, size in sizes) for power in (1, 2))
    # The squared coefficients of variation of gaps and sizes, added.
    variability = gap_variability / arrivals + square_work / work * arrivals / work - 1 if work else 0.0
    if not 1e-9 < variability < float("inf"):
        return 0.0
    limits = [2 * variability * min(load, 1) / (1 - load) / (1 - load)] if load != 1 else []
    if station.capacity is not None:
        limits.append(0.4 * (station.capacity - (station.servers or 0)) ** 2 / variability)
    return min(limits, default=0.0) * job_rate(model) / arrivals


def _burstiness(source: Source) -> float:
    """The variance of its count of jobs over the mean, in the long run: 1 for a Poisson stream."""
    laws = [each for each in (source.arrivals, source.batch) if isinstance(each, Distribution)]
    return (source.batch.mean if source.batch else 1) * sum(law.variance / law.mean**2 for law in laws)
