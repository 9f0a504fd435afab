"""Fork and join, against Lindley's recursion, cases worked by hand and the exact result for two servers."""

import numpy as np
import pytest
from theory_cases import network

import sojourn
from sojourn.models.loads.offered import offered_loads

EXP = {"service": "exp(mean=1)"}


def forking(rate, targets=("a", "b"), **stations):
    return network({"jobs": {"arrival_rate": rate, "fork": targets}}, **stations)


def replayed(arrivals, sizes, source, by=None, **stations):
    trace, model = sojourn.Trace(arrivals, sizes), network({"jobs": source}, **stations)
    return sojourn.replay(trace, model, engine="python", keep_jobs=True, by=by, cycle=by)


def values(figures, *names):
    return [figures.metrics[name].value for name in names]


def test_two_mm1_queues_have_the_exact_mean_response():
    load = 0.4
    model, exact = forking(load, a=EXP, b=EXP), (12 - load) / 8 / (1 - load)
    run, theory = sojourn.simulate(model, jobs=30_000, seed=1, engine="python"), sojourn.solve(model)
    assert values(theory, "mean_response", "mean_in_system") == pytest.approx([exact, load * exact])
    assert values(run, "mean_response", "mean_in_system") == pytest.approx([exact, load * exact], rel=0.03)
    assert values(theory.stations["b"], "mean_response") == pytest.approx([1 / (1 - load)])


@pytest.mark.parametrize(
    "model",
    [
        forking(0.4, "a,b,c", a=EXP, b=EXP, c=EXP),
        forking(0.4, "a,a", a=EXP),
        forking(0.4, a=EXP, b=EXP | {"speed": 2}),
        forking(0.4, a={"service": 1}, b={"service": 1}),
        forking(0.4, a=EXP | {"discipline": "lifo"}, b=EXP | {"discipline": "lifo"}),
        network({"jobs": {"arrival_rate": 0.4, "fork": "a,b"} | EXP}, a={}, b={}),
    ],
)
def test_theory_declines_every_other_fork(model):
    with pytest.raises(sojourn.SojournError, match="no exact result.*fork"):
        sojourn.solve(model)


def test_a_job_ends_with_the_later_of_two_recursions():
    result = sojourn.simulate(forking(0.8, a=EXP, b=EXP), jobs=500, warmup=0, seed=1, keep_jobs=True)
    times = [result.jobs.filter(station=name)["arrival", "service"].to_numpy().T for name in "ab"]
    waits, services = np.array([sojourn.lindley(*each) for each in times]), np.array(times)[:, 1]
    last = (waits + services).argmax(axis=0), np.arange(500)
    expected = [waits[last].mean(), services[last].mean(), (waits + services).max(axis=0).mean()]
    assert values(result, "mean_wait", "mean_service", "mean_response") == pytest.approx(expected)
    assert result.metrics["mean_in_queue"].value == pytest.approx(
        np.prod(values(result, "throughput", "mean_wait"))
    )


def test_parts_travel_and_split_again_before_the_job_goes_on():
    result = replayed(
        [0],
        [1],
        {"to": "cut"},
        cut={"fork": ["paint", "drill"], "to": "pack"},
        paint={"to": "dry"},
        dry={"service": 2},
        drill={"fork": ["file", "file", "file"], "to": "check"},
        file={},
        check={},
        pack={},
    )
    assert result.jobs["station", "end"].sort("end", "station").rows() == [
        ("cut", 1), ("drill", 2), ("paint", 2), ("file", 3), ("dry", 4), ("file", 4), ("file", 5),
        ("check", 6), ("pack", 7),
    ]  # fmt: skip
    assert values(result, "mean_response", "mean_wait", "mean_service") == [7, 2, 5]


def test_a_job_is_lost_if_one_part_is_and_its_other_parts_are_still_served():
    source = {"fork": ["a", "b"], "to": "c", "within": 0}
    result = replayed([0, 1], [4, 4], source, by=100, a={"capacity": 1}, b={}, c={})
    assert result.jobs.filter(job=2)["station", "outcome"].rows() == [("a", "rejected"), ("b", "completed")]
    (period,) = result.periods
    for figures in (result, period):
        assert (figures.counts["completed"], figures.counts["rejected"]) == (1, 1)
        assert values(figures, "mean_response", "service_level") == [8, 0.5]


def test_a_part_that_can_never_be_served_ends_the_run():
    result = replayed([0, 6], [1, 1], {"fork": "a,b,b"}, a={}, b={"staffing": {0: 1, 5: 0}})
    assert result.counts["in_system"] == 1 and any("never be served" in each for each in result.warnings)


def test_every_part_counts_in_the_load_and_the_joined_job_once():
    model = network(
        {"jobs": {"arrival_rate": 0.1, "to": "a"}},
        a=EXP | {"fork": "b,b,c", "to": {"a": 0.5}},
        b=EXP,
        c=EXP | {"to": {"b": 0.5}},
    )
    assert offered_loads(model) == pytest.approx({"a": 0.2, "b": 0.5, "c": 0.2})


def test_with_one_station_the_key_is_the_sources():
    plain = sojourn.kendall("M/M/2", arrival_rate=0.5)
    model = sojourn.kendall("M/M/2", arrival_rate=0.5, fork="station,station")
    assert model == plain.with_keys(fork="station,station") and model.with_keys(fork=None) == plain
    assert offered_loads(model) == {"station": 0.5}


def test_only_the_classes_in_the_table_split():
    sources = {name: {"arrivals": 1, "service": 0.1, "to": "a"} for name in ("large", "small")}
    model = network(sources, a={"fork": {"LARGE": "b,b"}, "to": "c"}, b={}, c={})
    jobs = sojourn.simulate(model, jobs=2, warmup=0, keep_jobs=True).jobs
    assert ["".join(jobs.filter(job=job)["station"]) for job in (1, 2)] == ["abbc", "ac"]


@pytest.mark.parametrize(
    ("source", "stations", "message"),
    [
        ({"fork": "a"}, {"a": {}}, "two or more"),
        ({"fork": "a,c"}, {"a": {}, "b": {}}, "key 'fork'.*'c'"),
        ({"fork": "a,a", "route": "a"}, {"a": {}}, "Leave out fork or route"),
        ({"to": "a"}, {"a": {"fork": "a,b"}, "b": {}}, "split again"),
        (
            {"to": "a"},
            {"a": {"fork": "b,b"}, "b": {"capacity": 1, "when_full": "block"}},
            "splits or is joined",
        ),
    ],
)
def test_refusals(source, stations, message):
    with pytest.raises(sojourn.SojournError, match=message):
        network({"jobs": source}, **stations)
