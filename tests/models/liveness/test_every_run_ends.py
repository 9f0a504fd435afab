"""Deadlock, loops that take no time and jobs that can never be served end in a message, not in a hang."""

import math
import random

import pytest
from random_models import duration, random_station
from theory_cases import network, queue

import sojourn
from sojourn.models import runs
from sojourn.models.behaviours.jobs.blocking import Blocking
from sojourn.models.building.inputs import Inputs
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.liveness import livelock
from sojourn.models.liveness.stuck_jobs import why_stuck
from sojourn.models.runs import EventRun

BREAKING = {"breakdown": "exp(mean=10)", "repair": 1}  # events without end, whatever the jobs do


def simulate(model, **options):
    return sojourn.simulate(model, **{"jobs": 200, "seed": 1, "warmup": 0, "engine": "python"} | options)


def blocking_loop(**keys):
    return network(
        {"jobs": {"arrivals": "exp(rate=2)", "service": "exp(mean=1)", "to": "a"}},
        a={"capacity": 3, "when_full": "block", "to": {"b": 0.9}, **keys},
        b={"capacity": 2, "when_full": "block", "to": "a"},
    )


def crossing(patience=None, **keys):
    """Two jobs at each of two full stations, all bound for the other one."""
    station = {"capacity": 2, "when_full": "block", "breakdown": 50, "repair": 1, **keys}
    model = network(
        {"x": {"to": "a"}, "y": {"to": "b"}},
        a=station | {"to": {"x": "b"}},
        b=station | {"to": {"y": "a"}},
    )
    trace = sojourn.Trace([0] * 4, [1] * 4, classes=list("xxyy"), patience=patience)
    return sojourn.replay(trace, model, engine="python")


@pytest.mark.parametrize(
    "keys",
    [{}, {"patience": [math.inf] * 4}, {"patience": [5] * 4, "discipline": "rr", "quantum": 0.5}],
    ids=str,
)
def test_a_deadlock_is_an_error_that_names_its_stations(keys):
    with pytest.raises(sojourn.SojournError, match="Deadlock after 4 .* at ('a', 'b'|'b', 'a')"):
        crossing(**keys)


def test_it_is_no_deadlock_if_a_job_will_renege():
    counts = crossing(patience=[math.inf, 5, math.inf, 5]).counts
    assert (counts["completed"], counts["reneged"], counts["in_system"]) == (3, 1, 0)


def test_a_deadlock_in_a_generated_run():
    with pytest.raises(sojourn.SojournError, match="Deadlock"):
        simulate(blocking_loop())


def test_a_deadlock_that_a_server_who_has_gone_home_could_have_ended():
    result = simulate(blocking_loop(staffing={0: 2, 1: 1}, **BREAKING))
    assert result.counts["in_system"] == 5
    assert "5 jobs can never be served: blocking has ended in a deadlock" in result.warnings[-1]


@pytest.mark.parametrize(
    ("keys", "left", "reason"),
    [
        ({"wake_at": 3, "vacation": 1}, 2, "starts no service until 3 jobs"),
        ({"wake_at": 3, "discipline": "ps", **BREAKING}, 2, "starts no service until 3 jobs"),
        ({"bulk": 4, "bulk_min": 4, **BREAKING}, 1, "starts no service until 4 jobs"),
        ({"staffing": {0: 1, 15: 0}, **BREAKING}, 3, "no server comes on duty"),
        ({"staffing": {0: 1, 15: 0}, "capacity": 1, "when_full": "retry", "retry_delay": 1}, 3, "on duty"),
    ],
)
def test_jobs_that_can_never_be_served_are_counted_and_explained(keys, left, reason):
    result = sojourn.replay(sojourn.Trace([0, 10, 20, 30, 40], [1] * 5), seed=1, engine="python", **keys)
    assert result.counts["in_system"] == left
    assert reason in result.warnings[-1]


