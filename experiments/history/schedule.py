"""What each job of a short run was doing at each moment: the data of a Gantt chart.

A job's record has only its first start and its end. To see it preempted, sharing a server or giving up, the
run is repeated, and inspected after every instant at which something happens.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ...models.behaviours.servers.bulk_service import jobs_at
from ...models.disciplines.least_attained import LeastAttainedService
from ...models.disciplines.processor_sharing import ProcessorSharing
from ...models.liveness.stuck_jobs import why_stuck
from ...models.network.network import Network
from ...models.network.outcomes import IN_SYSTEM, OUTCOMES
from ...models.runs import EventRun
from ...models.stations.backfilling import BackfillStation
from ...models.statistics.results import Origin

MAX_JOBS = 200
MAX_INSTANTS = 3000
WAITING, SHARING, SERVED = "waiting", "sharing a server", "in service"


@dataclass
class Activity:
    """A time during which a job stays in one state at one station."""

    state: str
    station: int
    begin: float
    end: float


@dataclass
class JobHistory:
    number: int
    job_class: int
    arrival: float
    activities: list[Activity] = field(default_factory=list)
    outcome: str = "in_system"  # of its last visit
    last_seen: float = 0.0
    servers: int = 1  # the most that it held at once


@dataclass(frozen=True)
class Schedule:
    """The times of the jobs are in the user's unit. `instants` has the times of events, in ticks."""

    jobs: list[JobHistory]
    instants: list[float]


def schedule_of(origin: Origin) -> Schedule | None:
    """None where the run is too long to follow job by job."""
    if (origin.jobs or 0) > MAX_JOBS:
        return None
    ticks = origin.inputs.ticks
    run = EventRun(origin.inputs, origin.jobs, "heap")
    network, log = run.network, run.log
    log.is_on = True
    network.prepare()
    until = math.inf if origin.until is None else ticks.time(origin.until)
    histories: dict[int, JobHistory] = {}
    instants: list[float] = []
    open_visits: list[int] = []
    while not instants or _goes_on(network, until):
        if len(instants) >= MAX_INSTANTS or network.arrived > MAX_JOBS:
            return None
        states, sizes, logged = _at_servers(network), _shared_sizes(network), len(log.job)
        began = run.now
        next_time = network.scheduler.event_list.first().time if network.scheduler.pending else math.inf
        network.run(until=min(next_time, until))
        instants.append(run.now)
        states |= _on_shared_servers(network, sizes, run.now - began)
        begin, end = ticks.to_time(began), ticks.to_time(run.now)
        for row in open_visits:
            _extend(histories[log.job[row]], Activity(states.get(row, WAITING), log.station[row], begin, end))
        open_visits += range(logged, len(log.job))
        for row in open_visits:
            history = histories.setdefault(log.job[row], JobHistory(log.job[row], log.job_class[row], end))
            history.outcome, history.last_seen = OUTCOMES[log.outcome[row]], end
        for station in network.stations:
            for job in station.running.members if isinstance(station, BackfillStation) else ():
                histories[job.number].servers = job.needs
        open_visits = [row for row in open_visits if log.outcome[row] == IN_SYSTEM]
    return Schedule(list(histories.values()), instants)


def _goes_on(network: Network, until: float) -> bool:
    if until < math.inf:
        return network.clock.now < until
    if network.scheduler.pending == 0 or why_stuck(network):
        return False
    return network.arrived < network.last_job or network.in_system > 0


def _at_servers(network: Network) -> dict[int, str]:
    """The visits that are in service, each identified by its row in the job log."""
    working = (server for station in network.stations for server in station.servers if server.is_working)
    return {job.row: SERVED for server in working for job in jobs_at(server)}


def _shared_sizes(network: Network) -> dict[int, tuple[float, float]]:
    """For each job at a station that shares its servers: the remaining work, and the station's speed."""
    return {
        job.row: (station.remaining_size(job), station.speed)
        for station in network.stations
        if isinstance(station, ProcessorSharing | LeastAttainedService)
        for job in station.jobs()
    }


def _on_shared_servers(
    network: Network, before: dict[int, tuple[float, float]], elapsed: float
) -> dict[int, str]:
    """The states of those jobs. The work done during `elapsed` shows what share of a server each had."""
    after = {row: left for row, (left, _) in _shared_sizes(network).items()}
    shares = {
        row: (left - after.get(row, 0.0)) / speed / elapsed
        for row, (left, speed) in before.items()
        if elapsed > 0
    }
    return {row: SERVED if share > 1 - 1e-6 else SHARING for row, share in shares.items() if share > 1e-6}


def _extend(history: JobHistory, activity: Activity) -> None:
    last = history.activities[-1] if history.activities else None
    if last is not None and (last.state, last.station, last.end) == (
        activity.state,
        activity.station,
        activity.begin,
    ):
        last.end = activity.end
    elif activity.end > activity.begin:
        history.activities.append(activity)
