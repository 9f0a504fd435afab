"""The service level and named percentiles: by hand, by formula, and the same on every engine."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import sojourn
from sojourn.theory import erlang_c

CALLS = {"arrival_rate": "100/30min", "service": "exp(mean=180s)", "within": "20s"}


def level(result):
    return result.metrics["service_level"].value


@pytest.mark.parametrize(("servers", "share"), [(13, 0.796), (14, 0.888)])
def test_erlang_c(servers, share):
    found = level(sojourn.solve(sojourn.kendall("M/M/m", servers=servers, **CALLS)))
    assert found == pytest.approx(1 - erlang_c(servers, 10) * math.exp(-(servers - 10) * 20 / 180), rel=1e-12)
    assert round(found, 3) == share


def by_markov_chain(rate, servers, reneging, room, within):
    """Follow one arrival through the queue ahead of it. The service rate is 1."""
    weights = np.cumprod(
        [1.0] + [rate / (min(n, servers) + reneging * max(n - servers, 0)) for n in range(1, room + 1)]
    )
    places = room - servers + 1  # Place 0 is in service.
    moves = np.zeros((places, places))
    for place in range(1, places):
        moves[place, place - 1], moves[place, place] = (
            servers + (place - 1) * reneging,
            -servers - place * reneging,
        )
    reaches = expm(moves * within)[:, 0]
    return sum(weights[n] * reaches[max(n - servers + 1, 0)] for n in range(room)) / weights.sum()


@pytest.mark.parametrize(
    ("keys", "reneging", "room"),
    [
        ({"patience": "exp(mean=2)"}, 0.5, 120),
        ({"capacity": 6}, 0, 6),
        ({"capacity": 3}, 0, 3),
        ({"capacity": 5, "patience": "exp(mean=1)"}, 1, 5),
    ],
)
def test_erlang_a_and_finite_rooms(keys, reneging, room):
    model = sojourn.kendall("M/M/3", arrival_rate=3.3, **keys)
    exact = by_markov_chain(3.3, 3, reneging, room, 0.4)
    assert level(sojourn.solve(model, within=0.4)) == pytest.approx(exact, rel=1e-9)
    found = sojourn.simulate(model, within=0.4, jobs=12_000, seed=1, engine="python").metrics["service_level"]
    assert found.exact == pytest.approx(exact) and abs(found.value - exact) < found.high - found.low < 0.1


def test_those_who_hang_up_count():
    assert (
        round(level(sojourn.solve(sojourn.kendall("M/M/9", patience="exp(mean=30s)", **CALLS))), 3) == 0.699
    )


def test_a_limit_for_each_class():
    sources = [sojourn.Source("a", arrival_rate=0.2), sojourn.Source("b", arrival_rate=0.3)]
    model = sojourn.Model(sources=sources, stations=[sojourn.Station("desk", service_rate=1)])
    result = sojourn.solve(model, within={"a": 1, "b": 4})
    a, b = (1 - 0.5 * math.exp(-0.5 * limit) for limit in (1, 4))
    assert [level(each) for each in (*result.classes.values(), result)] == pytest.approx(
        [a, b, 0.4 * a + 0.6 * b]
    )
    with pytest.raises(sojourn.SojournError, match="every class"):
        model.with_keys(within={"a": 1})


def test_it_is_the_start_that_counts_and_the_limit_is_included():
    # In tenths: the first job is preempted and waits 5 in all, but began at once. The third begins after 3.
    trace = sojourn.Trace(
        [0, 0.1, 0.4, 0.4], [0.2, 0.5, 0.1, 0.1], priorities=[1, 0, 1, 1], classes=list("abaa")
    )
    result = sojourn.replay(trace, discipline="preemptive-priority", within=0.3)
    assert [level(each) for each in (result, *result.classes.values())] == [3 / 4, 2 / 3, 1]


def test_jobs_that_are_rejected_or_never_served_count_as_late():
    trace = sojourn.Trace([0, 1, 9, 10], [2, 2, 2, 2])
    assert level(sojourn.replay(trace, capacity=1, within=100)) == 0.5
    assert level(sojourn.replay(trace, staffing="0:1,5:0", within=100)) == 0.5


def test_all_engines_count_the_same_jobs():
    model = sojourn.kendall("M/M/3", arrival_rate=2.4)
    settings = {"jobs": 3000, "seed": 2, "warmup": 0}
    waits = sojourn.simulate(model, **settings, engine="python").jobs["wait"].to_numpy()
    for engine in ("python", "lindley", "compiled"):
        assert level(sojourn.simulate(model, **settings, within=0.7, engine=engine)) == np.mean(waits <= 0.7)


def test_it_is_absent_unless_asked_for():
    assert "service_level" not in sojourn.replay(sojourn.Trace([0], [1])).to_dict()["metrics"]


def test_any_percentile():
    model = sojourn.kendall("M/M/1", arrival_rate=0.5, percentiles=[80, 99.9])
    exact = {"wait_p80": 2 * math.log(0.5 / 0.2), "response_p99.9": 2 * math.log(1000)}
    assert {name: sojourn.solve(model).metrics[name].value for name in exact} == pytest.approx(exact)

    run = sojourn.simulate(model, jobs=3000, warmup=0, seed=1)
    assert run.metrics["wait_p80"].value == pytest.approx(np.percentile(run.jobs["wait"], 80), rel=0.01)
    replayed = sojourn.replay(sojourn.Trace(run.jobs["arrival"], run.jobs["service"]), percentiles="99.9")
    assert replayed.metrics["response_p99.9"].value == pytest.approx(
        np.percentile(run.jobs["response"], 99.9)
    )

    wait = sojourn.simulate(model, jobs=5000, replications=5, seed=1, workers=1).metrics["wait_p80"]
    assert abs(wait.value - exact["wait_p80"]) < wait.high - wait.low < 1


def test_a_sweep_names_a_percentile(command):
    printed = command("solve", "M/M/1", "--vary", "arrival_rate=0.5,0.6", "--metric", "wait_p80").out
    assert "wait p80" in printed and f"{2 * math.log(0.5 / 0.2):.6g}" in printed
    assert (
        "between 0 and 100"
        in command("solve", "M/M/1", "--vary", "arrival_rate=0.5", "--metric", "wait_p100", status=2).err
    )


def test_solve_says_where_it_has_no_formula():
    result = sojourn.solve(sojourn.kendall("M/M/2", arrival_rate=1, discipline="lifo"), within=1)
    assert level(result) is None and "service level" in result.warnings[0]
