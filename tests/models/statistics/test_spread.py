"""The standard deviations of the numbers of jobs in the system and in the queue."""

import math
import random

import numpy as np
import pytest
from random_models import random_model

import sojourn
from sojourn import Model, Source, Station

NAMES = ("sd_in_system", "sd_in_queue")


def spreads(figures):
    return [figures.metrics[name].value for name in NAMES]


@pytest.mark.parametrize("engine", ["python", "lindley"])
@pytest.mark.parametrize("classes", [None, ["a", "b", "a"]])
def test_by_hand(engine, classes):
    """Three jobs, then two, then one are present, each for a third of the time."""
    result = sojourn.replay(sojourn.Trace([0, 0, 0], [0.1] * 3, classes=classes), engine=engine)
    assert spreads(result) == pytest.approx([math.sqrt(2 / 3)] * 2)


def test_theory_gives_the_formulas_of_m_m_1():
    solved = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.5))
    assert spreads(solved) == pytest.approx([math.sqrt(0.5) / 0.5, math.sqrt(0.25 * 1.25) / 0.5])


@pytest.mark.parametrize("notation", ["M/M/2", "M/D/1", "M/M/1/4"])
def test_a_run_agrees_with_theory(notation):
    model = sojourn.kendall(notation, arrival_rate=0.6)
    result = sojourn.simulate(model, jobs=2500, replications=8, seed=1, workers=1, engine="python")
    for metric in (result.metrics[name] for name in NAMES):
        assert abs(metric.value - metric.exact) < metric.high - metric.low < 0.5 * metric.exact


def test_the_stations_of_a_network_have_exact_values_too():
    stations = [Station("a", service_rate=2, to="b"), Station("b", service_rate=1, servers=2)]
    model = Model(sources=[Source("jobs", arrival_rate=1, to="a")], stations=stations)
    result = sojourn.simulate(model, jobs=10_000, seed=1, engine="python")
    for metric in (each.metrics[name] for each in result.stations.values() for name in NAMES):
        assert metric.value == pytest.approx(metric.exact, rel=0.25)
    assert result.metrics["sd_in_queue"].value is None


@pytest.mark.parametrize("seed", range(40))
def test_on_random_models_it_is_right_or_left_out(seed):
    features = {"capacity", "speeds", "balk", "vacation", "wake_at", "bulk", "switchover", "wrap_up"}
    model = random_model(random.Random(seed), features, most_stations=1)
    result = sojourn.simulate(model, jobs=100, seed=1, warmup=0, engine="python", keep_jobs=True)
    (station,) = model.stations
    if station.discipline_entry.interrupts_service or result.counts["in_system"]:
        return
    jobs = result.jobs.filter(outcome="completed")
    for found, end in zip(spreads(result), ("end", "start"), strict=True):
        times = np.concatenate(
            [[0], jobs["arrival"], jobs[end], [max(result.jobs["arrival"].max(), jobs["end"].max())]]
        )
        order = np.argsort(times, kind="stable")
        levels = np.cumsum(np.repeat([0, 1, -1, 0], [1, len(jobs), len(jobs), 1])[order])[:-1]
        sd = math.sqrt(np.cov(levels, aweights=np.diff(times[order]), ddof=0))
        may_be_left_out = end == "start" and station.fields_set().keys() & (features - {"capacity", "balk"})
        assert (
            found is None and (may_be_left_out or station.skills or station.servers_by_number)
        ) or found == pytest.approx(sd, abs=1e-6)
