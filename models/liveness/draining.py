"""Lets the last jobs leave at full speed, and stops the run at each instant after which none may move again.

Shifts, vacations and breakdowns go on for ever, so a run that has stalled would not end by itself. The full
test in `stalls` is slow and never compiled; this is the quick one that says when it is worth making.
"""

from __future__ import annotations

from ...engine.scheduler import LAST_PRIORITY
from ...foundation.compilable import event_routine
from ..behaviours.base import Behaviour
from ..network.network import Network
from ..network.station_view import StationView


class EndOfRunWatch(Behaviour):
    network: Network
    views: list[StationView]
    may_be_blocked: list[bool]  # by station
    busy: int  # the station that last had something to do, and most likely still has

    def __init__(self, network: Network, may_be_blocked: list[bool]) -> None:
        self.network = network
        self.views = [StationView(station) for station in network.stations]
        self.may_be_blocked = may_be_blocked
        self.busy = 0

    def check_after_next_instant(self) -> None:
        scheduler = self.network.scheduler
        scheduler.schedule(scheduler.event_list.first().time, self.look, None, LAST_PRIORITY)

    @event_routine
    def look(self) -> None:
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
