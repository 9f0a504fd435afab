"""Looks ahead through the coming shifts, to see whether jockeying will get a stuck job going again.

While all jobs are stuck only the shifts change anything, so it is enough to follow the numbers in each line.
"""

import heapq
from collections.abc import Iterator, Mapping
from itertools import groupby, islice
from math import inf

from ..behaviours.base import behaviour_of
from ..behaviours.jockeying import Jockeying
from ..behaviours.lanes import Lane
from ..network.station import Station

MAX_SHIFTS = 2000  # that are looked ahead through


def jockeying_will_help(shortfall: Mapping[Station, float], awaited: set[Station]) -> bool:
    """Whether some line will gain its `shortfall` of jobs, or one whose places are `awaited` lose a job."""
    lines = {station: line for station in shortfall if (line := behaviour_of(station, Jockeying))}
    movable = dict.fromkeys(shortfall, 0) | {
        each: len(line.candidates.ranked) for each, line in lines.items()
    }
    if not any(movable.values()):
        return False
    gained = dict.fromkeys(shortfall, 0)

    def shorter_line(station: Station, on_duty: Mapping[Station, int]) -> Station | None:
        def length(each: Station) -> float:
            return each.in_system + gained[each] - on_duty[each] if on_duty[each] else inf

        others = [lane.station for lane in lines[station].others]
        with_room = [each for each in others if each.in_system + gained[each] < each.capacity]
        best = min(with_room, key=length, default=station)
        return best if movable[station] and length(best) < length(station) - 1 else None

    for on_duty in _coming_staff(list(shortfall)):
        while moves := [(each, other) for each in lines if (other := shorter_line(each, on_duty))]:
            origin, destination = moves[0]
            for station, change in ((origin, -1), (destination, 1)):
                gained[station] += change
                movable[station] += change
            if origin in awaited or gained[destination] >= shortfall[destination]:
                return True
    return False


def _coming_staff(stations: list[Station]) -> Iterator[dict[Station, int]]:
    """The servers on duty everywhere, after each instant at which a shift begins."""
    lanes = [Lane(station) for station in stations]
    on_duty = {lane.station: lane.on_duty() for lane in lanes}

    def shifts(lane: Lane) -> Iterator[tuple[float, int, Station]]:
        for time, level in lane.staffing.coming_shifts() if lane.staffing else ():
            yield time, level, lane.station

    in_order = heapq.merge(*map(shifts, lanes), key=lambda shift: shift[0])
    for _, together in islice(groupby(in_order, key=lambda shift: shift[0]), MAX_SHIFTS):
        on_duty |= {station: level for _, level, station in together}
        yield on_duty
