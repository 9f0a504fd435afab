"""More or less traffic in the same hours. A load factor, in contrast, makes the days shorter."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.errors import SojournError, option
from ..models.description.shifts import DAY
from ..models.description.values import positive
from . import decimals
from .clock import wall_clock
from .trace import Trace

QUARTER_HOUR = 900  # seconds
GAPS_IN_A_WINDOW = 20  # the width of a window in median gaps, for a trace without a clock
MIN_WINDOWS = 16
MAX_JOBS = 10**8
_OF_A_JOB = ("services", "classes", "priorities", "patience", "deadlines")


def with_growth(trace: Trace, growth: Any, generator: np.random.Generator) -> Trace:
    """The trace with `growth` times as many jobs.

    To add 20%, every fifth job gets a companion. It arrives at a random time in the same window, which is a
    quarter of an hour, and is a copy of a random job from that time of day. To remove 20%, every fifth job
    is left out.
    """
    factor = positive(growth, option("growth"))
    if factor == 1:
        return trace
    if not 1 <= factor * len(trace) <= MAX_JOBS:
        raise SojournError(f"{option('growth', factor)} must leave from 1 to {MAX_JOBS:,} jobs in the trace.")
    copies = np.diff(np.floor(factor * np.arange(len(trace) + 1) + generator.random())).astype(np.int64)
    kept, followed = np.flatnonzero(copies), np.repeat(np.arange(len(trace)), np.maximum(copies - 1, 0))

    width, offset, in_a_day = _windows(trace)
    windows = (trace.arrivals + offset) // width
    begin = np.maximum(windows[followed] * width - offset, trace.arrivals[0])
    end = np.minimum((windows[followed] + 1) * width - offset, trace.arrivals[-1])
    added = begin + (end - begin) * generator.random(len(followed))
    if scale := decimals.ticks_per_unit(trace.arrivals):  # The new times have no more digits than the old.
        added = np.maximum(np.floor(added * scale) / scale, begin)

    kinds = windows % in_a_day
    by_kind = np.argsort(kinds, kind="stable")
    first, after = (np.searchsorted(kinds[by_kind], kinds[followed], side=side) for side in ("left", "right"))
    originals = np.concatenate([kept, by_kind[generator.integers(first, after)]])
    arrivals = np.concatenate([trace.arrivals[kept], added])
    order = np.argsort(arrivals, kind="stable")
    columns = {
        name: each[originals[order]] for name in _OF_A_JOB if (each := getattr(trace, name)) is not None
    }
    change = (
        f"{len(added):,} jobs were added" if factor > 1 else f"{len(trace) - len(kept):,} jobs were removed"
    )
    return replace(
        trace,
        arrivals=arrivals[order],
        **columns,
        **dict.fromkeys(("starts", "ends", "rows", "served_by")),  # They belong to the recorded jobs.
        provenance=replace(trace.provenance, own_columns=None),
        notes=(*trace.notes, f"For a growth of {factor:g}, {change} in the same hours."),
    )


def _windows(trace: Trace) -> tuple[float, float, int]:
    """The width of a window, how far time 0 lies within one, and how many there are in a day."""
    clock = wall_clock(trace)
    if clock is not None and trace.span >= MIN_WINDOWS * QUARTER_HOUR:
        return QUARTER_HOUR, float(clock.zero % QUARTER_HOUR), DAY // QUARTER_HOUR
    gaps = np.diff(trace.arrivals)
    width = min(GAPS_IN_A_WINDOW * float(np.median(gaps[gaps > 0])), trace.span) if trace.span else 1.0
    return width, 0.0, 1
