"""A station as a job sees it when choosing between queues: how long its queue is, and whether it is open."""

from __future__ import annotations

from math import inf

from ...foundation.compilable import Compilable
from ..behaviours.base import behaviour_of
from ..behaviours.servers.staffing import Staffing
from .station import Station


class StationView(Compilable):
    station: Station
    staffing: Staffing | None

    def __init__(self, station: Station) -> None:
        self.station = station
        self.staffing = behaviour_of(station, Staffing)

    def on_duty(self) -> int:
        if self.staffing is None:
            return self.station.server_count - self.station.off_duty
        return self.staffing.on_duty

    def length(self) -> float:
        """The jobs present minus the servers on duty. It is infinite for a closed station."""
        return inf if self.on_duty() == 0 else float(self.station.in_system - self.on_duty())

    def has_room(self) -> bool:
        return self.station.in_system < self.station.capacity

    def is_closed_for_good(self) -> bool:
        return self.staffing is not None and self.staffing.is_last_shift and self.staffing.on_duty == 0
