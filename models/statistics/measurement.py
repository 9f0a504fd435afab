"""What the statistical counters held over one period of a run. `metrics.py` computes results from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...engine.counters import Tally
from ...engine.percentiles import CHUNK, Bins
from ...foundation.arrays import Floats
from ..network.outcomes import BALKED, DROPPED, JOCKEYED, REJECTED, RENEGED, RETRIED

T = TypeVar("T")

PERCENTILES = (50, 90, 95, 99)
MAX_NUMBER_REPORTED = 200_000  # the distribution of the number in system is reported up to this number


class HasPercentiles:
    """Finds the usual percentiles together, because that is quicker than one by one."""

    def percentiles(self, percents: Sequence[float]) -> Any:
        raise NotImplementedError

    def percentile(self, percent: float) -> Any:
        return self._usual[percent] if percent in PERCENTILES else self.percentiles([percent])[0]

    @cached_property
    def _usual(self) -> dict[float, Any]:
        return dict(zip(PERCENTILES, self.percentiles(PERCENTILES), strict=True))


@dataclass(frozen=True)
class Sample(HasPercentiles):
    """A summary of waits or of response times."""

    tally: Tally
    zeros: int
    bins: Bins  # from a LogHistogram
    values: list[Floats] | None  # in a few arrays, and in no particular order; only a replay keeps them

    @classmethod
    def sum(cls, parts: Sequence[Sample]) -> Sample:
        tally = Tally()
        for part in parts:
            tally.merge(part.tally)
        values = [array for part in parts for array in part.values or ()] or None
        return cls(tally, sum(part.zeros for part in parts), Bins.sum([part.bins for part in parts]), values)

    def percentiles(self, percents: Sequence[float]) -> list[float]:
        """They are exact if the values were kept, and otherwise within 1%."""
        if self.values is not None:
            return exact_percentiles(self.values, percents, self.bins)
        estimates = self.bins.percentiles(self.zeros, percents)
        return [min(max(each, self.tally.least), self.tally.most) for each in estimates]


def exact_percentiles(
    arrays: list[Floats], percents: Sequence[float], bins: Bins | None = None
) -> list[float]:
    """The same as `numpy.percentile`. With the bins of the values' LogHistogram, only a few are sorted."""
    count = sum(map(len, arrays))
    if count == 0:
        return [np.nan] * len(percents)
    whole, hundredths = np.divmod((count - 1) * np.array(percents), 100)
    ranks = np.array([whole, whole + (hundredths > 0)], dtype=np.int64)
    if bins is not None and count > CHUNK:
        arrays, ranks = bins.near_ranks(arrays, ranks)
    values = np.concatenate(arrays)
    values.sort()
    lower, upper = values[ranks]
    return [float(each) for each in lower + (upper - lower) * hundredths / 100]


@dataclass(frozen=True)
class Sums:
    """What the formulas of the metrics read. Every field can be summed over periods. Times are in ticks.

    `Periods.sums` puts a whole column in place of each number, so a formula must also work on arrays.
    """

    waits: Sample
    responses: Sample
    losses: NDArray[np.int64]  # by outcome
    arrivals: float
    duration: float
    time_empty: float
    time_in_system: float  # summed over jobs; it is the area under the number in system
    square_area: float  # under the square of that number
    # The same two areas for the number of jobs present less the servers, or 0 if that is more.
    area_beyond_servers: float
    square_area_beyond_servers: float
    busy_periods: float
    late: float  # NaN where there are no deadlines
    in_time: float  # jobs that have left, and whose service began within their limit; NaN without a limit
    stranded: float  # jobs that can never be served
    service_total: float
    wait_of_lost: float
    slowdown_total: float
    with_slowdown: float  # the jobs in that total
    bounded_slowdown_total: float
    working_time: float
    server_time: float  # 0 where utilization has no meaning
    time_in_service: float  # summed over jobs; NaN where it is not counted

    @property
    def completed(self) -> int:
        return self.waits.tally.count

    @property
    def time_in_queue(self) -> Any:
        """Summed over all jobs. It is the area under the number in queue."""
        if np.isnan(self.time_in_service).any():  # use the waits of the jobs that left, as in Little's law
            return self.waits.tally.sum + self.wait_of_lost
        area = self.time_in_system - self.time_in_service
        return abs(area) * (area > 1e-11 * self.time_in_system)  # a smaller area is only rounding error

    @property
    def sd_in_system(self) -> Any:
        return _sd_over_time(self.time_in_system, self.square_area, self.duration)

    @property
    def sd_in_queue(self) -> Any:
        """It is found from the number present, so it is NaN if a job waited while a server had none."""
        is_known = abs(self.time_in_queue - self.area_beyond_servers) <= 1e-9 * self.time_in_system
        sd = _sd_over_time(self.area_beyond_servers, self.square_area_beyond_servers, self.duration)
        return np.where(is_known, sd, np.nan)


def _sd_over_time(area: Any, square_area: Any, duration: Any) -> Any:
    duration = np.where(duration > 0, duration, np.nan)
    variance = square_area / duration - (area / duration) ** 2
    return np.sqrt(abs(variance) * (variance > 1e-12 * square_area / duration))  # Less is rounding error.


@dataclass(frozen=True)
class Measurement(Sums):
    """The contents of one JobCounters: its sums, and its distributions of the number of jobs present."""

    time_with: Bins
    found_by_arrivals: Bins
    left_by_departures: Bins

    @classmethod
    def sum(cls, parts: Sequence[Measurement]) -> Measurement:
        columns = {field.name: [getattr(part, field.name) for part in parts] for field in fields(cls)}
        totals: dict[str, Any] = {
            name: type(values[0]).sum(values) if isinstance(values[0], Bins | Sample) else sum(values)
            for name, values in columns.items()
        }
        return cls(**totals)

    def counts(self) -> dict[str, int]:
        return counts_of(self.arrivals, self.completed, self.losses)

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


def counts_of(arrivals: float, completed: float, losses: Any) -> dict[str, int]:
    """A whole run's jobs by outcome. A station counts retried as rejected, and jockeyed as reneged."""
    counts = {
        "completed": int(completed),
        "rejected": int(losses[REJECTED] + losses[RETRIED]),
        "balked": int(losses[BALKED]),
        "reneged": int(losses[RENEGED] + losses[JOCKEYED]),
        "dropped": int(losses[DROPPED]),
    }
    return {"arrived": int(arrivals), **counts, "in_system": int(arrivals) - sum(counts.values())}


@dataclass(frozen=True)
class ByPart(Generic[T]):
    """Something for each part of a model: the whole system, each class and each station.

    An only class or an only station has the very same object as the system.
    """

    system: T
    classes: dict[str, T]
    stations: dict[str, T]

    @classmethod
    def combined(cls, combine: Callable[[list[Any]], T], several: Sequence[ByPart[Any]]) -> Self:
        """For each part, call `combine` with a list of what each of `several` has for that part."""
        first, system = several[0], combine([each.system for each in several])

        def by_name(kind: str) -> dict[str, T]:
            return {
                name: system
                if own is first.system
                else combine([getattr(each, kind)[name] for each in several])
                for name, own in getattr(first, kind).items()
            }

        return cls(system, by_name("classes"), by_name("stations"))


class PeriodTotals(ByPart[Measurement]):
    """The measurements of one period of a run."""

    @classmethod
    def sum(cls, periods: Sequence[PeriodTotals]) -> PeriodTotals:
        return cls.combined(Measurement.sum, periods)
