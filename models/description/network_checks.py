"""Refuses, with the reason, sources and stations that have no meaning together."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...foundation.errors import SojournError, quoted
from ...foundation.graphs import reachable, reversed_links
from .parsing import limits
from .parsing.values import refuse
from .parts.part import sends_all
from .parts.source import Source
from .parts.station import Station


def check_count(count: int, kind: str) -> None:
    most = limits.SOURCES if kind == "source" else limits.STATIONS
    refuse(not 1 <= count <= most, f"A model has 1 to {most:,} {kind}s, and this one has {count:,}.")


def check_parts(parts: Any, kind: type) -> None:
    word = kind.__name__.lower()
    if not isinstance(parts, list | tuple) or not all(isinstance(part, kind) for part in parts):
        raise SojournError(f"{word}s must be a list or tuple of {kind.__name__} values.")
    check_count(len(parts), word)
    name, uses = Counter(part.name for part in parts).most_common(1)[0]
    refuse(uses > 1, f"Two {word}s are named {quoted(name)}. Rename one.")


def check_network(sources: Sequence[Source], stations: Sequence[Station]) -> None:
    is_trace_fed = sources[0].arrivals is None
    refuse(
        len(sources) * len(stations) > limits.SOURCES_TIMES_STATIONS,
        "The number of sources times the number of stations may be at most "
        f"{limits.SOURCES_TIMES_STATIONS:,}.",
    )
    for source in sources:
        if (source.arrivals is None) != is_trace_fed:
            lacking = source if source.arrivals is None else sources[0]
            raise SojournError(f'{lacking} has no arrivals. Give some, as in arrivals = "exp(rate=2)".')
    used: set[str] = set()
    for source in sources:
        visited = stations_visited(stations, source)
        used.update(station.name for station in visited)
        _check_way_out(source, visited)
        if not is_trace_fed:
            _check_service(source, visited)
            _check_instant_return(source, sources, stations)
    _check_blocking(sources, stations, is_trace_fed)
    _check_backfilling(sources, stations)
    if is_trace_fed:  # the trace may lack some classes, and may bring deadlines
        return
    has_deadlines = any(source.deadline for source in sources)
    for station in stations:
        refuse(
            station.name not in used,
            f"{station}: no job can reach it. Name it in the key 'to' of another part, or remove it.",
        )
        refuse(
            station.discipline_entry.needs_deadlines and not has_deadlines,
            f"{station}: {station.discipline} needs a source with a deadline.",
        )


def stations_visited(stations: Sequence[Station], source: Source) -> list[Station]:
    """The stations that this source's jobs can reach. A share of 0 counts, so a sweep may start at 0."""
    onward = {each.name: [*dict(each.routes_for(source.name)), *each.jockey] for each in stations}
    names = reachable(dict(source.to), onward)
    return [station for station in stations if station.name in names]


def _check_backfilling(sources: Sequence[Source], stations: Sequence[Station]) -> None:
    """Refuse the keys of other stations that would spoil the reservations of one that backfills."""
    for station in (each for each in stations if each.backfill):
        onward = {target for source in sources for target, _ in station.routes_for(source.name)}
        for other in stations:
            refuse(
                station.name in other.jockey,
                f"{station}: no job can jockey here, because backfill may have reserved a free server.",
            )
            refuse(
                other.name in onward and other.when_full == "block",
                f"{station}: backfill plans when jobs end, so {quoted(other.name)} cannot block it.",
            )


def _check_way_out(source: Source, visited: list[Station]) -> None:
    passing = {each.name: each.routes_for(source.name) for each in visited if each.feedback < 1}
    exits = [name for name, routes in passing.items() if not sends_all(routes)]
    onward = {name: [target for target, share in routes if share] for name, routes in passing.items()}
    can_leave = reachable(exits, reversed_links(onward))
    for station in visited:
        if station.name not in can_leave:
            fix = "At some station, let the shares in 'to' add up to less than 1, and keep feedback below 1."
            if source.population:
                fix = 'Let jobs leave, back to their users; arrivals = "const(0)" is no think time.'
            raise SojournError(f"{source}: its jobs can never leave once at {quoted(station.name)}. {fix}")
    _check_ties(visited, exits, onward)


