"""Looks ahead through the coming shifts, to see whether jockeying will get a stuck job going again.

While all jobs are stuck, only a change of shift can move one. So it is enough to follow the queue lengths.
"""

import heapq
from collections.abc import Iterator, Mapping
from itertools import groupby, islice
from math import inf

from ..behaviours.base import behaviour_of
from ..behaviours.jobs.jockeying import Jockeying
from ..network.station import Station
from ..network.station_view import StationView

MAX_SHIFTS = 2000  # how far to look ahead


def jockeying_will_help(shortfall: Mapping[Station, float], awaited: set[Station]) -> bool:
    """Whether a queue will gain the `shortfall` of jobs that it needs, or an `awaited` place come free."""
    queues = {station: queue for station in shortfall if (queue := behaviour_of(station, Jockeying))}
    movable = dict.fromkeys(shortfall, 0) | {
        each: len(queue.candidates.ranked) for each, queue in queues.items()
    }
    if not any(movable.values()):
        return False
    gained = dict.fromkeys(shortfall, 0)

    def shorter_queue(station: Station, on_duty: Mapping[Station, int]) -> Station | None:
        def length(each: Station) -> float:
            return each.in_system + gained[each] - on_duty[each] if on_duty[each] else inf

        others = [view.station for view in queues[station].others]
        with_room = [each for each in others if each.in_system + gained[each] < each.capacity]
        best = min(with_room, key=length, default=station)
        return best if movable[station] and length(best) < length(station) - 1 else None

    for on_duty in _coming_staff(list(shortfall)):
        while moves := [(each, other) for each in queues if (other := shorter_queue(each, on_duty))]:
            origin, destination = moves[0]
            for station, change in ((origin, -1), (destination, 1)):
                gained[station] += change
                movable[station] += change
            if origin in awaited or gained[destination] >= shortfall[destination]:
                return True
    return False


def _coming_staff(stations: list[Station]) -> Iterator[dict[Station, int]]:
    """The servers on duty everywhere, after each instant at which a shift begins."""
    views = [StationView(station) for station in stations]
    on_duty = {view.station: view.on_duty() for view in views}

    def shifts(view: StationView) -> Iterator[tuple[float, int, Station]]:
        for time, level in view.staffing.coming_shifts() if view.staffing else ():
            yield time, level, view.station

    in_order = heapq.merge(*map(shifts, views), key=lambda shift: shift[0])
    for _, together in islice(groupby(in_order, key=lambda shift: shift[0]), MAX_SHIFTS):
        on_duty |= {station: level for _, level, station in together}
        yield on_duty
