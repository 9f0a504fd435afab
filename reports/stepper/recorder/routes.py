"""The routes of a network, for the page to draw."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ....foundation.errors import printable
from ....models.description.model import Model
from ....models.description.paths import Move, Stop
from ....traces.visits import Visits

OUTSIDE = -1  # in place of a station's index, where jobs come from or go to
RULES = {"in-turn": "in turn", "shortest-queue": "if shortest"}


class Route(NamedTuple):
    origin: int  # the index of a station, or OUTSIDE
    destination: int
    label: str  # which jobs take it; empty if all do


def routes_of(model: Model) -> list[Route]:
    """Each way into, between and out of the stations. A model with one station has none to draw."""
    if len(model.stations) == 1:
        return []
    index = {station.name: number for number, station in enumerate(model.stations)}
    # For each route and each class of jobs, what is said about the jobs that take it.
    texts: dict[tuple[int, int], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))

    def add(stop: Stop | None, job_class: str, moves: list[Move]) -> None:
        by_destination = defaultdict(list)
        for move in (each for each in moves if each.share > 0):
            by_destination[index[move.target.station] if move.target else OUTSIDE].append(move)
        has_choice = sum(move.cause == "routing" for move in moves) > 1
        for destination, together in by_destination.items():
            ends = (index[stop.station] if stop else OUTSIDE, destination)
            texts[ends][job_class].append(_text(stop, together, has_choice))

    for name, paths in model.paths.items():
        add(None, name, paths.entries)
        # Follow these jobs, so that a station shows the routes only of the classes that reach it.
        reached = [move.target for move in paths.entries if move.target and move.share > 0]
        for stop in reached:
            add(stop, stop.job_class, paths.moves[stop])
            onward = (move.target for move in paths.moves[stop] if move.target and move.share > 0)
            reached += [each for each in dict.fromkeys(onward) if each not in reached]
    labels = {
        ends: {name: " or ".join(dict.fromkeys(filter(None, each))) for name, each in by_class.items()}
        for ends, by_class in texts.items()
    }

    def label(origin: int, by_class: dict[str, str]) -> str:
        classes = {name for (start, _), each in labels.items() if start == origin for name in each}
        if classes == by_class.keys() and len(different := set(by_class.values())) == 1:
            return different.pop()
        return ", ".join(f"{printable(name)} {text}".strip() for name, text in by_class.items())

    return [Route(*ends, label(ends[0], each)) for ends, each in labels.items()]


def recorded_routes(visits: Visits) -> list[Route]:
    """The moves that an event log has, each with its share of the jobs that leave its origin."""
    moves = visits.moves()
    leaving: dict[int, int] = defaultdict(int)
    for (origin, _), count in moves.items():
        leaving[origin] += count
    return [Route(*ends, _percent(count / leaving[ends[0]])) for ends, count in moves.items()]


def _text(stop: Stop | None, moves: list[Move], has_choice: bool) -> str:
    """Which jobs of one class take these moves, which all lead from one stop to the same station."""
    last = moves[-1]
    if last.cause == "route" and stop is not None:
        return f"after visit {stop.step + 1}"
    if last.routing != "probability" and has_choice:
        return RULES.get(last.routing, "by your rule")
    return _percent(math.fsum(move.share for move in moves))


def _percent(share: float) -> str:
    return "" if math.isclose(share, 1) else f"{100 * share:.3g}%"
