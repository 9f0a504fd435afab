"""More or less traffic in the same hours. A load factor, in contrast, makes the days shorter."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.arrays import Floats
from ..foundation.errors import SojournError, option
from ..models.description.parsing.shifts import DAY, WEEK
from ..models.description.parsing.values import positive
from . import decimals
from .clock import WallClock, wall_clock
from .columns.roles import JOB_FIELDS
from .trace import Trace

QUARTER_HOUR = 900  # seconds
MIN_QUARTERS = 16  # A shorter trace is treated like one without timestamps.
# For such a trace: the width of a window, and the gap that counts as a pause, in median gaps.
GAPS_IN_A_WINDOW, LONGEST_GAP = 500, 20
MIN_WINDOWS = 48
MAX_JOBS = 10**8


def with_growth(trace: Trace, growth: Any, generator: np.random.Generator) -> Trace:
    """The trace with `growth` times as many jobs.

    To remove 20%, every fifth job is left out. To add 20%, every fifth job is followed by a new one at about
    the same time of day. That is a copy of a random job from that time of day. It must not arrive close to
    the job that it follows, or each chance burst in the trace would grow too.
    """
    factor = positive(growth, option("growth"))
    if factor == 1:
        return trace
    if not 1 <= factor * len(trace) <= MAX_JOBS:
        raise SojournError(f"{option('growth', factor)} must leave from 1 to {MAX_JOBS:,} jobs in the trace.")
    copies = np.diff(np.floor(factor * np.arange(len(trace) + 1) + generator.random())).astype(np.int64)
    kept, followed = np.flatnonzero(copies), np.repeat(np.arange(len(trace)), np.maximum(copies - 1, 0))

    clock = wall_clock(trace) if trace.span >= MIN_QUARTERS * QUARTER_HOUR else None
    added = _by_the_clock(trace, followed, clock, generator) if clock else _nearby(trace, followed, generator)
    if scale := decimals.ticks_per_unit(trace.arrivals):  # The new times have no more digits than the old.
        added = np.maximum(np.floor(added * scale) / scale, trace.arrivals[0])

    kinds = _quarters(trace, clock) % (DAY // QUARTER_HOUR) if clock else np.zeros(len(trace))
    by_kind = np.argsort(kinds, kind="stable")
    first, after = (np.searchsorted(kinds[by_kind], kinds[followed], side=side) for side in ("left", "right"))
    originals = np.concatenate([kept, by_kind[generator.integers(first, after)]])
    arrivals = np.concatenate([trace.arrivals[kept], added])
    order = np.argsort(arrivals, kind="stable")
    columns = {name: getattr(trace, name) for name in (*JOB_FIELDS.values(), "visits")}
    columns = {name: values[originals[order]] for name, values in columns.items() if values is not None}
    removed = len(trace) - len(kept)
    change = f"{len(added):,} jobs were added" if factor > 1 else f"{removed:,} jobs were removed"
    return replace(
        trace,
        arrivals=arrivals[order],
        **columns,
        starts=None,  # These four belong to the recorded jobs.
        ends=None,
        rows=None,
        served_by=None,
        provenance=replace(trace.provenance, own_columns=None),
        notes=(*trace.notes, f"For a growth of {factor:g}, {change} in the same hours."),
    )


def _quarters(trace: Trace, clock: WallClock) -> Floats:
    """The quarter of an hour in which each job arrived, counted from Monday's midnight."""
    return (clock.wall_times(trace.arrivals) + float(clock.zero)) // QUARTER_HOUR


def _by_the_clock(trace: Trace, followed: Any, clock: WallClock, generator: np.random.Generator) -> Floats:
    """A time in the same quarter of an hour and on the same weekday as each followed job, but in any week."""
    weeks, in_week = np.divmod(_quarters(trace, clock)[followed], WEEK // QUARTER_HOUR)
    weekdays, other_weeks = in_week // (DAY // QUARTER_HOUR), weeks.copy()
    for weekday in range(7):  # Each day gets as many new jobs as it would have got without this.
        other_weeks[weekdays == weekday] = generator.permutation(weeks[weekdays == weekday])
    first, last = trace.arrivals[[0, -1]]
    own, other = (
        clock.real_times(each * WEEK + in_week * QUARTER_HOUR - float(clock.zero))
        for each in (weeks, other_weeks)
    )
    quarter = np.where((other > first - QUARTER_HOUR) & (other <= last), other, own)
    return generator.uniform(np.maximum(quarter, first), np.minimum(quarter + QUARTER_HOUR, last))


def _nearby(trace: Trace, followed: Any, generator: np.random.Generator) -> Floats:
    """A time in the same window as each followed job. Long pauses, such as nights, stay empty."""
    gaps = np.diff(trace.arrivals)
    usual = float(np.median(gaps[gaps > 0])) if trace.span else 1.0
    open_time = np.append(0.0, np.cumsum(np.minimum(gaps, LONGEST_GAP * usual)))
    width = min(GAPS_IN_A_WINDOW * usual, open_time[-1] / MIN_WINDOWS) or 1.0
    begin = open_time[followed] // width * width
    times = generator.uniform(begin, np.maximum(begin, np.minimum(begin + width, open_time[-1])))
    before = np.searchsorted(open_time, times, side="right") - 1
    return trace.arrivals[before] + (times - open_time[before])
