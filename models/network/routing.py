"""Where a job goes next."""

from __future__ import annotations

from itertools import accumulate
from math import inf
from typing import TYPE_CHECKING

from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent

if TYPE_CHECKING:
    from .jobs import Job
    from .station import Station


@permanent
class Router(Compilable):
    """Sends every job to one station. Subclasses choose among several stations."""

    stations: list[Station]

    def __init__(self, stations: list[Station]) -> None:
        self.stations = stations

    def next_station(self, job: Job) -> Station | None:
        """Where the job goes next. None means that it leaves the system."""
        return self.stations[0]

    def first_station(self, job: Job) -> Station:
        """Where a new job goes. It cannot leave the system before it has visited a station."""
        station = self.next_station(job)
        return self.stations[-1] if station is None else station


class ByProbability(Router):
    thresholds: list[float]
    uniforms: Stream

    def __init__(self, stations: list[Station], shares: list[float], uniforms: Stream) -> None:
        super().__init__(stations)
        self.thresholds = list(accumulate(shares))
        if self.thresholds[-1] > 1 - 1e-12:  # 0.7 + 0.2 + 0.1 is below 1 only by rounding error
            self.thresholds[-1] = inf
        self.uniforms = uniforms

    def next_station(self, job: Job) -> Station | None:
        uniform = self.uniforms.draw()
        for index in range(len(self.stations)):
            if uniform < self.thresholds[index]:
                return self.stations[index]
        return None


class InTurn(Router):
    turn: int

    def __init__(self, stations: list[Station]) -> None:
        super().__init__(stations)
        self.turn = 0

    def next_station(self, job: Job) -> Station | None:
        station = self.stations[self.turn]
        self.turn = (self.turn + 1) % len(self.stations)
        return station


class Feedback(Router):
    """Sends a job back to the same station with some probability, and otherwise asks another router."""

    probability: float
    uniforms: Stream
    onward: Router | None

    def __init__(self, station: Station, probability: float, uniforms: Stream, onward: Router | None) -> None:
        super().__init__([station])
        self.probability = probability
        self.uniforms = uniforms
        self.onward = onward

    def next_station(self, job: Job) -> Station | None:
        if self.uniforms.draw() < self.probability:
            return self.stations[0]
        return None if self.onward is None else self.onward.next_station(job)