def test_a_long_drain_is_not_stepped_through(monkeypatch):
    looks = []
    monkeypatch.setattr(runs, "why_stuck", lambda system: looks.append(1) or why_stuck(system))
    model = network(
        {"jobs": {"to": "a"}},
        a={"to": "b"},
        b={
            "capacity": 1,
            "when_full": "block",
            "staffing": {0: 1, 400.5: 0},
            "vacation": 1,
            "vacation_when": "after-job",
        },
    )
    result = sojourn.replay(sojourn.Trace([0] * 300, [1] * 300), model, engine="python")
    # b starts a job at 1, 3, ..., 399, and the run ends when it closes.
    assert (result.counts["completed"], result.counts["in_system"]) == (200, 100)
    assert len(looks) < 5


def two_lines(jobs, **keys):
    """`a` closes from time 10 to 20 of each 20, when its jobs move to `b`."""
    model = network(
        {"x": {"to": "a"}, "y": {"to": "b"}},
        a={"staffing": {0: 1, 10: 0}, "staffing_period": 20, "jockey": "b", "wake_at": 3},
        b=keys,
    )
    return sojourn.replay(sojourn.Trace([0] * len(jobs), [1] * len(jobs), classes=list(jobs)), model)


@pytest.mark.parametrize(
    ("keys", "ends"), [({"wake_at": 3}, [11, 12, 13]), ({"bulk": 3, "bulk_min": 3}, [11] * 3)]
)
def test_the_last_jobs_wait_for_a_shift_that_brings_them_together(keys, ends):
    assert sorted(two_lines("xxy", **keys).jobs["end"].drop_nulls()) == ends


def test_they_do_not_wait_for_shifts_that_only_move_them_to_and_fro():
    result = two_lines("xy", wake_at=3, jockey="a", staffing={0: 1, 2: 0, 4: 1}, staffing_period=7)
    assert "2 jobs can never be served" in result.warnings[-1]


@pytest.mark.parametrize("length", [{}, {"jobs": None, "until": 100}])
def test_a_population_too_small_to_wake_its_server(length):
    with pytest.raises(sojourn.SojournError, match="whole population is stuck"):
        simulate(queue("M/M/1//2", 1, wake_at=3, vacation=1), **length)


@pytest.mark.parametrize(
    "keys",
    [
        {"capacity": 2},
        {"capacity": 2, "when_full": "push-out"},
        {"capacity": 2, "when_full": "retry", "retry_delay": 1, "retries": 0},
        {"balk": 4},
        {"patience": 0},
        {"service": 0},
    ],
    ids=str,
)
def test_users_who_would_come_back_in_no_time_are_refused(keys):
    with pytest.raises(sojourn.SojournError, match="takes no time|could never advance"):
        queue("G/G/1//5", arrivals=0, **{"service": 1} | keys)


@pytest.mark.parametrize(
    "keys", [{"capacity": 5}, {"balk": 5}, {"capacity": 2, "when_full": "retry", "retry_delay": 1}], ids=str
)
def test_users_with_no_think_time_who_are_never_lost(keys):
    assert simulate(queue("G/D/1//5", arrivals=0, **keys)).counts["completed"] == 200


def test_a_loop_that_a_lone_job_would_never_leave():
    def model(choices):
        source = {"arrivals": "exp(rate=0.1)", "service": 1, "to": "a"}
        return network({"jobs": source}, a={"to": choices, "routing": "jsq"}, back={"to": "a"}, out={})

    with pytest.raises(sojourn.SojournError, match="goes to 'back'.*circle for ever"):
        model(["back", "out"])
    assert simulate(model(["out", "back"])).counts["completed"] == 200


def test_a_job_that_always_jockeys_away_from_the_way_out(monkeypatch):
    monkeypatch.setattr(livelock, "MAX_CHOICES", 200)
    model = network(
        {"jobs": {"arrivals": 10, "service": 1, "to": "a"}},
        a={"to": "out"},
        out={"staffing": {0: 1, 15: 0}, "jockey": "a"},
    )
    with pytest.raises(sojourn.SojournError, match="circling for ever near 'out'"):
        simulate(model, jobs=2)


