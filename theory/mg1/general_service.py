"""Solves M/G/1 under each discipline, and M/G/1/K."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...models.description.model import Model
from ..distributions.base import TimeDistribution
from ..distributions.counts import CountDistribution
from ..numerics.work_limit import CannotCompute, count_work
from ..single_station import BY_CLASS, BY_SIZE, NONPREEMPTIVE_BLIND, SingleStation, Traffic
from ..solution import ExactFigures, Solution
from .disciplines import class_waits, mean_wait
from .embedded_chain import ArrivalsInService, number_in_mg1
from .waits import fifo_survival

_NONPREEMPTIVE = (*NONPREEMPTIVE_BLIND, "sjf", "priority", "dynamic-priority")
_FORMULAS = {
    "sjf": "Phipps's formula",
    "preemptive-sjf": "preemptive priority by size",
    "srpt": "Schrage and Miller's formula",
    "las": "the foreground-background formula",
    "priority": "Cobham's formula",
    "preemptive-priority": "the preemptive-resume formula",
    "dynamic-priority": "Kleinrock's recursion",
}
_PERCENTILE_TOLERANCE = 1e-9  # A percentile that comes from an inverted transform is found to this accuracy.


def solve_mg1(model: Model) -> Solution:
    queue = SingleStation(model)
    queue.require_one_server()
    traffic, discipline = queue.traffic, queue.discipline
    queue.require_discipline((*NONPREEMPTIVE_BLIND, *BY_SIZE, *BY_CLASS))
    load = queue.stable_load()
    if discipline in BY_CLASS:
        loads = [each.load for each in queue.classes]
        waits = class_waits(discipline, queue.classes, queue.sources, loads, traffic.fifo_wait)
    else:
        waits = [mean_wait(traffic, discipline, service) for service in queue.services]
    shared = {"p_wait": load} if discipline in _NONPREEMPTIVE else {}
    overall_wait = sum(rate * wait for rate, wait in zip(queue.rates, waits, strict=True)) / traffic.rate
    system = ExactFigures.by_littles_law(traffic.rate, overall_wait, traffic.service.mean, **shared)
    system.metrics |= {
        "utilization": load,
        "p_empty": 1 - load,
        "mean_busy_period": traffic.service.mean / (1 - load),
    }
    further = {"load": load, "mean_residual_service": traffic.service.mean_residual}
    if discipline in _NONPREEMPTIVE:
        further["conserved_sum_of_load_times_wait"] = load * traffic.fifo_wait
    if discipline in NONPREEMPTIVE_BLIND:
        further["variance_in_system"] = _variance_of_number(
            traffic, traffic.service.mean, traffic.service.variance
        )
        further["variance_in_queue"] = _variance_of_number(traffic, 0.0, 0.0)
        _add_wait_and_number(system, traffic, discipline)

    classes = {}
    if len(queue.sources) > 1:
        if discipline in NONPREEMPTIVE_BLIND:  # All classes have the same distribution of waits.
            shared |= {name: value for name, value in system.metrics.items() if name.startswith("wait_p")}
        for name, each, wait in zip(queue.names, queue.classes, waits, strict=True):
            classes[name] = ExactFigures.by_littles_law(each.rate, wait, each.service.mean, **shared)
            if discipline in NONPREEMPTIVE_BLIND:
                _add_response(classes[name], traffic, discipline, each.service)
    return Solution(
        method=f"M/G/1 under {discipline}: {_FORMULAS.get(discipline, 'Pollaczek-Khinchine')}",
        assumptions="steady state; Poisson arrivals; independent service times; one server; no work is lost",
        system=system,
        classes=classes,
        further=further,
    )


def _add_wait_and_number(system: ExactFigures, traffic: Traffic, discipline: str) -> None:
    if discipline == "fifo":
        system.add_percentiles(
            "wait", partial(fifo_survival, traffic.rate, traffic.service), tolerance=_PERCENTILE_TOLERANCE
        )
    _add_response(system, traffic, discipline, traffic.service)
    try:
        present = number_in_mg1(traffic.rate, traffic.service)
        system.number_in_system = dict.fromkeys(("time", "arrivals", "departures"), present)
    except CannotCompute as reason:
        system.warnings.append(f"The distribution of the number in system is left out. {reason}")


def _add_response(exact: ExactFigures, traffic: Traffic, discipline: str, own: TimeDistribution) -> None:
    # The order of service does not change the mean wait, but it multiplies the second moment by a factor.
    factor = 1 / {"fifo": 1.0, "random": 1 - traffic.load / 2, "lifo": 1 - traffic.load}[discipline]
    second_moment = factor * _second_moment_of_fifo_wait(traffic)
    exact.add_standard_deviations(
        second_moment - traffic.fifo_wait**2 if second_moment < math.inf else math.inf, own.variance
    )
    if discipline == "fifo":
        survival = partial(fifo_survival, traffic.rate, traffic.service, own=own)
        exact.add_percentiles("response", survival, own.atoms[0], _PERCENTILE_TOLERANCE)


def _second_moment_of_fifo_wait(traffic: Traffic) -> float:
    """Apply the recurrence of Takacs."""
    return 2 * traffic.fifo_wait**2 + traffic.rate * traffic.service.moment(3) / (3 * (1 - traffic.load))


def _variance_of_number(traffic: Traffic, extra_mean: float, extra_variance: float) -> float:
    """The variance of the number of jobs in a place where each stays for its FIFO wait and an extra time.

    A job leaves behind there the Poisson arrivals of its own stay.
    """
    second_moment = _second_moment_of_fifo_wait(traffic)
    if second_moment == math.inf:
        return math.inf
    stay_variance = second_moment - traffic.fifo_wait**2 + extra_variance
    return traffic.rate * (traffic.fifo_wait + extra_mean) + traffic.rate**2 * stay_variance


def solve_mg1k(model: Model) -> Solution:
    queue = SingleStation(model)
    queue.require_one_server()
    traffic, capacity = queue.traffic, queue.station.capacity
    assert capacity is not None
    queue.require_discipline(NONPREEMPTIVE_BLIND)
    count_work(capacity * 3e-7, "the embedded chain for so large a capacity")
    arrivals = ArrivalsInService.of(traffic.rate, traffic.service, capacity)
    left_behind = arrivals.left_behind(capacity)
    # For each job served, one arrival enters and `lost` arrivals find the station full. An arrival that
    # enters finds the same distribution that a departure leaves behind.
    lost = arrivals.lost_per_service(left_behind)
    present = CountDistribution(np.append(left_behind, lost) / (1 + lost))
    throughput = traffic.rate / (1 + lost)
    wait = present.excess_over(1).mean / throughput
    shared = {"p_loss": present.probability(capacity), "p_wait": float(left_behind[1:].sum())}
    system = ExactFigures.by_littles_law(throughput, wait, traffic.service.mean, **shared)
    system.metrics |= {"utilization": present.at_least(1), "p_empty": present.probability(0)}
    if left_behind[0] > 1e-190:
        system.metrics["mean_busy_period"] = traffic.service.mean / left_behind[0]
    system.number_in_system = {
        "time": present,
        "arrivals": present,
        "departures": CountDistribution(left_behind),
    }
    classes = {
        name: ExactFigures.by_littles_law(each.rate / (1 + lost), wait, each.service.mean, **shared)
        for name, each in zip(queue.names, queue.classes, strict=True)
    }
    return Solution(
        method=f"M/G/1/{capacity}: the Markov chain embedded at departures",
        assumptions="steady state; Poisson arrivals; independent sizes; no preemption or regard to size",
        system=system,
        classes=classes,
        further={
            "load": traffic.load,
            "variance_in_system": present.variance,
            "variance_in_queue": present.excess_over(1).variance,
            "effective_arrival_rate": throughput,
        },
    )
