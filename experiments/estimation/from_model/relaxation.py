"""The relaxation time of a model: after how many arrivals a queue has forgotten its earlier state.

It is calculated from the model's description, because a run cannot show reliably that it is too short. A
short run that happens to miss the long queues looks calm, and its interval would be narrow and wrong.
"""

from __future__ import annotations

from ....models.behaviours.registry import effects_of
from ....models.description.model import Model, Source, Station
from ....models.loads.offered import offered_loads, skill_bottleneck
from ....models.loads.traffic_equations import VisitRates
from .always_zero import may_lose
from .long_range import surges
from .traffic import all_visits, job_rate, sizes_at


def relaxation_jobs(model: Model) -> float:
    """The relaxation time of the slowest station, in jobs. It is 0 if the loads are not known in advance."""
    loses_jobs_on_the_way = len(model.stations) > 1 and any(map(may_lose, model.stations))
    if loses_jobs_on_the_way or any(source.population for source in model.sources):
        return 0.0
    loads, visits = offered_loads(model), all_visits(model)
    by_station = [_at_station(model, each, loads[each.name], visits) for each in model.stations]
    return max(by_station + [surge.duration * job_rate(model) for surge in surges(model)])


def _at_station(model: Model, station: Station, load: float, visits: VisitRates) -> float:
    """In heavy traffic the queue's length is a Brownian motion, reflected at 0 and at the capacity."""
    if not load or effects_of(station).loses_jobs:
        return 0.0
    if station.skills:  # The slowest queue is that of the classes whose servers are busiest.
        slowest = skill_bottleneck(model, station, visits).classes
        visits = {name: each if name in slowest else {station.name: 0.0} for name, each in visits.items()}
    rates = [visits[source.name][station.name] for source in model.sources]
    arrivals, sizes = sum(rates), sizes_at(model, station, visits)
    gap_variability = sum(
        rate * _index_of_dispersion(each) for rate, each in zip(rates, model.sources, strict=True)
    )
    work, square_work = (sum(rate * size.moment(power) for rate, size in sizes) for power in (1, 2))
    # This is the sum of the squared coefficients of variation of the gaps and of the sizes.
    variability = gap_variability / arrivals + square_work / work * arrivals / work - 1 if work else 0.0
    if not 1e-9 < variability < float("inf"):
        return 0.0
    limits = [2 * variability * min(load, 1) / (1 - load) / (1 - load)] if load != 1 else []
    if station.capacity is not None:
        limits.append(0.4 * (station.capacity - (station.servers or 0)) ** 2 / variability)
    return min(limits, default=0.0) * job_rate(model) / arrivals


def _index_of_dispersion(source: Source) -> float:
    """The variance of the number of arrivals in a long time, divided by its mean. Poisson arrivals give 1."""
    if source.arrivals is None:  # Jobs only change into this class, and do so more or less at random.
        return 1.0
    gaps, batch = source.arrivals, source.batch
    return batch.mean * (gaps.dispersion + batch.dispersion) if batch else gaps.dispersion
