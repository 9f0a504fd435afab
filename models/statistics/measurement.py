"""The report generator's arithmetic: what the counters held over a stretch of a run, and its metrics."""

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
from ..building.ticks import Ticks
from ..network.jobs import BALKED, DROPPED, JOCKEYED, REJECTED, RENEGED, RETRIED

PERCENTILES = (50, 90, 95, 99)
LONGEST_DISTRIBUTION = 200_000  # of the number in system


@dataclass(frozen=True)
class Sample:
    """Waits or response times, summarised."""

    tally: Tally
    zeros: int
    bins: Bins  # a LogHistogram's
    values: NDArray[np.float64] | None  # in no particular order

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
    """As `numpy.percentile`, but faster: NumPy vectorises the search only for one rank at a time."""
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
    """Everything here adds up over stretches. Times are in the run's ticks. JobCounters says what each is."""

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
        """For a whole run. To its station, a job that will retry is rejected and one that jockeys reneges."""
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

    def ratios(self, ticks: Ticks) -> dict[str, tuple[float, float]]:
        from .metrics import ratios_of

        return ratios_of(self, ticks)

    def metrics(self, ticks: Ticks) -> dict[str, float | None]:
        from .metrics import values_of

        return values_of(self, ticks)

    def number_in_system(self) -> dict[str, list[float]]:
        """Leaves out a view that saw nothing, or saw more than LONGEST_DISTRIBUTION jobs."""
        views = {
            "time": self.time_with,
            "arrivals": self.found_by_arrivals,
            "departures": self.left_by_departures,
        }
        return {
            name: [0.0] * bins.first + (bins.amounts / bins.total).tolist()
            for name, bins in views.items()
            if bins.total > 0 and bins.first + len(bins.amounts) <= LONGEST_DISTRIBUTION
        }


@dataclass(frozen=True)
class PeriodTotals:
    """One stretch of a run: the whole system, each class and each station."""

    system: Measurement
    classes: dict[str, Measurement]
    stations: dict[str, Measurement]

    @classmethod
    def sum(cls, batches: Sequence[PeriodTotals]) -> PeriodTotals:
        first = batches[0]
        # A lone class or station shares the system's measurement, and goes on sharing it.
        system = Measurement.sum([batch.system for batch in batches])

        def summed(part: str) -> dict[str, Measurement]:
            return {
                name: system
                if each is first.system
                else Measurement.sum([getattr(b, part)[name] for b in batches])
                for name, each in getattr(first, part).items()
            }

        return cls(system, summed("classes"), summed("stations"))
