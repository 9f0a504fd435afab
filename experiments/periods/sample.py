"""The jobs and the servers' time of some runs, sorted into periods, and the formulas for their figures.

A job belongs to the period in which it arrived, however long it stays. Utilization belongs to the time in
which the work was done. Each formula gives an array with a value for each period, and NaN where it has none.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats
from ...models.description.model import Model
from ...models.network.jobs import WITHIN_MARGIN
from ...models.network.outcomes import COMPLETED, IN_SYSTEM, OUTCOMES
from ...models.runs import Run
from ...models.statistics.metrics import percentile_in
from .grid import Grid, Slots
from .jobs import Jobs, simulated_jobs
from .server_time import Shifts, busy_and_present_in

Ints = NDArray[np.int64]
RATIOS = ("mean_wait", "mean_response", "utilization", "p_wait", "p_loss", "service_level")
COUNTED = ("completed", "rejected", "balked", "reneged", "dropped", "in_system")


@dataclass(frozen=True)
class Places:
    """Where each job or slot belongs. One that is not measured has the number of periods as its period."""

    period: Ints
    cycle: Ints
    run: Ints

    @classmethod
    def joined(cls, parts: Sequence[Places]) -> Places:
        period, cycle = (
            np.concatenate([getattr(each, name) for each in parts]) for name in ("period", "cycle")
        )
        return cls(period, cycle, np.repeat(np.arange(len(parts)), [len(each.period) for each in parts]))


@dataclass(frozen=True)
class Sample:
    count: int  # of periods
    jobs: Jobs
    of_jobs: Places
    # For each job: the limit of its service level, and whether that had passed when the run ended.
    within: Floats | None
    is_due: NDArray[np.bool_] | None
    of_slots: Places
    lengths: Floats  # how much of each slot was measured
    # These take time, so they are computed when needed. They are None if there are no servers to count.
    on_duty: Callable[[], Floats] | None = None
    busy_and_present: Callable[[], tuple[Floats, Floats]] | None = None

    @classmethod
    def joined(cls, parts: Sequence[Sample]) -> Sample:
        first = parts[0]
        if len(parts) == 1:
            return first

        def together(name: str) -> Any:
            values = [getattr(each, name) for each in parts]
            if callable(values[0]):
                return cache(lambda: np.concatenate([each() for each in values], axis=-1))
            return None if values[0] is None else np.concatenate(values)

        return replace(
            first,
            jobs=Jobs.joined([each.jobs for each in parts]),
            of_jobs=Places.joined([each.of_jobs for each in parts]),
            of_slots=Places.joined([each.of_slots for each in parts]),
            **{
                name: together(name)
                for name in ("within", "is_due", "lengths", "on_duty", "busy_and_present")
            },
        )

    def regrouped(self, group_of: Callable[[Places], Any], count: int) -> Sample:
        """The same sample in other groups. `group_of` gives `count` for what is to be left out."""

        def moved(places: Places) -> Places:
            return replace(places, period=np.where(places.period < self.count, group_of(places), count))

        return replace(self, count=count, of_jobs=moved(self.of_jobs), of_slots=moved(self.of_slots))

    def every_second_cycle(self, half: int) -> Sample:
        """Leave out the other half of the cycles that have jobs. `half` is 0 or 1."""
        kept = self.cycles_with_jobs()[half::2]
        return self.regrouped(
            lambda places: np.where(np.isin(self.cycle_numbers(places), kept), places.period, self.count),
            self.count,
        )

    def cycle_numbers(self, places: Places) -> Ints:
        """Numbers from 0 that rise from cycle to cycle, and from run to run."""
        first, last = self.of_slots.cycle.min(), self.of_slots.cycle.max()
        return places.run * (last - first + 1) + places.cycle - first

    def cycles_with_jobs(self) -> Ints:
        numbers = self.cycle_numbers(self.of_jobs)[self.of_jobs.period < self.count]
        return numbers[np.diff(numbers, prepend=-1) != 0]

    def of_rows(self, rows: Ints) -> Sample:
        """A sample of only some of the jobs."""
        return replace(
            self,
            jobs=self.jobs.chosen(rows),
            of_jobs=Places(*(each[rows] for each in vars(self.of_jobs).values())),
            within=None if self.within is None else self.within[rows],
            is_due=None if self.is_due is None else self.is_due[rows],
        )

    def of_class(self, code: int) -> Sample:
        periods = np.where(self.jobs.job_class == code, self.of_jobs.period, self.count)
        return replace(self, of_jobs=replace(self.of_jobs, period=periods), busy_and_present=None)

    def sum(self, of_each_job: Any = None) -> NDArray[Any]:
        """The sum of some value over the jobs of each period. Without a value, the number of jobs."""
        return np.bincount(self.of_jobs.period, of_each_job, self.count + 1)[:-1]

    def sum_over_slots(self, of_each_slot: Floats) -> NDArray[Any]:
        return np.bincount(self.of_slots.period, of_each_slot, self.count + 1)[:-1]

    def slots_measured(self) -> Floats:
        """How often each period occurred."""
        return np.bincount(self.of_slots.period, minlength=self.count + 1)[:-1].astype(np.float64)

    def counts(self) -> dict[str, Floats]:
        outcomes = {name: self.sum(self.jobs.outcome == OUTCOMES.index(name)) for name in COUNTED}
        return {"arrived": self.sum(), **outcomes}

    def servers(self) -> Floats:
        """The mean number of servers on duty."""
        if self.on_duty is None:
            return np.full(self.count, np.nan)
        return quotient(self.sum_over_slots(self.on_duty()), self.sum_over_slots(self.lengths)).round(9)

    def ratio(self, name: str) -> tuple[Floats, Floats]:
        """The numerator and the denominator of one of RATIOS."""
        jobs = self.jobs
        if name == "p_loss":
            return self.sum((jobs.outcome != COMPLETED) & (jobs.outcome != IN_SYSTEM)), self.sum()
        if name == "service_level" and self.within is not None:
            in_time = jobs.time_to_start <= self.within * WITHIN_MARGIN
            is_decided = None if self.is_due is None else self.is_due | in_time | (jobs.outcome != IN_SYSTEM)
            return self.sum(in_time), self.sum(is_decided)
        if name == "utilization" and self.busy_and_present is not None:
            busy, present = map(self.sum_over_slots, self.busy_and_present())
            return np.minimum(busy, present), present
        if name in ("service_level", "utilization"):
            return np.zeros(self.count), np.zeros(self.count)
        times = jobs.response if name == "mean_response" else jobs.wait
        return self.sum(times > 0 if name == "p_wait" else np.fmax(times, 0.0)), self.sum(times >= 0)

    def values(self, name: str) -> Floats:
        """One of RATIOS, max_wait or a percentile."""
        if name in RATIOS:
            return quotient(*self.ratio(name))
        quantity, percent = percentile_in(name) or ("wait", 100.0)
        return self.percentiles(quantity, [percent])[0]

    def percentiles(self, quantity: str, percents: Sequence[float]) -> Floats:
        """A row for each percent. A percentile is defined as in NumPy."""
        times = getattr(self.jobs, quantity)
        periods = self.of_jobs.period[times >= 0]
        counts = np.bincount(periods, minlength=self.count + 1)
        ends = np.cumsum(counts)
        # NumPy sorts small whole numbers much faster than large ones.
        order = np.argsort(periods.astype(np.min_scalar_type(self.count)), kind="stable")
        in_order = np.append(times[times >= 0][order], np.nan)
        for end, count in zip(ends[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
            in_order[end - count : end].sort()
        ranks = np.outer(percents, np.maximum(counts - 1, 0)) / 100
        below, above = (
            in_order[ends - counts + each(ranks).astype(np.int64)] for each in (np.floor, np.ceil)
        )
        return np.where(counts > 0, below + (above - below) * (ranks % 1), np.nan)[:, :-1]


def has_figures_by_period(metric: str) -> bool:
    return metric in (*RATIOS, "max_wait") or percentile_in(metric) is not None


def quotient(numerators: Floats, denominators: Floats) -> Floats:
    return np.divide(numerators, denominators, out=np.full(len(numerators), np.nan), where=denominators > 0)


@dataclass(frozen=True)
class Window:
    """The part of a run that is measured."""

    begin: float
    end: float
    is_cut_short: bool = False  # The run was stopped at `end`, with jobs still present.


def sample_of(jobs: Jobs, model: Model, grid: Grid, window: Window) -> tuple[Sample, Slots]:
    """Sort the jobs into periods. The slots that are returned are cut off at the ends of the window."""
    slots = grid.slots(window.begin, window.end)
    slot = slots.holding(jobs.arrival)
    of_jobs = np.where(jobs.arrival >= window.begin, slots.periods[slot], grid.count)
    periods = slots.periods
    if model.is_trace_fed:  # A whole cycle without a job, such as a Sunday, is taken to be closed.
        cycles = slots.cycles - slots.cycles[0]
        periods = np.where(
            np.bincount(cycles[slot], minlength=cycles[-1] + 1)[cycles] > 0, periods, grid.count
        )
    slots = replace(slots, edges=slots.edges.clip(window.begin, window.end))
    within = is_due = None
    if model.sources[0].within is not None:
        within = np.array([each.within for each in model.sources])[jobs.job_class]
        is_due = jobs.arrival + within <= window.end if window.is_cut_short else None
    job_places = Places(of_jobs, slots.cycles[slot], np.zeros_like(slot))
    slot_places = Places(periods, slots.cycles, np.zeros_like(periods))
    return Sample(grid.count, jobs, job_places, within, is_due, slot_places, np.diff(slots.edges)), slots


def window_of(run: Run, jobs: Jobs, until: float | None, warmup: float | None) -> Window:
    """`warmup` is a time if `until` is given, and otherwise a number of jobs."""
    ticks = run.inputs.ticks
    if until is not None:
        return Window(warmup or 0.0, until, is_cut_short=True)
    begin = jobs.arrival[int(warmup)] if warmup else ticks.to_time(run.inputs.start_time)
    return Window(float(begin), max(ticks.to_time(run.now), float(jobs.arrival[-1])))


def sample_of_run(run: Run, grid: Grid, until: float | None = None, warmup: float | None = None) -> Sample:
    """The sample of a run that is over, and that kept its log."""
    model, jobs = run.inputs.model, simulated_jobs(run)
    if until is None:  # A job that can never leave counts as late, as it does in the whole run.
        jobs.time_to_start[jobs.outcome == IN_SYSTEM] = np.nan
    window = window_of(run, jobs, until, warmup)
    sample, slots = sample_of(jobs, model, grid, window)
    if len(model.stations) > 1 or model.stations[0].servers is None:
        return sample
    busy_and_present = cache(partial(busy_and_present_in, run, slots.edges))
    if model.stations[0].servers_by_number:  # No schedule says who is on duty.
        return replace(sample, on_duty=lambda: busy_and_present()[1], busy_and_present=busy_and_present)
    on_duty = partial(Shifts.of(model.stations[0], window.begin, window.end).areas, slots.edges)
    return replace(sample, on_duty=on_duty, busy_and_present=busy_and_present)
