"""Notices jobs that can never be served, so that a run ends instead of waiting for them for ever."""

from ..foundation.errors import quoted
from .behaviours.base import behaviour_of
from .behaviours.blocking import Blocking
from .behaviours.jockeying import Jockeying
from .behaviours.lanes import Lane
from .behaviours.reneging import Reneging
from .behaviours.retrying import Retrying
from .behaviours.staffing import Staffing
from .network import UNLIMITED, Network
from .servers import ServerStation
from .sources import Population
from .spec.model import Model
from .station import Station


def may_stall(model: Model) -> bool:
    """Blocking finds its own deadlocks, except those that a job might yet end by jockeying."""
    return any(
        each.wake_at
        or each.bulk_min > 1
        or (each.staffing and not each.staffing_period)
        or (each.jockey and each.when_full == "block")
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
    station = max(stuck, key=lambda each: (stuck[each] > 0 and _is_shut(each), stuck[each]))
    if Lane(station).is_closed_for_good():
        reason = f"no server comes on duty at {quoted(station.name)} again"
    elif _is_shut(station):
        reason = f"{quoted(station.name)} starts no service until {station.least_to_start} jobs are waiting"
    else:
        reason = f"blocking has ended in a deadlock, which holds up {quoted(station.name)}"
    return f"{network.in_system:,} job{'s' * (network.in_system > 1)} can never be served: {reason}"


def _waiting(station: Station) -> int:
    return station.line.count if isinstance(station, ServerStation) else station.in_system


def _is_shut(station: Station) -> bool:
    return Lane(station).is_closed_for_good() or 0 < _waiting(station) < station.least_to_start


def _is_blocked(station: Station, blocked: int) -> bool:
    """Whether each server that will ever be on duty holds a job that has nowhere to go."""
    staffing = behaviour_of(station, Staffing)
    staff = staffing.on_duty if staffing and staffing.is_last_shift else station.server_count
    return blocked >= staff and all(
        server.job is not None and server.job.destination is not None
        for server in list(station.servers)[:staff]
    )


def _may_leave_line(station: Station) -> bool:
    """Whether a waiting job will renege, or move from this closed line to one that is yet to open."""
    reneging, jockeying = behaviour_of(station, Reneging), behaviour_of(station, Jockeying)
    if reneging and reneging.impatient > 0:
        return True
    if jockeying and jockeying.candidates.first() and jockeying.own.is_closed_for_good():
        return any(other.has_room() and not other.is_closed_for_good() for other in jockeying.others)
    return False


def _stuck_jobs(station: Station) -> int:
    """Those that only a change at another station could move."""
    blocking, retrying = behaviour_of(station, Blocking), behaviour_of(station, Retrying)
    blocked = blocking.blocked_servers[station.index] if blocking else 0
    if not (_is_shut(station) or _is_blocked(station, blocked)) or _may_leave_line(station):
        return blocked
    is_full = station.in_system >= station.capacity
    circling = retrying.in_orbit if retrying and retrying.most_retries == UNLIMITED and is_full else 0
    return blocked + _waiting(station) + circling
