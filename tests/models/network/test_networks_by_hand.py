"""Routing, blocking, jockeying, feedback and populations, on cases worked out on paper."""

import numpy as np
import pytest
from scipy import stats
from theory_cases import known, network

import sojourn

LINES = {"to": ["left", "right"]}


def replay(arrivals, sizes, source, **stations):
    trace = sojourn.Trace(arrivals, sizes)
    return sojourn.replay(
        trace, network({"jobs": source}, **stations), seed=1, engine="python", keep_jobs=True
    )


def simulate(model, **options):
    return sojourn.simulate(model, seed=1, warmup=0, engine="python", keep_jobs=True, **options)


def visits(result):
    """(job, station, end), with the outcome in place of an end that did not come."""
    rows = result.jobs["job", "station", "end", "outcome"].iter_rows()
    return [(job, station, outcome if end is None else end) for job, station, end, outcome in rows]


def test_a_job_keeps_its_size_from_station_to_station():
    result = replay([0, 1], [4, 2], {"to": "a"}, a={"speed": 2, "to": "b"}, b={})
    assert visits(result) == [(1, "a", 2), (1, "b", 6), (2, "a", 3), (2, "b", 8)]
    assert (known(result)["mean_wait"], known(result)["mean_response"]) == (2, 6.5)
    assert [known(each)["mean_wait"] for each in result.stations.values()] == [0.5, 1.5]


def test_a_blocked_job_holds_its_server():
    full = {"service": 3, "capacity": 1, "when_full": "block"}
    result = replay([0, 0, 0], None, {"to": "a"}, a={"service": 1, "to": "b"}, b=full)
    assert result.jobs.filter(station="a")["start", "end", "wait"].rows() == [(0, 1, 0), (1, 4, 3), (4, 7, 6)]
    assert result.jobs.filter(station="b")["end"].to_list() == [4, 7, 10]
    assert known(result.stations["a"])["utilization"] == 3 / 10  # being blocked is not working


def test_without_blocking_those_jobs_are_lost():
    result = replay(
        [0, 0, 0], None, {"to": "a"}, a={"service": 1, "to": "b"}, b={"service": 3, "capacity": 1}
    )
    assert (result.counts["completed"], result.counts["rejected"]) == (1, 2)


def test_the_job_blocked_first_moves_first():
    full = {"service": 5, "capacity": 1, "when_full": "block"}
    result = replay([0, 0, 0], [1, 3, 2], {"to": "a"}, a={"servers": 3, "to": "b"}, b=full)
    assert result.jobs.filter(station="b")["end"].to_list() == [6, 16, 11]


@pytest.mark.parametrize("keys", [{}, {"discipline": "ps"}, {"bulk": 2}], ids=str)
def test_a_job_fed_back_keeps_its_place_from_a_blocked_one(keys):
    full = {"capacity": 1, "when_full": "block", "feedback": 0.5, **keys}
    result = replay([0] * 20, [1] * 20, {"to": "a"}, a={"to": "b"}, b=full)
    assert result.counts["completed"] == 20 < result.stations["b"].counts["completed"]


def test_routing_in_turn():
    result = replay([0, 1, 2], [5, 1, 1], LINES | {"routing": "in-turn"}, left={}, right={})
    assert visits(result) == [(1, "left", 5), (2, "right", 2), (3, "left", 6)]


def test_the_shortest_queue_is_judged_after_the_instants_completions():
    result = replay([0, 1, 2, 2], [5, 1, 1, 1], LINES | {"routing": "shortest-queue"}, left={}, right={})
    assert visits(result) == [(1, "left", 5), (2, "right", 2), (3, "right", 3), (4, "left", 6)]


def test_nobody_is_routed_to_a_closed_line_while_another_is_open():
    source = LINES | {"routing": "shortest-queue"}
    result = replay([0, 1, 3], [5, 1, 1], source, left={"staffing": {0: 0, 2: 1}}, right={})
    assert visits(result) == [(1, "right", 5), (2, "right", 6), (3, "left", 4)]


def test_routing_by_probability():
    result = replay(range(3000), [0.5] * 3000, {"to": "a"}, a={"to": {"b": 0.5, "c": 0.2}}, b={}, c={})
    to_b, to_c = (result.stations[name].counts["arrived"] for name in "bc")
    assert stats.chisquare([to_b, to_c, 3000 - to_b - to_c], [1500, 600, 900]).pvalue > 0.001


