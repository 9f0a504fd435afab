"""A run over time, in a few hundred segments: the data for its charts.

The same inputs give exactly the same run. So the run is repeated, and its statistical counters are read at
the end of each segment. They hold the time spent with each number of jobs present. Therefore no peak is lost,
however long the run is, and no records of single jobs are needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...engine.percentiles import bin_edges
from ...foundation import progress
from ...foundation.arrays import Floats
from ...foundation.errors import SojournError
from ...models.building.ticks import Ticks
from ...models.runs import Run
from ...models.statistics.measurement import Measurement, PeriodTotals, Sample
from ...models.statistics.results import Origin, Result
from ..running.engines import RunDriver
from .schedule import Schedule, schedule_of

SEGMENTS = 400
EARLY_SEGMENTS = 60  # extra short ones at the start of a generated run, which show its warm-up
MAX_READINGS = 20_000  # segments times classes and stations; a large model gets fewer segments
MAX_JOBS_INTERPRETED = 30_000
MAX_CLASSES = 4  # With more classes, their waits are not shown separately.


@dataclass(frozen=True)
class Presence:
    """The number of jobs present during each segment. NaN where a segment took no time."""

    least: Floats
    mean: Floats
    peak: Floats


@dataclass(frozen=True)
class Waits:
    """The waits of completed jobs: exact for a replay, and to within 1% for a generated run."""

    count: int
    zeros: int
    longest: float
    times: Floats  # ascending
    shorter: Floats | None  # how many waits are shorter than each time; None where the times are the waits

    @classmethod
    def of(cls, parts: list[Sample], ticks: Ticks) -> Waits:
        sample = Sample.sum(parts)
        count, longest = sample.tally.count, ticks.to_time(max(sample.tally.most, 0.0))
        if sample.values is not None:
            return cls(
                count, sample.zeros, longest, ticks.to_time(np.sort(np.concatenate(sample.values))), None
            )
        times = np.minimum(ticks.to_time(bin_edges(sample.bins)), np.nextafter(longest, np.inf))
        return cls(count, sample.zeros, longest, times, np.cumsum([sample.zeros, *sample.bins.amounts]))

    def distinct(self, most: int) -> dict[float, float]:
        """The share of jobs with each wait, or nothing if there are more than `most` different waits."""
        if self.shorter is None:
            starts = np.flatnonzero(np.diff(self.times, prepend=-1.0))
            times, counts = self.times[starts], np.diff(starts, append=self.count)
        else:
            counts = np.diff(self.shorter, prepend=0)
            times, counts = np.append(0.0, self.times[:-1])[counts > 0], counts[counts > 0]
        return {} if len(times) > most else dict(zip(times.tolist(), counts / self.count, strict=True))

    def share_over(self, times: Floats) -> Floats:
        """The share of jobs that waited longer than each of these times."""
        if self.shorter is None:
            return (self.count - np.searchsorted(self.times, times, side="right")) / self.count
        return (self.count - np.interp(np.nextafter(times, np.inf), self.times, self.shorter)) / self.count


@dataclass(frozen=True)
class Timeline:
    """Times are in the user's unit. Segment i runs from edges[i] to edges[i + 1]."""

    edges: Floats
    present: Presence
    stations: dict[str, Presence]
    arrived: Floats  # by the end of each segment
    completed: Floats  # during each segment
    waited: Floats  # the sum of those jobs' waits
    measured: slice  # the segments that the result's figures cover
    waits: Waits  # of that part
    class_waits: dict[str, Waits]
    schedule: Schedule | None  # only for a short run; its segments then end at its events


def timeline_of(result: Result) -> Timeline | None:
    """None for a result that did not come from a run, such as one from theory."""
    origin = result._origin
    if origin is None:
        return None

    def relabel(activity: str, done: float | None) -> None:
        progress.report(activity.replace("Simulating", "Running again for the charts"), done)

    with progress.watched_by(relabel):
        schedule = schedule_of(origin)
        # Reading the counters takes time, so `auto` would compile even a short run. Prevent that.
        is_short = result.engine == "lindley" and result.counts["arrived"] <= MAX_JOBS_INTERPRETED
        is_quick = is_short or result.engine == "python"
        engine = "python" if is_quick else "auto"
        driver = RunDriver(origin.inputs, jobs=origin.jobs, until=origin.until, engine=engine)
        run = driver.run
        readings = _Readings(run, result)
        for is_measured in _segments(run, origin, result, schedule, readings):
            readings.take(run.take_totals(), is_measured)
            driver.check_progress()
    return readings.timeline(schedule)


