"""A run of a model, which the caller advances piece by piece.

`EventRun` uses the event routines, and `LindleyRun` uses the Lindley recursion. Both have the same interface.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import fields

import numpy as np

from ..engine.simulation import EventListChoice
from ..foundation.compilable import Compilable
from ..foundation.errors import SojournError
from .behaviours.base import behaviour_of
from .building.assembly import build_network
from .building.inputs import Inputs
from .building.run_rules import warnings_about
from .description.model import Source, Station
from .lindley.recursion import LindleyQueue
from .liveness.draining import EndOfRunWatch
from .liveness.stuck_jobs import why_stuck
from .network.network import UNLIMITED
from .network.outcomes import IN_SYSTEM
from .statistics.job_counters import MAX_PRESENT
from .statistics.job_log import Columns, JobLog
from .statistics.measurement import PeriodTotals
from .statistics.periods import PeriodsByPart


class Run:
    """The interface of a run. All times are in ticks, and `inputs.ticks` converts them."""

    root: Compilable  # the object to compile; it leads to all the others
    log: JobLog

    def __init__(self, inputs: Inputs, last_job: int | None) -> None:
        self.inputs = inputs
        self.last_job = UNLIMITED if last_job is None else last_job
        self.warnings = warnings_about(inputs)
        # These are called a few times a second. One may compile `root`; the run then simply continues.
        self.pause_hooks: list[Callable[[], None]] = []

    @property
    def arrived(self) -> int:
        raise NotImplementedError

    @property
    def now(self) -> float:
        raise NotImplementedError

    @property
    def objects(self) -> int:
        """How many objects must be copied to native memory if the run is compiled now."""
        return 0

    def advance_to_job(self, job: int) -> None:
        """Run until the job with this number has arrived."""
        raise NotImplementedError

    def advance_to_time(self, time: float) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Run until the last job has left."""
        raise NotImplementedError

    def close_period(self) -> None:
        """End a period of measurement: the counters are written to their logs, and start again from 0."""
        raise NotImplementedError

    def take_periods(self) -> PeriodsByPart:
        """Close the current period. Return it with all others that were closed since the last call."""
        raise NotImplementedError

    def take_totals(self) -> PeriodTotals:
        """Return what has been counted since the last call."""
        return self.take_periods().total()

    def columns(self) -> Columns:
        """The per-job records, if `log.is_on` was set before the run."""
        return self.log.columns()


class EventRun(Run):
    def __init__(self, inputs: Inputs, last_job: int | None, event_list: EventListChoice) -> None:
        super().__init__(inputs, last_job)
        self.root = self.network = build_network(inputs, event_list)
        self.log = self.network.log
        self.network.last_job = self.last_job
        self.network._pause_hooks = self.pause_hooks
        self.pause_hooks.append(self._check_for_stall)
        self._may_get_stuck = self._end_watch() is not None

    @property
    def arrived(self) -> int:
        return self.network.arrived

    @property
    def now(self) -> float:
        return self.network.clock.now

    @property
    def objects(self) -> int:
        return self.network.jobs.made + self.network.scheduler.pool.made

    def _end_watch(self) -> EndOfRunWatch | None:
        return behaviour_of(self.network.stations[0], EndOfRunWatch)

    def _check_for_stall(self) -> None:
        if self._may_get_stuck and self.arrived < self.last_job:
            self._refuse_if_stuck()

    def _refuse_if_stuck(self) -> None:
        if reason := why_stuck(self.network):
            raise SojournError(f"The whole population is stuck after {self.arrived:,} arrivals. {reason}.")

    def advance_to_job(self, job: int) -> None:
        if self.arrived < job:
            self.network.pause_after_job = job
            self.network.run()
            if self.arrived < job:
                self._refuse_if_stuck()

    def advance_to_time(self, time: float) -> None:
        self.network.run(until=time)
        self._refuse_if_stuck()

    def finish(self) -> None:
        self.advance_to_job(self.last_job)
        network = self.network
        while network.in_system:
            if self._may_get_stuck and (reason := why_stuck(network)):
                self.warnings.append(f"{reason}. They are counted as in_system.")
                self._count_stranded()
                return
            if network.scheduler.pending == 0:
                raise SojournError(
                    f"{network.in_system:,} jobs are left in the system with nothing to move them."
                )
            if watch := self._end_watch():
                watch.check_after_next_instant()
            network.run()

    def _count_stranded(self) -> None:
        for station in self.network.stations:
            station.counters.stranded = station.in_system
        if (totals := self.network.totals) is not None:
            for counters, present in zip(totals.groups, totals.present, strict=True):
                counters.stranded = present

    def close_period(self) -> None:
        self.network.close_period()

    def take_periods(self) -> PeriodsByPart:
        self.close_period()
        network, model = self.network, self.inputs.model
        stations = {each.name: each.counters.take_periods() for each in network.stations}
        only = next(iter(stations.values()))
        if network.totals is None:
            return PeriodsByPart(only, {model.sources[0].name: only}, stations)
        system, *classes = (counters.take_periods() for counters in network.totals.groups)
        system["working_time"][:] = only["working_time"]
        system["server_time"][:] = only["server_time"] if len(stations) == 1 else 0.0
        system["time_in_service"][:] = sum(each["time_in_service"] for each in stations.values())
        for each in classes:
            # A class's utilization is its share of the servers' time. That is not defined under bulk service.
            each["working_time"][:] = each["service_total"]
            each["server_time"][:] = system["server_time"] * (model.stations[0].bulk == 1)
            each["time_in_service"][:] = math.nan
        names = [source.name for source in model.sources]
        return PeriodsByPart(system, dict(zip(names, classes or [system], strict=True)), stations)