def _check_ties(visited: list[Station], exits: list[str], onward: dict[str, list[str]]) -> None:
    """Check that a single job can leave. It finds every queue empty, so it always goes to the first."""
    choosers = [each.name for each in visited if each.routing == "shortest-queue" and onward[each.name]]
    onward = onward | {name: onward[name][:1] for name in choosers}
    can_leave = reachable(exits, reversed_links(onward))
    for name in choosers:
        refuse(
            name not in can_leave,
            f"Station {quoted(name)}: a tie for the shortest queue goes to {quoted(onward[name][0])}, from "
            "where a job on its own would circle for ever. List first a station that leads to the way out.",
        )


def _check_instant_return(source: Source, sources: Sequence[Source], stations: Sequence[Station]) -> None:
    if source.arrivals is None or source.arrivals.mean > 0:
        return
    others = sum(each.population or math.inf for each in sources) - 1
    firsts = [each for each in stations if dict(source.to).get(each.name)]
    if all(_may_refuse_at_once(station, source, others) for station in firsts):
        raise SojournError(
            f"{source}: with no think time, a user whom {quoted(firsts[0].name)} turns away is back at once, "
            "in a loop that takes no time. Give a think time above 0, room for everyone, "
            "or when_full = retry."
        )


def _may_refuse_at_once(station: Station, source: Source, others: float) -> bool:
    """Whether `others` jobs are enough to make the station lose every arrival immediately."""
    delays_them = station.when_full == "retry" and station.retries != 0
    patience = station.patience_for(source.name)
    table = station.balk if isinstance(station.balk, tuple) else ()
    levels = [
        None if delays_them else station.capacity,
        station.servers if patience and patience.mean == 0 else None,
        *(found for found, probability in table if probability == 1),
    ]
    return any(level is not None and level <= others for level in levels)


def _check_service(source: Source, visited: list[Station]) -> None:
    sizes = [source.service]
    for station in visited:
        sizes.append(station.service_for(source.name))
        if sizes[-1] and source.service:
            raise SojournError(f"{station} and its source {quoted(source.name)} both give service. Keep one.")
        if not sizes[-1] and not source.service:
            jockeys = any(station.name in other.jockey for other in visited)
            raise SojournError(
                f"{station} has no service for the jobs of {quoted(source.name)}"
                f"{', which may jockey to it' if jockeys else ''}. "
                'Give it at the station or at the source, as in service = "exp(mean=1)".'
            )
    refuse(
        not any(each.mean for each in (source.arrivals, *sizes) if each),
        f"{source}: its think time and service times are all 0, so the clock could never advance.",
    )


def _check_blocking(sources: Sequence[Source], stations: Sequence[Station], is_trace_fed: bool) -> None:
    blocking = {station.name for station in stations if station.when_full == "block"}
    if not blocking:
        return
    fed: set[str] = set()
    for station in stations:
        targets = {target for source in sources for target, _ in station.routes_for(source.name)}
        blockers = (targets & blocking) - {station.name}
        fed |= blockers
        if blockers and (station.discipline_entry.shares_servers or station.bulk > 1):
            cause = "in bulk service" if station.bulk > 1 else f"under {station.discipline}"
            raise SojournError(
                f"{station} cannot be blocked by {quoted(min(blockers))}: {cause}, no job has a server of "
                "its own to hold. Choose another when_full there."
            )
    for station in stations:
        refuse(
            station.name in blocking - fed and not (is_trace_fed and len(stations) > 1),
            f"{station}: when_full = block holds a job at the station before, and none sends jobs here. "
            "Use reject or retry.",
        )
