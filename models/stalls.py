"""Notices jobs that can never be served, so that a run ends instead of waiting for them for ever."""

from typing import cast

from ..foundation.errors import quoted
from .behaviours.blocking import Blocking
from .behaviours.reneging import Reneging
from .behaviours.retrying import Retrying
from .behaviours.staffing import Staffing
from .network import UNLIMITED, Network
from .servers import ServerStation
from .sources import Population
from .spec.model import Model
from .station import Station


def may_stall(model: Model) -> bool:
    return any(
        each.wake_at or each.bulk_min > 1 or (each.staffing and not each.staffing_period)
        for each in model.stations
    )


def stall_in(network: Network) -> str | None:
    """Why nothing more can happen to any job, or None if something still can."""
    users = sum(each.users if isinstance(each, Population) else UNLIMITED for each in network.sources)
    more_may_come = network.arrived < network.last_job and network.in_system < users
    if more_may_come or network.in_system == 0 or network.scheduler.has_event_now():
        return None
    stuck = {station: _stuck_jobs(station) for station in network.stations}
    if sum(stuck.values()) < network.in_system:
        return None
    station = max(stuck, key=lambda each: (_is_shut(each), stuck[each]))
    if _is_closed(station):
        reason = f"no server comes on duty at {quoted(station.name)} again"
    elif _is_shut(station):
        reason = f"{quoted(station.name)} starts no service until {station.least_to_start} jobs are waiting"
    else:
        reason = "they are blocked by one another"
    return f"{network.in_system:,} jobs can never be served: {reason}"


def _is_closed(station: Station) -> bool:
    return any(isinstance(each, Staffing) and each.is_closed_for_good for each in station.behaviours)


def _waiting(station: Station) -> int:
    return station.line.count if isinstance(station, ServerStation) else station.in_system


def _is_shut(station: Station) -> bool:
    return _is_closed(station) or 0 < _waiting(station) < station.least_to_start


def _stuck_jobs(station: Station) -> int:
    """Those that only a change at another station could move."""
    behaviours = list(station.behaviours)
    blocked = sum(each.blocked_servers[station.index] for each in behaviours if isinstance(each, Blocking))
    if not (_is_shut(station) or blocked == station.server_count):
        return blocked
    if any(isinstance(each, Reneging) for each in behaviours):
        jobs = cast(ServerStation, station).line.jobs()
        if any(station.scheduler.find(job.patience_timer) for job in jobs):
            return blocked
    is_full = station.in_system >= station.capacity
    circling = sum(
        each.in_orbit for each in behaviours if isinstance(each, Retrying) and each.most_retries == UNLIMITED
    )
    return blocked + _waiting(station) + (circling if is_full else 0)
