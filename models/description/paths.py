"""Where the jobs of one source can go, as a graph. The checks, the loads and the stepper all read it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from .parts.converters import Routes
from .parts.part import sends_all
from .parts.source import Source
from .parts.station import Station


class Stop(NamedTuple):
    """A job at a station, with all else that decides where it goes next."""

    station: str
    job_class: str
    step: int = 0  # its position on a fixed route


class Move(NamedTuple):
    """One way in which a job gets to its next stop."""

    target: Stop | None  # None means that it leaves the system
    share: float  # if no job is lost. Stations that a rule chooses among have equal shares
    cause: Literal["routing", "feedback", "route", "jockey"] = "routing"
    routing: str = "probability"


class Paths:
    """The stops that the jobs of one source can reach. A share of 0 counts, so a sweep may start at 0.

    Attributes:
        entries: The moves into the system.
        moves: For each stop, the moves that lead on from it.
        stations: The stations of these stops, in the model's order.
    """

    def __init__(self, source: Source, sources: Sequence[Source], stations: Sequence[Station]) -> None:
        self._classes = {each.name: each for each in sources}
        self._stations = {each.name: each for each in stations}
        self.entries = list(self._entries(source))
        self.moves: dict[Stop, list[Move]] = {}
        unexplored = self.entries.copy()
        while unexplored:
            stop = unexplored.pop().target
            if stop is not None and stop not in self.moves:
                self.moves[stop] = list(self._moves_from(stop))
                unexplored += self.moves[stop]
        names = {stop.station for stop in self.moves}
        self.stations = [each for each in stations if each.name in names]

    def served_links(self) -> set[tuple[str, str]]:
        """The pairs of stations such that a job served at the first may go straight to the second."""
        return {
            (stop.station, move.target.station)
            for stop, moves in self.moves.items()
            for move in moves
            if move.target and move.cause != "jockey"
        }

    def _entries(self, source: Source) -> Iterator[Move]:
        if source.route:
            yield Move(Stop(source.route[0], source.name), 1.0, "route")
        else:
            yield from self._by_routing(source.to, source.routing, source.name, 1.0)

    def _moves_from(self, stop: Stop) -> Iterator[Move]:
        station, route = self._stations[stop.station], self._classes[stop.job_class].route
        for name in station.jockey:
            yield Move(stop._replace(station=name), 0.0, "jockey")
        if station.feedback:
            yield Move(stop, station.feedback, "feedback")
        share, step = 1 - station.feedback, stop.step + 1
        if route:
            yield Move(Stop(route[step], stop.job_class, step) if step < len(route) else None, share, "route")
        else:
            routes = station.routes_for(stop.job_class)
            yield from self._by_routing(routes, station.routing, stop.job_class, share)

    def _by_routing(self, routes: Routes, routing: str, job_class: str, share: float) -> Iterator[Move]:
        """The moves that the keys `to` and `routing` give to this share of the jobs."""
        for name, part in routes:
            yield Move(Stop(name, job_class), share * part, "routing", routing)
        if not sends_all(routes):
            yield Move(None, share * (1 - math.fsum(part for _, part in routes)))
