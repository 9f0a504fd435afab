"""A run that is started again must equal a run that is built for the purpose."""

import random

import numpy as np
import pytest

import sojourn
from sojourn.experiments.running import restarting
from sojourn.experiments.running.engines import RunDriver
from sojourn.experiments.running.restarting import MIN_SEEDS_AT_ONCE, RestartableRun
from sojourn.foundation.compiler import compile_object
from sojourn.foundation.compiler.program import Program
from sojourn.models.building.inputs import Inputs
from sojourn.models.lindley.run import LindleyRun
from sojourn.models.runs import EventRun
from tests.support.random_models import random_model

JOBS = 150


def counted(run):
    """All that a run counts, or the error that ends it."""
    try:
        run.advance_to_job(run.last_job // 3)
        run.close_period()
        run.finish()
    except sojourn.SojournError as error:
        return str(error)
    periods = run.take_periods()
    parts = (periods.system, *periods.classes.values(), *periods.stations.values())
    return [run.now, run.warnings, [(each.table, each.bins) for each in parts]]


def assert_restarts_equal_new_runs(build, model, also=()):
    run = build(Inputs(model, 0))
    compile_object(run.root, also=also)
    restartable = RestartableRun.of(run)
    counted(run)
    restartable.expect(range(2, 2 + MIN_SEEDS_AT_ONCE))  # So seed 1 is seeded by NumPy, and the others not.
    for seed in (1, 2, 3):
        restartable.restart(Inputs(model, seed))
        np.testing.assert_equal(counted(run), counted(build(Inputs(model, seed))), err_msg=str(model))


def test_on_random_models():
    """They are the models of test_invariants.py, so that the two tests share one compilation."""
    models = [random_model(random.Random(f"engines {seed}")) for seed in range(120)]

    def build(inputs):
        return EventRun(inputs, JOBS, "heap")

    classes = {kind for model in models for kind in Program.of(build(Inputs(model, 0)).root).classes}
    for model in models:
        assert_restarts_equal_new_runs(build, model, classes)


@pytest.mark.parametrize(("notation", "arrival_rate"), [("M/M/5", 4.5), ("M/M/2", 30), ("M/M/inf", 90)])
def test_on_the_lindley_path(notation, arrival_rate):
    model = sojourn.kendall(notation, arrival_rate=arrival_rate, service_rate=1)
    assert_restarts_equal_new_runs(lambda inputs: LindleyRun(inputs, 1200), model)


def figures(result):
    return {key: value for key, value in result.to_dict().items() if key not in ("engine", "event_list")}


@pytest.mark.parametrize("settings", [{}, {"replications": 40, "warmup": 0}, {"replications": 3}])
def test_the_next_call_uses_the_same_run_and_leaves_earlier_results_alone(settings, monkeypatch):
    monkeypatch.setattr(restarting, "_spare", {})
    model = sojourn.kendall("M/M/2", arrival_rate=1.5, service_rate=1, discipline="sjf")
    settings = settings | {"jobs": JOBS, "workers": 1}
    results = [sojourn.simulate(model, seed=0, engine="compiled", **settings)]
    monkeypatch.setattr(RunDriver, "_build", None)
    results += [sojourn.simulate(model, seed=seed, engine="compiled", **settings) for seed in (1, 2)]
    monkeypatch.undo()
    for seed, result in enumerate(results):
        assert figures(result) == figures(sojourn.simulate(model, seed=seed, engine="python", **settings))


def test_traces_that_differ_in_more_than_their_streams_do_not_share_a_run():
    rng = np.random.default_rng(1)
    arrivals, services = np.cumsum(rng.exponential(1, JOBS)), rng.exponential(0.9, JOBS)
    traces = [
        sojourn.Trace(arrivals, services),
        sojourn.Trace(arrivals, services[::-1]),
        sojourn.Trace(arrivals + 7, services),
        sojourn.Trace(arrivals, services, patience=np.ones(JOBS)),
        sojourn.Trace(arrivals.round(1), services.round(1)),
    ]
    for trace in traces * 2:
        compiled, plain = (sojourn.replay(trace, engine=each) for each in ("compiled", "python"))
        assert figures(compiled) == figures(plain)
