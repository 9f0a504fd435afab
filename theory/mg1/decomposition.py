"""M/G/1 with batches, vacations, an N-policy or breakdowns.

In each case, the mean wait is that of the Pollaczek-Khinchine formula plus one further term.
"""

from __future__ import annotations

import numpy as np

from ...models.description.model import Model
from ..checks import NotCovered, require_stable
from ..distributions.translation import time_distribution
from ..single_station import NONPREEMPTIVE_BLIND, SingleStation, Traffic
from ..solution import ExactFigures, Solution

_WITH_ABSENCES = "The system, with the time that its server is away,"


def solve_batches(model: Model) -> Solution:
    queue, batches = _single_server(model)
    assert queue.only_source.batch is not None
    batch = time_distribution(queue.only_source.batch)
    jobs, load = Traffic(batches.rate * batch.mean, batches.service), queue.stable_load()
    # A job also waits for those ahead of it in its own batch, and for all who arrive meanwhile.
    ahead = (batch.moment(2) - batch.mean) / (2 * batch.mean)
    solution = _solution("M^X/G/1", jobs, jobs.fifo_wait + ahead * jobs.service.mean / (1 - load))
    solution.system.metrics |= {
        "p_empty": 1 - load,
        "mean_busy_period": batch.mean * jobs.service.mean / (1 - load),
    }
    return solution


def solve_vacations(model: Model) -> Solution:
    queue, traffic = _single_server(model)
    assert queue.station.vacation is not None
    vacation, rate, service = time_distribution(queue.station.vacation), traffic.rate, traffic.service
    if queue.station.vacation_when == "after-job":
        # For the jobs that wait, the vacation is a part of the service time.
        load = require_stable(rate * (service.mean + vacation.mean), _WITH_ABSENCES)
        square = service.moment(2) + 2 * service.mean * vacation.mean + vacation.moment(2)
        return _solution(
            "M/G/1 with a vacation after each job", traffic, rate * square / (2 * (1 - load)), load
        )
    queue.stable_load()
    if queue.station.vacation_when == "idle":
        return _solution("M/G/1 with multiple vacations", traffic, traffic.fifo_wait + vacation.mean_residual)
    if queue.station.vacation_when != "idle-once":
        raise NotCovered(f"its vacations are {queue.station.vacation_when}")
    # If nobody arrived during the vacation, the server is idle afterwards. An arrival is delayed only if it
    # comes while the server is away.
    idle = float(vacation.transform(np.array([rate]))[0]) / rate
    away = vacation.mean / (vacation.mean + idle)
    return _solution(
        "M/G/1 with single vacations", traffic, traffic.fifo_wait + away * vacation.mean_residual
    )


def solve_n_policy(model: Model) -> Solution:
    queue, traffic = _single_server(model)
    threshold = queue.station.wake_at
    assert threshold is not None
    load = queue.stable_load()
    # While the server waits for N jobs, each number from 0 to N - 1 is present for the same mean time.
    wait = traffic.fifo_wait + (threshold - 1) / (2 * traffic.rate)
    solution = _solution(f"M/G/1 that wakes at {threshold}", traffic, wait)
    solution.system.metrics["p_empty"] = (1 - load) / threshold
    return solution


def solve_breakdowns(model: Model) -> Solution:
    queue, traffic = _single_server(model)
    assert queue.station.breakdown is not None and queue.station.repair is not None
    up, repair = time_distribution(queue.station.breakdown), time_distribution(queue.station.repair)
    service = traffic.service
    if not up.is_exponential:
        raise NotCovered("its times to failure are not exponential")
    # A job occupies the server for its service, and for the repair of each failure during that service.
    stretch = 1 + repair.mean / up.mean
    load = require_stable(traffic.load * stretch, _WITH_ABSENCES)
    square = service.moment(2) * stretch**2 + service.mean / up.mean * repair.moment(2)
    repair_when_idle = repair.moment(2) / (2 * (up.mean + repair.mean))
    before_start = traffic.rate * square / (2 * (1 - load)) + repair_when_idle
    return _solution(
        "M/G/1 with breakdowns", traffic, before_start + service.mean * repair.mean / up.mean, load
    )


def _single_server(model: Model) -> tuple[SingleStation, Traffic]:
    queue = SingleStation(model)
    queue.require_one_server()
    queue.require_discipline(NONPREEMPTIVE_BLIND)
    return queue, queue.traffic


def _solution(method: str, traffic: Traffic, wait: float, load: float | None = None) -> Solution:
    return Solution(
        method=f"{method}: Pollaczek-Khinchine with a further term",
        assumptions="steady state; Poisson arrivals; independent times; no preemption or regard to size",
        system=ExactFigures.by_littles_law(
            traffic.rate, wait, traffic.service.mean, utilization=traffic.load
        ),
        further={"load": traffic.load if load is None else load},
    )
