"""Refuses, with the reason, the keys of one station that have no meaning together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....foundation.errors import SojournError
from ..parsing.values import at, check_schedule, refuse
from ..rules.loading import OwnRule, defines
from .disciplines import DISCIPLINES, discipline_entry
from .station_keys import ONWARD, StationKeys

# A station that backfills refuses all other keys, because its reservations take no account of them.
_WITH_BACKFILL = {"name", "backfill", "servers", "speed", "service", "capacity", "patience", "balk"}
_WITH_BACKFILL |= {"class_capacity", "feedback", "routing", "lost_to", *ONWARD}

# Other pairs that are refused, with the reason. Each names a key that is set, or a key with one value.
_NO_STAND_IN = "It is not clear whether another server stands in for one that is away"
_CONFLICTS = {
    ("skills", "staffing"): "The schedule does not say which groups are on duty",
    ("skills", "servers_by_number"): "The table does not say which groups are on duty",
    ("skills", "bulk"): "It is not clear which classes may share a bulk",
    ("skills", "discipline = wfq"): "Its shares assume that every class can use every server",
    ("servers_by_number", "staffing"): "Both say how many servers are on duty",
    ("servers_by_number", "vacation"): _NO_STAND_IN,
    ("servers_by_number", "breakdown"): _NO_STAND_IN,
    ("switchover", "bulk"): "A bulk is many jobs, of any classes. Add the time to the service",
    ("switchover", "shift_end"): "A switchover cannot be interrupted, so a server must finish its job",
    ("bulk", "shift_end = requeue"): "A bulk cannot be requeued. Use finish or pause",
    ("wake_at", "bulk_min"): "Both say when to start. Keep one",
    ("class_capacity", "when_full = block"): (
        "It is not clear whether a blocked job whose class is full holds up the jobs blocked after it"
    ),
}


def check_station(station: StationKeys) -> None:
    refuse(not station.name.strip(), "a station needs a name.")
    _check_each_key(station)
    _check_servers(station)
    _check_discipline(station)
    _check_capacity(station)
    refuse(station.name in station.jockey, "jockey names the station itself. Name the other stations only.")
    refuse(station.is_set("routing") and not station.to, "routing needs 'to', the stations to choose among.")


def implied_servers(converted: Mapping[str, Any]) -> dict[str, int]:
    """Those of these keys that bring a number of servers with them, each with that number."""
    speed = converted.get("server_speeds") or converted.get("speed")
    counts = {
        "speed": len(speed) if isinstance(speed, tuple) and speed and not isinstance(speed[0], tuple) else 0,
        "skills": sum(count for _, count in converted.get("skills") or ()),
    }
    for name in ("staffing", "servers_by_number"):
        counts[name] = int(max((level for _, level in converted.get(name) or ()), default=0))
    return {name: count for name, count in counts.items() if count}


def _check_each_key(station: StationKeys) -> None:
    """Check what each key declares that it needs."""
    for name in station.fields_set():
        if declared := station.KEYS.get(name):
            if declared.needs and not station.is_set(declared.needs):
                meaning = station.KEYS[declared.needs].help
                raise SojournError(f"{name} needs {declared.needs}: {meaning[0].lower()}{meaning[1:]}")
            _check_needs(
                station, name, declared.needs_server_limit, declared.needs_queue, declared.needs_own_server
            )
    if station.backfill and (others := sorted(station.fields_set().keys() - _WITH_BACKFILL)):
        raise SojournError(
            f"backfill cannot be combined with {others[0].replace('_', ' ')}. Its reservations assume equal "
            "servers that are always there, and jobs that queue in order of arrival and run to their end."
        )
    for (one, other), reason in _CONFLICTS.items():
        if _has(station, one) and _has(station, other):
            raise SojournError(f"{one} cannot be combined with {other}. {reason}.")
    if station.server_speeds:
        _check_needs(station, "a list of speeds", server_limit=True, own_server=True)
    if station.when_full == "push-out":
        _check_needs(station, "push-out", queue=True)


def _has(station: StationKeys, setting: str) -> bool:
    name, _, value = setting.partition(" = ")
    return getattr(station, name) == value if value else station.is_set(name)


def _check_needs(
    station: StationKeys, what: str, server_limit: bool = False, queue: bool = False, own_server: bool = False
) -> None:
    refuse(
        server_limit and station.servers is None,
        f"{what} has no meaning with unlimited servers. Leave it out, or give a number of servers.",
    )
    if discipline_entry(station.discipline).shares_servers:
        problem = f"{what} has no meaning under {station.discipline}"
        refuse(queue, f"{problem}, where no job waits in a queue.")
        refuse(own_server, f"{problem}, where no job has a server of its own.")


def _check_servers(station: StationKeys) -> None:
    servers, implied = station.servers, implied_servers(vars(station))
    for name in ("skills", "servers_by_number"):
        refuse(implied.get(name, servers) != servers, _sets_servers(name, implied))
    if station.staffing:
        with at("staffing"):
            check_schedule(station.staffing, station.staffing_period)
        most = max(level for _, level in station.staffing)
        refuse(most != servers, f"staffing has at most {most} on duty, but there are {servers} servers.")
    speeds = len(station.server_speeds)
    refuse(speeds and speeds != servers, f"speed lists {speeds} speeds, but there are {servers} servers.")
    refuse(station.bulk_min > station.bulk, f"bulk_min is above bulk, which is {station.bulk}. Raise bulk.")


def _sets_servers(name: str, implied: Mapping[str, int]) -> str:
    return (
        f"{name} sets the number of servers to {implied.get(name)}, so servers cannot be given, varied or "
        f"searched for. Change {name} instead."
    )


def _check_discipline(station: StationKeys) -> None:
    name, entry = station.discipline, discipline_entry(station.discipline)
    refuse(entry.needs_quantum and not station.quantum, f"{name} needs a quantum, the length of one turn.")
    refuse(station.quantum and not entry.needs_quantum, f"quantum is for rr, and the discipline is {name}.")
    preemptive = ", ".join(each.name for each in DISCIPLINES.values() if each.preempts)
    for setting in ("preempt", "when_full = preempt"):
        refuse(
            _has(station, setting) and not entry.preempts,
            f"{setting} has no meaning under {name}. It is for {preemptive}.",
        )
    refuse(
        station.bulk > 1 and entry.interrupter,
        f"bulk has no meaning under {name}, which interrupts one job at a time.",
    )
    if station.skills:
        problem = f"skills cannot be combined with the discipline {name}"
        refuse(entry.interrupter, f"{problem}. It hands any server to any waiting job.")
        refuse(
            isinstance(name, OwnRule) and not defines(name.rule_class, "rank"),
            f"{problem}. Its method choose is not told which server is free, so give it the method rank.",
        )


def _check_capacity(station: StationKeys) -> None:
    capacity, when_full = station.capacity, station.when_full
    if capacity is None:
        refuse(
            when_full != "reject" and not (when_full == "retry" and station.class_capacity),
            f"when_full = {when_full} needs a capacity, or the station is never full.",
        )
    else:
        refuse(
            capacity < (station.servers or 0),
            f"a capacity of {capacity} is below the {station.servers} servers. "
            f"Capacity counts the jobs in service too, so give at least {station.servers}.",
        )
        for name in ("bulk_min", "wake_at"):
            refuse(
                (getattr(station, name) or 0) > capacity and not station.bulk_timeout,
                f"{name} is above capacity, so service would never start.",
            )
    if when_full == "retry":
        refuse(not station.retry_delay, "when_full = retry needs retry_delay, the time until the next try.")
    else:
        for name in ("retry_delay", "retries"):
            refuse(station.is_set(name), f"{name} has no meaning without when_full = retry.")


def check_given_defaults(station: StationKeys, given: Mapping[str, Any]) -> None:
    """Refuse `servers=1` and `preempt="resume"` where they would be ignored without a word."""
    implied = implied_servers(vars(station))
    refuse(
        given.get("servers") is not None
        and station.KEYS["servers"].convert(given["servers"]) != station.servers,
        "its staffing or list of speeds sets the number of servers. Leave out servers."
        if implied.keys() <= {"staffing", "speed"}
        else _sets_servers(list(implied)[-1], implied),
    )
    refuse(
        given.get("preempt") is not None and f"preemptive-{station.discipline}" in DISCIPLINES,
        f"{station.discipline} never preempts. Leave out preempt, "
        f"or choose the discipline preemptive-{station.discipline}.",
    )
