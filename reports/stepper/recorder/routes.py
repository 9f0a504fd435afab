"""The routes of a network, for the page to draw."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ....foundation.errors import printable
from ....models.description.model import Model, Routes
from ....models.description.parts.part import sends_all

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
    labels: dict[tuple[int, int], dict[str, str]] = defaultdict(dict)  # for each route, by class of jobs

    def add(origin: int, job_class: str, routes: Routes, routing: str, feedback: float = 0.0) -> None:
        shares: dict[int, float] = defaultdict(float, {origin: feedback})
        for name, share in routes:
            shares[index[name]] += share * (1 - feedback)
        if not sends_all(routes):
            shares[OUTSIDE] += 1 - math.fsum(shares.values())
        chosen_by_rule = (
            [index[name] for name, _ in routes] if routing != "probability" and len(routes) > 1 else []
        )
        for destination, share in shares.items():
            if share > 0:
                text = "" if math.isclose(share, 1) else f"{100 * share:.3g}%"
                labels[origin, destination][job_class] = (
                    RULES.get(routing, "by your rule") if destination in chosen_by_rule else text
                )

    for source in model.sources:
        add(OUTSIDE, source.name, source.to, source.routing)
        # Follow this class of jobs, so that a station shows the routes only of the classes that reach it.
        reached = [index[name] for name, share in source.to if share > 0]
        for number in reached:
            station = model.stations[number]
            routes = station.routes_for(source.name)
            add(number, source.name, routes, station.routing, station.feedback)
            reached += [index[name] for name, share in routes if share > 0 and index[name] not in reached]

    def label(origin: int, by_class: dict[str, str]) -> str:
        classes = {name for (start, _), each in labels.items() if start == origin for name in each}
        if classes == by_class.keys() and len(texts := set(by_class.values())) == 1:
            return texts.pop()
        return ", ".join(f"{printable(name)} {text}".strip() for name, text in by_class.items())

    return [Route(*ends, label(ends[0], each)) for ends, each in labels.items() if ends != (OUTSIDE, OUTSIDE)]
