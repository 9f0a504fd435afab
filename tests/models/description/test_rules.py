"""Combinations with no meaning are refused with the reason, and overloads are recognised."""

import pytest
from theory_cases import network, queue

import sojourn
from sojourn import SojournError
from sojourn.models.loads.offered import offered_loads
from sojourn.models.loads.stability import unstable_stations

STATION_KEYS = [
    ({"discipline": "rr"}, "rr needs a quantum"),
    ({"quantum": 1}, "quantum is for rr"),
    ({"preempt": "restart"}, "preempt has no meaning under fifo"),
    ({"discipline": "ps", "patience": 1}, "no job waits in a queue"),
    ({"discipline": "las", "capacity": 2, "when_full": "push-out"}, "no job waits in a queue"),
    ({"discipline": "ps", "vacation": 1}, "no job has a server of its own"),
    ({"discipline": "ps", "speed": [1, 2]}, "no job has a server of its own"),
    ({"discipline": "srpt", "bulk": 2}, "interrupts one job at a time"),
    ({"discipline": "edf"}, "edf.* needs.*deadline"),
    ({"servers": "inf", "capacity": 5}, "no meaning with unlimited servers"),
    ({"servers": "inf", "breakdown": 1, "repair": 1}, "no meaning with unlimited servers"),
    ({"servers": 3, "capacity": 2}, "below the 3 servers"),
    ({"servers": 3, "speed": [1, 2]}, "2 speeds, but there are 3 servers"),
    ({"servers": 3, "staffing": {0: 2}}, "at most 2 on duty"),
    ({"staffing": {1: 2}}, "first step must be at time 0"),
    ({"staffing": {0: 0}}, "every step is 0"),
    ({"staffing_period": 24}, "needs staffing"),
    ({"when_full": "retry"}, "needs a capacity"),
    ({"when_full": "retry", "capacity": 1}, "needs retry_delay"),
    ({"when_full": "retry", "capacity": 1, "retry_delay": 0}, "mean must be above 0"),
    ({"when_full": "block", "capacity": 1}, "none sends jobs here"),
    ({"retries": 2}, "no meaning without when_full = retry"),
    ({"breakdown": 5}, "needs repair"),
    ({"repair": 5}, "needs breakdown"),
    ({"vacation_when": "after-job"}, "vacation_when needs vacation"),
    ({"bulk_min": 2}, "Raise bulk"),
    ({"bulk": 3, "bulk_min": 2, "wake_at": 2}, "Keep one"),
    ({"wake_at": 3, "capacity": 2}, "service would never start"),
    ({"feedback": 1}, "can never leave"),
    ({"jockey": "station"}, "names the station itself"),
    ({"speed": 0}, "must be above 0"),
]


@pytest.mark.parametrize(("keys", "reason"), STATION_KEYS, ids=str)
def test_at_one_station(keys, reason):
    with pytest.raises(SojournError, match=reason):
        queue("M/M/1", 0.5, **keys)
    with pytest.raises(SojournError, match=reason):
        sojourn.replay(sojourn.Trace([0], [1]), **keys)


@pytest.mark.parametrize(
    ("source", "a", "b", "reason"),
    [
        ({"to": None}, {}, {}, "say where its jobs go first"),
        ({"to": {"a": 0.5}}, {}, {}, "must add up to 1"),
        ({"to": {"a": 0.3, "b": 0.7}, "routing": "in-turn"}, {}, {}, "takes no shares"),
        ({"population": 3, "batch": 2}, {}, {}, "one job at a time"),
        ({"population": 3, "arrivals": "bernoulli(p=0.5)"}, {}, {}, "think time"),
        ({"batch": "exp(mean=2)"}, {}, {}, "whole number of jobs"),
        ({"arrivals": 0}, {}, {}, "mean gap between arrivals must be above 0"),
        ({"service": 1}, {}, {}, "both give service"),
        ({}, {"to": None}, {}, "'b': no job can reach it"),
        ({}, {"to": {"a": 0.6, "b": 0.6}}, {}, "more than 1"),
        ({}, {}, {"to": "a"}, "can never leave"),
        ({}, {}, {"service": None}, "'b' has no service"),
        ({}, {}, {"routing": "in-turn"}, "routing needs 'to'"),
        ({}, {"discipline": "ps"}, {"capacity": 1, "when_full": "block"}, "cannot be blocked by 'b'"),
        ({}, {"bulk": 2}, {"capacity": 1, "when_full": "block"}, "cannot be blocked by 'b'"),
    ],
    ids=str,
)
def test_in_a_network(source, a, b, reason):
    with pytest.raises(SojournError, match=reason):
        network(
            {"jobs": {"arrivals": 2, "to": "a"} | source},
            a={"service": 1, "to": "b"} | a,
            b={"service": 1} | b,
        )