def test_routes_and_sizes_by_class():
    model = network(
        {"x": {"arrivals": 10, "to": "a"}, "y": {"arrivals": 11, "to": "a"}},
        a={"service": {"x": 2, "y": 3}, "to": {"y": "b"}},
        b={"service": 1},
    )
    result = simulate(model, jobs=2)
    assert visits(result) == [(1, "a", 12), (2, "a", 15), (2, "b", 16)]
    assert [known(each)["mean_response"] for each in result.classes.values()] == [2, 5]


def test_feedback_goes_to_the_back_of_the_line_a_geometric_number_of_times():
    jobs = replay(range(0, 4000, 2), [1] * 2000, {}, desk={"feedback": 0.4}).jobs
    assert jobs.sort("start")["arrival"].is_sorted()
    is_repeat = jobs["job"] == jobs["job"].shift()
    assert (jobs["arrival"] == jobs["end"].shift()).filter(is_repeat).all()
    counts = np.bincount(np.minimum(jobs["job"].value_counts()["count"], 4))[1:]
    assert stats.chisquare(counts, 2000 * np.array([0.6, 0.24, 0.096, 0.064])).pvalue > 0.001


def tills(arrivals, sizes, left=(), right=()):
    stations = {"left": {"jockey": "right", **dict(left)}, "right": {"jockey": "left", **dict(right)}}
    return replay(arrivals, sizes, LINES | {"routing": "in-turn"}, **stations)


def test_the_last_in_line_jockeys_once_it_would_have_fewer_ahead():
    # At 1 the lines are 3 and 1 long, and job 5 moves; at 2 they are 2 and 1; at 4 they are 2 and 0.
    result = tills([0] * 5, [10, 1, 1, 1, 2])
    assert visits(result) == [
        *[(1, "left", 10), (2, "right", 1), (3, "left", "jockeyed"), (3, "right", 5)],
        *[(4, "right", 2), (5, "left", "jockeyed"), (5, "right", 4)],
    ]
    assert result.counts["completed"] == 5
    assert known(result)["mean_wait"] == (4 + 1 + 2) / 5


def test_patience_runs_on_after_jockeying():
    result = tills([0] * 5, [10, 1, 1, 9, 1], {"patience": 3}, {"patience": 30})
    assert visits(result)[-2:] == [(5, "left", "jockeyed"), (5, "right", "reneged")]


def test_nobody_jockeys_to_a_full_line():
    result = tills([0] * 5, [4, 9, 1, 1, 1], right={"capacity": 1})
    assert "jockeyed" not in result.jobs["outcome"]


def test_jobs_leave_a_line_that_closes_and_join_one_that_opens():
    closing = tills([0, 0, 0], [5, 3, 1], left={"staffing": {0: 1, 2: 0}})
    assert closing.jobs.filter(job=3)["station", "arrival", "end"].rows() == [
        ("left", 0, None),
        ("right", 2, 4),
    ]
    opening = tills([0, 0], [5, 1], right={"staffing": {0: 0, 2: 1}})
    assert opening.jobs.filter(job=2)["station", "arrival"].rows() == [
        ("right", 0),
        ("left", 0),
        ("right", 2),
    ]


def test_a_closed_network():
    # Both users think until 1. From then on b, at 3 a job, sets the pace.
    users = {"population": 2, "arrivals": 1, "to": "a"}
    result = simulate(network({"users": users}, a={"service": 1, "to": "b"}, b={"service": 3}), jobs=4)
    assert result.jobs.filter(station="a")["arrival"].to_list() == [1, 1, 6, 9]
    assert result.jobs.filter(station="b")["end"].to_list() == [5, 8, 11, 14]


def test_a_mixed_network():
    # The resident is back as soon as it leaves, so the visitor who comes at 3 is served from 4 to 5.
    sources = {
        "resident": {"population": 1, "arrivals": 0, "service": 2},
        "visitor": {"arrivals": 3, "service": 1},
    }
    jobs = simulate(network(sources, desk={}), jobs=4).jobs
    assert jobs["class", "arrival", "end"].rows() == [
        ("resident", 0, 2),
        ("resident", 2, 4),
        ("visitor", 3, 5),
        ("resident", 4, 7),
    ]


def test_a_batch_arrives_at_one_instant():
    jobs = simulate(sojourn.kendall("D^3/D/2", arrival_rate=0.2), jobs=5).jobs
    assert jobs["arrival", "end"].rows() == [(5, 6), (5, 6), (5, 7), (10, 11), (10, 11)]


def test_a_class_with_no_size_is_refused_and_not_served_in_no_time():
    with pytest.raises(sojourn.SojournError, match="none for the class 'y' at 'desk'"):
        sojourn.replay(
            sojourn.Trace([0, 1], classes=["x", "y"]), network({"x": {}, "y": {}}, desk={"service": {"x": 2}})
        )
