"""Where a job goes next."""

from __future__ import annotations

from itertools import accumulate
from math import inf
from typing import TYPE_CHECKING

from ...engine.streams import Stream
from ...foundation.compilable import Compilable, permanent

if TYPE_CHECKING:
    from .station import Station


@permanent
class Router(Compilable):
    """Always to its one station. Subclasses choose among several."""

    stations: list[Station]

    def __init__(self, stations: list[Station]) -> None:
        self.stations = stations

    def next_station(self) -> Station | None:
        """None leaves the system."""
        return self.stations[0]

    def first_station(self) -> Station:
        """For a source, whose jobs cannot leave before they have been anywhere."""
        station = self.next_station()
        return self.stations[-1] if station is None else station


class ByProbability(Router):
    thresholds: list[float]
    uniforms: Stream

    def __init__(self, stations: list[Station], shares: list[float], uniforms: Stream) -> None:
        super().__init__(stations)
        self.thresholds = list(accumulate(shares))
        if self.thresholds[-1] > 1 - 1e-12:  # 0.7 + 0.2 + 0.1 falls short of 1, and nobody is to leave
            self.thresholds[-1] = inf
        self.uniforms = uniforms

    def next_station(self) -> Station | None:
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

    def next_station(self) -> Station | None:
        station = self.stations[self.turn]
        self.turn = (self.turn + 1) % len(self.stations)
        return station


class Feedback(Router):
    """Back to the same station with some probability, and otherwise onward."""

    probability: float
    uniforms: Stream
    onward: Router | None

    def __init__(self, station: Station, probability: float, uniforms: Stream, onward: Router | None) -> None:
        super().__init__([station])
        self.probability = probability
        self.uniforms = uniforms
        self.onward = onward

    def next_station(self) -> Station | None:
        if self.uniforms.draw() < self.probability:
            return self.stations[0]
        return None if self.onward is None else self.onward.next_station()
