"""Studies that simulate a model: one long run, or independent replications."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ..estimation.batch_means import estimate_from_one_run
from ..estimation.from_model.steady_state import SteadyStateCheck, is_random
from ..estimation.from_model.traffic import expected_jobs
from ..estimation.replications import Block, Replications, in_blocks, replicate
from ..estimation.replications_warmup import estimate_from_replications
from ..estimation.stopping import next_plan
from ..running.plan import Plan
from .base import NOTHING_RANDOM, Study, Task
from .pilot import Pilot, run_pilot

SECONDS_TO_SUMMARIZE = 0.003  # for one class or station, in one task
RUNS_FOR_A_PRECISION = 100  # a guess that is used only to decide whether to compile


def study_of(model: Model, plan: Plan) -> Study:
    is_replicated = plan.replications > 1 and is_random(Inputs(model, plan.seed))
    return ReplicationStudy(model, plan) if is_replicated else SingleRunStudy(model, plan)


class _RunStudy(Study):
    """What both kinds share: the pilot run, and the estimate of their cost."""

    _runs_in_a_task = 1

    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.plan, self.runs = model, plan, plan.replications
        self.jobs = expected_jobs(model, plan) * self.runs * (RUNS_FOR_A_PRECISION if plan.precision else 1)

    def run_pilot(self, jobs_in_all: float) -> Pilot:
        jobs = expected_jobs(self.model, self.plan)
        inputs = Inputs(self.model, self.plan.seed, until=self.plan.until)
        return run_pilot(inputs, self.plan, jobs, math.ceil(jobs_in_all / jobs))

    def seconds_per_task(self, pilot: Pilot) -> float:
        parts = len(self.model.sources) + len(self.model.stations) - 1
        seconds = expected_jobs(self.model, self.plan) * pilot.seconds_per_job * self._runs_in_a_task
        return seconds + parts * SECONDS_TO_SUMMARIZE


class SingleRunStudy(_RunStudy):
    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        plan = replace(self.plan, engine=pilot.engine, replications=1)
        yield [partial(estimate_from_one_run, self.model, plan, pilot.repeats)]
        if self.plan.replications > 1:
            self.estimate.result.warnings.append(NOTHING_RANDOM)


class ReplicationStudy(_RunStudy):
    """It has one round, or with a precision as many rounds as that needs."""

    def rounds(self, pilot: Pilot) -> Iterator[list[Task]]:
        plan: Plan | None = replace(self.plan, engine=pilot.engine)
        self._replications = Replications()
        while plan is not None:
            if plan.length != self.plan.length:  # Runs of different lengths cannot be combined.
                self._replications = Replications()
            self.plan, check = plan, SteadyStateCheck(self.model, plan)
            numbers = range(len(self._replications), plan.replications)
            blocks = in_blocks(self.model, expected_jobs(self.model, plan), numbers)
            self._runs_in_a_task = len(blocks[0])
            yield [
                partial(replicate, self.model, plan, each, check.needs_warmup, pilot.repeats)
                for each in blocks
            ]
            self.estimate = estimate_from_replications(self._replications, self.model, plan, check)
            plan = next_plan(plan, self.estimate, check)
        del self._replications  # to free the memory

    def take(self, outcome: Block) -> None:
        self._replications.add(outcome)
