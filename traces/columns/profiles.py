"""What each column holds, judged by a sample of its cells: instants, dates, durations, labels and so on."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ..cells import digit_clocks, quantities, timestamps
from ..cells.cell_reader import CellReader, Moments, Numbers
from ..cells.names import unit_in, work_unit_in
from ..cells.timestamps import DAY, SECOND
from ..options import Options
from ..table import Table, holds_objects
from .hints import Hints, hints_in
from .roles import TIME_ROLES

Kind = Literal[
    "instants", "dates", "clock times", "durations", "numbers", "counts", "flags", "labels", "empty"
]
SAMPLE_ROWS = 500
MIN_READABLE_SHARE = 1 / 3  # A column with some bad cells is still of its kind.
MIN_ROWS_FOR_TREND = 5
TRUE_WORDS = ("y", "yes", "true", "t", "1", "1.0")
FALSE_WORDS = ("n", "no", "false", "f", "0", "0.0")
SECONDS_PER_DAY = DAY // SECOND


@dataclass(frozen=True)
class Profile:
    """One column of the sample."""

    name: str
    kind: Kind
    text: pl.Series  # The cells, with null where they are empty.
    hints: Hints
    # Seconds for instants, dates and clock times, and else the numbers in `unit`. NaN where unreadable.
    values: Floats
    unit: str | None = None
    # Durations like 5:30 are held as minutes and seconds, although they could be hours and minutes.
    has_two_fields: bool = False

    @property
    def is_time(self) -> bool:
        """Whether the cells are points on the calendar or on the clock."""
        return self.kind in ("instants", "dates", "clock times")

    @property
    def is_quantity(self) -> bool:
        """Whether the cells could be lengths of time."""
        return self.kind in ("durations", "numbers", "counts")

    @property
    def has_trend(self) -> bool:
        """Whether the values mostly rise or mostly fall from row to row, as the times in a log do."""
        steps = np.diff(self.values[~np.isnan(self.values)])
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return bool(rises + falls >= MIN_ROWS_FOR_TREND - 1 and max(rises, falls) >= 0.75 * (rises + falls))

    @property
    def is_row_number(self) -> bool:
        """Whether the values only count the rows."""
        steps = np.diff(self.values)
        if self.kind != "counts" or len(steps) < 2:
            return False
        # The sample of a large file is made of several pieces, with a leap between each two.
        return bool(np.all(steps > 0) and np.mean(steps == np.median(steps)) >= 0.9)

    def first_values(self) -> list[str]:
        """The first three cells that are not empty."""
        return self.text.drop_nulls().head(3).to_list()

    def to_dict(self) -> dict[str, Any]:
        """The profile as `describe` shows it."""
        return {"name": self.name, "holds": self.kind, "first_values": self.first_values()}


def sample_of(table: Table) -> pl.DataFrame:
    """Some rows of jobs: spread over the table, or from its top if the rest is slow to reach."""
    rows = table.fetch(table.names) if table.head is None else table.head
    if table.left_out is not None:
        rows = rows.filter(~table.left_out.head(len(rows)))
    elif table.head is not None and table.spread_rows is not None:
        rows = table.spread_rows()
    # The top says too little if its rows are left out, or if a column of times is only filled further down.
    timed = [name for name in table.names if max(hints_in(name)[role] for role in TIME_ROLES) > 2]
    is_too_little = any(rows[name].count() < MIN_ROWS_FOR_TREND for name in timed) or len(rows) < 30
    if table.head is not None and is_too_little:
        rows = table.own_columns() if table.left_out is None else table.own_columns().filter(~table.left_out)
    return rows.gather_every(len(rows) // SAMPLE_ROWS + 1)


def profiles_of(table: Table, sample: pl.DataFrame, options: Options) -> dict[str, Profile]:
    """The profile of each column of the sample. No cell makes this fail."""
    profiles = {column.name: _profile(table, column, options) for column in sample}
    if any(each.kind == "dates" for each in profiles.values()) and not options.time_unit:
        profiles |= _digit_clocks(profiles)
    clocks = [each.values for each in profiles.values() if each.kind == "clock times"]
    return {name: _as_start_if_it_is_one(each, clocks) for name, each in profiles.items()}


def _profile(table: Table, column: pl.Series, options: Options) -> Profile:
    name, nothing = column.name, np.full(len(column), np.nan)
    hints = hints_in(name) if table.named else Hints({}, is_understood=False)
    if holds_objects(column):
        return Profile(name, "labels", pl.Series(name, [str(column.dtype)] * len(column)), hints, nothing)
    text = column.dt.to_string("polars") if column.dtype == pl.Duration else quantities.cleaned(column)
    labels = Profile(name, "labels", text, hints, nothing)
    cells = text.drop_nulls()
    if cells.is_empty():
        return replace(labels, kind="empty")
    if cells.str.contains(r"\d").sum() < MIN_READABLE_SHARE * len(cells):
        is_flag = cells.str.to_lowercase().is_in([*TRUE_WORDS, *FALSE_WORDS]).all()
        return replace(labels, kind="flags") if is_flag else labels

    # What the cells leave open is asked later, and only for the columns that are used.
    assumed = replace(options, date_order=options.date_order or "mdy", decimal=options.decimal or ".")
    for settings in (options, assumed):
        with contextlib.suppress(SojournError):
            found = _read(labels, CellReader(table, column.to_frame(), settings))
            readable = np.count_nonzero(~np.isnan(found.values))
            return found if readable >= MIN_READABLE_SHARE * len(cells) else labels
    return labels


def _read(profile: Profile, reader: CellReader) -> Profile:
    name, hints, cells = profile.name, profile.hints, reader.columns[profile.name]
    names_length = bool(hints["wait"] or hints["gap"] or hints["service"] and not hints["arrival"])
    names_instant = bool(hints["arrival"] or hints["start"] or hints["end"] or hints["date"])
    is_written_time = cells.dtype in (pl.Datetime, pl.Date, pl.Time) or reader.holds_timestamps(name)

    if not is_written_time and not names_length and (days := _compact_dates(profile, reader)) is not None:
        return replace(profile, kind="dates", values=_seconds(days))
    if is_written_time or not names_length and not hints.names_other:
        times = reader.instants(name)
        if isinstance(times, Moments):
            values = _seconds(times.values)
            timed = replace(profile, values=values)
            # A telephone number has as many digits as the seconds since 1970.
            if times.dated and (is_written_time or names_instant or _could_be_a_log(timed)):
                only_dates = not times.counted_in and not np.any(values % SECONDS_PER_DAY > 0)
                return replace(timed, kind="dates" if only_dates else "instants")
            if not times.dated and (not is_written_time or _is_clock(timed, names_length)):
                return replace(timed, kind="clock times")
        reader.replace(name, cells)
    return _as_quantity(profile, reader)


def _as_quantity(profile: Profile, reader: CellReader) -> Profile:
    name = profile.name
    stated = reader.table.units.get(name) or unit_in(name) or work_unit_in(name)
    cells = profile.text.drop_nulls()
    two_fields = stated is None and bool(quantities.has_two_fields(cells).all())
    lengths: Numbers = reader.durations(name, "min" if two_fields else stated)
    values = lengths.values.to_numpy().astype(float)
    values[np.isinf(values)] = np.nan
    kind: Kind = "durations"
    if lengths.form == "numbers" and not unit_in(name):
        kind = "numbers" if np.any(values % 1 > 0) else "counts"
    return replace(profile, kind=kind, values=values, unit=lengths.unit, has_two_fields=two_fields)


def _compact_dates(profile: Profile, reader: CellReader) -> pl.Series | None:
    """Dates like 980310. Under another name they could be any numbers, unless they repeat in order."""
    days = digit_clocks.compact_dates(reader.columns[profile.name], reader.options.date_order)
    if not days or reader.options.time_unit and not profile.hints["date"]:
        return None
    first = next(iter(days.values()))
    known = first.drop_nulls()
    repeats_in_order = known.is_sorted() and known.n_unique() * 2 <= len(known)
    return first if profile.hints["date"] or repeats_in_order and not profile.hints.names_other else None


def _could_be_a_log(times: Profile) -> bool:
    seconds = times.values
    span = np.nanmax(seconds) - np.nanmin(seconds) if np.any(seconds > 0) else np.inf
    return times.has_trend and span < 3 * 365 * SECONDS_PER_DAY and len(np.unique(np.diff(seconds))) > 2


def _is_clock(profile: Profile, names_length: bool) -> bool:
    """Whether cells like 0:03:20 are times of day, and not durations."""
    if profile.text.str.contains("[AaPp][.]?[Mm]").any():
        return True
    if names_length or np.isnan(profile.values).all():
        return False
    if profile.hints.names_event or profile.hints["arrival"] and profile.hints.is_understood:
        return True
    return profile.has_trend or bool(np.nanmedian(profile.values) > 3 * 3600)


def _digit_clocks(profiles: dict[str, Profile]) -> dict[str, Profile]:
    """Beside dates, arrivals like 855 and 905 are times of day, and so are the starts and ends."""
    named = [each for each in profiles.values() if each.kind in ("counts", "numbers") and each.unit is None]
    named = [each for each in named if each.hints.names_event]
    if not any(
        each.hints["arrival"] and digit_clocks.could_be_times_of_day(each.text, beside_dates=True)
        for each in named
    ):
        return {}
    clocks = {}
    for each in named:
        fields = timestamps.fields_of(digit_clocks.as_times_of_day(each.text))
        values = _seconds(timestamps.nanoseconds_of(fields, "dmy")["time"])
        clocks[each.name] = replace(each, kind="clock times", values=values)
    return clocks


def _as_start_if_it_is_one(profile: Profile, clocks: list[Floats]) -> Profile:
    """A "service time" of 09:05 beside an arrival at 09:00 says when the service began."""
    if profile.hints["service"] <= 2 or profile.hints["arrival"]:
        return profile
    as_start = replace(profile, hints=replace(profile.hints, weights={"start": 2.5, "arrival": 1.0}))
    if profile.is_time:
        return as_start if profile.kind != "dates" else profile
    values = profile.values * (60 if profile.has_two_fields else 1)
    if profile.kind == "durations" and profile.unit == "s" and np.nanmedian(values) > 5 * 3600:
        for clock in clocks:
            if np.mean(np.abs(values - clock) < 2 * 3600) >= 0.8:
                return replace(as_start, kind="clock times", values=values, has_two_fields=False)
    return profile


def _seconds(nanoseconds: pl.Series) -> Floats:
    return (nanoseconds // 1000).cast(pl.Float64).to_numpy() / 10**6
