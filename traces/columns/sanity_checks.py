"""Signs that a table which reads without fault does not mean what it was taken to mean."""

import numpy as np

from ...foundation.errors import option, quoted
from ..questions import Question
from ..trace import Trace
from .hints import hints_in
from .profiles import SECONDS_PER_DAY

_YEAR = 365 * SECONDS_PER_DAY
_SAMPLE = 1000
MAX_PLAUSIBLE_LOAD = 1000
ABSURD_LOAD = 10_000
MIN_JOBS_FOR_LOAD = 20


def check_assumed_unit(trace: Trace, role: str, unit: str, *, has_digit_clocks: bool) -> list[str]:
    """Ask for the unit of the service or the wait, if the one that was assumed is implausible.

    Programs expect that a table with the usual names, such as "arrival" and "duration", is read in
    seconds. Such a table gets a warning, which is returned, unless seconds cannot be right.
    """
    if trace.services is None or trace.calendar is None or len(trace) < 5 or not trace.span:
        return []
    columns = dict(trace.provenance.columns)
    column, hints = columns[role], hints_in(columns[role])
    is_usual = role == "service" and hints.is_understood and not hints.names_stay and not has_digit_clocks
    is_usual = is_usual and hints_in(columns.get("arrival", "")).is_understood
    load, typical = _load(trace), float(np.median(trace.services[:_SAMPLE]))
    if role == "wait" and trace.starts is not None:
        waits = trace.starts[:_SAMPLE] - trace.arrivals[:_SAMPLE]
        load, typical = 0.0, float(np.median(waits[waits > 0])) if np.any(waits > 0) else 0.0
    to_the_minute = not np.any(trace.arrivals[:_SAMPLE] % 60)
    if load > (ABSURD_LOAD if is_usual else MAX_PLAUSIBLE_LOAD) and len(trace) >= MIN_JOBS_FOR_LOAD:
        effect, units = f"would keep {load:,.0f} servers busy", ["ms" if unit == "s" else "us", unit]
    elif to_the_minute and 0 < typical < 60 and load < 0.1 and unit == "s":
        effect, units = "would be shorter than the minutes in which the arrivals are written", ["min", "s"]
        units = units if np.any(trace.arrivals[:_SAMPLE] % 3600) else ["h", "min"]
        if is_usual:
            return [
                f"{quoted(column)} is probably not in seconds: a typical {role} of {typical:.3g} s is "
                "shorter than the minutes in which the arrivals are written."
            ]
    elif hints.names_stay and typical >= 10 and unit == "s":
        # Servers log their response times in milliseconds, and desks their resolution times in hours.
        effect = "is unlikely under that name"
        units = ["min", "h"] if to_the_minute else ["ms", "s"]
    else:
        return []
    raise Question(
        f"Column {quoted(column)} states no unit. In {'seconds' if unit == 's' else unit}, a typical "
        f"{role} of {typical:.3g} {effect}. Say which unit it has with {option('duration_unit')}.",
        [{"duration_unit": each} for each in units],
    )


def has_absurd_sizes(trace: Trace) -> bool:
    """Whether the sizes are such that a command which gives them should not be offered."""
    is_in_seconds = trace.unit == "s" and trace.provenance.work_unit is None
    if is_in_seconds and trace.services is not None and np.median(trace.services[:_SAMPLE]) > 5 * _YEAR:
        return True  # These are rather telephone numbers, or the like.
    return _mostly_zero(trace) is not None or _huge_load(trace) is not None and _load(trace) > ABSURD_LOAD


def sanity_warnings(trace: Trace, *, by_position: bool, by_format: bool) -> list[str]:
    """Warnings about a trace that looks unlike a real one.

    `by_position` says that the arrivals had no header, and `by_format` that the format states the roles.
    """
    found = [_stray_date(trace), _may_be_gaps(trace) if by_position else None]
    if not by_format:
        found += [_only_dates(trace) or _evenly_spaced(trace) or _many_at_midnight(trace)]
        found += [_huge_load(trace), _mostly_zero(trace)]
    return [warning for warning in found if warning]


def _load(trace: Trace) -> float:
    return 0.0 if trace.services is None or not trace.span else float(trace.services.sum() / trace.span)


def _only_dates(trace: Trace) -> str | None:
    if trace.calendar is None or not trace.calendar.dated or len(trace) < 3:
        return None
    sample = trace.arrivals[:: len(trace) // _SAMPLE + 1]
    if trace.calendar.moment(0).time().isoformat() != "00:00:00" or np.any(sample % SECONDS_PER_DAY):
        return None
    return (
        "Every job arrives at midnight, because the arrivals are dates without a time of day. "
        f"If a column has the times, give {option('columns', {'arrival': 'NAME'})}."
    )


def _many_at_midnight(trace: Trace) -> str | None:
    """Some systems write 0:00:00 for a time that a job does not have."""
    if trace.calendar is None:
        return None
    sample = trace.arrivals[:: len(trace) // _SAMPLE + 1]
    seconds = (sample + trace.calendar.origin % (SECONDS_PER_DAY * 10**9) / 10**9) % SECONDS_PER_DAY
    # On a clock of whole hours, many jobs may really arrive at midnight.
    if np.sum(seconds == 0) < max(5, 0.1 * len(sample)) or not np.any(seconds % 3600):
        return None
    return (
        f"About {np.mean(seconds == 0):.0%} of the jobs arrive at exactly 0:00:00. If that stands for no "
        f"time, choose another column with {option('columns', {'arrival': 'NAME'})}."
    )


def _evenly_spaced(trace: Trace) -> str | None:
    gaps = np.diff(trace.arrivals[:_SAMPLE])
    if trace.calendar is None or len(gaps) < 10:
        return None
    if (gap := np.median(gaps)) < 300 or np.mean(gaps == gap) < 0.9:
        return None
    return (
        f"The rows are {gap / 60:g} minutes apart, evenly. If each row sums up a period, "
        "this is not a trace: a trace has one row for each job."
    )


def _huge_load(trace: Trace) -> str | None:
    has_times = trace.unit is not None and trace.provenance.work_unit is None
    if len(trace) < MIN_JOBS_FOR_LOAD or not has_times or _load(trace) <= MAX_PLAUSIBLE_LOAD:
        return None
    return (
        f"These jobs would keep {_load(trace):,.0f} servers of speed 1 busy. If that is not so, check the "
        f"service's column and its unit ({option('duration_unit')})."
    )


def _mostly_zero(trace: Trace) -> str | None:
    zeros = 0 if trace.services is None else len(trace) - np.count_nonzero(trace.services)
    if len(trace) < MIN_JOBS_FOR_LOAD or 2 * zeros <= len(trace):
        return None
    return (
        f"{zeros:,} of {len(trace):,} jobs have a service of 0. If they were never served, say which column "
        f"shows that with {option('columns', {'outcome': 'NAME'})}, or leave them out with {option('where')}."
    )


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


def _may_be_gaps(trace: Trace) -> str | None:
    if trace.rows is None or trace.calendar is not None or len(trace) < 2:
        return None
    if np.mean(np.diff(trace.rows) < 0) < 0.3:
        return None
    flag = option("columns", {"gap": 1})
    return f"Column 1 goes up and down. If it holds the gaps between arrivals, give {flag}."
