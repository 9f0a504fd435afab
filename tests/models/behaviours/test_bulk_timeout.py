"""The time-out of bulk service, against cases worked out on paper, a plain reference and a formula."""

import math
import random

import pytest

import sojourn
from sojourn import SojournError

KEYS = {"bulk": 4, "bulk_min": 3, "bulk_timeout": 5}


def replay(arrivals, sizes, **keys):
    trace = sojourn.read_trace({"arrival": arrivals, "service": sizes})
    return sojourn.replay(trace, engine="python", **KEYS | keys)


@pytest.mark.parametrize(
    ("arrivals", "keys", "starts"),
    [
        ([0, 1, 2, 3], {}, [2, 2, 2, 8]),
        ([0, 5, 6], {}, [5, 5, 11]),  # A job that arrives just at the time-out is taken along.
        ([0, 4], {"discipline": "lifo"}, [5, 5]),
        ([0, 1], {"patience": 4.5}, [None, None]),
        ([0, 1], {"patience": 5}, [5, 5]),
        ([0, 1, 2], {"capacity": 2}, [5, 5, None]),
        ([0, 1, 6], {"capacity": 2, "when_full": "push-out", "bulk_timeout": 6.5}, [None, 7.5, 7.5]),
        ([0, 7], {"staffing": "0:0,8:1"}, [8, 8]),
        ([0], {"staffing": "0:1,1:0,2:1,period=3"}, [5]),
        ([0], {"vacation": 2}, [6]),
    ],
)
def test_by_hand(arrivals, keys, starts):
    result = replay(arrivals, [1] * len(arrivals), **keys)
    assert result.jobs["start"].to_list() == starts
    assert not result.warnings


def test_the_last_job_is_served_although_the_run_watches_for_stuck_jobs():
    result = replay([0], [1], staffing="0:2,1:1")
    assert result.jobs["start"].to_list() == [5] and not result.warnings


@pytest.mark.parametrize("servers", [1, 2])
def test_against_a_plain_reference(servers):
    chance = random.Random(1)
    arrivals = sorted(chance.randrange(1000) for _ in range(400))
    sizes = [chance.randint(1, 10 * servers) for _ in arrivals]
    free_at, starts = [0] * servers, []
    while (first := len(starts)) < len(arrivals):
        third = arrivals[first + 2] if first + 2 < len(arrivals) else math.inf
        start = max(min(free_at), min(third, arrivals[first] + 5))
        free_at[free_at.index(min(free_at))] = start + sizes[first]
        starts += [start] * sum(arrival <= start for arrival in arrivals[first : first + 4])
    assert replay(arrivals, sizes, servers=servers).jobs["start"].to_list() == starts


def test_the_mean_wait_of_pairs():
    """With service of no length, the first of a pair waits min(gap, timeout), and the second not at all."""
    model = sojourn.kendall("M/D/1", arrival_rate=1, service=0, bulk=2, bulk_min=2, bulk_timeout=0.5)
    wait = sojourn.simulate(model, jobs=10_000, seed=1, engine="python").metrics["mean_wait"]
    paired = 1 - math.exp(-0.5)
    assert abs(wait.value - paired / (1 + paired)) < wait.high - wait.low < 0.02


def test_a_population_smaller_than_the_bulk_is_served():
    model = sojourn.kendall("M/M/1//2", arrival_rate=1, **KEYS)
    assert sojourn.simulate(model, jobs=100, seed=1, engine="python").counts["completed"] == 100


def test_units():
    assert sojourn.Station("s", **KEYS | {"bulk_timeout": "2min"}).bulk_timeout == 120


def test_it_needs_a_least_number_to_wait_for():
    with pytest.raises(SojournError, match="bulk_timeout needs bulk_min"):
        sojourn.Station("s", bulk=4, bulk_timeout=1)
