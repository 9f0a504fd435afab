"""The pilot run: a short run that is made before many long ones.

It chooses the engine for all of them, and measures how long a job takes. If it compiles the model, the
worker processes find the machine code in the cache and need not compile it again.
"""

from __future__ import annotations

import json
import re
import time
from dataclasses import dataclass

from ...foundation.compiler import is_native
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ..running.engines import RunDriver
from ..running.plan import Plan

PILOT_JOBS = 4096
COMPILED_SECONDS_PER_VISIT = {"lindley": 2e-8, "compiled": 1e-7}


@dataclass(frozen=True)
class Pilot:
    """What the pilot run found."""

    engine: str  # the engine that the real runs ask for
    repeats: int  # they pass this to RunDriver, so that even a short run loads the compiled code
    seconds_per_job: float
    warnings: tuple[str, ...] = ()


def run_pilot(inputs: Inputs, plan: Plan, jobs: int, repeats: int) -> Pilot:
    """The pilot for `repeats` runs of about `jobs` jobs each."""
    driver = RunDriver(inputs, jobs=jobs, engine=plan.engine, event_list=plan.event_list, repeats=repeats)
    run, seconds_per_job = driver.run, 0.0
    if not is_native(run.root):
        pilot_jobs, began = min(PILOT_JOBS, jobs // 2), time.perf_counter()
        if plan.until is None:
            run.advance_to_job(pilot_jobs)
        else:
            run.advance_to_time(inputs.ticks.time(plan.until * pilot_jobs / jobs))
        seconds_per_job = (time.perf_counter() - began) / max(run.arrived, 1)
        driver.check_progress()
    if is_native(run.root):
        seconds_per_job = COMPILED_SECONDS_PER_VISIT[driver.engine_name] * len(inputs.model.stations)
    if driver.engine_name == "lindley":  # Each real run will give the same warnings, so they are left out.
        return Pilot(plan.engine, repeats if is_native(run.root) else 1, seconds_per_job)
    return Pilot(driver.engine_name, 1, seconds_per_job, tuple(run.warnings))


def structure_of(model: Model) -> str:
    """The model's description with all its numbers removed."""
    return re.sub(r"[-+.\d]+(e[-+]?\d+)?", "#", json.dumps(model.to_dict()))
