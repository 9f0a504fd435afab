"""Per-job results in the trace's own terms: with its columns, and with timestamps where it had them."""

import polars as pl

from .cells.names import words_of
from .trace import Calendar, Trace

_INSTANTS = ("arrival", "start", "end")
_LATEST_NANOSECOND = 2**63 - 2**20


def in_terms_of(trace: Trace, jobs: pl.DataFrame) -> pl.DataFrame:
    """The jobs with timestamps, and then the input's columns. A name that is in use gets `trace_` first."""
    if trace.calendar is not None:
        jobs = jobs.with_columns(_timestamps(jobs[name], trace.calendar) for name in _INSTANTS)
    if trace.provenance.own_columns is None:
        return jobs
    own = trace.provenance.own_columns()
    if trace.visits is not None:
        own = own[jobs["row"] - 1]
    elif len(own) != len(jobs) or not jobs["job"].equals(pl.int_range(1, len(own) + 1, eager=True)):
        own = own[jobs["job"] - 1]
    taken = {tuple(words_of(name)) for name in jobs.columns}
    names: list[str] = []
    for name in own.columns:
        if tuple(words_of(name)) in taken:
            name = f"trace_{name}"
            while name in own.columns or name in names:
                name = f"trace_{name}"
        names.append(name)
    return jobs.hstack([column.alias(name) for column, name in zip(own, names, strict=True)])


def _timestamps(seconds: pl.Series, calendar: Calendar) -> pl.Series:
    latest = seconds.max()
    if isinstance(latest, float) and max(calendar.origin, 0) + latest * 1e9 > _LATEST_NANOSECOND:
        return seconds  # Past the year 2262, which only a hopeless overload reaches.
    whole = seconds.floor()
    nanoseconds = whole.cast(pl.Int64) * 10**9 + _fraction(seconds, whole) + calendar.origin
    if calendar.dated:
        times = nanoseconds.cast(pl.Datetime("ns"))
        if calendar.zone is None:
            return times
        return times.dt.replace_time_zone("UTC").dt.convert_time_zone(calendar.zone)
    # The hours go on past 24, so that the days stay apart.
    time = pl.first().cast(pl.Datetime("ns")).dt.to_string("%M:%S%.f")
    hours = (pl.first() // (3600 * 10**9)).cast(pl.String).str.zfill(2)
    return nanoseconds.to_frame().select((hours + ":" + time).alias(seconds.name)).to_series()


def _fraction(seconds: pl.Series, whole: pl.Series) -> pl.Series:
    """Nanoseconds past the second. After some weeks a float no longer holds them, only microseconds."""
    step = 1000 if (whole >= 2**22).any() else 1
    return ((seconds - whole) * (10**9 // step)).round().cast(pl.Int64) * step
