"""The key `lost_to`, against cases worked by hand and against Erlang's loss formula."""

import pytest
from theory_cases import network

import sojourn
from sojourn.models.loads.stability import unstable_stations

EXP = "exp(mean=1)"


def replayed(arrivals, sizes, **stations):
    model = network({"jobs": {"to": "a"}}, **stations)
    return sojourn.replay(sojourn.Trace(arrivals, sizes), model, engine="python", keep_jobs=True)


def visits(result, job):
    return result.jobs.filter(job=job)["station", "arrival", "outcome"].rows()


def open_network(rate, **stations):
    return network({"jobs": {"arrival_rate": rate, "to": "a"}}, **stations)


def test_two_groups_in_a_row_lose_what_one_group_of_their_size_would():
    def erlang_b(servers, load=2):
        return 1 if servers == 0 else 1 / (1 + servers / (load * erlang_b(servers - 1)))

    group = {"servers": 2, "capacity": 2, "service": EXP}
    model = open_network(2, a=group | {"lost_to": "b"}, b=group)
    result = sojourn.simulate(model, jobs=30_000, seed=1, engine="python")
    assert result.stations["a"].metrics["p_loss"].value == pytest.approx(erlang_b(2), abs=0.01)
    assert result.metrics["p_loss"].value == pytest.approx(erlang_b(4), abs=0.01)


@pytest.mark.parametrize(
    ("keys", "job", "outcome", "moved_at", "wait"),
    [
        ({"capacity": 1}, 2, "rejected", 1, 0),
        ({"balk": 1}, 2, "balked", 1, 0),
        ({"patience": 2}, 2, "reneged", 3, 2),
        ({"discipline": "preemptive-lifo", "preempt": "abandon"}, 1, "dropped", 1, 0),
        ({"capacity": 1, "when_full": "retry", "retry_delay": 2, "retries": 1}, 2, "rejected", 3, 2),
    ],
)
def test_a_job_is_lost_to_its_station_but_not_to_the_system(keys, job, outcome, moved_at, wait):
    result = replayed([0, 1], [10, 10], a=keys | {"lost_to": "b"}, b={})
    *_, lost, served = visits(result, job)
    assert (lost[0], lost[2]) == ("a", outcome) and served == ("b", moved_at, "completed")
    assert result.stations["a"].counts[outcome] >= 1 and result.counts["completed"] == 2
    assert result.metrics["max_wait"].value == wait
    assert result.metrics["mean_service"].value == (10.5 if outcome == "dropped" else 10)


def test_a_job_that_reneges_joins_the_same_queue_again():
    result = replayed([0, 1, 2], [4.5, 1, 1], a={"patience": 3, "lost_to": "a"})
    assert visits(result, 2) == [("a", 1, "reneged"), ("a", 4, "completed")]
    assert result.jobs.filter(outcome="completed")["start"].to_list() == [0, 5.5, 4.5]
    assert result.metrics["mean_wait"].value == pytest.approx((4.5 + 2.5) / 3)


def test_no_job_goes_back_to_a_station_that_has_just_refused_it():
    full = {"capacity": 1}
    result = replayed([0, 0, 0, 0], [9] * 4, a=full | {"lost_to": "b"}, b=full | {"lost_to": "a"})
    for job in (3, 4):
        assert visits(result, job) == [("a", 0, "rejected"), ("b", 0, "rejected")]
    assert (result.counts["completed"], result.counts["rejected"]) == (2, 2)


@pytest.mark.parametrize(
    "stations",
    [
        {"a": {"capacity": 1, "lost_to": "b"}, "b": {"service": 0, "to": "a"}},
        {"a": {"patience": 0, "lost_to": "a"}},
        {"a": {"capacity": 2, "when_full": "push-out", "lost_to": "a"}},
    ],
)
def test_no_loop_within_an_instant(stations):
    result = replayed([0, 1, 2], [9] * 3, **stations)
    assert result.counts["in_system"] == 0 and 1 <= result.counts["completed"] < 3 and len(result.jobs) < 9


