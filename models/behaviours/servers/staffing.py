"""A staffing schedule. The highest-numbered servers go off duty first.

`Staffing` lets them finish the job that they have. Its two subclasses are the other rules of `shift_end`.
"""

from collections.abc import Iterator
from math import copysign

from ....foundation.compilable import event_routine
from ...building.inputs import Inputs
from ...description import model as description
from ...description.model import Steps
from ...description.parsing.values import long_run_level
from ...network.instant import SERVER_CHANGE
from ...network.servers import Server
from ...network.station import Station
from ..base import Behaviour, Stations
from ..effects import Effects, Timer


class Staffing(Behaviour):
    station: Station
    starts: list[float]
    levels: list[int]
    period: float  # 0 where the last level holds for ever
    # Where the clocks change: when, and how far ahead they are from then on. Shifts follow the clock.
    change_times: list[float]
    amounts_ahead: list[float]
    on_duty: int
    shift: int  # the index of the next shift
    cycle: int  # how many whole periods come before that shift
    is_last_shift: bool

    def __init__(self, station: Station, steps: Steps, period: float, clock_changes: Steps) -> None:
        self.station = station
        self.starts = [start for start, _ in steps]
        self.levels = [int(level) for _, level in steps]
        self.period = period
        self.change_times = [time for time, _ in clock_changes]
        self.amounts_ahead = [ahead for _, ahead in clock_changes]
        self.on_duty = len(station.all_servers())
        self.shift = self.cycle = 0
        self.is_last_shift = False

    def start(self) -> None:
        """Find the shift that is under way, because a replay may begin long after time 0."""
        now = self.station.clock.now
        self.cycle = int(now // self.period) if self.period else 0
        while self.start_of(self.cycle, 0) > now:  # The clocks have been put back.
            self.cycle -= 1
        while self.period and self.start_of(self.cycle + 1, 0) <= now:
            self.cycle += 1
        self.shift = sum(self.start_of(self.cycle, each) <= now for each in range(len(self.starts))) - 1
        self.change_shift()

    def start_of(self, cycle: int, shift: int) -> float:
        on_the_clock = time = cycle * self.period + self.starts[shift]
        ahead = 0.0
        for index in range(len(self.change_times)):
            if on_the_clock < self.change_times[index] + ahead:
                break
            ahead = self.amounts_ahead[index]
            time = max(self.change_times[index], on_the_clock - ahead)
        return time

    def end_shift(self, server: Server) -> None:
        """Act on the job of a server that has just gone off duty."""

    def begin_shift(self, server: Server) -> None:
        """Act on the job of a server that has just come on duty."""

    def stays_on(self, server: Server) -> bool:
        """Whether a server that is off duty is still present, to finish what it is doing."""
        return server.job is not None or server.is_wrapping_up

    @event_routine
    def change_shift(self) -> None:
        """Servers come on duty or go off."""
        station = self.station
        while self.on_duty > self.levels[self.shift]:
            self.on_duty -= 1
            server = station.servers[self.on_duty]
            station.withdraw(server)
            self.end_shift(server)
            server.is_in_overtime = self.stays_on(server)
            self.count_present(0 if server.is_in_overtime else -1)
        while self.on_duty < self.levels[self.shift]:
            server = station.servers[self.on_duty]
            self.on_duty += 1
            self.count_present(0 if server.is_in_overtime else 1)
            server.is_in_overtime = False
            station.restore(server)
            self.begin_shift(server)
        for behaviour in station.behaviours:
            behaviour.on_shift()
        self.shift += 1
        if self.shift == len(self.starts):
            if self.period == 0.0:
                self.is_last_shift = True
                return
            self.shift = 0
            self.cycle += 1
        time = max(self.start_of(self.cycle, self.shift), station.clock.now)
        station.scheduler.schedule(time, self.change_shift, None, SERVER_CHANGE)

    def on_release(self, server: Server) -> None:
        if server.is_in_overtime and not server.is_wrapping_up:
            server.is_in_overtime = False
            self.count_present(-1)

    def count_present(self, change: int) -> None:
        present = self.station.counters.present_servers
        present.update(self.station.clock.now, present.level + change)

    def coming_shifts(self) -> Iterator[tuple[float, int]]:
        """The start time and the number of servers of each future shift. Never compiled."""
        cycle, shift = self.cycle, self.shift
        while shift < len(self.starts):
            yield self.start_of(cycle, shift), self.levels[shift]
            shift += 1
            if shift == len(self.starts) and self.period:
                cycle, shift = cycle + 1, 0


class PausingStaffing(Staffing):
    """A server keeps its job when its shift ends, and continues it when it is next on duty."""

    def end_shift(self, server: Server) -> None:
        self.station.suspend(server)

    def begin_shift(self, server: Server) -> None:
        self.station.resume(server)

    def stays_on(self, server: Server) -> bool:
        return (server.job is not None and not server.is_suspended) or server.is_wrapping_up


class RequeueingStaffing(Staffing):
    """A job goes back to the queue when its server's shift ends. Any server may continue it."""

    def end_shift(self, server: Server) -> None:
        self.station.requeue(server)


RULES = {"finish": Staffing, "pause": PausingStaffing, "requeue": RequeueingStaffing}


def attach(stations: Stations, inputs: Inputs) -> None:
    for station, described in stations:
        if described.staffing:
            ticks = inputs.ticks
            starts, levels = zip(*described.staffing, strict=True)
            steps = tuple(zip(ticks.all_times(starts), levels, strict=True))
            period = ticks.time(described.staffing_period or 0.0)
            changes = tuple(
                (ticks.time(time), copysign(ticks.time(abs(ahead)), ahead))
                for time, ahead in described.clock_changes
            )
            station.behaviours.append(RULES[described.shift_end](station, steps, period, changes))


def add_effects(described: description.Station, effects: Effects) -> None:
    if described.staffing:
        period = described.staffing_period
        effects.servers = long_run_level(described.staffing, period)
        effects.has_downtime = effects.delays_service = True
        effects.interrupts_service |= described.shift_end != "finish"
        if period:
            effects.timers.append(Timer("staffing_period", period, "service"))
            effects.timers.append(Timer("staffing_period", period, "gaps between arrivals"))
        else:
            effects.strands_jobs = True  # servers may go off duty and never come back
