"""Detects livelock: jobs that choose their queues can move between stations for ever, and never leave.

This can happen if the only way out of the network is through a station that is closed.
"""

from __future__ import annotations

from ...foundation.compilable import Compilable, interpreted
from ...foundation.errors import SojournError, quoted
from ..network.station import Station

MAX_CHOICES = 100_000  # the limit is this, plus 100 for each job present


class LivelockWatch(Compilable):
    """Counts how often jobs choose a queue while no job enters or leaves the system."""

    station: Station
    entries_and_exits: int
    choices: int

    def __init__(self, station: Station) -> None:
        self.station = station
        self.entries_and_exits = self.choices = 0

    def count_choice(self) -> None:
        network = self.station.network
        entries_and_exits = 2 * network.arrived - network.in_system
        self.choices = self.choices + 1 if entries_and_exits == self.entries_and_exits else 0
        self.entries_and_exits = entries_and_exits
        if self.choices > MAX_CHOICES + 100 * network.in_system:
            self.refuse()

    @interpreted
    def refuse(self) -> None:
        raise SojournError(
            f"Jobs are circling for ever near {quoted(self.station.name)}: they have chosen a queue "
            f"{self.choices:,} times, and none has left. Let a share of them leave from each queue."
        )
