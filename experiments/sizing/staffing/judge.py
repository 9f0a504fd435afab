"""Says in which periods a plan misses the targets."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....foundation import progress
from ....foundation.arrays import Floats
from ....foundation.errors import unknown_name
from ....models.description.model import Model
from ....models.network.outcomes import IN_SYSTEM
from ....models.runs import Run
from ...periods.grid import Grid
from ...periods.results import logged_runs
from ...periods.sample import Sample, sample_of_run
from ...running.plan import Plan
from ...sweeps.scenarios import Scenario
from ..targets import Target
from .recursion import Recursion
from .search import Levels
from .text import plan_text

RUNS_IN_A_SEARCH = 100  # a guess, for deciding whether to compile


@dataclass(frozen=True)
class Judge:
    scenario: Scenario
    settings: Plan
    grid: Grid
    targets: list[Target]
    model: Model
    offered: Sample  # the jobs that are judged, from a run with any staffing
    recursion: Recursion | None  # Without it, each plan is run by the event routines.
    half: int | None = None  # 0 or 1 judges only every second cycle
    _by_period: dict[int, tuple[Sample, Any]] = field(default_factory=dict)

    def on_half(self, half: int) -> Judge:
        return replace(self, offered=self.offered.every_second_cycle(half), half=half, _by_period={})

    def sample(self, plan: Levels) -> Sample:
        progress.report("Trying staffing plans")
        if self.recursion is not None:
            return replace(self.offered, jobs=self.recursion.jobs(plan, self.offered.jobs))
        with progress.watched_by(lambda *_: None):
            runs = runs_with(plan_text(plan, self.grid), self.scenario, self.settings, RUNS_IN_A_SEARCH)
        until, warmup = self.settings.until, self.settings.warmup
        sample = Sample.joined([sample_of_run(run, self.grid, until, warmup) for run in runs])
        return sample if self.half is None else sample.every_second_cycle(self.half)

    def failing(self, plan: Levels) -> NDArray[np.bool_]:
        return self.failing_in(self.sample(plan))

    def meets(self, plan: Levels, suspect: int) -> bool:
        """Most plans that a search tries fail in the period `suspect`, so that is looked at first."""
        if self.recursion is not None:
            if suspect not in self._by_period:
                rows = np.flatnonzero(self.offered.of_jobs.period == suspect)
                self._by_period[suspect] = self.offered.of_rows(rows), rows
            part, rows = self._by_period[suspect]
            if self.failing_in(replace(part, jobs=self.recursion.jobs(plan, part.jobs, rows))).any():
                return False
        return not self.failing(plan).any()

    def failing_in(self, sample: Sample) -> NDArray[np.bool_]:
        """A period without jobs cannot fail. One fails if a job of its own can never be served."""
        failing = np.zeros(sample.count, dtype=bool)
        if self.settings.until is None:
            stranded = sample.of_jobs.period[sample.jobs.outcome == IN_SYSTEM]
            failing[stranded[stranded < sample.count]] = True
        for target in self.targets:
            values, has_jobs = self.figures(target, sample)
            failing |= has_jobs & ~target.is_met_by(values)
        return failing

    def figures(self, target: Target, sample: Sample) -> tuple[Floats, NDArray[np.bool_]]:
        """The target's figure in each period, and whether the period has jobs that the target is about."""
        if (code := self._class_of(target)) is not None:
            sample = sample.of_class(code)
        if target.metric == "service_level":
            in_time, decided = sample.ratio(target.metric)
            return in_time / np.maximum(decided, 1), decided > 0
        return sample.values(target.metric), sample.sum() > 0

    def _class_of(self, target: Target) -> int | None:
        station, names = self.model.stations[0].name, [each.name for each in self.model.sources]
        if target.part.casefold() in ("", station.casefold()):
            return None
        for spelled in (str, str.casefold):
            if spelled(target.part) in map(spelled, names):
                return list(map(spelled, names)).index(spelled(target.part))
        raise unknown_name("class or station", target.part, [*names, station])


def only_staffing(text: str) -> dict[str, Any]:
    """The keys for a plan. Its text says when it repeats, so a period that the model has must go."""
    return {"staffing": text, "staffing_period": None}


def runs_with(staffing: str, scenario: Scenario, settings: Plan, repeats: int = 1) -> list[Run]:
    """Run each replication with this staffing."""
    seeds = (settings.replication(number).seed for number in range(settings.replications))
    inputs = (scenario.inputs_at(only_staffing(staffing), seed, settings.until) for seed in seeds)
    return list(logged_runs(inputs, settings, repeats))
