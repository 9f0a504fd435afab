"""Solves M/M/m/B with preemptive priorities, where an urgent arrival takes the place of a less urgent job.

The classes up to any priority never notice the others. So together they are an M/M/m/B queue of their own,
and the figures of one priority are the difference between two such queues.
"""

from __future__ import annotations

from ...models.description.model import Model
from ..checks import NOT_EXPONENTIAL, NotCovered, require_discipline
from ..single_station import SingleStation
from ..solution import ExactFigures, Solution
from .station import MarkovianStation

_TOTALS = ("throughput", "mean_in_system", "mean_in_queue")


def solve_preempt_when_full(model: Model) -> Solution:
    queue = SingleStation(model)
    station = queue.station
    if station.when_full != "preempt":
        raise NotCovered(f"no formula here covers when_full = {station.when_full}")
    require_discipline(station.discipline, ["preemptive-priority"])
    if station.preempt != "resume" and station.capacity != station.servers:
        raise NotCovered(f"it has preempt = {station.preempt} and room to wait")
    if not queue.traffic.service.is_exponential:
        raise NotCovered(NOT_EXPONENTIAL)

    classes: dict[str, ExactFigures] = {}
    rate_ahead, ahead = 0.0, dict.fromkeys((*_TOTALS, "lost"), 0.0)
    for priority in sorted({source.priority for source in queue.sources}):
        rates = {
            s.name: rate for s, rate in zip(queue.sources, queue.rates, strict=True) if s.priority == priority
        }
        rate = sum(rates.values())
        together = MarkovianStation(
            station=station,
            discipline="fifo",
            no_waiting=False,
            service=queue.traffic.service,
            arrival_rate=rate_ahead + rate,
        ).figures()
        totals = {name: together.metrics[name] for name in _TOTALS}
        totals["lost"] = together.metrics["p_loss"] * (rate_ahead + rate)
        for name, own_rate in rates.items():
            metrics = {each: (totals[each] - ahead[each]) * own_rate / rate for each in _TOTALS}
            classes[name] = ExactFigures(metrics | {"p_loss": (totals["lost"] - ahead["lost"]) / rate})
        rate_ahead, ahead = rate_ahead + rate, totals
    # The times of the jobs that complete are not those of M/M/m/B, because long jobs are dropped more often.
    known = (*_TOTALS, "p_loss", "p_empty", "utilization", "mean_busy_period")
    system = ExactFigures(
        {name: value for name, value in together.metrics.items() if name in known},
        together.number_in_system,
    )
    if station.capacity == station.servers:
        for each in (system, *classes.values()):
            each.metrics |= {"mean_wait": 0.0, "p_wait": 0.0}
    return Solution(
        method=f"birth-death process for each priority: M/M/{station.servers}/{station.capacity}",
        assumptions="steady state; Poisson arrivals; exponential service, with one mean for all classes",
        system=system,
        classes=classes,
    )
