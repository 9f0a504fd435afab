"""Approximate rates of jobs, from a model's description. They are used to judge the length of a run."""

from __future__ import annotations

import math

from ....models.description.distributions.arrivals import Superposition
from ....models.description.distributions.base import Arrivals, Distribution
from ....models.description.model import Model, Source, Station
from ....models.loads.traffic_equations import VisitRates, visit_rates
from ...running.plan import Plan


def job_rate(model: Model, source: Source | None = None) -> float:
    """The arrival rate of one source, or of all. For a finite population, assume that nobody waits."""
    if source is None:
        return sum(job_rate(model, each) for each in model.sources)
    if source.arrivals is None:
        return 0.0
    sizes = [each.size_for(source) for each in model.stations]
    cycle = source.arrivals.mean + (sum(size.mean for size in sizes if size) if source.population else 0)
    return (source.population or 1) * (source.batch.mean if source.batch else 1) / (cycle or math.inf)


def expected_jobs(model: Model, plan: Plan) -> int:
    """About how many jobs arrive in one run."""
    if plan.until is None:
        return int(plan.length)
    return int(min(1 + job_rate(model) * plan.until, 1e15))


def all_visits(model: Model) -> VisitRates:
    """The rates of the visits that all the sources cause, those with a finite population included."""
    return visit_rates(model, lambda source: job_rate(model, source))


def sizes_at(model: Model, station: Station, visits: VisitRates) -> list[tuple[float, Distribution]]:
    """For each class that comes to the station, the rate of its visits and the distribution of its sizes."""
    return [
        (rate, size)
        for source in model.sources
        if (size := station.size_for(source)) and (rate := visits[source.name][station.name])
    ]


def streams_of(source: Source) -> tuple[Arrivals, ...]:
    """The arrival process of a source, or its parts if it is a superposition."""
    arrivals = source.arrivals
    return arrivals.parts if isinstance(arrivals, Superposition) else (arrivals,) if arrivals else ()


def arrival_streams(model: Model) -> list[Arrivals]:
    return [stream for source in model.sources for stream in streams_of(source)]


def large_jobs_to_block(model: Model, station: Station, load: float) -> float:
    """How many very large jobs must be in service at once before a long queue builds up behind them."""
    has_limited_room = station.room_for(source.name for source in model.sources) < math.inf
    is_bounded = has_limited_room or station.patience or all(source.population for source in model.sources)
    if station.servers is None or is_bounded or station.discipline_entry.lets_small_jobs_pass:
        return math.inf
    if any(source.population for source in model.sources) or not load < 1:
        return 1
    fewest = min(filter(None, (station.servers_for(source.name) for source in model.sources)), default=1)
    return max(1, math.ceil(fewest * (1 - load) - 1e-9))
