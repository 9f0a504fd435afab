"""Refuses, with the reason, sources and stations that have no meaning together."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...foundation.errors import SojournError, quoted
from ...foundation.graphs import reachable
from .parsing import limits
from .parsing.values import refuse
from .parts.source import Source
from .parts.station import Station
from .path_checks import check_targets, check_unused_keys, check_way_out
from .paths import Paths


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


def check_size(sources: Sequence[Source], stations: Sequence[Station]) -> None:
    refuse(
        len(sources) * len(stations) > limits.SOURCES_TIMES_STATIONS,
        "The number of sources times the number of stations may be at most "
        f"{limits.SOURCES_TIMES_STATIONS:,}.",
    )


def check_arrivals(sources: Sequence[Source], classes_by_change: set[str]) -> None:
    """Unless a trace feeds the model, each class needs arrivals or a station that changes jobs into it."""
    for source in sources if any(each.arrivals for each in sources) else ():
        refuse(
            source.arrivals is None and source.name not in classes_by_change,
            f'{source} has no arrivals. Give some, as in arrivals = "exp(rate=2)".',
        )


def check_network(sources: Sequence[Source], stations: Sequence[Station], paths: Mapping[str, Paths]) -> None:
    is_trace_fed = not any(each.arrivals for each in sources)
    for source in sources:
        check_way_out(source, paths[source.name])
        if source.arrivals:
            _check_service(source, paths[source.name])
            _check_instant_return(source, sources, paths[source.name])
    check_targets(stations, paths)
    _check_blocking(stations, paths, is_trace_fed)
    _check_jockeying(stations)
    _check_classes(stations, paths)
    if is_trace_fed:  # the trace may lack some classes, and may bring deadlines
        return
    check_unused_keys(sources, stations, paths)
    used = {station.name for each in paths.values() for station in each.stations}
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


def _check_classes(stations: Sequence[Station], paths: Mapping[str, Paths]) -> None:
    """Refuse skills and capacities by class with which some jobs could never be served."""
    for station in (each for each in stations if each.skills or each.class_capacity):
        stops = (stop for each in paths.values() for stop in each.moves if stop.station == station.name)
        visitors = sorted({stop.job_class for stop in stops})
        for name in visitors:
            station.check_skill_for(name)
        for key in () if station.bulk_timeout else ("bulk_min", "wake_at"):
            refuse(
                visitors and (getattr(station, key) or 0) > station.room_for(visitors),
                f"{station}: {key} is above the sum of class_capacity, so service would never start.",
            )


def _check_jockeying(stations: Sequence[Station]) -> None:
    """Jockeying assumes that any job may take any free place and any free server."""
    targets = {name for each in stations for name in each.jockey}
    for station in stations:
        keys = ["skills", "servers_by_number"] if station.jockey or station.name in targets else []
        keys += ["class_capacity", "backfill"] if station.name in targets else []
        for key in filter(station.is_set, keys):
            raise SojournError(
                f"{station}: {key} cannot be combined with jockeying, which compares only the lengths of the "
                "queues. Here the length does not tell whether a job gains by moving."
            )


def _check_instant_return(source: Source, sources: Sequence[Source], paths: Paths) -> None:
    if source.arrivals is None or source.arrivals.mean > 0:
        return
    others = (
        math.inf if source.fork else sum(each.population or math.inf for each in sources if each.arrivals) - 1
    )
    names = {move.target.station for move in paths.entries if move.target and move.share}
    firsts = [each for each in paths.stations if each.name in names]
    overflows = {each.name: [each.lost_to] for each in paths.stations if each.lost_to is not None}
    tried = reachable(names, overflows)
    if all(_may_refuse_at_once(each, source, others) for each in paths.stations if each.name in tried):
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
    fewest_servers = 1 if station.servers_by_number else station.servers and station.servers_for(source.name)
    levels = [
        None if delays_them else station.capacity,
        fewest_servers if patience and patience.mean == 0 else None,
        *(found for found, probability in table if probability == 1),
    ]
    if not delays_them and (station.capacity_for(source.name) or math.inf) < (source.population or 0):
        return True
    return any(level is not None and level <= others for level in levels)


def _check_service(source: Source, paths: Paths) -> None:
    sizes = []
    for job_class, station in paths.visits:
        here, name = station.service_for(job_class.name), quoted(job_class.name)
        sizes.append(here or job_class.service)
        if here and job_class.service:
            raise SojournError(f"{station} and its source {name} both give service. Keep one.")
        if not sizes[-1]:
            jockeys = any(station.name in other.jockey for other in paths.stations)
            raise SojournError(
                f"{station} has no service for the jobs of {name}"
                f"{', which may jockey to it' if jockeys else ''}. "
                'Give it at the station or at the source, as in service = "exp(mean=1)".'
            )
    refuse(
        not any(each.mean for each in (source.arrivals, *sizes) if each),
        f"{source}: its think time and service times are all 0, so the clock could never advance.",
    )


def _check_blocking(stations: Sequence[Station], paths: Mapping[str, Paths], is_trace_fed: bool) -> None:
    blocking = {station.name for station in stations if station.when_full == "block"}
    if not blocking:
        return
    links = {link for each in paths.values() for link in each.served_links()}
    fed: set[str] = set()
    for station in stations:
        blockers = {name for name in blocking if (station.name, name) in links} - {station.name}
        fed |= blockers
        if blockers and (reason := _why_never_blocked(station)):
            raise SojournError(
                f"{station} cannot be blocked by {quoted(min(blockers))}: {reason}. "
                "Choose another when_full there."
            )
    for station in stations:
        refuse(
            station.name in blocking - fed and not (is_trace_fed and len(stations) > 1),
            f"{station}: when_full = block holds a job at the station before, and none sends jobs here. "
            "Use reject or retry.",
        )


def _why_never_blocked(station: Station) -> str | None:
    """Why a finished job cannot wait on its server here. None if it can."""
    if station.discipline_entry.shares_servers or station.bulk > 1:
        cause = "in bulk service" if station.bulk > 1 else f"under {station.discipline}"
        return f"{cause}, no job has a server of its own to hold"
    for key in filter(station.is_set, ("skills", "servers_by_number")):
        return f"with {key}, jobs can be stuck while a server is free, and that deadlock would not be noticed"
    return "backfill plans when jobs end" if station.backfill else None
