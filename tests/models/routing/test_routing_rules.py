"""The routing rules that look at the queues, against a plain reference and against formulas."""

import numpy as np
import pytest
from theory_cases import network

import sojourn
from sojourn.models.loads.offered import offered_loads
from sojourn.models.loads.stability import unstable_stations


def choice(rule, rate=1, **stations):
    source = {"arrival_rate": rate, "service": "exp(mean=1)", "to": list(stations), "routing": rule}
    return network({"jobs": source}, **stations)


def generated_trace(rate, jobs=600):
    chance = np.random.default_rng(1)
    return sojourn.Trace(np.cumsum(chance.exponential(1 / rate, jobs)), chance.lognormal(-0.5, 1, jobs))


def replayed(trace, model):
    return sojourn.replay(trace, model, engine="python", keep_jobs=True)


def plain_choices(trace, stations, cost):
    """Each job's station, or None if it is full. A station is a list of its jobs' starts and ends."""
    served, chosen = {name: [] for name in stations}, []
    for now, size in zip(trace.arrivals, trace.services, strict=True):
        present = {name: [(start, end) for start, end in served[name] if end > now] for name in stations}
        name = min(stations, key=lambda each: cost(now, present[each], **stations[each]))
        keys, ends = stations[name], sorted(end for _, end in present[name])
        start = ends[-keys["servers"]] if len(ends) >= keys["servers"] else now
        has_room = len(ends) < keys.get("capacity", np.inf)
        if has_room:
            served[name].append((start, start + size / keys.get("speed", 1)))
        chosen.append(name if has_room else None)
    return chosen


def free_first(now, present, servers, speed=1, capacity=np.inf):
    return len(present) >= capacity, len(present) - servers


def least_work(now, present, servers, speed=1, capacity=np.inf):
    return sum(end - max(start, now) for start, end in present) / servers


@pytest.mark.parametrize(("rule", "cost"), [("free-first", free_first), ("least-work", least_work)])
def test_each_choice_is_that_of_a_plain_reference(rule, cost):
    stations = {
        "a": {"servers": 1, "speed": 2, "capacity": 2},
        "b": {"servers": 3, "capacity": 7},
        "c": {"servers": 2, "speed": 0.5, "capacity": 4},
    }
    trace = generated_trace(6)
    rows = replayed(trace, choice(rule, **stations)).jobs["station", "outcome"].iter_rows()
    expected = plain_choices(trace, stations, cost)
    assert [name if outcome == "completed" else None for name, outcome in rows] == expected
    assert set(expected) == {*stations, None}


def test_least_work_among_single_servers_is_one_queue_for_all():
    trace = generated_trace(2.7)
    waits = replayed(trace, choice("least-work", a={}, b={}, c={})).jobs["wait"]
    assert waits.to_numpy() == pytest.approx(sojourn.lindley(trace.arrivals, trace.services, servers=3))


@pytest.mark.parametrize(
    "keys", [{"discipline": "ps"}, {"discipline": "srpt"}, {"discipline": "rr", "quantum": 0.3}]
)
def test_the_work_at_one_server_does_not_depend_on_the_discipline(keys):
    trace = generated_trace(1.8)
    fifo, other = (replayed(trace, choice("least-work", a=each, b=each)).jobs for each in ({}, keys))
    assert other["station"].equals(fifo["station"])


def test_shorter_of_two_comes_near_the_limit_for_many_stations():
    # With many stations, the share with at least k jobs is load ** (2**k - 1) (Mitzenmacher).
    load, stations = 0.7, {f"s{index}": {} for index in range(100)}
    model = choice("shorter-of-two", rate=load * len(stations), **stations)
    result = sojourn.simulate(model, jobs=25_000, warmup=3000, seed=1, engine="python")
    limit = sum(load ** (2**k - 1) for k in range(1, 9)) / load
    assert result.metrics["mean_response"].value == pytest.approx(limit, rel=0.04)


def test_shorter_of_two_never_picks_one_station_twice():
    trace = sojourn.Trace([0] * 200, [1] * 200)
    stations = replayed(trace, choice("shorter-of-two", a={}, b={})).jobs["station"].to_list()
    pairs = set(zip(stations[::2], stations[1::2], strict=True))
    assert pairs == {("a", "b"), ("b", "a")}


@pytest.mark.parametrize("rule", ["free-first", "least-work", "shorter-of-two"])
def test_a_closed_station_is_passed_over(rule):
    model = choice(rule, closed={"staffing": {0: 0, 100: 2}}, open={})
    assert set(replayed(sojourn.Trace([1, 2, 3], [9] * 3), model).jobs["station"]) == {"open"}


def test_unequal_stations():
    trace, stations = sojourn.Trace([0, 1, 2, 3], [10] * 4), {"small": {}, "large": {"servers": 3}}
    shortest, free = (replayed(trace, choice(rule, **stations)) for rule in ("shortest-queue", "free-first"))
    assert shortest.metrics["max_wait"].value == 8
    assert any("different numbers of servers" in each and "free-first" in each for each in shortest.warnings)
    assert free.metrics["max_wait"].value == 0 and not free.warnings


@pytest.mark.parametrize("rule", ["shortest-queue", "free-first", "least-work"])
def test_the_load_is_that_of_the_stations_together(rule):
    stations = {"small": {}, "large": {"servers": 3}}
    assert offered_loads(choice(rule, 3, **stations)) == pytest.approx({"small": 0.75, "large": 0.75})
    assert unstable_stations(choice(rule, 5, **stations)) == pytest.approx({"small": 1.25, "large": 1.25})


@pytest.mark.parametrize("keys", [{"bulk": 2}, {"discipline": "las"}, {"backfill": "easy"}])
def test_least_work_refuses_a_station_whose_work_it_cannot_add_up(keys):
    with pytest.raises(sojourn.SojournError, match="'b'.*least-work"):
        choice("least-work", a={}, b=keys)
