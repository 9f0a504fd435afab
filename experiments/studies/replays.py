"""The study that replays a trace. If the replay has something random in it, replications give intervals."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...models.building.ticks import Ticks
from ...models.statistics.periods import Periods, PeriodsByPart
from ..estimation.estimates import Estimate
from ..estimation.from_model.steady_state import is_random
from ..estimation.replications import NO_WARMUP, Block, Replications, block_of, in_blocks
from ..event_logs import bottleneck
from ..periods.open_hours import in_open_hours, with_open_hours
from ..running.engines import RunDriver
from ..running.plan import Plan
from ..running.replaying import replay_once
from ..running.segments import MeasuredRuns
from ..running.what_if import WhatIf
from .base import NOTHING_RANDOM, Study, Task
from .pilot import Pilot, run_pilot

# Sending a trace to another process takes about as long as a compiled replay of it.
SECONDS_TO_SEND_A_JOB = 5e-8


class ReplayStudy(Study):
    def __init__(self, what_if: WhatIf, plan: Plan) -> None:
        self.model, self.what_if, self.plan = what_if.full_model(), what_if, plan
        self.runs = plan.replications if plan.replications > 1 and is_random(what_if.inputs(plan.seed)) else 1
        self.jobs = len(what_if.trace) * self.runs
        self._blocks = in_blocks(self.model, len(what_if.trace), range(self.runs))

    def run_pilot(self, jobs_in_all: float) -> Pilot:
        trace, inputs = self.what_if.replayed(self.plan.seed)
        jobs = len(trace)
        return run_pilot(inputs, self.plan, jobs, math.ceil(jobs_in_all / jobs))

    def seconds_per_task(self, pilot: Pilot) -> float:
        per_job = len(self._blocks[0]) * pilot.seconds_per_job - SECONDS_TO_SEND_A_JOB
        return len(self.what_if.trace) * max(0.0, per_job)

    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        plan = replace(self.plan, engine=pilot.engine)
        # One ordinary replay supplies the trace's notes, its warnings and the observed figures.
        ordinary = partial(_replay, self.what_if, plan)
        if self.runs == 1:
            yield [ordinary]
            if plan.replications > 1:
                self.estimate.result.warnings.append(NOTHING_RANDOM)
            return

        # Replications are added up, so they need one unit of time. A trace that has lost some jobs to a
        # growth below 1 could have a longer tick, so take the tick of the whole trace.
        ticks = replace(self.what_if, keys=self.what_if.keys | {"growth": None}).inputs(plan.seed).ticks
        self._replications = Replications()
        yield [
            ordinary,
            *(partial(_replicate, self.what_if, plan, ticks, each, pilot.repeats) for each in self._blocks),
        ]
        figures, grouped = self._replications.figures(self.model)
        del self._replications  # to free the memory
        first = self.estimate.result
        details = first.details | {"run": {"replications": self.runs, "intervals": "replications"}}
        if "observed" in details:  # The comparison of single jobs holds only for the first replication.
            kept = ("completed", "metrics", "stations")
            details["observed"] = {key: value for key, value in details["observed"].items() if key in kept}
        if hours := details.get("open_hours"):
            utilization = in_open_hours(figures["metrics"]["utilization"].value, first)
            details["open_hours"] = hours | {"utilization": utilization}
        if "bottleneck" in details:
            details["bottleneck"] = bottleneck(figures["stations"])
        self.estimate = Estimate(replace(first, **figures, details=details), grouped)

    def take(self, outcome: Estimate | Block) -> None:
        if isinstance(outcome, Estimate):
            self.estimate = outcome
        else:
            self._replications.add(outcome)


def _replay(what_if: WhatIf, plan: Plan) -> Estimate:
    result = replay_once(
        what_if,
        seed=plan.seed,
        engine=plan.engine,
        event_list=plan.event_list,
    )
    assert result._origin is not None
    seed = plan.seed if result._origin.inputs.is_random else None
    return Estimate(replace(with_open_hours(result), seed=seed, _make_jobs=None, _origin=None))


def _replicate(what_if: WhatIf, plan: Plan, ticks: Ticks, numbers: range, repeats: int) -> Block:
    tables = []
    for number in numbers:
        trace, inputs = what_if.replayed(plan.seed_of(number))
        inputs.ticks = ticks
        with RunDriver(
            inputs,
            jobs=len(trace),
            engine=plan.engine,
            event_list=plan.event_list,
            repeats=max(repeats, plan.replications - number),
        ) as driver:
            driver.run.finish()
            tables.append(driver.run.take_periods())
    runs = MeasuredRuns.of(driver, PeriodsByPart.combined(Periods.joined, tables))
    return block_of(inputs.model, runs, len(numbers), {0: NO_WARMUP}, {})
