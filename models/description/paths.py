"""Where the jobs of one source can go, as a graph. The checks, the loads and the stepper all read it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ...foundation.errors import SojournError, quoted
from .parsing import limits
from .parts.routing import sends_all
from .parts.source import Source
from .parts.station import Station


class Split(NamedTuple):
    """A fork that a job has passed, and has not yet joined again."""

    place: str  # the name of the station, or "" at a source
    job_class: str
    parts: int


class Stop(NamedTuple):
    """A job at a station, with all else that decides where it goes next."""

    station: str
    job_class: str
    step: int = 0  # its position on a fixed route
    splits: tuple[Split, ...] = ()  # It is a part of a job if there are any. The latest comes last.


class Move(NamedTuple):
    """One way in which a job gets to its next stop."""

    target: Stop | None  # None means that it leaves the system
    share: float  # if no job is lost. Stations that a rule chooses among have equal shares
    cause: Literal["routing", "feedback", "route", "jockey", "loss", "fork", "join"] = "routing"
    routing: str = "probability"


Links = dict[Stop | None, list[Stop | None]]  # None is the way out


class Paths:
    """The stops that the jobs of one source can reach. A share of 0 counts, so a sweep may start at 0.

    Attributes:
        entries: The moves into the system.
        moves: For each stop, the moves that lead on from it.
        stations: The stations of these stops, in the model's order.
        visits: Each class that these jobs can have, with each station that they can visit in that class.
    """

    def __init__(self, source: Source, sources: Sequence[Source], stations: Sequence[Station]) -> None:
        self._classes = {each.name: each for each in sources}
        self._stations = {each.name: each for each in stations}
        has_jobs = source.arrivals is not None or not any(each.arrivals for each in sources)
        self.entries = list(self._entries(source)) if has_jobs else []
        self.moves: dict[Stop, list[Move]] = {}
        unexplored = self.entries.copy()
        while unexplored:
            stop = unexplored.pop().target
            if stop is not None and stop not in self.moves:
                self.moves[stop] = list(self._moves_from(stop))
                unexplored += self.moves[stop]
                if len(self.moves) > limits.STOPS:
                    raise SojournError(f"{source}: its routes, forks and classes combine in too many ways.")
        names = {stop.station for stop in self.moves}
        self.stations = [each for each in stations if each.name in names]
        order = {each.name: position for position, each in enumerate(stations)}
        pairs = sorted({(order[stop.station], stop.job_class) for stop in self.moves})
        self.visits = [(self._classes[job_class], stations[position]) for position, job_class in pairs]

    def onward(self) -> Links:
        """For each stop, where jobs go from there if none is lost and none jockeys."""
        return {stop: [move.target for move in moves if move.share] for stop, moves in self.moves.items()}

    def served_links(self) -> set[tuple[str, str]]:
        """The pairs of stations such that a job served at the first may go straight to the second."""
        return {
            (stop.station, move.target.station)
            for stop, moves in self.moves.items()
            for move in moves
            if move.target and move.cause not in ("jockey", "loss", "join")
        }

    def _entries(self, source: Source) -> Iterator[Move]:
        if source.route:
            yield Move(Stop(source.route[0], source.name), 1.0, "route")
        elif source.to or source.fork:
            yield from self._leaving("", source.name, (), 1.0)

    def _moves_from(self, stop: Stop) -> Iterator[Move]:
        station = self._stations[stop.station]
        for name in station.jockey:
            yield Move(stop._replace(station=name), 0.0, "jockey")
        if station.lost_to is not None:
            yield Move(stop._replace(station=station.lost_to), 0.0, "loss")
        changes = station.changes_for(stop.job_class)
        for job_class, share in changes:
            changed = stop if job_class == stop.job_class else Stop(stop.station, job_class, 0, stop.splits)
            has_new_route = job_class != stop.job_class and self._classes[job_class].route
            yield from self._after_service(changed._replace(step=-1) if has_new_route else changed, share)
        if not sends_all(changes):
            yield from self._after_service(stop, 1 - math.fsum(share for _, share in changes))

    def _after_service(self, stop: Stop, share: float) -> Iterator[Move]:
        feedback, route = self._stations[stop.station].feedback, self._classes[stop.job_class].route
        if feedback:
            yield Move(stop, share * feedback, "feedback")
        share, step = share * (1 - feedback), stop.step + 1
        if not route:
            yield from self._leaving(stop.station, stop.job_class, stop.splits, share)
        elif step < len(route):
            yield Move(stop._replace(station=route[step], step=step), share, "route")
        else:
            yield from self._ending(stop.splits, Move(None, share, "route"))

    def _leaving(self, place: str, job_class: str, splits: tuple[Split, ...], share: float) -> Iterator[Move]:
        """The moves from a station or a source, by its key `fork` or else by its key `to`."""
        targets = self._stations[place].fork_for(job_class) if place else self._classes[job_class].fork
        if not targets:
            yield from self._by_routing(place, job_class, splits, share)
            return
        split = Split(place, job_class, len(targets))
        if split in splits:
            raise SojournError(
                f"Station {quoted(place)}: a part of a job can come back here and split again, perhaps for "
                "ever. Let the parts end first. The key 'to' here then says where the whole job goes."
            )
        for name in targets:
            yield Move(Stop(name, job_class, 0, (*splits, split)), share, "fork")

    def _by_routing(
        self, place: str, job_class: str, splits: tuple[Split, ...], share: float
    ) -> Iterator[Move]:
        """The moves that the keys `to` and `routing` give to this share of the jobs."""
        part = self._stations[place] if place else self._classes[job_class]
        routes = part.routes_for(job_class) if isinstance(part, Station) else part.to
        for name, fraction in routes:
            yield Move(Stop(name, job_class, 0, splits), share * fraction, "routing", part.routing)
        if not sends_all(routes):
            yield from self._ending(splits, Move(None, share * (1 - math.fsum(each for _, each in routes))))

    def _ending(self, splits: tuple[Split, ...], leaving: Move) -> Iterator[Move]:
        """A job leaves the system. A part is joined instead, and one of n parts counts as 1/n of its job."""
        if not splits:
            yield leaving
            return
        place, job_class, parts = splits[-1]
        for move in self._by_routing(place, job_class, splits[:-1], leaving.share / parts):
            yield move._replace(cause="join")
