"""Refuses, with the reason, routes that never end and routing keys that have no meaning together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...foundation.errors import SojournError, quoted
from ...foundation.graphs import reachable, reversed_links
from .parsing.values import refuse
from .parts.routing import routing_entry
from .parts.source import Source
from .parts.station import Station
from .paths import Links, Paths, Stop


def check_way_out(source: Source, paths: Paths) -> None:
    onward = paths.onward()
    can_leave = _can_leave(onward)
    if trapped := {stop.station for stop in paths.moves if stop not in can_leave}:
        name = next(each.name for each in paths.stations if each.name in trapped)
        fix = "At some station, let the shares in 'to' add up to less than 1, and keep feedback below 1."
        if source.population:
            fix = 'Let jobs leave, back to their users; arrivals = "const(0)" is no think time.'
        raise SojournError(f"{source}: its jobs can never leave once at {quoted(name)}. {fix}")
    _check_ties(paths, onward)
    _check_lost_jobs_can_leave(paths, onward)


def _can_leave(links: Links) -> set[Stop | None]:
    """The stops from which these links lead to the way out."""
    return reachable([None], reversed_links(links))


def _check_lost_jobs_can_leave(paths: Paths, onward: Links) -> None:
    """Refuse lost jobs that keep coming back to stations which may never serve them."""
    unreliable = {each.name for each in paths.stations if each.lost_to is not None and _may_only_lose(each)}
    if not unreliable:
        return
    unserved: Links = {
        stop: [move.target for move in moves if move.cause == "loss"]
        for stop, moves in paths.moves.items()
        if stop.station in unreliable
    }
    can_leave = _can_leave(onward | unserved)
    if trapped := {stop.station for stop in unserved if stop and stop not in can_leave}:
        raise SojournError(
            f"Station {quoted(min(trapped))} may never serve its last jobs, because it closes for good or "
            "waits for more jobs. With lost_to they would then circle for ever. Give them a way out."
        )


def _may_only_lose(station: Station) -> bool:
    """Whether a time can come after which the station serves no job, and loses those that come."""
    closes = station.staffing and not station.staffing_period and station.staffing[-1][1] == 0
    waits_for_more = (station.wake_at or 1) > 1 or (station.bulk_min > 1 and not station.bulk_timeout)
    turns_away = station.patience or station.balk or station.class_capacity
    return bool(closes or (waits_for_more and turns_away))


def _check_ties(paths: Paths, onward: Links) -> None:
    """Check that a single job can leave. It finds every queue empty, so it always goes to the first."""
    firsts: dict[Stop, Stop] = {}
    alone = onward.copy()
    for stop, moves in paths.moves.items():
        choices: dict[str, Stop] = {}  # by the class that the job then has
        others = []
        for target, share, _, routing in moves:
            if target and routing_entry(routing).starts_with_first:
                firsts.setdefault(stop, choices.setdefault(target.job_class, target))
            elif share:
                others.append(target)
        alone[stop] = [*choices.values(), *others]
    can_leave = _can_leave(alone) if firsts else set()
    for stop, first in firsts.items():
        refuse(
            stop not in can_leave,
            f"Station {quoted(stop.station)}: a tie for the shortest queue goes to {quoted(first.station)}, "
            "from where a job on its own would circle for ever. "
            "List first a station that leads to the way out.",
        )


def check_targets(stations: Sequence[Station], paths: Mapping[str, Paths]) -> None:
    """Refuse the stations that a fork or least-work routing cannot send jobs to."""
    by_name = {each.name: each for each in stations}
    for each in paths.values():
        for stop, moves in ((None, each.entries), *each.moves.items()):
            for move in moves:
                if move.target and move.routing == "least-work":
                    _check_work_is_known(by_name[move.target.station])
                if stop and move.target and move.cause not in ("jockey", "loss"):
                    origin, target = by_name[stop.station], by_name[move.target.station]
                    if origin.fork:
                        _check_not_blocking(origin)
                    if origin.fork or move.cause == "join":
                        _check_not_blocking(target)


def _check_not_blocking(station: Station) -> None:
    refuse(
        station.when_full == "block",
        f"{station}: when_full = block holds a job at its last server, but a job that splits or is joined "
        "has none. Choose another when_full there.",
    )


def _check_work_is_known(station: Station) -> None:
    if station.bulk > 1 or station.backfill:
        key = "backfill" if station.backfill else "bulk"
        raise SojournError(
            f"{station}: with {key}, the sizes of the jobs do not add up to the work of the servers, so "
            "least-work routing cannot judge this station. Use free-first."
        )
    refuse(
        station.discipline == "las",
        f"{station}: least-work routing does not follow the remaining work under las. Use shortest-queue.",
    )


def check_unused_keys(
    sources: Sequence[Source], stations: Sequence[Station], paths: Mapping[str, Paths]
) -> None:
    """Refuse a key that says where jobs go, if the jobs that it is meant for never follow it."""
    stops = {stop for each in paths.values() for stop in each.moves}
    changing = {each.name: each for each in stations if each.becomes}
    new_classes = {
        new
        for stop in stops
        if stop.station in changing
        for new, _ in changing[stop.station].changes_for(stop.job_class)
    }
    for source in (each for each in sources if each.arrivals is None):
        refuse(
            source.name not in new_classes,
            f"{source} has no arrivals, and no job ever becomes of this class.",
        )
        for key in ("to", "routing", "fork", "deadline"):
            refuse(
                source.is_set(key),
                f"{source} has no arrivals, so {key} has no effect. A job that becomes of this class keeps "
                "its deadline, and follows the class's route or the keys of the stations.",
            )
    routed = {each.name for each in sources if each.route}
    for station in stations if routed else ():
        visitors = {stop.job_class for stop in stops if stop.station == station.name}
        leaving = visitors | {new for old in visitors for new, _ in station.changes_for(old)}
        for key in ("to", "fork"):
            if station.is_table_by_source(key):
                ignoring = routed & dict(getattr(station, key)).keys()
            else:
                ignoring = leaving if station.is_set(key) and leaving <= routed else set()
            if ignoring:
                raise SojournError(
                    f"{station}: the jobs of {quoted(min(ignoring))} follow their route, so {quoted(key)} "
                    "has no effect on them. Leave out one of the two keys."
                )
