"""A table of what the statistical counters held, with a row for each period.

A period may be a segment of one run, or a whole replication. The table is summed and summarized by NumPy, all
rows in one step. So a thousand short replications cost little more than their events.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.counters import Tally
from ...engine.percentiles import Bins, percentiles_of
from ...foundation.arrays import Floats
from ..network.outcomes import OUTCOMES
from .measurement import (
    ByPart,
    HasPercentiles,
    Measurement,
    PeriodTotals,
    Sample,
    Sums,
    counts_of,
    exact_percentiles,
)

Indexes = NDArray[np.int64]

SAMPLES = ("waits", "responses")
DISTRIBUTIONS = ("time_with", "found_by_arrivals", "left_by_departures", *SAMPLES)
TALLY = ("count", "origin", "total", "squares", "least", "most")
# The columns, in the order in which `JobCounters.close_period` writes them. The column that has the name of
# a distribution says how many of its bins are not empty.
COLUMNS = (
    *("area_beyond_servers", "square_area_beyond_servers"),
    *("time_empty", "time_with", "duration", "time_in_system", "square_area"),
    *("found_by_arrivals", "arrivals", "left_by_departures"),
    *(f"{sample}{part}" for sample in SAMPLES for part in (*(f".{each}" for each in TALLY), ".zeros", "")),
    *(f"losses.{outcome}" for outcome in range(len(OUTCOMES))),
    *("busy_periods", "late", "in_time", "stranded", "service_total", "wait_of_lost"),
    *("slowdown_total", "with_slowdown", "bounded_slowdown_total"),
    *("working_time", "server_time", "time_in_service"),
)
INDEX = {name: index for index, name in enumerate(COLUMNS)}
PLAIN_SUMS = [each.name for each in fields(Sums) if each.name not in (*SAMPLES, "losses")]
LOSSES = slice(INDEX["losses.0"], INDEX["losses.0"] + len(OUTCOMES))
OCCUPANCY = slice(INDEX["duration"], INDEX["square_area"] + 1)


@dataclass(frozen=True)
class Periods:
    """What one part of a model counted. `periods["duration"]` is a column of the table."""

    table: Floats
    # For each distribution: the number and the amount of each bin that is not empty, row after row.
    bins: dict[str, Floats]
    # Only a replay has these: for each of SAMPLES, the arrays that hold the values of each row.
    values: dict[str, list[list[Floats]]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, column: str) -> Floats:
        return self.table[:, INDEX[column]]

    @property
    def occupancy(self) -> Floats:
        """Three columns: the duration, and the integrals of the number of jobs present and of its square."""
        return self.table[:, OCCUPANCY]

    @classmethod
    def joined(cls, tables: Sequence[Periods]) -> Periods:
        """All the rows of several tables."""
        return cls(
            np.concatenate([each.table for each in tables]),
            {name: np.concatenate([each.bins[name] for each in tables]) for name in DISTRIBUTIONS},
            {name: [row for each in tables for row in each.values[name]] for name in tables[0].values},
        )

    def total(self, first: int = 0, end: int | None = None) -> Measurement:
        """The sum of the rows `first:end`."""
        rows = self.table[first:end]
        sums = rows.sum(axis=0).tolist()
        parts: dict[str, Any] = {name: sums[INDEX[name]] for name in PLAIN_SUMS}
        for name in DISTRIBUTIONS:
            start = 2 * int(self[name][:first].sum()) if first else 0
            pairs = self.bins[name][start : start + 2 * int(sums[INDEX[name]])]
            parts[name] = Bins.of(pairs[0::2].astype(np.int64), pairs[1::2])
        for name in SAMPLES:
            values = list(chain(*self.values[name][first:end])) if self.values else None
            tally = _merged_tally(rows[:, INDEX[f"{name}.count"] : INDEX[f"{name}.most"] + 1])
            parts[name] = Sample(tally, int(sums[INDEX[f"{name}.zeros"]]), parts[name], values)
        return Measurement(**parts, losses=np.array(sums[LOSSES], dtype=np.int64))

    def counts(self) -> dict[str, int]:
        """The same as `total().counts()`, but much quicker."""
        sums = self.table.sum(axis=0).tolist()
        return counts_of(sums[INDEX["arrivals"]], sums[INDEX["waits.count"]], sums[LOSSES])

    def summed(self, groups: Indexes, count: int) -> Periods:
        """A table of `count` rows. Row i is added to row `groups[i]`, or left out if that is -1."""
        is_used = groups >= 0
        rows, targets = self.table[is_used], groups[is_used]
        cells = targets[:, None] * len(COLUMNS) + np.arange(len(COLUMNS))
        table = np.zeros((count, len(COLUMNS)))
        table.ravel()[:] = np.bincount(cells.ravel(), rows.ravel(), table.size)
        summed = Periods(table, {}, {name: [] for name in self.values})
        for name in SAMPLES:
            columns = slice(INDEX[f"{name}.count"], INDEX[f"{name}.most"] + 1)
            _merge_tallies(rows[:, columns], targets, table[:, columns])
        for name in DISTRIBUTIONS:
            owners = np.repeat(groups, self[name].astype(np.int64))
            summed[name][:], summed.bins[name] = _merged_bins(self.bins[name], owners, count)
        for name, values in self.values.items():
            members = (np.flatnonzero(groups == group) for group in range(count))
            summed.values[name] += [list(chain(*(values[row] for row in each))) for each in members]
        return summed

    def sums(self) -> Sums:
        """The table as the formulas of the metrics read it. In place of each number there is a column."""
        plain = {name: self[name] for name in PLAIN_SUMS}
        samples = {name: _Samples(self, name) for name in SAMPLES}
        return Sums(**plain, **samples, losses=self.table[:, LOSSES])  # type: ignore[arg-type]


class PeriodsByPart(ByPart[Periods]):
    """The tables of the whole system, of each class and of each station. They all have the same rows."""

    def total(self, first: int = 0, end: int | None = None) -> PeriodTotals:
        return PeriodTotals.combined(lambda tables: tables[0].total(first, end), [self])

    def summed(self, groups: Indexes, count: int) -> PeriodsByPart:
        return PeriodsByPart.combined(lambda tables: tables[0].summed(groups, count), [self])


class _Samples(HasPercentiles):
    """The waits or the response times of a table. It is like a Sample and its Tally, but gives columns."""

    def __init__(self, periods: Periods, name: str) -> None:
        self._periods, self._name = periods, name
        self.tally = self
        self.count, self.zeros = periods[f"{name}.count"], periods[f"{name}.zeros"]
        self._total = periods[f"{name}.total"]
        self.sum = periods[f"{name}.origin"] * self.count + self._total

    @property
    def maximum(self) -> Floats:
        return np.where(self.count > 0, self._periods[f"{self._name}.most"], np.nan)

    @property
    def sd(self) -> Floats:
        count = np.where(self.count > 1, self.count, np.nan)
        squares = self._periods[f"{self._name}.squares"] - self._total * self._total / count
        return np.sqrt(np.maximum(squares, 0.0) / (count - 1))

    def percentiles(self, percents: Sequence[float]) -> Floats:
        """A row for each percent. The table must come from `summed`, which sorts the bins of a row."""
        periods, name = self._periods, self._name
        if periods.values:
            return np.array([exact_percentiles(row, percents) for row in periods.values[name]]).T
        pairs = periods.bins[name]
        found = percentiles_of(self.zeros, self.count, pairs[0::2], pairs[1::2], percents)
        return np.clip(found, periods[f"{name}.least"], periods[f"{name}.most"])


def _merged_tally(rows: Floats) -> Tally:
    """One Tally from rows with the columns of TALLY."""
    merged, each = Tally(), Tally()
    for count, each.origin, each.total, each.squares, each.least, each.most in rows.tolist():
        each.count = int(count)
        merged.merge(each)
    return merged


def _merge_tallies(rows: Floats, targets: Indexes, merged: Floats) -> None:
    """Do what `Tally.merge` does, for many tallies at once. Both tables have the columns of TALLY."""
    counts, origins, totals, squares, least, most = rows.T
    _, new_origins, new_totals, new_squares, new_least, new_most = merged.T
    new_origins[:], new_least[:], new_most[:] = np.inf, np.inf, -np.inf
    np.minimum.at(new_origins, targets, np.where(counts > 0, origins, np.inf))
    new_origins[new_origins == np.inf] = 0.0
    np.minimum.at(new_least, targets, least)
    np.maximum.at(new_most, targets, most)
    shifts = origins - new_origins[targets]
    new_squares[:] = np.bincount(targets, squares + shifts * (2 * totals + shifts * counts), len(merged))
    new_totals[:] = np.bincount(targets, totals + shifts * counts, len(merged))


def _merged_bins(pairs: Floats, owners: Indexes, count: int) -> tuple[Indexes, Floats]:
    """Add up the bins that have the same number and the same owner. An owner of -1 means none.

    Returns how many bins each owner has, and their pairs in order.
    """
    numbers, amounts = pairs[0::2].astype(np.int64), pairs[1::2]
    if len(owners) and owners.min() < 0:
        is_kept = owners >= 0
        owners, numbers, amounts = owners[is_kept], numbers[is_kept], amounts[is_kept]
    if not len(owners):
        return np.zeros(count, dtype=np.int64), np.empty(0)
    lowest = int(numbers.min())
    bits = int(numbers.max() - lowest).bit_length()
    keys: NDArray[Any] = (owners << bits) + (numbers - lowest)
    if count << bits < 4 * len(keys):  # Most bins are in use, so counting is quicker than sorting.
        sums: NDArray[Any] = np.bincount(keys, amounts)
        keys = np.flatnonzero(sums != 0)
        sums = sums[keys]
    else:
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
        keys, sums = keys[starts], np.add.reduceat(amounts[order], starts)
    merged = np.empty(2 * len(keys))
    merged[0::2], merged[1::2] = (keys & ((1 << bits) - 1)) + lowest, sums
    return np.diff(np.searchsorted(keys, np.arange(count + 1) << bits)), merged
