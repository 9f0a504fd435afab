"""A study is the work behind one result, as tasks that may be done anywhere and in any order."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...theory.solve import solve
from ..estimation.batch_means import estimate_from_one_run
from ..estimation.estimates import Estimate
from ..estimation.replications import Replication, Replications, replicate
from ..estimation.steady_state import is_random, outlook_of
from ..running.plan import MAX_REPLICATIONS, Plan
from .pilot import Pace, try_out

Task = Callable[[], Any]
SECONDS_TO_READ_COUNTERS = 0.015  # of one class or station, in one run
RUNS_FOR_A_PRECISION = 100  # a guess, for deciding whether to compile
MAX_MORE = 4  # times as many replications in one step: none is wasted, so small steps cost nothing
NOTHING_RANDOM = "Nothing here is random, so all replications would be the same: one was made."


class Study:
    """`tasks` gives a round of work, and `take` gets its outcomes in order. An empty round ends the study."""

    model: Model
    estimate: Estimate
    runs = 1
    jobs = 0  # about how many it will simulate

    def try_out(self, jobs_in_all: float) -> Pace:
        return Pace("", 1, 0.0)

    def tasks(self, pace: Pace) -> list[Task]:
        raise NotImplementedError

    def take(self, outcome: Any) -> None:
        self.estimate = outcome

    def seconds_per_task(self, pace: Pace) -> float:
        return 0.0


class Solution(Study):
    def __init__(self, model: Model, at: float | None = None) -> None:
        self.model, self.at = model, at

    def tasks(self, pace: Pace) -> list[Task]:
        return [] if hasattr(self, "estimate") else [partial(_solve, self.model, self.at)]


def _solve(model: Model, at: float | None) -> Estimate:
    return Estimate(solve(model, at=at))


class SingleRun(Study):
    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.plan, self.runs = model, plan, plan.replications
        self.jobs = (
            plan.expected_jobs(model) * plan.replications * (RUNS_FOR_A_PRECISION if plan.precision else 1)
        )

    def try_out(self, jobs_in_all: float) -> Pace:
        jobs = self.plan.expected_jobs(self.model)
        inputs = Inputs(self.model, self.plan.seed, until=self.plan.until)
        return try_out(inputs, self.plan, jobs, math.ceil(jobs_in_all / jobs))

    def tasks(self, pace: Pace) -> list[Task]:
        if hasattr(self, "estimate"):
            self.estimate.result.warnings.extend([NOTHING_RANDOM] * (self.plan.replications > 1))
            return []
        plan = replace(self.plan, engine=pace.engine, replications=1)
        return [partial(estimate_from_one_run, self.model, plan, pace.repeats)]

    def seconds_per_task(self, pace: Pace) -> float:
        parts = len(self.model.sources) + len(self.model.stations) - 1
        return self.plan.expected_jobs(self.model) * pace.seconds_per_job + parts * SECONDS_TO_READ_COUNTERS


class ReplicatedRuns(SingleRun):
    """For a precision they are lengthened or, where their length is the experiment itself, made more."""

    made: Replications | None = None

    def tasks(self, pace: Pace) -> list[Task]:
        if self.made is not None and not self._goes_on(self.made):
            self.made = None
            return []
        plan = replace(self.plan, engine=pace.engine)
        numbers = range(0 if self.made is None else len(self.made.summaries), plan.replications)
        return [partial(replicate, self.model, plan.replication(each), pace.repeats) for each in numbers]

    def take(self, outcome: Replication) -> None:
        if self.made is None:
            self.made = Replications(outcome)
        else:
            self.made.add(outcome)

    def _goes_on(self, made: Replications) -> bool:
        plan, precision = self.plan, self.plan.precision
        self.estimate = made.estimate(self.model, plan)
        result = self.estimate.result
        if precision is None:
            return False
        outlook = outlook_of(self.model, plan)
        is_steady = outlook.is_steady and plan.warmup != 0
        could_improve = is_steady or (bool(self.estimate.spreads) and plan.replications < MAX_REPLICATIONS)
        name = precision.metric_of(result)
        could_improve &= name in result.metrics and name not in outlook.too_heavy
        growth = precision.growth(result, result.counts["arrived"]) if could_improve else None
        if growth is not None and is_steady:
            self.plan, self.made = plan.lengthened(growth), None
            return True
        count = min(math.ceil(plan.replications * min(growth or 1, MAX_MORE)), MAX_REPLICATIONS)
        if count > plan.replications:
            self.plan = replace(plan, replications=count)
            return True
        precision.report(result, could_improve)
        return False


def run_study(model: Model, plan: Plan) -> SingleRun:
    is_replicated = plan.replications > 1 and is_random(Inputs(model, plan.seed))
    return (ReplicatedRuns if is_replicated else SingleRun)(model, plan)
