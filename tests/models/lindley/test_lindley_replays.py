"""A trace with classes gives the same on the Lindley path as on the event engine."""

import numpy as np
import pytest

import sojourn
from sojourn.experiments.running.replaying import replay_inputs
from sojourn.foundation.compiler import compile_object
from sojourn.models.lindley import recursion
from sojourn.models.lindley.run import LindleyRun
from sojourn.models.runs import EventRun
from sojourn.models.statistics.metrics import values_of


def generated_trace(seed, jobs, servers):
    """Times in tenths, with many arrivals at one instant and many jobs that take no time."""
    rng = np.random.default_rng(seed)
    gaps = rng.integers(0, 4, jobs) * (rng.random(jobs) < 0.6)
    services = rng.integers(0, 3 * servers + 1, jobs) * (rng.random(jobs) < rng.choice([0.3, 0.6, 1]))
    classes = rng.choice(3, jobs, p=[0.6, 0.39, 0.01])
    return sojourn.Trace(
        (70 + np.cumsum(gaps)) / 10, services / 10, classes=classes, class_names=("a", "b", "c")
    )


def assert_same(found, expected, path=""):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys(), path
        for key in expected:
            assert_same(found[key], expected[key], f"{path}/{key}")
    else:
        assert found == expected, path


@pytest.mark.parametrize("seed", range(30))
def test_the_jobs_and_all_figures_are_the_same(seed):
    servers = (1, 2, 3, 5, 9)[seed % 5]
    trace = generated_trace(seed, 600, servers)
    keys = {"servers": servers} | ({"a.within": 0.2, "b.within": 0, "c.within": 1} if seed % 2 else {})
    fast, plain = (
        sojourn.replay(trace, engine=each, keep_jobs=each == "python", **keys) for each in ("auto", "python")
    )
    assert fast.engine == "lindley"
    assert fast.jobs.equals(plain.jobs)
    named_apart = {"engine": None, "event_list": None}
    assert_same(fast.to_dict() | named_apart, plain.to_dict() | named_apart)


def test_compiled_and_measured_in_several_periods():
    _, inputs = replay_inputs(generated_trace(1, 3000, 5), servers=4, seed=1)
    fast, plain = LindleyRun(inputs, 3000), EventRun(inputs, 3000, "heap")
    fast.advance_to_job(100)
    compile_object(fast.root)
    for advance in (lambda run: run.advance_to_job(777), lambda run: run.advance_to_time(2000.0), None):
        periods = []
        for run in (fast, plain):
            advance(run) if advance else run.finish()
            classes = run.take_totals().classes.values()
            periods.append(
                [(repr(values_of(each, inputs.ticks)), each.number_in_system()) for each in classes]
            )
        assert periods[0] == periods[1]


@pytest.mark.parametrize("servers", [1, 3, 40, "inf"])
def test_the_compiled_recursion_gives_the_table_of_jobs(servers, monkeypatch):
    monkeypatch.setattr(recursion, "SECONDS_PER_STEP_INTERPRETED", 1.0)
    trace = generated_trace(4, 1500, 50 if servers in (40, "inf") else servers)
    plain = sojourn.replay(trace, servers=servers, engine="python", keep_jobs=True)
    assert sojourn.replay(trace, servers=servers).jobs.equals(plain.jobs)


def test_drawn_service_times_of_several_classes_need_the_event_engine():
    trace = generated_trace(1, 50, 2)
    assert sojourn.replay(trace, service="exp(mean=0.1)", seed=1).engine != "lindley"
    with pytest.raises(sojourn.SojournError, match="service times are drawn"):
        sojourn.replay(trace, service="exp(mean=0.1)", engine="lindley")
