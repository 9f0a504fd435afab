"""Finds the classes that starve: their jobs are not finished, while the jobs of other classes are.

The loads cannot always tell. A job that must start again after each preemption may never finish, although
the load is far below 1. And a finite population has no load at all. So the run is asked.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ...foundation.errors import option, quoted
from ...models.building.ticks import Ticks
from ...models.description.model import Model, Source, Station
from ...models.description.parts.disciplines import BY_PRIORITY
from ...models.loads.traffic_equations import visits_per_job
from ...models.statistics.measurement import Measurement, PeriodTotals
from .from_model.steady_state import SteadyStateCheck
from .from_model.traffic import job_rate

# Even at a load of 1, a queue holds only about sqrt(2n) jobs after n arrivals. An open class starves if it
# has left behind both this many times sqrt(n) jobs, and this share of its jobs.
SQUARE_ROOTS, SHARE_LEFT = 5, 0.1
# The jobs of a finite population cannot pile up, but they grow old. It starves if its unfinished jobs have
# been there for this share of the run, and this many times as long as a job should take.
SHARE_OF_RUN, TIMES_AS_LONG = 1 / 3, 20
MIN_OTHERS_SERVED = 100

_FAIR = ("fifo", "random", "rr", "ps", "dynamic-priority", "wfq")  # These serve every job in the end.


def starvation_warnings(
    model: Model,
    check: SteadyStateCheck,
    before_drain: Callable[[], PeriodTotals],
    ticks: Ticks,
    runs: int = 1,
) -> Iterator[str]:
    """`before_drain` gives what all the runs counted until their last arrival."""
    causes = {
        each.name: cause for each in model.sources if each.arrivals and (cause := _cause(model, each, check))
    }
    if not causes:
        return
    counted = before_drain()
    for source in (each for each in model.sources if each.name in causes):
        own = counted.classes[source.name]
        arrived, left = own.counts()["arrived"], own.counts()["in_system"]
        if source.population:
            others_go_on = counted.system.completed - own.completed >= MIN_OTHERS_SERVED * runs
            starves = others_go_on and _have_grown_old(own, ticks.time(_service_time(model, source)), runs)
            evidence = f"{left:,} of its jobs had been unfinished for much of the run"
        else:
            in_service = runs * job_rate(model, source) * _service_time(model, source)
            starves = left > max(
                SQUARE_ROOTS * math.sqrt(arrived * runs), SHARE_LEFT * arrived, 2 * in_service
            )
            evidence = f"{left:,} of its {arrived:,} jobs were unfinished"
        if starves:
            yield (
                f"The class {quoted(source.name)} starves, so the figures hold only for this length of run. "
                f"When the arrivals ended, {evidence}. {causes[source.name]}"
            )


def _cause(model: Model, source: Source, check: SteadyStateCheck) -> str | None:
    """Why the class might starve, or None if it cannot."""
    first = min(each.priority for each in model.sources)
    stations = model.paths[source.name].stations
    for station in stations:
        is_never_preempted = station.discipline == "preemptive-priority" and source.priority == first
        if station.preempt == "restart" and not is_never_preempted:
            return (
                f"At {quoted(station.name)} they must start again after each preemption. "
                f"Try {option('preempt', 'resume')}."
            )
    # An open class also piles up in an overload or a rush hour, and these have their own warnings.
    if len(model.sources) == 1 or not (source.population or check.is_steady):
        return None
    for station in (each for each in stations if source.population or _has_no_limit(each, source)):
        if station.discipline in BY_PRIORITY:
            is_passed_over = source.priority > first
        else:
            is_passed_over = bool(source.population or station.skills) and station.discipline not in _FAIR
        if is_passed_over:
            return f"At {quoted(station.name)}, other classes go first and take the servers' time."
    return None


def _has_no_limit(station: Station, source: Source) -> bool:
    """Whether the class's queue here can grow without end."""
    return station.room_for([source.name]) == math.inf and not (
        station.balk or station.patience_for(source.name)
    )


def _service_time(model: Model, source: Source) -> float:
    """About how long a job of this source is served, over all its visits and in any class that it becomes."""
    visits = visits_per_job(model, source)
    return sum(
        visits[job_class.name, station.name] * size.mean / min(station.server_speeds or [station.speed])
        for job_class, station in model.paths[source.name].visits
        if (size := station.size_for(job_class))
    )


def _have_grown_old(own: Measurement, service_time: float, runs: int) -> bool:
    counts = own.counts()
    if not counts["in_system"] or counts["arrived"] > counts["completed"] + counts["in_system"]:
        return False  # A class that loses jobs is not stuck, and its losses show what is wrong.
    # The area under the number in system is the responses of the finished jobs plus the ages of the others.
    mean_age = (own.time_in_system - own.responses.tally.sum) / counts["in_system"]
    usual = max(service_time, own.responses.tally.mean if own.completed else 0.0)
    return mean_age > max(SHARE_OF_RUN * own.duration / runs, TIMES_AS_LONG * usual)
