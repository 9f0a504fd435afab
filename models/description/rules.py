"""Refuses, with the reason, the keys of one source or station that have no meaning together."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ...foundation.errors import SojournError
from .converters import Routes
from .distributions.base import ArrivalProcess
from .keys import PREEMPTIVE, SHARING
from .values import ROUNDING, at, check_schedule

if TYPE_CHECKING:
    from .model import Source, Station


def refuse(condition: Any, reason: str) -> None:
    if condition:
        raise SojournError(reason)


def check_source(source: Source) -> None:
    refuse(isinstance(source.service, tuple), "a source is one class, so its service is one distribution.")
    refuse(any(isinstance(share, tuple) for _, share in source.to), "to must be a station, a list or shares.")
    if source.population is None:
        refuse(
            source.arrivals and source.arrivals.mean == 0, "the mean gap between arrivals must be above 0."
        )
    else:
        refuse(
            source.batch, "each user of a population sends one job at a time. Leave out batch or population."
        )
        refuse(
            source.arrivals is None or isinstance(source.arrivals, ArrivalProcess),
            "with a population, arrivals is each user's think time. Give a distribution such as exp(mean=4).",
        )
    refuse(source.batch and source.arrivals is None, "batch needs arrivals.")
    refuse(
        source.to and not sends_all(source.to),
        "the shares of to must add up to 1: every job starts somewhere.",
    )
    _check_routing(source.routing, source.to)


def sends_all(routes: Routes) -> bool:
    return math.fsum(share for _, share in routes) >= 1 - ROUNDING


def _check_routing(routing: str, routes: Routes) -> None:
    refuse(
        routing != "probability"
        and routes
        and (len({share for _, share in routes}) > 1 or not sends_all(routes)),
        f"{routing} routing takes no shares. Give to as a list of stations.",
    )


def check_station(station: Station) -> None:
    refuse(not station.name.strip(), "a station needs a name.")
    _check_servers(station)
    _check_discipline(station)
    _check_room(station)
    _check_absences(station)
    refuse(station.name in station.jockey, "jockey names the station itself. Name the other lines only.")
    refuse(
        station.routing != "probability" and not station.to, "routing needs to, the stations to choose among."
    )
    tables: Any = dict(station.to).values() if station.has_routes_by_source else [station.to]
    for routes in tables:
        _check_routing(station.routing, routes)


def _refuse_keys(station: Station, keys: tuple[str, ...], reason: str) -> None:
    for key in keys:
        label = "a list of speeds" if key == "server_speeds" else key
        refuse(getattr(station, key) != getattr(type(station), key), f"{label} has no meaning {reason}")


def _check_servers(station: Station) -> None:
    servers = station.servers
    if servers is None:
        keys = ("capacity", "staffing", "vacation", "breakdown", "wake_at", "bulk", "server_speeds")
        _refuse_keys(station, keys, "with unlimited servers. Leave it out, or give a number of servers.")
    refuse(station.staffing_period and not station.staffing, "staffing_period needs staffing.")
    if station.staffing:
        with at("staffing"):
            check_schedule(station.staffing, station.staffing_period)
        most = max(level for _, level in station.staffing)
        refuse(most != servers, f"staffing has at most {most} on duty, but there are {servers} servers.")
    speeds = len(station.server_speeds)
    refuse(speeds and speeds != servers, f"speed lists {speeds} speeds, but there are {servers} servers.")
    refuse(station.bulk_min > station.bulk, f"bulk_min is above bulk, which is {station.bulk}. Raise bulk.")
    refuse(station.wake_at and station.bulk_min > 1, "wake_at and bulk_min both say when to start. Keep one.")


def _check_discipline(station: Station) -> None:
    discipline = station.discipline
    refuse(discipline == "rr" and not station.quantum, "rr needs a quantum, the length of one turn.")
    refuse(discipline != "rr" and station.quantum, f"quantum is for rr, and the discipline is {discipline}.")
    if discipline not in PREEMPTIVE:
        _refuse_keys(station, ("preempt",), f"under {discipline}. It is for {', '.join(PREEMPTIVE)}.")
    if discipline in SHARING:
        nobody_waits = f"under {discipline}, where no job waits in a line."
        _refuse_keys(station, ("patience", "jockey"), nobody_waits)
        refuse(station.when_full == "push-out", f"push-out has no meaning {nobody_waits}")
        keys = ("bulk", "server_speeds", "vacation")
        _refuse_keys(station, keys, f"under {discipline}, where no job has a server of its own.")
    if discipline in ("rr", *PREEMPTIVE):
        _refuse_keys(station, ("bulk",), f"under {discipline}, which interrupts one job at a time.")


def _check_room(station: Station) -> None:
    capacity, when_full = station.capacity, station.when_full
    if capacity is None:
        refuse(
            when_full != "reject", f"when_full = {when_full} needs a capacity, or the station is never full."
        )
    else:
        refuse(
            capacity < (station.servers or 0),
            f"a capacity of {capacity} is below the {station.servers} servers. "
            f"Capacity counts the jobs in service too, so give at least {station.servers}.",
        )
        for key in ("bulk_min", "wake_at"):
            refuse(
                (getattr(station, key) or 0) > capacity,
                f"{key} is above capacity, so service would never start.",
            )
    if when_full == "retry":
        refuse(not station.retry_delay, "when_full = retry needs retry_delay, the time until the next try.")
    else:
        _refuse_keys(station, ("retry_delay", "retries"), "without when_full = retry.")


def _check_absences(station: Station) -> None:
    refuse(station.breakdown and not station.repair, "breakdown needs repair, the time that a repair takes.")
    refuse(station.repair and not station.breakdown, "repair needs breakdown, the time until a server fails.")
    if not station.vacation:
        _refuse_keys(station, ("vacation_when",), "without vacation, the time that a server stays away.")