def test_an_orbit_is_the_same_as_retrying():
    arrivals, sizes = [0, 1, 2.5, 3, 7], [4, 2, 3, 1, 2]
    orbit = {"servers": "inf", "service": 1.7, "to": "a"}
    through_orbit = replayed(arrivals, sizes, a={"capacity": 1, "lost_to": "orbit"}, orbit=orbit)
    retrying = replayed(arrivals, sizes, a={"capacity": 1, "when_full": "retry", "retry_delay": 1.7})
    served = [each.jobs.filter(station="a", outcome="completed") for each in (through_orbit, retrying)]
    assert served[0].equals(served[1])


def test_the_station_stands_in_for_one_step_of_a_route():
    model = network({"jobs": {"route": ["a", "c"]}}, a={"capacity": 1, "lost_to": "b"}, b={}, c={})
    result = sojourn.replay(sojourn.Trace([0, 1], [5, 5]), model, keep_jobs=True)
    assert [station for station, _, _ in visits(result, 2)] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("rate", "stations", "unstable"),
    [
        (1.5, {"a": {"patience": EXP, "lost_to": "a"}}, {"a": 1.5}),
        (1.5, {"a": {"capacity": 3, "lost_to": "b"}, "b": {"servers": "inf", "to": "a"}}, {"a": 1.5}),
        (1.5, {"a": {"capacity": 3, "lost_to": "b"}, "b": {"servers": "inf", "to": {"a": 0.9}}}, {}),
        (1.5, {"a": {"capacity": 3, "patience": EXP, "lost_to": "a"}}, {}),
        (1.5, {"a": {"capacity": 3, "lost_to": "b"}, "b": {}}, {}),
        (2.5, {"a": {"capacity": 3, "lost_to": "b"}, "b": {}}, {"b": 1.5}),
        (
            3.5,
            {"a": {"capacity": 3, "lost_to": "b"}, "b": {"capacity": 3, "lost_to": "c"}, "c": {}},
            {"c": 1.5},
        ),
    ],
)
def test_lost_jobs_count_in_the_load(rate, stations, unstable):
    model = open_network(rate, **{name: keys | {"service": EXP} for name, keys in stations.items()})
    assert unstable_stations(model) == pytest.approx(unstable)


def test_the_load_from_overflow_is_called_a_lower_bound():
    model = open_network(2.5, a={"capacity": 3, "lost_to": "b", "service": EXP}, b={"service": EXP})
    assert "load at 'b' is at least 1.5" in sojourn.simulate(model, jobs=100, seed=1).warnings[0]
    with pytest.raises(sojourn.SojournError, match="no exact result.*lost_to"):
        sojourn.solve(model)


@pytest.mark.parametrize("keys", [{"wake_at": 3}, {"staffing": {0: 1, 5: 0}}])
def test_jobs_that_could_circle_for_ever_are_refused(keys):
    with pytest.raises(sojourn.SojournError, match="circle for ever"):
        replayed([0, 9], [1, 1], a=keys | {"patience": 1, "lost_to": "a"})


@pytest.mark.parametrize(
    "stations", [{"a": {"lost_to": "b"}, "b": {}}, {"a": {"capacity": 1, "lost_to": "a"}}]
)
def test_lost_to_that_does_nothing_gets_a_warning(stations):
    assert any("lost_to has no effect" in each for each in replayed([0], [1], **stations).warnings)


def test_users_without_think_time_may_overflow():
    users = {"users": {"population": 3, "arrivals": 0, "to": "a", "service": 1}}
    model = network(users, a={"capacity": 1, "lost_to": "b"}, b={})
    assert sojourn.simulate(model, jobs=30, warmup=0).counts["completed"] == 30
    with pytest.raises(sojourn.SojournError, match="in a loop that takes no time"):
        model.with_keys(**{"b.capacity": 1})
