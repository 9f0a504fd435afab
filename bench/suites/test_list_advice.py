"""The list that `run` suggests is faster than the default, on whole models at the smallest size advised."""

import pytest

import sojourn
from sojourn.bench.advice import ADVICE, MIN_PENDING

JOBS = {"compiled": 2_000_000, "python": 30_000}
MODELS = {
    "busy servers": sojourn.kendall("M/M/inf", arrival_rate=MIN_PENDING, service_rate=1),
    "thinking users": sojourn.kendall(
        f"M/M/1//{MIN_PENDING}", arrival_rate=0.8 / MIN_PENDING, service_rate=1
    ),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("engine", ADVICE)
def test_the_suggested_list(race, compare, engine, name):
    suggested, jobs = ADVICE[engine][0], JOBS[engine]

    def run_with(event_list):
        return lambda: sojourn.simulate(MODELS[name], jobs=jobs, seed=1, engine=engine, event_list=event_list)

    ours, heap = (1e9 * seconds / jobs for seconds in race(run_with(suggested), run_with("heap")))
    compare(f"`{suggested}`, {engine}, {MIN_PENDING:,} {name}: `heap`", ours, heap, "ns/job", at_least=1.05)
