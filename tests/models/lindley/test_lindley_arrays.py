import math

import numpy as np
import pytest

import sojourn


def test_a_case_worked_by_hand():
    assert sojourn.lindley([0.5, 2, 5, 6.5], [3, 2, 2, 3]).tolist() == [0, 1.5, 0.5, 1]
    assert sojourn.lindley([], []).tolist() == []


def test_decimals_behave_as_decimals():
    assert sojourn.lindley([0.1, 0.3], [0.2, 0.2]).tolist() == [0, 0]


@pytest.mark.parametrize("jobs", [1000, 8_000_000], ids=["interpreted", "compiled"])
def test_against_the_random_walk_above_its_lowest_point(jobs):
    rng = np.random.default_rng(1)
    gaps, services = rng.integers(0, 12, jobs), rng.integers(0, 11, jobs)
    walk = np.concatenate([[0], np.cumsum(services[:-1] - gaps[1:])])
    waits = sojourn.lindley(np.cumsum(gaps), services)
    np.testing.assert_array_equal(waits, walk - np.minimum.accumulate(walk))


def test_the_input_may_be_strided_or_read_only_and_is_left_alone():
    table = np.array([[0.0, 2], [1, 2], [2, 2]])
    table.flags.writeable = False
    assert sojourn.lindley(table[:, 0], table[:, 1]).tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("arrivals", "services", "words"),
    [
        ([0, 1], [1], "2 arrival times but 1 service"),
        ([0, math.nan], [1, 1], r"arrival_times\[1\] is nan"),
        ([0, 1], [1, -1], r"service_times\[1\] is -1"),
        ([0, 1], [math.inf, 1], r"service_times\[0\] is inf"),
        ([-1, 1], [1, 1], r"arrival_times\[0\] is -1"),
        ([2, 1], [1, 1], "cumsum"),
        ([[0, 1]], [[1, 1]], "one-dimensional"),
        (["a"], [1], "numbers"),
    ],
)
def test_bad_input_is_named(arrivals, services, words):
    with pytest.raises(sojourn.SojournError, match=words):
        sojourn.lindley(arrivals, services)
