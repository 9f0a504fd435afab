"""M/G/1 with batches, vacations, waking at N or breakdowns: Pollaczek-Khinchine's mean wait, plus a term."""

from __future__ import annotations

import numpy as np

from ...models.description.model import Model
from ..checks import NotCovered, is_overloaded, unstable
from ..distributions.translation import law_of
from ..single_station import SingleStation
from ..solution import Exact, Solution
from .disciplines import BLIND, Traffic


def solve_batches(model: Model) -> Solution:
    queue, bursts = _read(model)
    assert queue.only_source.batch is not None
    batch = law_of(queue.only_source.batch)
    jobs, load = Traffic(bursts.rate * batch.mean, bursts.service), queue.stable_load()
    # A job also waits for those ahead of it in its own batch, and for all who arrive meanwhile.
    ahead = (batch.moment(2) - batch.mean) / (2 * batch.mean)
    solution = _solution("M^X/G/1", jobs, jobs.fifo_wait + ahead * jobs.service.mean / (1 - load))
    solution.system.metrics |= {
        "p_empty": 1 - load,
        "mean_busy_period": batch.mean * jobs.service.mean / (1 - load),
    }
    return solution


def solve_vacations(model: Model) -> Solution:
    queue, traffic = _read(model)
    assert queue.station.vacation is not None
    vacation, rate, service = law_of(queue.station.vacation), traffic.rate, traffic.service
    if queue.station.vacation_when == "after-job":  # to those who wait, the vacation is part of the service
        load = _stable(rate * (service.mean + vacation.mean))
        square = service.moment(2) + 2 * service.mean * vacation.mean + vacation.moment(2)
        return _solution(
            "M/G/1 with a vacation after each job", traffic, rate * square / (2 * (1 - load)), load
        )
    queue.stable_load()
    if queue.station.vacation_when == "idle":
        return _solution("M/G/1 with multiple vacations", traffic, traffic.fifo_wait + vacation.mean_residual)
    if queue.station.vacation_when != "idle-once":
        raise NotCovered(f"its vacations are {queue.station.vacation_when}")
    # After a vacation that saw no arrival the server idles, and only the time away makes anyone wait.
    idle = float(vacation.transform(np.array([rate]))[0]) / rate
    away = vacation.mean / (vacation.mean + idle)
    return _solution(
        "M/G/1 with single vacations", traffic, traffic.fifo_wait + away * vacation.mean_residual
    )


def solve_waking(model: Model) -> Solution:
    queue, traffic = _read(model)
    threshold = queue.station.wake_at
    assert threshold is not None
    load = queue.stable_load()
    # While the server sleeps, 0 to N - 1 jobs are present, each number for as long.
    wait = traffic.fifo_wait + (threshold - 1) / (2 * traffic.rate)
    solution = _solution(f"M/G/1 that wakes at {threshold}", traffic, wait)
    solution.system.metrics["p_empty"] = (1 - load) / threshold
    return solution


def solve_breakdowns(model: Model) -> Solution:
    queue, traffic = _read(model)
    assert queue.station.breakdown is not None and queue.station.repair is not None
    up, repair, service = law_of(queue.station.breakdown), law_of(queue.station.repair), traffic.service
    if not up.is_exponential:
        raise NotCovered("its times to failure are not exponential")
    # A job holds the server for its service and for the repairs of the Poisson failures during it.
    stretch = 1 + repair.mean / up.mean
    load = _stable(traffic.load * stretch)
    square = service.moment(2) * stretch**2 + service.mean / up.mean * repair.moment(2)
    repair_when_idle = repair.moment(2) / (2 * (up.mean + repair.mean))
    before_start = traffic.rate * square / (2 * (1 - load)) + repair_when_idle
    return _solution(
        "M/G/1 with breakdowns", traffic, before_start + service.mean * repair.mean / up.mean, load
    )


def _read(model: Model) -> tuple[SingleStation, Traffic]:
    queue = SingleStation(model)
    queue.need_one_server()
    queue.need_discipline(BLIND)
    return queue, queue.traffic


def _stable(load: float) -> float:
    if is_overloaded(load):
        raise unstable(load, "The system, with the time that its server is away,")
    return load


def _solution(method: str, traffic: Traffic, wait: float, load: float | None = None) -> Solution:
    return Solution(
        method=f"{method}: Pollaczek-Khinchine with a further term",
        assumptions="steady state; Poisson arrivals; independent times; no preemption or regard to size",
        system=Exact.by_littles_law(traffic.rate, wait, traffic.service.mean, utilization=traffic.load),
        further={"load": traffic.load if load is None else load},
    )
