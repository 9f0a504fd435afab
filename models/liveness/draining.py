"""Watches the end of a run, when all jobs have arrived and the last ones are still in the system.

Shifts, vacations and breakdowns repeat for ever, so a run whose last jobs are stuck would never end.
The full test for that, in `stuck_jobs.py`, is slow and never compiled. This quick test runs after each
instant, and stops the run for the full test only if the jobs might be stuck.
"""

from __future__ import annotations

from ...engine.scheduler import LAST_PRIORITY
from ...foundation.compilable import event_routine
from ..behaviours.base import Behaviour, behaviour_of
from ..behaviours.jobs.blocking import Blocking
from ..behaviours.servers.staffing import PausingStaffing
from ..network.network import Network
from ..network.station_view import StationView


class EndOfRunWatch(Behaviour):
    network: Network
    views: list[StationView]
    may_be_blocked: list[bool]  # by station; a job that is paused at a server counts too
    busy: int  # the index of the station that last had work; it is checked first

    def __init__(self, network: Network) -> None:
        self.network = network
        self.views = [StationView(station) for station in network.stations]
        self.may_be_blocked = [
            any(behaviour_of(station, kind) for kind in (Blocking, PausingStaffing))
            for station in network.stations
        ]
        self.busy = 0

    def check_after_next_instant(self) -> None:
        scheduler = self.network.scheduler
        scheduler.schedule(scheduler.event_list.first().time, self.check_last_jobs, None, LAST_PRIORITY)

    @event_routine
    def check_last_jobs(self) -> None:
        """All have arrived, and the run checks whether those who are left can still be served."""
        if self.network.scheduler.pending > 0 and self.is_sure_to_go_on():
            self.check_after_next_instant()
        else:
            self.network.stop()

    def is_sure_to_go_on(self) -> bool:
        for _ in range(len(self.views)):
            view = self.views[self.busy]
            if view.station.counters.working_servers.level > 0:
                return True
            has_enough = view.station.in_system >= view.station.min_to_start
            if has_enough and not (self.may_be_blocked[self.busy] or view.is_closed_for_good()):
                return True
            self.busy = (self.busy + 1) % len(self.views)
        return False
