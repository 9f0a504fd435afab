"""`auto` on a clock that the test moves, with an empty cache."""

import pytest

import sojourn
from sojourn.experiments.running import engines
from sojourn.models.building.inputs import Inputs

MODEL = sojourn.kendall("M/M/2", arrival_rate=1, service_rate=1)
SECONDS_TO_COMPILE = 4


@pytest.mark.parametrize(
    ("seconds_per_job", "repeats", "pause", "compiles"),
    [(1e-5, 1, 0, False), (1e-5, 10, 0.1, False), (1e-5, 100, 0, True), (1e-3, 1, 0, True)],
    ids=["short", "short but held up once", "repeated", "slow"],
)
def test_it_compiles_only_where_that_finishes_sooner(monkeypatch, seconds_per_job, repeats, pause, compiles):
    compiled, runs = [], []

    def clock():
        return sum(run.arrived * seconds_per_job + pause * (run.arrived > 0) for run in runs)

    monkeypatch.setattr(engines.time, "thread_time", clock)
    monkeypatch.setattr(engines, "slowness", lambda: 1)
    monkeypatch.setattr(engines, "seconds_to_compile", lambda *_: SECONDS_TO_COMPILE)
    monkeypatch.setattr(engines, "compile_object", compiled.append)
    runs.append(engines.RunDriver(Inputs(MODEL, 1), jobs=6000, repeats=repeats).run)
    runs[0].finish()
    assert len(compiled) == compiles
