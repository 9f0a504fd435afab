"""What-if changes to a trace: faster, slower, with their gaps in random order, or with sizes drawn anew."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..foundation.arrays import Floats
from ..foundation.errors import SojournError, quoted
from . import decimals
from .columns.own_files import ONLY_FIRST_SIZES
from .columns.roles import JOB_FIELDS
from .trace import Trace

# The roles that are also keys of a model, and the trace's field for each.
REPLACEABLE = {role: field for role, field in JOB_FIELDS.items() if role != "class"}


def without_replaced(trace: Trace, keys: Collection[str]) -> Trace:
    """The trace without the columns that these keys of a model replace."""
    for role, field in REPLACEABLE.items():
        if role in keys and getattr(trace, field) is not None:
            notes = (*trace.notes, f"The {role} that was given takes the place of the trace's own.")
            trace = replace(trace, notes=notes, **{field: None})  # type: ignore[arg-type]
    if "service" in keys and ONLY_FIRST_SIZES in trace.warnings:
        trace = replace(trace, warnings=tuple(each for each in trace.warnings if each != ONLY_FIRST_SIZES))
    return trace


def gaps_of(trace: Trace) -> Floats:
    """The time from each arrival to the next."""
    return decimals.difference(trace.arrivals[1:], trace.arrivals[:-1])


def with_load_factor(trace: Trace, factor: float | str) -> Trace:
    """The trace with `factor` times the arrival rate: every gap is divided by it."""
    try:
        # Through text, so that 1.2 is six fifths and not the float nearest to that.
        exact = Fraction(str(factor)) if "/" in str(factor) else Fraction(str(float(factor)))
    except (ValueError, TypeError, ZeroDivisionError):
        exact = Fraction(0)
    if not 1e-9 <= exact <= 1e9:
        raise SojournError(f"The load factor must be a positive number, such as 1.2, not {quoted(factor)}.")
    if exact == 1:
        return trace
    note = f"Jobs arrive {float(exact):g} times as fast as recorded."
    return _with_arrivals(trace, decimals.scaled(trace.arrivals, 1 / exact), note)


def with_gaps_shuffled(trace: Trace, generator: np.random.Generator) -> Trace:
    """The trace with the same gaps and sizes, but no correlation among the gaps."""
    steps = np.concatenate([trace.arrivals[:1], generator.permutation(gaps_of(trace))])
    return _with_arrivals(trace, decimals.running_total(steps), "The gaps between arrivals were shuffled.")


def _with_arrivals(trace: Trace, arrivals: Floats, note: str) -> Trace:
    # The observed times belong to the recorded arrivals. The abandoned jobs stay, only to be counted.
    return replace(trace, arrivals=arrivals, starts=None, ends=None, notes=(*trace.notes, note))
