"""A replay as a study. It has no steady state: only a random one, replicated, has intervals."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.replays import trace_model
from ...models.statistics.measurement import Measurement, PeriodTotals
from ...models.statistics.results import Origin, Result
from ...traces.trace import Trace
from ..estimation.estimates import Estimate
from ..estimation.replications import Replication, Replications, summarise
from ..estimation.steady_state import is_random
from ..parallel.dispatch import carry_out_one
from ..parallel.workers import Workers
from ..replay import replay, replay_inputs
from ..running.engines import Engine
from ..running.plan import Plan, make_plan
from .pilot import Pace, try_out
from .runs import NOTHING_RANDOM, Study, Task

OF_A_REPLAY = ("load_factor", "shuffle")  # the keys that change the trace, and not the model
# Sending a trace to another process costs about what replaying it compiled does, so that part gains nothing.
SECONDS_TO_SEND_A_JOB = 5e-8


@dataclass(frozen=True)
class WhatIf:
    """The arguments of `replay` that decide the figures, but for the seed."""

    trace: Trace
    model: Model | None
    keys: dict[str, Any]  # with load_factor and shuffle

    def inputs(self, seed: int) -> Inputs:
        return replay_inputs(self.trace, self.model, seed=seed, **self.keys)[1]


def portable(trace: Trace) -> Trace:
    """Without its way back to the input's other columns, which cannot go to another process."""
    return replace(trace, provenance=replace(trace.provenance, own_columns=None))


class Replays(Study):
    def __init__(self, what_if: WhatIf, plan: Plan) -> None:
        keys = {key: value for key, value in what_if.keys.items() if key not in OF_A_REPLAY}
        self.model = trace_model(what_if.trace.class_names, what_if.model, **keys)
        self.what_if, self.plan = what_if, plan
        self.runs = plan.replications if plan.replications > 1 and is_random(what_if.inputs(plan.seed)) else 1
        self.jobs = len(what_if.trace) * self.runs
        self.made: Replications | None = None

    def try_out(self, jobs_in_all: float) -> Pace:
        jobs = len(self.what_if.trace)
        return try_out(self.what_if.inputs(self.plan.seed), self.plan, jobs, math.ceil(jobs_in_all / jobs))

    def seconds_per_task(self, pace: Pace) -> float:
        return len(self.what_if.trace) * max(0.0, pace.seconds_per_job - SECONDS_TO_SEND_A_JOB)

    def tasks(self, pace: Pace) -> list[Task]:
        if hasattr(self, "estimate"):
            self._conclude()
            return []
        plan = replace(self.plan, engine=pace.engine)
        count = self.runs if self.runs > 1 else 0
        more = [
            partial(_replicate, self.what_if, plan.replication(each), pace.repeats) for each in range(count)
        ]
        # The plain replay brings the trace's notes, warnings and observed figures.
        return [partial(_replay, self.what_if, plan), *more]

    def take(self, outcome: Estimate | Replication) -> None:
        if isinstance(outcome, Estimate):
            self.estimate = outcome
        elif self.made is None:
            self.made = Replications(outcome)
        else:
            self.made.add(outcome)

    def _conclude(self) -> None:
        first, made, self.made = self.estimate.result, self.made, None
        if made is None:
            first.warnings.extend([NOTHING_RANDOM] * (self.plan.replications > 1))
            return
        figures, spreads = made.figures(self.model)
        details = first.details | {
            "run": {"replications": self.plan.replications, "intervals": "replications"}
        }
        if "observed" in details:  # job by job, it was compared with the first replication alone
            details["observed"] = {key: details["observed"][key] for key in ("completed", "metrics")}
        self.estimate = Estimate(replace(first, **figures, details=details), spreads)


def replicated_replay(
    trace: Trace,
    model: Model | None,
    keys: dict[str, Any],
    how: dict[str, Any],
    workers: Any,
    executor: Executor | None,
) -> Result | None:
    """None if just one is asked for."""
    plan, what_if = make_plan(**how), WhatIf(portable(trace), model, keys)
    if plan.replications == 1:
        return None
    with Workers(workers, executor) as pool:
        result = carry_out_one(Replays(what_if, plan), pool).result
    keywords = keys | {"shuffle": keys["shuffle"] or None, "replications": plan.replications}
    return replace(result, _origin=Origin(what_if.inputs(plan.seed), jobs=len(trace), keywords=keywords))


def _replay(what_if: WhatIf, plan: Plan) -> Estimate:
    how: dict[str, Any] = {"engine": plan.engine, "event_list": plan.event_list, "seed": plan.seed}
    result = replay(what_if.trace, what_if.model, **how, **what_if.keys)
    assert result._origin is not None
    seed = plan.seed if result._origin.inputs.is_random else None
    return Estimate(replace(result, seed=seed, _make_jobs=None, _origin=None))


def _replicate(what_if: WhatIf, plan: Plan, repeats: int) -> Replication:
    inputs, jobs = what_if.inputs(plan.seed), len(what_if.trace)
    driver = Engine(inputs, jobs=jobs, engine=plan.engine, event_list=plan.event_list, repeats=repeats)
    driver.run.finish()
    whole = driver.run.harvest()
    summaries = summarise([whole], inputs.ticks, {})
    made_by = (driver.name, driver.event_list_name, driver.run.warnings)
    return Replication([_without_values(whole)], {0: (0, 0)}, summaries, inputs.ticks, *made_by)


def _without_values(batch: PeriodTotals) -> PeriodTotals:
    """Every job's wait has served for the exact percentiles, and need not be kept."""

    def light(each: Measurement) -> Measurement:
        return replace(
            each, waits=replace(each.waits, values=None), responses=replace(each.responses, values=None)
        )

    system = light(batch.system)
    classes, stations = (
        {name: system if each is batch.system else light(each) for name, each in named.items()}
        for named in (batch.classes, batch.stations)
    )
    return PeriodTotals(system, classes, stations)
