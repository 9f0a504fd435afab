"""A staffing schedule. The highest-numbered servers go off duty first, and finish the job they have."""

from collections.abc import Iterator

from ...foundation.compilable import event_routine
from ..building.inputs import Inputs
from ..description import model as description
from ..description.model import Steps
from ..description.values import long_run_level
from ..network.instant import SERVER_CHANGE
from ..network.servers import Server
from ..network.station import Station
from .base import Behaviour, Stations
from .effects import Effects, Timer


class Staffing(Behaviour):
    station: Station
    starts: list[float]
    levels: list[int]
    period: float  # 0 where the last level holds for ever
    on_duty: int
    shift: int  # the index of the next shift
    cycle: int  # how many whole periods come before that shift
    is_last_shift: bool

    def __init__(self, station: Station, steps: Steps, period: float) -> None:
        self.station = station
        self.starts = [start for start, _ in steps]
        self.levels = [int(level) for _, level in steps]
        self.period = period
        self.on_duty = len(station.all_servers())
        self.shift = self.cycle = 0
        self.is_last_shift = False

    def start(self) -> None:
        """Find the shift that is under way, because a replay may begin long after time 0."""
        now = self.station.clock.now
        self.cycle = int(now // self.period) if self.period else 0
        self.shift = max(0, sum(self.cycle * self.period + start <= now for start in self.starts) - 1)
        self.change_shift()

    @event_routine
    def change_shift(self) -> None:
        """Servers come on duty or go off."""
        station = self.station
        while self.on_duty > self.levels[self.shift]:
            self.on_duty -= 1
            server = station.servers[self.on_duty]
            server.is_in_overtime = server.job is not None
            self.count_present(0 if server.is_in_overtime else -1)
            station.withdraw(server)
        while self.on_duty < self.levels[self.shift]:
            server = station.servers[self.on_duty]
            self.on_duty += 1
            self.count_present(0 if server.is_in_overtime else 1)
            server.is_in_overtime = False
            station.restore(server)
        for behaviour in station.behaviours:
            behaviour.on_shift()
        self.shift += 1
        if self.shift == len(self.starts):
            if self.period == 0.0:
                self.is_last_shift = True
                return
            self.shift = 0
            self.cycle += 1
        time = max(self.cycle * self.period + self.starts[self.shift], station.clock.now)
        station.scheduler.schedule(time, self.change_shift, None, SERVER_CHANGE)

    def on_release(self, server: Server) -> None:
        if server.is_in_overtime:
            server.is_in_overtime = False
            self.count_present(-1)

    def count_present(self, change: int) -> None:
        present = self.station.counters.present_servers
        present.update(self.station.clock.now, present.level + change)

    def coming_shifts(self) -> Iterator[tuple[float, int]]:
        """The start time and the number of servers of each future shift. Never compiled."""
        cycle, shift = self.cycle, self.shift
        while shift < len(self.starts):
            yield cycle * self.period + self.starts[shift], self.levels[shift]
            shift += 1
            if shift == len(self.starts) and self.period:
                cycle, shift = cycle + 1, 0


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.staffing:
            steps = tuple((inputs.ticks.time(start), level) for start, level in described.staffing)
            period = inputs.ticks.time(described.staffing_period or 0.0)
            station.behaviours.append(Staffing(station, steps, period))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.staffing:
        period = described.staffing_period
        effects.servers = long_run_level(described.staffing, period)
        effects.has_downtime = effects.delays_service = True
        if period:
            effects.timers.append(Timer("staffing_period", period, "service"))
            effects.timers.append(Timer("staffing_period", period, "gaps between arrivals"))
        else:
            effects.strands_jobs = True  # servers may go off duty and never come back
