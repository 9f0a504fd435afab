"""Notices jobs that can never be served, so that a run ends instead of waiting for them for ever."""

from math import inf

from ...foundation.errors import quoted
from ..behaviours.base import behaviour_of
from ..behaviours.jobs.blocking import Blocking
from ..behaviours.jobs.reneging import Reneging
from ..behaviours.jobs.retrying import Retrying
from ..behaviours.servers.bulk_service import jobs_at
from ..behaviours.servers.bulk_timeout import BulkTimeout
from ..behaviours.servers.staffing import PausingStaffing, Staffing
from ..network.network import UNLIMITED, Network
from ..network.servers import ServerStation
from ..network.sources import Population
from ..network.station import Station
from ..network.station_view import StationView
from .later_shifts import jockeying_will_help


def why_stuck(network: Network) -> str | None:
    """Why nothing more can happen to any job, or None if something still can."""
    users = sum(each.users if isinstance(each, Population) else UNLIMITED for each in network.sources)
    more_may_come = network.arrived < network.last_job and network.in_system < users
    if more_may_come or network.in_system == 0 or network.scheduler.has_event_now():
        return None
    stuck = {station: _stuck_jobs(station) for station in network.stations}
    if sum(stuck.values()) < network.in_system + network.extra_parts:
        return None
    if jockeying_will_help({each: _shortfall(each) for each in stuck}, set(filter(_is_awaited, stuck))):
        return None
    station = max(stuck, key=lambda each: (stuck[each] > 0 and _cannot_start(each), stuck[each]))
    if StationView(station).is_closed_for_good():
        reason = f"no server comes on duty at {quoted(station.name)} again"
    elif _paused_for_good(station):
        reason = f"a server at {quoted(station.name)} paused its job, and never comes on duty again"
    elif _cannot_start(station):
        reason = f"{quoted(station.name)} starts no service until {station.min_to_start} jobs are waiting"
    else:
        reason = f"blocking has ended in a deadlock, which holds up {quoted(station.name)}"
    jobs = "job" if network.in_system == 1 else "jobs"
    return f"{network.in_system:,} {jobs} can never be served: {reason}"


def _waiting(station: Station) -> int:
    return station.queue.count if isinstance(station, ServerStation) else station.in_system


def _min_to_start(station: Station) -> int:
    """How many jobs must wait for service to start, sooner or later."""
    return 1 if behaviour_of(station, BulkTimeout) else station.min_to_start


def _cannot_start(station: Station) -> bool:
    """Whether it starts no service: it has closed for ever, or too few jobs are waiting."""
    return StationView(station).is_closed_for_good() or 0 < _waiting(station) < _min_to_start(station)


def _blocked_servers(station: Station) -> int:
    blocking = behaviour_of(station, Blocking)
    return blocking.blocked_servers[station.index] if blocking else 0


def _paused_for_good(station: Station) -> int:
    staffing = behaviour_of(station, PausingStaffing)
    if staffing is None or not staffing.is_last_shift:
        return 0
    return sum(len(jobs_at(each)) for each in list(station.servers)[staffing.on_duty :] if each.is_suspended)


def _is_blocked(station: Station) -> bool:
    """Whether each server that will ever be on duty holds a job that has nowhere to go."""
    staffing = behaviour_of(station, Staffing)
    staff = staffing.on_duty if staffing and staffing.is_last_shift else station.server_count
    return _blocked_servers(station) >= staff and all(
        server.job is not None and server.job.destination is not None
        for server in list(station.servers)[:staff]
    )


def _retrying_for_ever(station: Station) -> int:
    retrying = behaviour_of(station, Retrying)
    if retrying is None or retrying.max_retries != UNLIMITED:
        return 0
    return sum(
        retrying.in_orbit[each.index] for each in station.network.classes if not station.has_room_for(each)
    )


def _stuck_jobs(station: Station) -> int:
    """How many of the station's jobs cannot move unless something changes at another station."""
    reneging = behaviour_of(station, Reneging)
    at_servers = _blocked_servers(station) + _paused_for_good(station)
    if not (_cannot_start(station) or _is_blocked(station)) or (reneging and reneging.impatient > 0):
        return at_servers
    return at_servers + _waiting(station) + _retrying_for_ever(station)


def _shortfall(station: Station) -> float:
    """How many more jobs must join its queue before one of them is served."""
    return inf if _is_blocked(station) else _min_to_start(station) - _waiting(station)


def _is_awaited(station: Station) -> bool:
    """Whether a place that came free would be taken by a job from outside."""
    blocking = behaviour_of(station, Blocking)
    return bool(_retrying_for_ever(station) or (blocking and blocking.held_for[station.index]))
