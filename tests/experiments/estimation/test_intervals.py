"""The arithmetic of intervals and of the warm-up, against SciPy and against series with known answers."""

import numpy as np
import pytest
from scipy import optimize, stats

import sojourn
from sojourn.experiments.estimation.from_model.relaxation import relaxation_jobs
from sojourn.experiments.estimation.intervals import (
    GroupedEstimate,
    bound_on_unseen,
    interval_of_mean,
    interval_of_probability,
    student_t,
)
from sojourn.experiments.estimation.warmup import drifts, mser, variance_ratio


def grouped(values):
    return GroupedEstimate.of_ratio(np.array(values, dtype=float), np.ones(len(values)), len(values))


@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 7, 15, 30, 399, 99_999])
@pytest.mark.parametrize("confidence", [0.95, 0.999])
def test_students_t(degrees, confidence):
    assert student_t(degrees, confidence) == pytest.approx(
        stats.t.ppf((1 + confidence) / 2, degrees), rel=1e-8
    )


def test_the_interval_is_students_stretched_upward():
    values = np.random.default_rng(1).normal(10, 1, 16)
    low, high = stats.t.interval(0.95, 15, values.mean(), stats.sem(values))
    ours = interval_of_mean(grouped(values))
    assert ours[0] == pytest.approx(low)
    assert high < ours[1] < high + 0.2 * (high - low)


def test_the_upper_width_with_skewness_inverts_halls_cubic():
    values = np.random.default_rng(1).exponential(1, 16)
    skew = stats.skew(values, bias=False) / 6 / 4
    pivot = optimize.brentq(
        lambda t: t + 2 * skew * t**2 + 4 / 3 * skew**2 * t**3 + skew + stats.t.ppf(0.975, 15), -20, 0
    )
    assert grouped(values).upper_width_with_skewness == pytest.approx(-pivot * stats.sem(values))


def test_a_ratio_weighs_groups_by_their_size():
    assert GroupedEstimate.of_ratio(np.array([10.0, 1.0, 4.0]), np.array([10.0, 2.0, 3.0]), 3).value == 1
    assert GroupedEstimate.of_ratio(np.array([10.0, 0, 0]), np.array([10.0, 0, 0]), 3) is None


def test_pairing_is_the_paired_t_test():
    rng = np.random.default_rng(2)
    first = rng.normal(10, 3, 12)
    second = first + rng.normal(1, 0.1, 12)
    change, expected = grouped(second).minus(grouped(first)), stats.ttest_rel(second, first)
    ends = (change.value - change.half_width, change.value + change.half_width)
    assert ends == pytest.approx(tuple(expected.confidence_interval()))


def test_pairing_runs_with_unlike_batches():
    rng = np.random.default_rng(2)
    fine, coarse = rng.normal(10, 3, 16), rng.normal(10, 3, 8)
    expected = grouped(fine.reshape(8, 2).mean(axis=1) - coarse).half_width
    assert grouped(fine).minus(grouped(coarse)).half_width == pytest.approx(expected)


def test_a_share_stays_between_0_and_1():
    assert interval_of_probability(grouped([1, 1, 1, 0.7]))[1] == 1
    assert interval_of_probability(grouped([0, 0, 0, 0.3]))[0] == 0


def test_the_bound_on_what_was_never_seen():
    assert stats.binom.pmf(0, 1000, bound_on_unseen(1000)) == pytest.approx(0.05)


def rows_of(levels):
    levels = np.reshape(levels, (32, -1))
    return np.stack([(levels**power).sum(axis=1) for power in range(3)], axis=1)


def test_mser_cuts_a_ramp_but_not_an_early_peak():
    noise = np.random.default_rng(3).normal(100, 1, 3200)
    ramp, peak = noise * np.minimum(np.arange(3200) / 350, 1), noise + 50 * (np.arange(3200) // 100 == 2)
    cuts = [1, 2, 4, 8, 16]
    assert mser(rows_of(noise), cuts, starts_too_empty=True) == 1
    assert mser(rows_of(ramp), cuts, starts_too_empty=True) == 4
    assert mser(rows_of(peak), cuts, starts_too_empty=True) == 1
    assert mser(rows_of(peak), cuts, starts_too_empty=False) == 4


def test_the_variance_ratio_tells_noise_from_a_random_walk():
    steps = np.random.default_rng(4).normal(size=32_000)
    assert variance_ratio(rows_of(steps)) == pytest.approx(1 / 1000, rel=0.6)
    assert variance_ratio(rows_of(steps.cumsum())) > 0.8


def test_a_drift_shows_across_replications():
    noise = np.random.default_rng(5).normal(10, 1, (20, 320))
    assert not drifts(np.array([rows_of(each) for each in noise]))
    assert drifts(np.array([rows_of(each + np.linspace(0, 1, 320)) for each in noise]))


def test_the_relaxation_of_mm1_is_near_the_exact_one():
    load = 0.9  # Daley's variance of the mean wait, over the variance of one wait
    exact = (2 + 5 * load - 4 * load**2 + load**3) / (2 - load) / (1 - load) ** 2
    assert relaxation_jobs(sojourn.kendall("M/M/1", arrival_rate=load)) == pytest.approx(exact, rel=0.05)


def test_batches_make_a_queue_remember_for_longer():
    single = sojourn.kendall("M/D/1", arrival_rate=0.8)
    batches = sojourn.kendall("M^50/D/1", arrival_rate=0.8 / 50)  # the same queue, with each job cut in 50
    assert relaxation_jobs(batches) == pytest.approx(50 * relaxation_jobs(single))
