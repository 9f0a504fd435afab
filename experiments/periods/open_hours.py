"""The utilization in open hours. The usual figure covers the whole replay, with its nights and weekends."""

from __future__ import annotations

import numpy as np

from ...models.description.parsing.shifts import DAY
from ...models.description.parts.station import Station
from ...models.statistics.results import Result
from ...traces.clock import wall_clock
from ...traces.trace import Trace
from .server_time import Shifts

HOUR = 3600
MAX_DAYS = 11_000
MIN_SHARE_CLOSED = 0.05
MIN_JOBS_IN_AN_OPEN_HOUR = 5  # on average, over all days; with fewer, an empty hour may be mere chance


def with_open_hours(result: Result) -> Result:
    """Add the detail `open_hours` to the result of a single replay, if there are closed hours."""
    assert result._origin is not None
    inputs = result._origin.inputs
    assert isinstance(inputs.trace, Trace)
    if hours := _open_hours(inputs.trace, inputs.model.stations[0], result):
        result.details["open_hours"] = hours
    return result


def in_open_hours(utilization: float | None, result: Result) -> float | None:
    """Convert a utilization over the whole time of this replay, such as that of one class."""
    hours, whole = result.details.get("open_hours"), result.metrics["utilization"].value
    return utilization * hours["utilization"] / whole if utilization and hours and whole else utilization


def _open_hours(trace: Trace, station: Station, result: Result) -> dict[str, float] | None:
    """The open hours, and all the work divided by the servers' time in them. None if it is always open.

    An hour is open if some job arrived on that day, and some job arrived at that hour of any day.
    """
    clock, utilization = wall_clock(trace), result.metrics["utilization"].value
    if clock is None or utilization is None or not DAY / 2 < trace.span < MAX_DAYS * DAY:
        return None
    if station.servers_by_number:  # No schedule says how much of the servers' time is in the open hours.
        return None
    begin, last = trace.arrivals[[0, -1]].tolist()
    first, edges = clock.edges(-(clock.zero % DAY), HOUR, begin, last)  # type: ignore[arg-type]
    days, hours = np.divmod(first + np.arange(len(edges) - 1), 24)
    jobs = np.diff(np.searchsorted(trace.arrivals, edges))
    is_open_hour = np.bincount(hours, jobs) > 0
    is_open = is_open_hour[hours] & (np.bincount(days - days[0], jobs) > 0)[days - days[0]]
    throughput = result.metrics["throughput"].value
    if not throughput or len(trace) < MIN_JOBS_IN_AN_OPEN_HOUR * is_open_hour.sum():
        return None
    end = begin + result.counts["completed"] / throughput
    shifts, edges = Shifts.of(station, begin, end), edges.clip(begin, end)
    while_open, in_all = shifts.areas(edges)[is_open].sum(), shifts.areas(np.array([begin, end]))[0]
    if not 0 < while_open < (1 - MIN_SHARE_CLOSED) * in_all:
        return None
    return {
        "hours": float(np.diff(edges)[is_open].sum() / HOUR),
        "utilization": float(utilization * in_all / while_open),
    }
