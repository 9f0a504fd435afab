"""The traffic equations: how often jobs visit each station. What flows into a stop also flows out of it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping

import numpy as np

from ..behaviours.registry import effects_of
from ..description.model import Model, Source
from ..description.parts.routing import routing_entry
from ..description.paths import Move, Stop

VisitRates = dict[str, dict[str, float]]  # the visits in a unit of time, by class and then by station


def open_rate(source: Source) -> float:
    """The arrival rate of a source. It counts as 0 if a population or a trace gives the jobs."""
    if source.arrivals is None or source.population:
        return 0.0
    return (source.batch.mean if source.batch else 1) / source.arrivals.mean


def visit_rates(
    model: Model,
    rate_of: Callable[[Source], float] = open_rate,
    stopping: Collection[str] = (),
    lost: Mapping[str, float] | None = None,
) -> VisitRates:
    """The visits that all the sources cause together. `visits_per_job` explains `stopping` and `lost`."""
    rates = {source.name: {station.name: 0.0 for station in model.stations} for source in model.sources}
    for source in model.sources:
        if rate := rate_of(source):
            for (job_class, station), count in visits_per_job(model, source, stopping, lost).items():
                rates[job_class][station] += rate * count
    return rates


def visits_per_job(
    model: Model, source: Source, stopping: Collection[str] = (), lost: Mapping[str, float] | None = None
) -> dict[tuple[str, str], float]:
    """The mean number of visits of one job of this source, by its class at that time and by station.

    No job is lost, unless the last two arguments ask for a lower bound.

    Args:
        model: The model.
        source: One of its sources.
        stopping: The stations from which no served job goes any further.
        lost: For some of those stations, the share of their jobs that follow `lost_to`.
    """
    paths = model.paths[source.name]
    index = {stop: position for position, stop in enumerate(paths.moves)}
    entries, balance = np.zeros(len(index)), np.eye(len(index))
    for target, share in _shares(model, paths.entries):
        entries[index[target]] += share
    # If one part of a job goes no further, then the job is never joined.
    is_joined = not any(stop.splits and stop.station in stopping for stop in index)
    for stop, moves in paths.moves.items():
        if stop.station in stopping:
            share = (lost or {}).get(stop.station, 0.0)
            moves = [move._replace(share=share) for move in moves if move.cause == "loss"]
        for target, share in _shares(model, [move for move in moves if is_joined or move.cause != "join"]):
            balance[index[target], index[stop]] -= share
    try:
        counts = np.maximum(np.linalg.solve(balance, entries), 0.0).tolist()
    except np.linalg.LinAlgError:  # the probability of leaving is so small that it is lost in rounding
        counts = [math.inf] * len(index)
    visits: dict[tuple[str, str], float] = defaultdict(float)
    for stop, count in zip(index, counts, strict=True):
        visits[stop.job_class, stop.station] += count
    return visits


def _shares(model: Model, moves: list[Move]) -> list[tuple[Stop, float]]:
    """Where these moves lead. A rule that balances the queues gives each station what it can handle."""
    shares = []
    choices: dict[tuple[object, ...], list[tuple[Stop, float]]] = defaultdict(list)
    for target, share, cause, routing in moves:
        if target is not None and routing_entry(routing).balances:
            choices[cause, target.job_class, target.splits].append((target, share))
        elif target is not None:
            shares.append((target, share))
    for choice in choices.values():
        rates = [_service_rate(model, target) for target, _ in choice]
        if all(0 < rate < math.inf for rate in rates):
            scale = math.fsum(share for _, share in choice) / math.fsum(rates)
            choice = [(target, scale * rate) for (target, _), rate in zip(choice, rates, strict=True)]
        shares += choice
    return shares


def _service_rate(model: Model, stop: Stop) -> float:
    """How many of these jobs the station can serve in a unit of time, up to a factor common to the class."""
    station = model.stations_by_name[stop.station]
    effects, size = effects_of(station), station.service_for(stop.job_class)
    if effects.servers is None or (size and not size.mean):
        return math.inf
    speed = effects.speed * effects.availability * float(np.mean(station.server_speeds or 1))
    return effects.servers * effects.jobs_per_service * speed / (size.mean if size else 1)