# The Lindley path accepts any value of these keys. All other keys must have their defaults.
LINDLEY_KEYS = {"name", "arrivals", "batch", "service", "priority", "weight", "speed", "routing"}
LINDLEY_KEYS |= {"within", "percentiles"}


def why_not_lindley(inputs: Inputs) -> str | None:
    """What the model has that the Lindley path cannot simulate, or None if it can simulate the model."""
    model = inputs.model
    if len(model.stations) > 1 or len(model.sources) > 1:
        return "several stations" if len(model.stations) > 1 else "several classes of jobs"
    for column in ("patience", "deadlines"):
        if getattr(inputs.trace, column, None) is not None:
            return f"{column} in its trace"
    described: Source | Station
    for described in (model.sources[0], model.stations[0]):
        for field in fields(described):
            value = getattr(described, field.name)
            is_free = field.name in LINDLEY_KEYS or (field.name == "to" and isinstance(described, Source))
            if not is_free and value != field.default:
                is_simple = isinstance(value, str | int | float)
                return f"{field.name} = {value}" if is_simple else f"the key '{field.name}' set"
    return None


class LindleyRun(Run):
    JOBS_BETWEEN_PAUSES = (1 << 13, 1 << 21)  # interpreted, compiled

    def __init__(self, inputs: Inputs, last_job: int | None) -> None:
        super().__init__(inputs, last_job)
        # The streams are taken from a network, so that both kinds of run draw the same numbers.
        network = build_network(inputs)
        source, station = network.sources[0], network.stations[0]
        sizes = station.sizes[0] or getattr(source, "sizes", None) or network.classes[0].sizes
        arrivals = getattr(source, "gaps", None) or getattr(source, "arrival_times", None)
        assert arrivals and sizes
        is_replay = inputs.trace is not None
        max_present = UNLIMITED if is_replay else MAX_PRESENT
        self.root = self.queue = LindleyQueue(arrivals, not is_replay, sizes, station.speed, max_present)
        self.queue.counters = station.counters
        if station.counters.has_service_level:
            station.counters.wait_limit = network.classes[0].within
        self.log = self.queue.log
        self._rested_at = network.clock.now

    @property
    def arrived(self) -> int:
        return self.queue.arrived

    @property
    def now(self) -> float:
        return max(self._rested_at, self.queue.counters.last_change)

    def _advance(self, job: int, time: float) -> None:
        goes_on = True
        while goes_on and self.arrived < job:
            step = self.JOBS_BETWEEN_PAUSES[hasattr(self.queue, "_native_view_of")]
            goes_on = self.queue.advance(min(job, self.arrived + step), time)
            for hook in self.pause_hooks:
                hook()

    def advance_to_job(self, job: int) -> None:
        self._advance(job, math.inf)

    def advance_to_time(self, time: float) -> None:
        self._advance(self.last_job, time)
        self.queue.depart_until(time)
        if self.queue.departed < self.last_job:
            self._rested_at = time

    def finish(self) -> None:
        self.queue.counters.expect(self.last_job - self.queue.departed)
        self.advance_to_time(math.inf)

    def close_period(self) -> None:
        self.queue.close_period(self.now)

    def take_periods(self) -> PeriodsByPart:
        self.close_period()
        periods, model = self.queue.counters.take_periods(), self.inputs.model
        return PeriodsByPart(periods, {model.sources[0].name: periods}, {model.stations[0].name: periods})

    def columns(self) -> Columns:
        """The recursion knows when each job will start and end. Remove the times after the end of the run."""
        columns = self.log.columns()
        unfinished, unstarted = (np.greater(columns[name], self.now) for name in ("end", "start"))
        for name, rows, blank in (
            ("end", unfinished, math.nan),
            ("wait", unfinished, math.nan),
            ("outcome", unfinished, IN_SYSTEM),
            ("start", unstarted, math.nan),
            ("server", unstarted, 0),
        ):
            columns[name][rows] = blank
        return columns
