"""Solves M/M/m/B/K and its relatives: with balking, reneging, or a speed that depends on the number."""

from __future__ import annotations

from ...models.description.model import Model
from ..checks import NOT_EXPONENTIAL, NotCovered
from ..distributions.translation import interarrival_distribution, time_distribution
from ..mg1.disciplines import class_waits
from ..single_station import NONPREEMPTIVE_BLIND, SYMMETRIC, SingleStation, nobody_waits
from ..solution import ExactFigures, Solution
from .birth_death import BirthDeathRates
from .station import MarkovianStation, is_insensitive

_PER_CLASS = ("p_loss", "p_wait")
_TIMES = ("mean_wait", "mean_service", "mean_response")


def solve_birth_death(model: Model) -> Solution:
    queue = SingleStation(model)
    process = _process(queue)
    process.check_stable()
    system = process.figures()
    metrics, servers = system.metrics, queue.station.servers
    # A user whose think time is 0 is back before the next job is chosen, and may be chosen at once.
    if (
        process.population
        and process.discipline != "fifo"
        and 0 in interarrival_distribution(queue.only_source).atoms[0]
    ):
        metrics.pop("p_wait", None)
    present = system.number_in_system["time"]
    further = {"variance_in_system": present.variance}
    further["variance_in_queue"] = process.number_waiting(present).variance
    if process.population is None:
        further["offered_load"] = queue.traffic.load
        if servers:
            further["load"] = queue.traffic.load / servers
    further["effective_arrival_rate"] = (
        metrics["throughput"] + metrics["mean_in_queue"] * process.reneging_rate
    )
    return Solution(
        method=f"birth-death process: {_name(process)}",
        assumptions=_assumptions(process),
        system=system,
        classes=_classes(queue, process, system) if len(queue.sources) > 1 else {},
        further=further,
    )


def rates_of(model: Model) -> BirthDeathRates:
    """The rates of a model that is a birth-death process at all times, and not only in its steady state."""
    queue = SingleStation(model)
    process = _process(queue)
    # Insensitivity holds only in the steady state.
    if not process.service.is_exponential:
        raise NotCovered(NOT_EXPONENTIAL)
    if process.population is not None and not interarrival_distribution(queue.only_source).is_exponential:
        raise NotCovered("its think times are not exponential")
    return process.birth_death


def _process(queue: SingleStation) -> MarkovianStation:
    station = queue.station
    no_waiting = nobody_waits(station, queue.sources)
    population = None
    if any(source.population for source in queue.sources):
        think = interarrival_distribution(queue.only_source)
        service, population = queue.services[0], queue.only_source.population
        # Thinking is like a station at which nobody waits, so only the mean think time matters. That fails
        # with losses or non-exponential service, because constant times can then keep users synchronized for
        # ever.
        loses_jobs = station.capacity or station.balk or station.patience
        only_mean_matters = service.is_exponential and not loses_jobs
        if not (think.is_exponential or only_mean_matters) or think.mean == 0:
            raise NotCovered("its think times are not exponential")
        rate = 1 / think.mean
    else:
        rate, service = queue.traffic.rate, queue.traffic.service
    return MarkovianStation(
        station=station,
        discipline=queue.discipline,
        no_waiting=no_waiting,
        service=service,
        arrival_rate=rate,
        population=population,
        reneging_rate=0.0 if no_waiting else _reneging_rate(queue),
    )


def _reneging_rate(queue: SingleStation) -> float:
    patience = {queue.station.patience_for(name) for name in queue.names}
    if len(patience) > 1:
        raise NotCovered("its classes differ in patience")
    if (only := patience.pop()) is None:
        return 0.0
    if not time_distribution(only).is_exponential:
        raise NotCovered("its patience is not exponential")
    return 1 / time_distribution(only).mean


def _classes(
    queue: SingleStation, process: MarkovianStation, system: ExactFigures
) -> dict[str, ExactFigures]:
    station, metrics = queue.station, system.metrics
    if queue.discipline in (*NONPREEMPTIVE_BLIND, *SYMMETRIC, "rr", "las"):
        return {name: _class_share(queue, system, index) for index, name in enumerate(queue.names)}
    loses_jobs = station.capacity or station.balk or process.reneging_rate
    if loses_jobs or station.speed_by_number or station.servers_by_number:
        return {}
    if queue.discipline == "edf" or (queue.discipline == "preemptive-priority" and station.servers != 1):
        return {}
    # While all m servers are busy, they act as one server that is m times as fast.
    loads = [rate * process.service.mean / (station.servers or 1) for rate in queue.rates]
    waits = class_waits(queue.discipline, queue.classes, queue.sources, loads, metrics["mean_wait"])
    shared = {name: metrics[name] for name in _PER_CLASS if name in metrics}
    return {
        name: ExactFigures.by_littles_law(rate, wait, process.service.mean, **shared)
        for name, rate, wait in zip(queue.names, queue.rates, waits, strict=True)
    }


def _class_share(queue: SingleStation, system: ExactFigures, index: int) -> ExactFigures:
    """Return the figures of one class, for a discipline that ignores classes.

    If classes differ in size, the times of a class are proportional to its mean size.
    """
    share = queue.rates[index] / queue.traffic.rate
    size = queue.services[index].mean / queue.traffic.service.mean
    factors = dict.fromkeys(_PER_CLASS, 1.0) | dict.fromkeys(_TIMES, size)
    factors |= {"throughput": share, "mean_in_system": share * size, "mean_in_queue": share * size}
    if queue.traffic.service.is_exponential:
        factors |= {name: 1.0 for name in system.metrics if name.startswith(("sd_", "wait_p", "response_p"))}
    return ExactFigures(
        {name: value * factors[name] for name, value in system.metrics.items() if name in factors}
    )


def _name(process: MarkovianStation) -> str:
    station = process.station
    fields = ["M", "M" if process.service.is_exponential else "G", station.servers or "inf"]
    fields += [station.capacity or "", process.population or ""]
    notation = "/".join(map(str, fields)).rstrip("/")
    features = {
        "balking": station.balk,
        "reneging (Erlang A)": process.reneging_rate,
        "speed by number present": station.speed_by_number,
        "servers by number present": station.servers_by_number,
    }
    if present := [name for name, value in features.items() if value]:
        return f"{notation} with {' and '.join(present)}"
    if station.servers and process.population is None:
        if station.capacity == station.servers:
            return f"{notation} (Erlang B)"
        if station.capacity is None and station.servers > 1:
            return f"{notation} (Erlang C)"
    return notation


def _assumptions(process: MarkovianStation) -> str:
    arrivals = "Poisson arrivals" if process.population is None else "users who think independently"
    service = "exponential service, in an order that ignores sizes"
    if is_insensitive(process.station, process.discipline, process.no_waiting):
        service = "service that starts on arrival, so that only its mean matters"
    patience = "; exponential patience" if process.reneging_rate else ""
    return f"steady state; {arrivals}; {service}{patience}"
