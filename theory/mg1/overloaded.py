"""An overloaded priority queue. The classes that are served first can still have a steady state.

Take the classes in order of priority. They are stable for as long as their loads add up to less than 1. The
next class gets all the time that is left, and so always has a job waiting. Later classes get none.
"""

from __future__ import annotations

from ...foundation.errors import quoted
from ...models.description.model import Model
from ..checks import NotCovered, is_overloaded
from ..single_station import SingleStation, Traffic, mixture_of
from ..solution import ExactFigures, Solution
from .disciplines import preemptive_priority_waits, priority_waits


def solve_stable_classes(model: Model) -> Solution:
    queue = SingleStation(model)
    queue.require_discipline(("priority", "preemptive-priority"))
    servers = queue.station.servers or 1
    if queue.discipline != "priority" or not queue.traffic.service.is_exponential:
        queue.require_one_server()
    traffic = dict(zip(queue.names, queue.classes, strict=True))
    ranks = {source.name: source.priority for source in queue.sources}
    loads = {name: each.load / servers for name, each in traffic.items()}
    stable = [
        name
        for name in ranks
        if not is_overloaded(sum(load for other, load in loads.items() if ranks[other] <= ranks[name]))
    ]
    unstable = [name for name in ranks if name not in stable]
    if not stable or not unstable:
        raise NotCovered("its classes are all stable or all unstable")

    next_rank = min(ranks[name] for name in unstable)
    partly_served = [name for name in unstable if ranks[name] == next_rank]
    rates = [traffic[name].rate for name in partly_served]
    service = mixture_of([traffic[name].service for name in partly_served], rates)
    filling = Traffic((1 - sum(loads[name] for name in stable)) * servers / service.mean, service)

    served, priorities = [traffic[name] for name in stable], [ranks[name] for name in stable]
    if queue.discipline == "priority":
        # With exponential service, m busy servers act as one that is m times as fast.
        residual = sum(each.residual_work for each in (*served, filling)) / servers**2
        waits = priority_waits(residual, [loads[name] for name in stable], priorities)
    else:
        waits = preemptive_priority_waits(served, priorities)
    classes = {name: ExactFigures({"throughput": 0.0}) for name in unstable}
    for name, rate in zip(partly_served, rates, strict=True):
        classes[name].metrics["throughput"] = filling.rate * rate / sum(rates)
    for name, each, wait in zip(stable, served, waits, strict=True):
        classes[name] = ExactFigures.by_littles_law(each.rate, wait, each.service.mean)
    throughput = sum(each.metrics["throughput"] for each in classes.values())
    warning = (
        f"The load is {sum(loads.values()):.4g}, so the system is unstable. These classes starve and have no "
        f"steady state: {', '.join(map(quoted, unstable))}."
    )
    return Solution(
        method=f"the stable classes of an overloaded queue under {queue.discipline}",
        assumptions="Poisson arrivals; independent service times; the servers are always busy",
        system=ExactFigures(
            {"utilization": 1.0, "p_empty": 0.0, "throughput": throughput}, warnings=[warning]
        ),
        classes=classes,
        further={"load": sum(loads.values()), "unstable_classes": unstable},
    )