@pytest.mark.parametrize(
    ("keys", "load", "is_unstable"),
    [
        ({}, 1.2, True),
        ({"servers": 2}, 0.6, False),
        ({"speed": 1.2}, 1, True),
        ({"speed": [1, 2]}, 0.4, False),
        ({"speed": {5: 2}}, 0.6, False),
        ({"servers": 2, "batch": 2}, 1.2, True),
        ({"servers": 2, "feedback": 0.5}, 1.2, True),
        ({"servers": 2, "breakdown": 1, "repair": 1}, 1.2, True),
        ({"servers": 2, "vacation": 1, "vacation_when": "after-job"}, 1.2, True),
        ({"staffing": {0: 3, 1: 0}, "staffing_period": 3}, 1.2, True),
        ({"bulk": 2}, 0.6, False),
        ({"capacity": 5}, 1.2, False),
        ({"capacity": 5, "when_full": "retry", "retry_delay": 1}, 1.2, True),
        ({"patience": 5}, 1.2, False),
        ({"balk": {3: 0.5}}, 1.2, False),
        ({"balk": {3: 0.1}}, 1.2, True),
    ],
    ids=str,
)
def test_offered_load(keys, load, is_unstable):
    model = queue("M/M/1", 1.2, **keys)
    assert offered_loads(model) == pytest.approx({"station": load})
    assert bool(unstable_stations(model)) == is_unstable


def test_only_the_first_of_two_overloaded_stations_is_sure_to_overflow():
    model = network({"jobs": {"arrivals": 1, "to": "a"}}, a={"service": 3, "to": "b"}, b={"service": 2})
    assert unstable_stations(model) == {"a": 3}


def test_a_run_warns_that_there_is_no_steady_state():
    warnings = sojourn.simulate(queue("M/M/1", 1), jobs=100, seed=1).warnings
    assert any("no steady state" in each for each in warnings)


def test_keys_that_would_do_nothing_are_not_passed_over():
    with pytest.raises(sojourn.SojournError, match="choose the discipline preemptive-priority"):
        sojourn.kendall("M/M/1", arrival_rate=1, discipline="priority", preempt="resume")
    restarting = sojourn.kendall("M/M/1", arrival_rate=1, discipline="srpt", preempt="restart")
    assert restarting.with_keys(discipline="sjf").stations[0].preempt == "resume"
    trace = sojourn.Trace([0, 1], [2, 2], classes=["a", "b"])
    assert "fifo takes no notice" in sojourn.replay(trace, priority="a: 2, b: 1").warnings[0]
    assert sojourn.replay(trace, priority="a: 2, b: 1", discipline="priority").warnings == []


def test_other_natural_spellings():
    assert sojourn.kendall("M/M/1", arrival_rate=1, balk="0,0.5,1").stations[0].balk == (
        (0, 0),
        (1, 0.5),
        (2, 1),
    )
    assert sojourn.kendall("M/M/2", arrival_rate=1, staffing=[[0, 1], [5, 2]]).stations[0].staffing[1] == (
        5,
        2,
    )
    assert sojourn.distribution("gamma(shape=3, rate=2)").mean == pytest.approx(1.5)
    assert sojourn.distribution("hyperexp(mean=2, sd=3)").variance == pytest.approx(9)