class _Readings:
    """What is kept of each segment."""

    def __init__(self, run: Run, result: Result) -> None:
        self.run = run
        self.edges = [run.inputs.start_time]
        self.in_system = 0
        self.rows: list[tuple[float, ...]] = []
        self.present: list[tuple[float, ...]] = []
        self.stations: dict[str, list[tuple[float, ...]]] = {name: [] for name in result.stations}
        self.measured: list[int] = []
        self.waits: list[Sample] = []
        classes = result.classes if 1 < len(result.classes) <= MAX_CLASSES else ()
        self.class_waits: dict[str, list[Sample]] = {name: [] for name in classes}

    def take(self, totals: PeriodTotals, is_measured: bool) -> None:
        waits = totals.system.waits
        if is_measured:
            self.measured.append(len(self.rows))
            self.waits.append(waits)
            for name, samples in self.class_waits.items():
                samples.append(totals.classes[name].waits)
        self.edges.append(max(self.run.now, self.edges[-1]))
        self.in_system += totals.system.counts()["in_system"]
        self.rows.append((self.run.arrived, waits.tally.count, waits.tally.sum))
        self.present.append(_presence(totals.system))
        for name, rows in self.stations.items():
            rows.append(_presence(totals.stations[name]))

    def timeline(self, schedule: Schedule | None) -> Timeline:
        ticks = self.run.inputs.ticks
        arrived, completed, waited = np.array(self.rows, dtype=float).T
        return Timeline(
            edges=ticks.to_time(np.array(self.edges)),
            present=Presence(*np.array(self.present).T),
            stations={name: Presence(*np.array(rows).T) for name, rows in self.stations.items()},
            arrived=arrived,
            completed=completed,
            waited=ticks.to_time(waited),
            measured=slice(self.measured[0], self.measured[-1] + 1),
            waits=Waits.of(self.waits, ticks),
            class_waits={name: Waits.of(samples, ticks) for name, samples in self.class_waits.items()},
            schedule=schedule,
        )


def _presence(measurement: Measurement) -> tuple[float, float, float]:
    time_with = measurement.time_with
    if not time_with.total > 0:
        return np.nan, np.nan, np.nan
    numbers = time_with.numbers
    return float(numbers[0]), float(numbers @ time_with.amounts) / time_with.total, float(numbers[-1])


def _segments(
    run: Run, origin: Origin, result: Result, schedule: Schedule | None, readings: _Readings
) -> Iterator[bool]:
    """Advance the run one segment at a time. After each, yield whether the result's figures include it."""
    ticks, trace = origin.inputs.ticks, origin.inputs.trace
    count = int(np.clip(MAX_READINGS / (len(result.classes) + len(result.stations)), 20, SEGMENTS))
    shares = np.linspace(0, 1, count + 1)[1:]
    if trace is None and count == SEGMENTS:
        shares = np.union1d(shares, np.geomspace(1e-6, 0.05, EARLY_SEGMENTS))
    measures_drain = not origin.warmup  # Without a warm-up, the whole run is measured.

    if origin.until is not None:
        until, cut = ticks.time(origin.until), ticks.time(origin.warmup)
        stops = shares * until if schedule is None else schedule.instants
        for time in np.union1d(stops, [cut or until, until]).tolist():
            run.advance_to_time(time)
            yield time > cut or not cut
        return

    assert origin.jobs is not None
    if schedule is not None:
        marks = sorted({job for job in (int(origin.warmup), origin.jobs) if job})
        for time in schedule.instants:
            # The measured part begins and ends at an arrival, before all else that happens at that instant.
            while marks and schedule.jobs[marks[0] - 1].arrival <= ticks.to_time(time):
                run.advance_to_job(marks[0])
                yield marks.pop(0) > origin.warmup
            is_measured = run.arrived >= origin.warmup and (bool(marks) or measures_drain)
            if not _advance(run, time):
                break
            yield is_measured
    elif trace is None:
        for job in np.union1d(np.ceil(shares * origin.jobs), [origin.warmup or origin.jobs]).tolist():
            run.advance_to_job(int(job))
            yield job > origin.warmup
    width = _duration(run, origin, result) / count
    while schedule is None and (readings.in_system or run.arrived < origin.jobs):
        if not _advance(run, readings.edges[-1] + width):
            break
        yield measures_drain
        if len(readings.edges) > 1.5 * count:  # The drain is very long, so take longer steps.
            width *= 1.05
    if readings.in_system:
        run.finish()
    yield measures_drain


def _duration(run: Run, origin: Origin, result: Result) -> float:
    """About how long the run is, in ticks."""
    trace, throughput = origin.inputs.trace, result.metrics["throughput"].value
    if trace is None:
        return run.now or 1.0
    span = result.counts["completed"] / throughput if throughput else trace.arrivals[-1] - trace.arrivals[0]
    # Far from time 0, a very short step would be lost in rounding.
    return max(origin.inputs.ticks.time(float(span)), 1e-12 * origin.inputs.start_time) or 1.0


def _advance(run: Run, time: float) -> bool:
    """Return False if the remaining jobs can never be served. The first run has already warned about that."""
    try:
        run.advance_to_time(time)
    except SojournError:
        return False
    return True
