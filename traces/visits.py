"""The visits of an event log: the stations that each case went to, and the work that it brought to each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..foundation.arrays import Floats

Indexes = NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Visits:
    """The routes of a trace's jobs. Each job is a case, and each of its activities is a visit to a station.

    The arrays with a value for each visit list the visits of the first job in order, then those of the
    second job, and so on.
    """

    # For each job.
    cases: NDArray[Any]  # its name in the log
    counts: Indexes  # how many visits it makes
    # For each station.
    station_names: tuple[str, ...]
    most_busy: tuple[int, ...] | None  # the most activities that were seen in progress there at once
    # For each visit.
    stations: Indexes
    services: Floats | None
    gaps: Floats | None  # how long the case had been idle when the activity started
    rows: Indexes  # in the input, counted from 1

    def __len__(self) -> int:
        """The number of jobs."""
        return len(self.counts)

    def __getitem__(self, jobs: Indexes) -> Visits:
        """The visits of these jobs, in this order. A job may be named more than once."""
        counts = self.counts[jobs]
        chosen = np.repeat(self.firsts[jobs] - firsts_of(counts), counts) + np.arange(counts.sum())
        columns: dict[str, Any] = {
            name: values[chosen]
            for name in ("stations", "services", "gaps", "rows")
            if (values := getattr(self, name)) is not None
        }
        return replace(self, cases=self.cases[jobs], counts=counts, **columns)

    @property
    def firsts(self) -> Indexes:
        """The index of each job's first visit."""
        return firsts_of(self.counts)

    def moves(self) -> dict[tuple[int, int], int]:
        """How often jobs go from one station straight to another. The index -1 stands for the outside."""
        path = np.append(np.insert(self.stations, self.firsts, -1), -1)
        pairs, counts = np.unique(np.column_stack([path[:-1], path[1:]]), axis=0, return_counts=True)
        return dict(zip(map(tuple, pairs.tolist()), counts.tolist(), strict=True))


def firsts_of(counts: Indexes) -> Indexes:
    """Where each group begins, if groups of these sizes follow one another."""
    return np.cumsum(counts) - counts
