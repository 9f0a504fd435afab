"""The pilot run: a short run that is made before many long ones.

It decides whether all of them together are worth compiling, and measures how long a job takes. If it compiles
the model, the worker processes find the machine code in the cache and need not compile it again.
"""

from __future__ import annotations

import time
from dataclasses import dataclass

from ...foundation.compiler import is_native
from ...models.building.inputs import Inputs
from ...models.building.run_warnings import warnings_about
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
    with RunDriver(
        inputs, jobs=jobs, engine=plan.engine, event_list=plan.event_list, repeats=repeats
    ) as driver:
        run, seconds_per_job, usual_warnings = driver.run, 0.0, len(warnings_about(inputs))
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
        return Pilot(plan.engine, repeats, seconds_per_job)
    if driver.engine_name == "python" and (refusals := run.warnings[usual_warnings:]):
        return Pilot("python", 1, seconds_per_job, tuple(refusals))  # The real runs need not try again.
    return Pilot(plan.engine, 1, seconds_per_job)
