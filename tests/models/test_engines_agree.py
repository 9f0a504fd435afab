"""One seed and model give the same jobs, bit for bit, on all three engines."""

import numpy as np
import pytest

import sojourn
from sojourn.foundation.compiler import compile_object
from sojourn.models.building.inputs import Inputs
from sojourn.models.lindley.run import LindleyRun
from sojourn.models.runs import EventRun
from sojourn.models.statistics.metrics import values_of

EXP, LATTICE = "exp(mean=1)", "discrete(0: 0.2, 0.1: 0.3, 0.3: 0.3, 0.6: 0.2)"
FIFO = {
    "M/M/1": {"arrivals": "exp(mean=1.1)", "service": EXP},
    "overloaded": {"arrivals": "exp(mean=0.5)", "service": EXP},
    "heavy tail": {"arrivals": EXP, "service": "pareto(mean=2, shape=1.5)", "speed": 3},
    "ties and empty jobs": {"arrivals": "discrete(0: 0.2, 0.3: 0.5, 0.5: 0.3)", "service": LATTICE},
    "batches": {"arrivals": "exp(mean=3)", "service": EXP, "batch": "discrete(1: 0.5, 4: 0.5)"},
    "always just in time": {"arrivals": "const(0.3)", "service": "const(0.9)", "speed": 3},
    "M/M/5": {"arrivals": "exp(mean=0.22)", "service": EXP, "servers": 5},
    "three overloaded": {"arrivals": "exp(mean=0.2)", "service": EXP, "servers": 3, "speed": 0.7},
    "one job outlasts many": {
        "arrivals": "exp(mean=0.3)",
        "service": "pareto(mean=1, shape=1.1)",
        "servers": 2,
    },
    "four with ties": {"arrivals": "discrete(0: 0.6, 0.1: 0.3, 0.4: 0.1)", "service": LATTICE, "servers": 4},
    "mostly empty jobs": {
        "arrivals": "const(1)",
        "batch": "geometric(mean=7)",
        "service": "discrete(0: 0.7, 1: 0.3)",
        "servers": 3,
    },
    "700 servers": {
        "arrivals": "const(0.3)",
        "batch": 3,
        "service": "discrete(30: 0.5, 120: 0.5)",
        "servers": 700,
    },
    "unlimited": {"arrivals": "exp(mean=0.3)", "service": "exp(mean=300)", "servers": "inf"},
}


def defined(metrics):
    return {name: value for name, value in metrics.items() if value is not None}


def stretches(kind, model, is_compiled, until):
    """The measurements of several stretches, and then the per-job records."""
    inputs = Inputs(model, 3, until=until)
    last_job = None if until else 3000
    run = LindleyRun(inputs, last_job) if kind is LindleyRun else EventRun(inputs, last_job, "heap")
    run.keep_jobs()
    if is_compiled:
        compile_object(run.root)
    measured = []
    for share in (0.1, 0.5, 1):
        if until:
            run.advance_to_time(inputs.ticks.time(until * share))
        else:
            run.advance_to_job(int(last_job * share))
        measured.append(run.take_totals().system)
    if not until:
        run.finish()
        measured.append(run.take_totals().system)
    return [
        (each.counts(), defined(values_of(each, inputs.ticks)), each.number_in_system()) for each in measured
    ], run


@pytest.mark.parametrize("until", [None, 900.0])
@pytest.mark.parametrize("case", FIFO)
def test_the_lindley_path_equals_the_event_routines(case, until):
    model = sojourn.kendall("G/G/1", arrivals=EXP, service=EXP).with_keys(**FIFO[case])
    expected, reference = stretches(EventRun, model, False, until)
    for kind, is_compiled in ((LindleyRun, False), (LindleyRun, True), (EventRun, True)):
        found, run = stretches(kind, model, is_compiled, until)
        for name, column in reference.columns().items():
            np.testing.assert_array_equal(run.columns()[name], column, err_msg=name)
        for (counts, metrics, views), wanted in zip(found, expected, strict=True):
            assert counts == wanted[0]
            assert metrics == pytest.approx(wanted[1], rel=1e-9, abs=1e-12)
            assert views.keys() == wanted[2].keys()
            for name, view in views.items():
                assert view == pytest.approx(wanted[2][name], abs=1e-12), name


@pytest.mark.parametrize(
    "keys",
    [
        {"servers": 2, "capacity": 6, "discipline": "preemptive-sjf", "patience": EXP},
        {"servers": 2, "discipline": "ps", "feedback": 0.2},
    ],
)
def test_one_station_compiled_by_itself(keys):
    """Here the station has a fixed place in memory, which it lacks in a program shared by many models."""
    model = sojourn.kendall("M/M/1", arrival_rate=1.5, service_rate=1).with_keys(**keys)
    plain, compiled = (stretches(EventRun, model, each, None) for each in (False, True))
    assert plain[0] == compiled[0]
    for name, column in plain[1].columns().items():
        np.testing.assert_array_equal(compiled[1].columns()[name], column, err_msg=name)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"speed": "1,2"}, "server_speeds"),
        ({"capacity": 5}, "capacity = 5"),
        ({"discipline": "lifo"}, "lifo"),
    ],
)
def test_the_lindley_engine_says_what_it_cannot_run(keys, words):
    model = sojourn.kendall("M/M/1", arrival_rate=0.5, service_rate=1).with_keys(**keys)
    with pytest.raises(sojourn.SojournError, match=words):
        sojourn.simulate(model, jobs=10, engine="lindley")
