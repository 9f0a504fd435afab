"""Signs that a file which reads without fault does not mean what it was taken to mean."""

import numpy as np

from ...foundation.errors import quoted
from ..trace import Trace

_YEAR = 365 * 86400
_SAMPLE = 1000


def doubts_about(trace: Trace, *, unnamed: bool) -> list[str]:
    """Warnings. `unnamed` says that the arrivals were taken by their position alone."""
    found = (_stray_date(trace), _size_includes_wait(trace), _may_be_gaps(trace) if unnamed else None)
    return [doubt for doubt in found if doubt]


def _stray_date(trace: Trace) -> str | None:
    """A mistyped year, or 1970 for "unknown", stretches the span and so spoils every rate."""
    arrivals, few = trace.arrivals, max(1, len(trace) // 50)
    if trace.calendar is None or len(trace) < 3 or trace.span < 0.9 * _YEAR:
        return None
    before, after = arrivals[few] - arrivals[0], arrivals[-1] - arrivals[-1 - few]
    if max(before, after) < 0.9 * trace.span:
        return None
    index = 0 if before > after else len(trace) - 1
    job = index + 1 if trace.rows is None else trace.rows[index]
    return (
        f"Job {job} arrives at {trace.instant(arrivals[index])}, far from nearly all the others. If that is "
        "a slip, mend it: utilization, throughput and other averages over time count the whole span."
    )


def _size_includes_wait(trace: Trace) -> str | None:
    """Telephone systems often count a call's duration from the first ring."""
    column = dict(trace.provenance.columns).get("service")
    if column is None or trace.services is None or trace.starts is None or trace.ends is None:
        return None
    times = (trace.arrivals, trace.services, trace.starts, trace.ends)
    arrivals, sizes, starts, ends = (each[:: len(trace) // _SAMPLE + 1] for each in times)
    waited = (starts > arrivals) & (ends > starts)
    from_arrival, from_start = (np.abs(ends - since - sizes)[waited] for since in (arrivals, starts))
    if not waited.any() or np.mean(from_arrival < from_start / 100) < 0.9:
        return None
    return (
        f"Column {quoted(column)} runs from arrival to end, so it includes the wait. To take the time from "
        "start to end instead, give --column start=NAME --column end=NAME."
    )


def _may_be_gaps(trace: Trace) -> str | None:
    if trace.rows is None or trace.calendar is not None or np.mean(np.diff(trace.rows) < 0) < 0.3:
        return None
    return "Column 1 goes up and down. If it holds the gaps between arrivals, give --column gap=1."
