"""What-if changes, and observed times beside simulated ones."""

import numpy as np
import pytest

import sojourn
from sojourn import Trace, replay

ARRIVALS, SIZES = [1, 2, 3, 9], [4, 2, 1, 3]  # On one server they start at 1, 5, 7 and 9.


def mean_wait(result):
    return result.metrics["mean_wait"].value


def test_load_factor():
    jobs = replay(Trace(ARRIVALS, SIZES), load_factor=2).jobs
    assert jobs["arrival"].to_list() == [0.5, 1, 1.5, 4.5]
    assert jobs["wait"].to_list() == [0, 3.5, 5, 3]


def test_shuffling_removes_what_correlation_costs():
    trace = sojourn.read_trace("sample:bursty")
    assert mean_wait(replay(trace)) > 3 * mean_wait(replay(trace, shuffle=True, seed=1))
    shuffled = replay(trace, shuffle=True)
    assert shuffled.jobs.equals(replay(trace, shuffle=True, seed=shuffled.seed).jobs)
    assert replay(trace).seed is None


def test_shuffling_independent_gaps_changes_little():
    gaps, sizes = np.random.default_rng(1).exponential([[1], [0.5]], (2, 40_000))
    result = replay(Trace(np.cumsum(gaps), sizes), shuffle=True, seed=1)
    assert mean_wait(result) == pytest.approx(0.5, abs=0.06)  # M/M/1; four standard errors


def test_keys_take_the_place_of_columns():
    trace = Trace(ARRIVALS, SIZES, patience=[0, 0, 0, 0])
    assert replay(trace).counts["reneged"] == 2
    result = replay(trace, service="const(2)", patience=5)
    assert result.jobs["end"].to_list() == [3, 5, 7, 11]
    assert len(result.details["trace"]["notes"]) == 2


def test_warns_of_what_is_not_used():
    trace, model = Trace(ARRIVALS, SIZES), sojourn.kendall("M/M/1", arrival_rate=1, service_rate=2)
    assert "were not used" in replay(trace, model).warnings[0]
    assert "one priority" in replay(trace, discipline="priority").warnings[0]


@pytest.mark.parametrize("seen", [{"starts": [1, 5, 7, 9]}, {"ends": [5, 7, 8, 12]}])
def test_observed_figures_match_a_right_model(seen):
    result = replay(Trace(ARRIVALS, SIZES, **seen))
    observed = result.details["observed"]
    assert (observed["first_difference"], len(observed["metrics"])) == (None, 12)
    for name, metric in observed["metrics"].items():
        assert metric["value"] == pytest.approx(result.metrics[name].value)


def test_finds_the_first_job_that_parts_by_its_row():
    # Rows out of order, from a simulator that served the last to come first.
    trace = Trace([9, 3, 1, 2], [3, 1, 4, 2], starts=[9, 5, 1, 6], ends=[12, 6, 5, 8])
    observed = replay(trace).details["observed"]
    assert observed["first_difference"] == {"job": 4, "event": "start", "observed": 6, "simulated": 5}
    assert (observed["jobs_that_differ"], observed["largest_difference"]) == (2, 2)
    assert replay(trace, discipline="lifo").details["observed"]["jobs_that_differ"] == 0


def test_a_job_lost_on_one_side_only_differs():
    observed = replay(Trace(ARRIVALS, SIZES, ends=[5, 7, 8, 12]), capacity=2).details["observed"]
    assert observed["first_difference"] == {"job": 3, "event": "end", "observed": 8, "simulated": None}


def test_a_record_that_stops_early_does_not_differ_after_that():
    for ends, count in (([5, 7, 8, np.nan], 0), ([5, 7, np.nan, 12], 1)):
        assert replay(Trace(ARRIVALS, SIZES, ends=ends)).details["observed"]["jobs_that_differ"] == count


def test_an_observed_wait_includes_time_preempted_where_the_model_preempts():
    result = replay(Trace([0, 1], [4, 1], starts=[0, 1], ends=[5, 2]), discipline="srpt")
    assert result.details["observed"]["metrics"]["mean_wait"]["value"] == mean_wait(result) == 0.5


def test_rounding_in_the_last_digit_is_no_difference():
    for end, count in ((0.33, 0), (0.34, 1)):
        assert replay(Trace([0], [1], ends=[end]), speed=3).details["observed"]["jobs_that_differ"] == count


def test_other_arrivals_keep_the_observed_figures_but_compare_no_jobs():
    observed = replay(Trace(ARRIVALS, SIZES, starts=[1, 5, 7, 9]), load_factor=2).details["observed"]
    assert observed["metrics"]["mean_wait"]["value"] == 1.75
    assert "first_difference" not in observed


def test_a_job_that_comes_back_is_compared_by_its_last_end():
    trace = Trace([0, 1], [2, 1], starts=[0, 4], ends=[2, 5])
    result = replay(trace, capacity=1, when_full="retry", retry_delay=3)
    assert result.details["observed"]["jobs_that_differ"] == 0


def test_replications_of_a_thinned_trace_are_added_up_in_one_unit_of_time():
    """Without its job at time 5, this trace has only even times."""
    trace = sojourn.Trace([0, 2, 4, 5, 8, 10], [2, 2, 2, 2, 2, 2])
    result = sojourn.replay(trace, growth=0.5, replications=30, seed=1, engine="python")
    service = result.metrics["mean_service"]
    assert (service.low, service.value, service.high) == (2, 2, 2)
