"""How many servers were on duty in each period, worked out from who served which job, and when.

A log shows a server only while it works. So each server's jobs are joined into *spells* on duty. A spell
goes on through an idle time, unless that is very long or jobs were waiting in it: a server who lets jobs wait
is on a break. The staffing of a period is the greatest number of spells that are under way at once.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, option
from ...foundation.units import SECONDS
from ...models.description.parsing import limits
from ...models.description.parsing.shifts import DAY, clock_time
from ...models.description.parsing.times import length_of_time
from ...models.description.parsing.values import Steps, exact
from ..clock import WallClock, wall_clock
from ..trace import Trace
from .patience import observed_waits
from .rates import MAX_WINDOWS, round_width

DEFAULT_PERIOD = 1800  # seconds
PERIODS_WITHOUT_UNIT = 50  # If the unit of time is not known, the trace is divided into about so many.
# These two are in default periods, so 3 hours and 5 minutes. The second is how long jobs may wait beside a
# server that is idle and on duty.
LONGEST_IDLE_TIME, LONGEST_WAIT_BESIDE_IDLE = 6, 1 / 6
MIN_GAPS = 10  # Fewer say too little about the time between jobs.


@dataclass(frozen=True)
class OnDuty:
    """The servers on duty from each of `edges` to the next."""

    edges: Floats
    servers: NDArray[np.int64]

    def steps(self) -> Steps:
        """As a value of the key `staffing`. The last servers stay, so that every job is served in the end."""
        last = int(np.flatnonzero(self.servers)[-1]) + 1
        changes = np.flatnonzero(np.diff(self.servers[:last], prepend=-1))
        starts = np.append(0.0, self.edges[changes[1:]])
        return tuple(zip(starts.tolist(), self.servers[changes].tolist(), strict=True))


def on_duty(trace: Trace, by: Any = None) -> OnDuty:
    """The servers on duty in each period of the length `by`."""
    waits = observed_waits(trace)
    if waits is None or np.isnan(waits).all() or (ends := _ends(trace)) is None:
        raise SojournError(
            f"{option('staffing', 'observed')} needs to know when each job's service began and ended. "
            f"Name the column of its start or its wait, as in {option('columns', {'start': 'NAME'})}."
        )
    starts = trace.arrivals + waits if trace.starts is None else trace.starts
    known = ~np.isnan(starts)
    starts, ends = starts[known], np.fmax(starts, ends)[known]
    length, clock = _period_length(trace, by), wall_clock(trace) or WallClock()
    if (starts.max() - trace.arrivals[0]) / length > limits.TABLE_LENGTH:
        raise SojournError(
            f"The observed staffing would have over {limits.TABLE_LENGTH:,} periods. "
            f"Make them longer with {option('by')}."
        )
    _, edges = clock.edges(-(clock.zero % DAY), length, trace.arrivals[0], starts.max())
    # A server who only finishes a job in a period is not on duty in it.
    until = np.minimum(ends, edges[np.searchsorted(edges, starts, side="right")])
    if trace.served_by is not None:
        waiting = _time_with_a_queue(trace.arrivals[known], starts)
        scale = float(length if trace.unit is None else _period_length(trace, None))
        starts, until = _spells(trace.served_by[known], starts, ends, until, waiting, scale)
    elif (going_on := ends > until).any():  # Without names, the next job's server may be the same or another.
        later = _with_a_start(edges, starts, until[going_on])
        until[going_on] = np.where(later, ends[going_on], until[going_on])
    return OnDuty(edges, _most_at_once(edges, starts, until))


def _ends(trace: Trace) -> Floats | None:
    if trace.ends is None and trace.starts is not None and trace.services is not None:
        return trace.starts + trace.services
    return trace.ends


def _with_a_start(edges: Floats, starts: Floats, times: Floats) -> NDArray[np.bool_]:
    """Whether some service begins in the period of each of these times."""
    return np.isin(np.searchsorted(edges, times, side="right"), np.searchsorted(edges, starts, side="right"))


def _period_length(trace: Trace, by: Any) -> Fraction:
    if by is not None:
        return exact(length_of_time(by, option("by"), trace.unit))
    if trace.unit is None:
        return exact(float(f"{trace.span / PERIODS_WITHOUT_UNIT or 1:.1g}"))
    return DEFAULT_PERIOD / SECONDS[trace.unit]


def _time_with_a_queue(arrivals: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """Some instants, and how long at least one job had been waiting up to each of them."""
    instants = np.concatenate([arrivals, starts])
    order = np.argsort(instants, kind="stable")
    in_queue = np.cumsum(np.where(order < len(arrivals), 1, -1))
    return instants[order], np.append(0.0, np.cumsum(np.diff(instants[order]) * (in_queue[:-1] > 0)))


def _spells(
    servers: NDArray[np.int64],
    starts: Floats,
    ends: Floats,
    until: Floats,
    waiting: tuple[Floats, Floats],
    length: float,
) -> tuple[Floats, Floats]:
    """When each spell on duty begins and ends."""
    order = np.lexsort((starts, servers))
    servers, starts, ends, until = servers[order], starts[order], ends[order], until[order]
    idle = starts[1:] - ends[:-1]
    waited = np.interp(starts[1:], *waiting) - np.interp(ends[:-1], *waiting)
    is_break = (idle > LONGEST_IDLE_TIME * length) | (waited > LONGEST_WAIT_BESIDE_IDLE * length)
    firsts = np.flatnonzero(np.append(True, is_break | (np.diff(servers) != 0)))
    return starts[firsts], np.maximum.reduceat(until, firsts)


def _most_at_once(edges: Floats, starts: Floats, ends: Floats) -> NDArray[np.int64]:
    """The greatest number of intervals that overlap, in each period."""
    ends = np.sort(np.maximum(ends, np.nextafter(starts, np.inf)))  # An interval of no length counts too.
    starts = np.sort(starts)
    instants = np.union1d(starts, edges[:-1])
    under_way = np.searchsorted(starts, instants, "right") - np.searchsorted(ends, instants, "right")
    return np.maximum.reduceat(under_way, np.searchsorted(instants, edges[:-1]))


def time_between_jobs(trace: Trace) -> float | None:
    """The median time that a server took from one job to the next, when that job was already waiting."""
    if trace.served_by is None or trace.starts is None or (ends := _ends(trace)) is None:
        return None
    order = np.lexsort((trace.starts, trace.served_by))
    earlier, later = order[:-1], order[1:]
    is_same_server = trace.served_by[earlier] == trace.served_by[later]
    was_waiting = is_same_server & (trace.arrivals[later] <= ends[earlier])
    gaps = (trace.starts[later] - ends[earlier])[was_waiting]
    return float(np.median(gaps[gaps >= 0])) if np.count_nonzero(gaps >= 0) >= MIN_GAPS else None


def staffing_summary(trace: Trace) -> list[dict[str, Any]]:
    """What `describe` says about the staffing: the mean, least and most servers in each period.

    With timestamps that cover several days, the periods are the hours of the days on which somebody worked.
    """
    if trace.served_by is None:
        return []
    clock = wall_clock(trace)
    is_daily = clock is not None and trace.span > DAY
    period = None if is_daily else round_width(trace.span / MAX_WINDOWS or 1, trace.unit == "s")
    try:
        staff = on_duty(trace, period)
    except SojournError:
        return []
    is_open: Any = True
    if clock is None or not is_daily:
        labels, groups = [trace.instant(each) for each in staff.edges], np.arange(len(staff.servers))
    else:
        days, seconds = np.divmod(clock.wall_times(staff.edges[:-1]) + float(clock.zero) + 1, DAY)
        labels, groups = [clock_time(3600 * hour) for hour in range(24)], (seconds // 3600).astype(int)
        is_open = np.isin(days, days[staff.servers > 0])
    by_group = [(labels[group], staff.servers[(groups == group) & is_open]) for group in np.unique(groups)]
    return [
        {"start": start, "servers": float(each.mean()), "least": int(each.min()), "most": int(each.max())}
        for start, each in by_group
        if each.any()
    ]
