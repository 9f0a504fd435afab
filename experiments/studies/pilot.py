"""A short trial before many runs. It settles their engine, and compiles once for all the workers."""

from __future__ import annotations

import json
import re
import time
from dataclasses import dataclass

from ...foundation.compiler import is_native
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ..running.engines import Engine
from ..running.plan import Plan

TRIAL_JOBS = 4096
COMPILED_SECONDS_PER_VISIT = {"lindley": 2e-8, "compiled": 1e-7}


@dataclass(frozen=True)
class Pace:
    engine: str  # to ask for
    repeats: int  # to tell the engine, so that even a short run loads the code that has been compiled
    seconds_per_job: float
    warnings: tuple[str, ...] = ()


def try_out(inputs: Inputs, plan: Plan, jobs: int, repeats: int) -> Pace:
    """For `repeats` runs of about `jobs` jobs."""
    driver = Engine(inputs, jobs=jobs, engine=plan.engine, event_list=plan.event_list, repeats=repeats)
    run, seconds_per_job = driver.run, 0.0
    if not is_native(run.root):
        trial, began = min(TRIAL_JOBS, jobs // 2), time.perf_counter()
        if plan.until is None:
            run.advance_to_job(trial)
        else:
            run.advance_to_time(inputs.ticks.time(plan.until * trial / jobs))
        seconds_per_job = (time.perf_counter() - began) / max(run.arrived, 1)
        run.on_look()
    if is_native(run.root):
        seconds_per_job = COMPILED_SECONDS_PER_VISIT[driver.name] * len(inputs.model.stations)
    if driver.name == "lindley":  # every run of it repeats its warnings
        return Pace(plan.engine, repeats if is_native(run.root) else 1, seconds_per_job)
    return Pace(driver.name, 1, seconds_per_job, tuple(run.warnings))


def shape_of(model: Model) -> str:
    """The description without its numbers. Models of one shape run the same code, and share a trial."""
    return re.sub(r"[-+.\d]+(e[-+]?\d+)?", "#", json.dumps(model.to_dict()))
