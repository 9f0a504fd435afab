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
@pytest.mark.parametrize("servers", [1, 3])
def test_bad_input_is_named(arrivals, services, words, servers):
    with pytest.raises(sojourn.SojournError, match=words):
        sojourn.lindley(arrivals, services, servers=servers)


def test_two_servers_worked_by_hand():
    """The servers are free at 5 and 3. The third job takes the second until 7, and the fourth the first."""
    assert sojourn.lindley([0, 1, 2, 2, 20], [5, 2, 4, 1, 1], servers=2).tolist() == [0, 0, 1, 3, 0]
    assert sojourn.lindley([0.1, 0.1, 0.3], [0.2, 0.2, 0.2], servers=2).tolist() == [0, 0, 0]
    assert sojourn.lindley([], [], servers=2).tolist() == []
    assert sojourn.lindley([0, 0, 0], [1, 1, 1], servers="inf").tolist() == [0, 0, 0]


@pytest.mark.parametrize("servers", [2, 5, 8, 100])
def test_several_servers_against_the_sorted_vector_of_workloads(servers):
    """This is the form in which Kiefer and Wolfowitz wrote the recursion."""
    rng = np.random.default_rng(servers)
    gaps, services = rng.integers(0, 3, 2000), rng.integers(0, 2 * servers + 1, 2000)
    workloads, expected = np.zeros(servers), []
    for gap, service in zip(gaps, services, strict=True):
        workloads = np.sort(np.maximum(workloads - gap, 0))
        expected.append(workloads[0])
        workloads[0] += service
    assert max(expected) > 0
    np.testing.assert_array_equal(sojourn.lindley(np.cumsum(gaps), services, servers), expected)


@pytest.mark.parametrize("servers", [0, -1, 2.5, "many", True])
def test_a_bad_number_of_servers_is_named(servers):
    with pytest.raises(sojourn.SojournError, match="servers"):
        sojourn.lindley([0], [1], servers=servers)
