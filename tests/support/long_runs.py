"""Long compiled runs of many models, which share one compilation, and intervals from their batch means."""

from functools import cache

import numpy as np
from scipy import stats
from theory_cases import central_server, network, queue, two_classes

from sojourn.foundation.compiler import compile_object
from sojourn.foundation.compiler.program import Program
from sojourn.models.building.inputs import Inputs
from sojourn.models.runs import EventRun
from sojourn.models.statistics.metrics import values_of

BATCHES = 25
# By Bonferroni, a correct simulator passes all of up to 200 comparisons on 99 seeds in 100.
CRITICAL = stats.t.isf(0.01 / 200 / 2, BATCHES - 1)
DISCIPLINES = ("preemptive-lifo", "random", "ps", "las", "sjf", "srpt", "priority", "dynamic-priority")
JOCKEYING = network(
    {"jobs": {"arrivals": "exp(rate=1.5)", "service": "exp(mean=1)", "to": ["a", "b"], "routing": "jsq"}},
    a={"jockey": "b"},
    b={"jockey": "a"},
)
BLOCKING = network(
    {"jobs": {"population": 3, "arrivals": 0, "to": "a"}},
    a={"service": "exp(mean=1)", "to": "b"},
    b={"service": "exp(mean=1)", "capacity": 1, "when_full": "block"},
)


@cache
def _classes():
    models = [central_server(), queue("M/D/1", 1, balk="n/(n+1)", patience=1, speed={3: 2})]
    models += [JOCKEYING, BLOCKING, queue("M/M^2/1/5", 1, when_full="retry", retry_delay=1)]
    models += [
        queue("M/M/1", 1, vacation=1, vacation_when=each) for each in ("idle", "idle-once", "after-job")
    ]
    models += [
        queue("M/M/1", 1, discipline="rr", quantum=1, wake_at=2, breakdown=1, repair=1, balk=3, feedback=0.5)
    ]
    models += map(two_classes, DISCIPLINES)
    return {kind for model in models for kind in Program.of(_run(model).root).classes}


def _run(model):
    return EventRun(Inputs(model, 1), None, "heap")


def compiled_run(model):
    run = _run(model)
    compile_object(run.root, also=_classes())
    return run


def long_run(model, jobs):
    """The ticks, and what is counted in each batch of so many jobs after the first."""
    run, batches = compiled_run(model), []
    for number in range(1, BATCHES + 2):
        run.advance_to_job(number * jobs)
        batches.append(run.take_totals())
    return run.inputs.ticks, batches[1:]


def batch_figures(model, jobs=40_000):
    """For each batch: its metrics, and its shares of time by number present.

    Those of a class or a station are named as in "cpu.utilization".
    """
    ticks, counted = long_run(model, jobs)
    batches = []
    for batch in counted:
        figures = values_of(batch.system, ticks) | {"shares": batch.system.number_in_system()["time"]}
        for part, measured in (batch.classes | batch.stations).items():
            if measured is not batch.system:
                figures |= {f"{part}.{name}": value for name, value in values_of(measured, ticks).items()}
        batches.append(figures)
    return batches


def assert_near(samples, exact, slack=1e-5, what=""):
    """Within the samples' interval, which must be tight enough to say something. `slack` is relative."""
    margin = CRITICAL * stats.sem(samples) + slack * exact
    assert abs(np.mean(samples) - exact) < margin < 0.15 * exact, f"{what} {np.mean(samples)} +- {margin}"
