"""Switchover times, against cases worked out on paper, a plain reference and formulas."""

import random

import pytest

import sojourn
from sojourn import Model, SojournError, Source, Station
from sojourn.models.loads.offered import offered_loads
from sojourn.models.loads.stability import unstable_stations

URGENT_B = {"discipline": "preemptive-priority", "priority": {"a": 2, "b": 1}}


def replay(arrivals, sizes, classes=None, **keys):
    columns = {"arrival": list(arrivals), "service": list(sizes), "class": list(classes or "a" * len(sizes))}
    return sojourn.replay(sojourn.read_trace(columns), engine="python", **keys)


@pytest.mark.parametrize(
    ("jobs", "keys", "starts", "ends"),
    [
        (([0, 1, 9], [2, 2, 1]), {}, [1, 4, 10], [3, 6, 11]),
        (([0, 1, 2, 9], [2, 2, 1, 1], "aabb"), {"switchover_when": "class"}, [1, 3, 6, 9], [3, 5, 7, 10]),
        (([0, 1, 2], [2, 2, 1], "aba"), {"switchover": {"b": 3}}, [0, 5, 7], [2, 7, 8]),
        # The first job's last two turns follow each other, so there is no switchover between them.
        (([0, 1], [5, 1]), {"discipline": "rr", "quantum": 2}, [1, 4], [9, 5]),
        (([0, 2], [3, 1], "ab"), URGENT_B, [1, 3], [7, 4]),
        # The second job arrives during a switchover, and preempts when that is over.
        (([0, 0.5], [3, 1], "ab"), URGENT_B, [1, 2], [7, 3]),
        (([0, 0], [2, 2]), {"patience": 0.5}, [1, None], [3, None]),
        (([0, 0], [2, 2]), {"speed": 2, "wrap_up": 0.5}, [1, 3.5], [2, 4.5]),
        # The server breaks down at 0.5 and 2.5, each time for 1.5.
        (([0], [0.75]), {"breakdown": 0.5, "repair": 1.5}, [2], [4.25]),
        (([0, 0], [2, 2]), {"staffing": "0:1,0.5:0,10:1"}, [1, 11], [3, 13]),
    ],
)
def test_by_hand(jobs, keys, starts, ends):
    result = replay(*jobs, **{"switchover": 1} | keys)
    assert (result.jobs["start"].to_list(), result.jobs["end"].to_list()) == (starts, ends)


def test_it_is_wait_for_the_job_and_work_for_the_server():
    metrics = replay([0, 7], [2, 2], switchover=1, within=0.5).metrics
    expected = {
        "mean_wait": 1,
        "mean_service": 2,
        "utilization": 0.6,
        "mean_in_queue": 0.2,
        "service_level": 0,
    }
    assert {name: metrics[name].value for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("when", ["job", "class"])
def test_against_a_plain_reference(servers, when):
    chance, times = random.Random(1), {"a": 1, "b": 2, "c": 0}
    arrivals = sorted(chance.randrange(1500 // servers) for _ in range(300))
    sizes, classes = [chance.randint(1, 5) for _ in arrivals], chance.choices("abc", k=len(arrivals))
    free_at, last_class, starts = [0] * servers, [None] * servers, []
    for arrival, size, kind in zip(arrivals, sizes, classes, strict=True):
        server = min(range(servers), key=lambda each: max(free_at[each], arrival))
        switches = when == "job" or last_class[server] != kind
        starts.append(max(free_at[server], arrival) + switches * times[kind])
        free_at[server], last_class[server] = starts[-1] + size, kind
    result = replay(arrivals, sizes, classes, servers=servers, switchover=times, switchover_when=when)
    assert result.jobs["start"].to_list() == starts


def test_the_pollaczek_khinchine_formula_with_the_switchover_added_to_the_service():
    model = sojourn.kendall("M/M/1", arrival_rate=0.4, switchover="exp(mean=0.5)")
    metrics = sojourn.simulate(model, jobs=20_000, seed=1, engine="python").metrics
    second_moment = 1 + 0.25 + 1.5**2
    for name, exact in (("mean_wait", 0.4 * second_moment / (2 * 0.4) + 0.5), ("utilization", 0.6)):
        assert abs(metrics[name].value - exact) < metrics[name].high - metrics[name].low < 0.3 * exact


def two_classes(**keys):
    sources = [Source("a", arrival_rate=0.6, priority=1), Source("b", arrival_rate=0.2, priority=2)]
    return Model(sources=sources, stations=[Station("s", **{"service": 1} | keys)])


@pytest.mark.parametrize(
    ("keys", "load"),
    [
        ({"switchover": 0.5}, 0.8 * 1.5),
        ({"switchover": {"b": 2}}, 0.8 + 0.2 * 2),
        ({"switchover": 1, "switchover_when": "class"}, 0.8 * (1 + 2 * 0.75 * 0.25)),
        ({"switchover": 0.1, "discipline": "rr", "quantum": 0.3}, 0.8 * (1 + 4 * 0.1)),
        ({"switchover": 0.25, "discipline": "rr", "quantum": 0.25, "speed": 2}, 0.8 * (0.5 + 2 * 0.25)),
    ],
)
def test_the_load_is_the_work_that_a_run_does(keys, load):
    model = two_classes(**keys)
    assert offered_loads(model)["s"] == pytest.approx(load)
    assert bool(unstable_stations(model)) == (load >= 1)
    if load >= 1:
        metrics = sojourn.simulate(model, jobs=4000, seed=1, engine="python").metrics
        assert metrics["utilization"].value / metrics["throughput"].value == pytest.approx(
            load / 0.8, rel=0.03
        )


def test_a_discipline_that_might_group_the_classes_is_not_called_unstable():
    model = two_classes(switchover=3, switchover_when="class", discipline="sjf")
    assert offered_loads(model)["s"] > 1 and not unstable_stations(model)
    *_, warning = sojourn.simulate(model, jobs=600, seed=1, engine="python").warnings
    assert "switchovers may be overloading it" in warning


def test_units():
    station = Station("s", service="1min", switchover={"a": "exp(mean=2min)"})
    assert station.value_for("switchover", "a").mean == 120


def test_theory_declines():
    with pytest.raises(SojournError, match="switchover"):
        sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.4, switchover=0.5))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"switchover": None, "switchover_when": "class"}, "switchover_when needs switchover"),
        ({"discipline": "ps"}, "no job has a server of its own"),
        ({"servers": "inf"}, "unlimited servers"),
        ({"bulk": 2}, "Add the time to the service"),
        ({"staffing": "0:1,5:0,6:1", "shift_end": "pause"}, "cannot be interrupted"),
        ({"backfill": "easy"}, "backfill cannot be combined with switchover"),
        ({"switchover": {"c": 1}}, "'c'"),
    ],
)
def test_refusals(keys, reason):
    with pytest.raises(SojournError, match=reason):
        two_classes(**{"switchover": 1} | keys)


def test_the_stepper_shows_it():
    trace = sojourn.read_trace({"arrival": [0], "service": [2]})
    assert "1(switchover)" in str(sojourn.step(trace, switchover=1))
