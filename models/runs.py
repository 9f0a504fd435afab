"""A run of a model, which the caller advances piece by piece.

`EventRun` uses the event routines. `LindleyRun`, in `lindley/run.py`, has the same interface.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from ..engine.simulation import EventListChoice
from ..foundation.arrays import Floats
from ..foundation.compilable import Compilable
from ..foundation.errors import SojournError
from .behaviours.base import behaviour_of
from .building.assembly import build_network
from .building.inputs import Inputs
from .building.run_warnings import warnings_about
from .liveness.draining import EndOfRunWatch
from .liveness.stuck_jobs import why_stuck
from .network.network import UNLIMITED
from .statistics.job_log import Columns
from .statistics.measurement import PeriodTotals
from .statistics.periods import Periods, PeriodsByPart


class Run:
    """The interface of a run. All times are in ticks, and `inputs.ticks` converts them."""

    root: Compilable  # the object to compile; it leads to all the others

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

    def close_periods_at(self, ends: Sequence[float], are_times: bool) -> None:
        """Run to each of these times or numbers of jobs in turn, and end a period there."""
        for end in ends:
            if are_times:
                self.advance_to_time(end)
            else:
                self.advance_to_job(int(end))
            self.close_period()

    def take_periods(self) -> PeriodsByPart:
        """Close the current period. Return it with all others that were closed since the last call."""
        raise NotImplementedError

    def take_totals(self) -> PeriodTotals:
        """Return what has been counted since the last call."""
        return self.take_periods().total()

    def keep_jobs(self) -> None:
        """Call this before the run, if `columns` will be called after it."""
        raise NotImplementedError

    def columns(self) -> Columns:
        """The per-job records."""
        raise NotImplementedError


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

    def keep_jobs(self) -> None:
        self.log.is_on = True

    def columns(self) -> Columns:
        return self.log.columns()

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
        if self._may_get_stuck:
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
        for column in ("working_time", "area_beyond_servers", "square_area_beyond_servers"):
            system[column][:] = only[column] if len(stations) == 1 else 0.0
        system["server_time"][:] = only["server_time"] if len(stations) == 1 else 0.0
        system["time_in_service"][:] = sum(each["time_in_service"] for each in stations.values())
        if model.has_forks:  # The stations count parts, so they cannot tell how many jobs are in service.
            system["time_in_service"][:] = math.nan
        # A class's utilization is found from its service times, so each job must have had one server.
        has_one_each = model.stations[0].bulk == 1 and not (model.stations[0].backfill or model.has_forks)
        share_servers_time(classes, system["server_time"] * has_one_each)
        by_name = dict(zip((source.name for source in model.sources), classes or [system], strict=True))
        names = [source.name for source in self.inputs.entering_sources]
        return PeriodsByPart(
            system, {name: by_name[name] if len(names) > 1 else system for name in names}, stations
        )


def share_servers_time(classes: list[Periods], server_time: Floats) -> None:
    """Fill in the columns from which a class's utilization is computed: its share of the servers' time."""
    for each in classes:
        each["server_time"][:] = server_time
        each["time_in_service"][:] = math.nan
