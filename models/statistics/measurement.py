"""What the statistical counters held over one period of a run. `metrics.py` computes results from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.counters import Tally
from ...engine.percentiles import Bins, LogHistogram, percentile_of
from ..network.outcomes import BALKED, DROPPED, JOCKEYED, REJECTED, RENEGED, RETRIED

PERCENTILES = (50, 90, 95, 99)
MAX_NUMBER_REPORTED = 200_000  # the distribution of the number in system is reported up to this number


@dataclass(frozen=True)
class Sample:
    """A summary of waits or of response times."""

    tally: Tally
    zeros: int
    bins: Bins  # from a LogHistogram
    values: NDArray[np.float64] | None  # in no particular order; only a replay keeps them

    @classmethod
    def of(cls, tally: Tally, histogram: LogHistogram, values: NDArray[np.float64] | None) -> Sample:
        return cls.sum([cls(tally, histogram.zeros, histogram.bins(), values)])

    @classmethod
    def sum(cls, parts: Sequence[Sample]) -> Sample:
        tally = Tally()
        for part in parts:
            tally.merge(part.tally)
        kept = [part.values for part in parts if part.values is not None]
        filled = [values for values in kept if len(values)] or kept[:1]
        values = None if not kept else filled[0] if len(filled) == 1 else np.concatenate(filled)
        return cls(tally, sum(part.zeros for part in parts), Bins.sum([part.bins for part in parts]), values)

    @cached_property
    def percentiles(self) -> dict[int, float]:
        """Each of PERCENTILES. They are exact if the values were kept, and otherwise within 1%."""
        if self.values is not None and len(self.values):
            found = _exact_percentiles(self.values)
        else:
            estimates = [percentile_of(self.zeros, self.bins, percent) for percent in PERCENTILES]
            found = np.clip(estimates, self.tally.least, self.tally.most).tolist()
        return dict(zip(PERCENTILES, found, strict=True))


def _exact_percentiles(values: NDArray[np.float64]) -> list[float]:
    """The same as `numpy.percentile`, but faster, because NumPy's fast search finds one rank at a time."""
    found, settled = [], 0
    for percent in PERCENTILES:
        rank, hundredths = divmod((len(values) - 1) * percent, 100)
        values[settled:].partition(rank - settled)
        settled = rank
        following = values[rank + 1 :].min() if hundredths else values[rank]
        found.append(float(values[rank] + (following - values[rank]) * hundredths / 100))
    return found


@dataclass(frozen=True)
class Measurement:
    """The contents of one JobCounters. Every field can be summed over periods. Times are in ticks."""

    time_with: Bins
    found_by_arrivals: Bins
    left_by_departures: Bins
    waits: Sample
    responses: Sample
    losses: NDArray[np.int64]
    busy_periods: int
    late: float  # NaN where there are no deadlines
    service_total: float
    wait_of_lost: float
    working_time: float
    server_time: float  # 0 where utilization has no meaning
    time_in_service: float  # summed over jobs; NaN where it is not counted

    @classmethod
    def sum(cls, parts: Sequence[Measurement]) -> Measurement:
        columns = {field.name: [getattr(part, field.name) for part in parts] for field in fields(cls)}
        totals: dict[str, Any] = {
            name: type(values[0]).sum(values) if isinstance(values[0], Bins | Sample) else sum(values)
            for name, values in columns.items()
        }
        return cls(**totals)

    def counts(self) -> dict[str, int]:
        """A whole run's jobs by outcome. A station counts retried as rejected, and jockeyed as reneged."""
        counts = {
            "completed": self.completed,
            "rejected": int(self.losses[REJECTED] + self.losses[RETRIED]),
            "balked": int(self.losses[BALKED]),
            "reneged": int(self.losses[RENEGED] + self.losses[JOCKEYED]),
            "dropped": int(self.losses[DROPPED]),
        }
        arrived = int(self.found_by_arrivals.total)
        return {"arrived": arrived, **counts, "in_system": arrived - sum(counts.values())}

    @property
    def completed(self) -> int:
        return self.waits.tally.count

    @cached_property
    def duration(self) -> float:
        return self.time_with.total

    @cached_property
    def time_in_system(self) -> float:
        """Summed over all jobs. It is the area under the number in system."""
        return float((self.time_with.amounts * self.time_with.numbers).sum())

    @property
    def time_in_queue(self) -> float:
        """Summed over all jobs. It is the area under the number in queue."""
        if math.isnan(self.time_in_service):  # use the waits of the jobs that have left, as in Little's law
            return self.waits.tally.sum + self.wait_of_lost
        area = self.time_in_system - self.time_in_service
        return area if area > 1e-11 * self.time_in_system else 0.0  # a smaller area is only rounding error

    def number_in_system(self) -> dict[str, list[float]]:
        """The distribution of the number present: over time, as arrivals find it, and as departures leave it.

        One that has no observations, or goes above MAX_NUMBER_REPORTED, is left out.
        """
        views = {
            "time": self.time_with,
            "arrivals": self.found_by_arrivals,
            "departures": self.left_by_departures,
        }
        return {
            name: [0.0] * bins.first + (bins.amounts / bins.total).tolist()
            for name, bins in views.items()
            if bins.total > 0 and bins.first + len(bins.amounts) <= MAX_NUMBER_REPORTED
        }


@dataclass(frozen=True)
class PeriodTotals:
    """The measurements of one period of a run: for the whole system, each class and each station."""

    system: Measurement
    classes: dict[str, Measurement]
    stations: dict[str, Measurement]

    @classmethod
    def sum(cls, periods: Sequence[PeriodTotals]) -> PeriodTotals:
        first = periods[0]
        # If there is only one class or station, its measurement is the system's, and is summed only once.
        system = Measurement.sum([period.system for period in periods])

        def summed(part: str) -> dict[str, Measurement]:
            return {
                name: system
                if each is first.system
                else Measurement.sum([getattr(period, part)[name] for period in periods])
                for name, each in getattr(first, part).items()
            }

        return cls(system, summed("classes"), summed("stations"))