@pytest.mark.parametrize(
    "keys",
    [
        {"quantum": 1e-9, "discipline": "rr"},
        {"vacation": 1e-9},
        {"breakdown": 1e-9, "repair": 1},
        {"retry_delay": 1e-9, "when_full": "retry", "capacity": 1},
        {"staffing_period": 1e-9, "staffing": {0: 1}},
    ],
    ids=str,
)
def test_timers_too_short_ever_to_finish(keys):
    reason = f"{next(iter(keys))} is so short"
    with pytest.raises(sojourn.SojournError, match=reason):
        simulate(queue("M/M/1", 0.5, **keys))
    with pytest.raises(sojourn.SojournError, match=reason):
        sojourn.replay(sojourn.Trace([0, 2], [1, 1]), **keys)


def awkward_description(chance):
    """Loops, blocking, jockeying both ways, stations that close for good, and jobs of size 0."""
    names = ["a", "b", "c"][: chance.randint(1, 3)]
    stations = {}
    for name in names:
        station = stations[name] = random_station(chance, None)
        others = [other for other in names if other != name]
        servers = station["servers"]
        for odds, keys in (
            (0.6, {"to": {chance.choice(others or names): chance.choice([0.5, 0.8, 1])}}),
            (0.1, {"to": chance.sample(names, len(names)), "routing": chance.choice(["jsq", "in-turn"])}),
            (0.5 * bool(others), {"capacity": servers + chance.randrange(3), "when_full": "block"}),
            (0.1, {"capacity": 3, "when_full": "retry", "retry_delay": duration(chance, 4)}),
            (0.2, {"staffing": {0: servers, 20: chance.randrange(servers)}, "staffing_period": None}),
            (0.3, {"jockey": others}),
            (0.1, {"service": "discrete(0: 0.5, 1: 0.5)"}),
            (0.1, {"patience": {"x": duration(chance, 3)}}),
        ):
            station |= keys if chance.random() < odds else {}
    sources = {
        name: {"arrivals": duration(chance, 3), "priority": index, "deadline": 3, "to": names}
        | chance.choice([{}, {"population": 3}, {"routing": "jsq"}])
        for index, name in enumerate("xy")
    }
    return {"sources": sources, "stations": stations}


def awkward_model(chance):
    while True:
        try:
            return model_from_dict(awkward_description(chance))
        except sojourn.SojournError:
            continue


@pytest.mark.parametrize("seed", range(120))
def test_awkward_models_end_and_no_job_is_given_up_too_soon(seed, monkeypatch):
    monkeypatch.setattr(livelock, "MAX_CHOICES", 200)
    model = awkward_model(random.Random(seed))
    run = EventRun(Inputs(model, seed), 60, "heap")
    system = run.network
    stations = system.stations

    def check_length():
        assert system.events_run < 200_000, "the run does not end"

    run.pause_hooks.append(check_length)
    plain_run = system.run
    monkeypatch.setattr(system, "run", lambda **limits: (check_length(), plain_run(**limits)))
    try:
        run.finish()
    except sojourn.SojournError as error:
        if "circling for ever" in str(error):
            return
        assert "Deadlock" in str(error) or "stuck" in str(error)
        if "Deadlock" in str(error):
            stations = [each for each in stations if f"'{each.name}'" in str(error)]
    else:
        assert system.in_system == 0 or "can never be served" in run.warnings[-1]

    # Whatever was said to be stuck stays so, however long the run goes on.
    monkeypatch.setattr(Blocking, "refuse_deadlock", lambda self: None)
    departures = [sum(each.counters.left_by_departures) for each in stations]
    run.pause_hooks.clear()
    plain_run(events=300)
    assert [sum(each.counters.left_by_departures) for each in stations] == departures
