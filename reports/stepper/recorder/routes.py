"""The routes of a network, for the page to draw."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ....foundation.errors import printable
from ....models.description.model import Model
from ....models.description.parts.routing import routing_entry
from ....models.description.paths import Move, Stop
from ....traces.visits import Visits

OUTSIDE = -1  # in place of a station's index, where jobs come from or go to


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
        for move in filter(_is_drawn, moves):
            by_destination[index[move.target.station] if move.target else OUTSIDE].append(move)
        has_choice = sum(move.routing != "probability" for move in moves) > 1
        for destination, together in by_destination.items():
            ends = (index[stop.station] if stop else OUTSIDE, destination)
            texts[ends][job_class] += _texts(stop, together, has_choice)

    for name, paths in model.paths.items():
        add(None, name, paths.entries)
        # Follow these jobs, so that a station shows the routes only of the classes that reach it.
        reached = [move.target for move in paths.entries if move.target and move.share > 0]
        for stop in reached:
            add(stop, stop.job_class, paths.moves[stop])
            onward = (move.target for move in paths.moves[stop] if move.target and _is_drawn(move))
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


def _is_drawn(move: Move) -> bool:
    return move.share > 0 or move.cause == "loss"


def _texts(stop: Stop | None, moves: list[Move], has_choice: bool) -> Iterator[str]:
    """Which jobs of one class take these moves, which all lead from one stop to the same station."""
    parts = sum(move.cause == "fork" for move in moves)
    if parts:
        yield "a part" if parts == 1 else f"{parts} parts"
    if any(move.cause == "join" for move in moves):
        yield "when joined"
    if served := [move for move in moves if move.cause not in ("fork", "join", "loss")]:
        last = served[-1]
        if last.cause == "route" and stop is not None and stop.step >= 0:
            text = f"after visit {stop.step + 1}"
        elif last.routing != "probability" and has_choice:
            text = routing_entry(last.routing).label
        else:
            text = _percent(math.fsum(move.share for move in served))
        classes = {move.target.job_class for move in served if move.target}
        if stop is not None and len(classes) == 1 and stop.job_class not in classes:
            text = f"{text} as {printable(classes.pop())}".strip()
        yield text or ("if served" if len(served) < len(moves) else "")
    if any(move.cause == "loss" for move in moves):
        yield "if lost"


def _percent(share: float) -> str:
    return "" if math.isclose(share, 1) else f"{100 * share:.3g}%"
