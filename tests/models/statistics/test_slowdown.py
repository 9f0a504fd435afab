"""The mean slowdown and the mean bounded slowdown."""

import math

import pytest

import sojourn


def slowdowns(result):
    return [result.metrics[name].value for name in ("mean_slowdown", "mean_bounded_slowdown")]


@pytest.mark.parametrize("engine", ["python", "lindley"])
def test_by_hand_with_a_job_that_takes_no_time(engine):
    """The responses are 20, 24, 23 and 2."""
    result = sojourn.replay(sojourn.Trace([0, 1, 2, 50], [20, 5, 0, 2]), engine=engine)
    assert slowdowns(result) == pytest.approx([(1 + 24 / 5 + 1) / 3, (1 + 2.4 + 2.3 + 1) / 4])


def test_the_bound_is_ten_seconds_in_any_unit():
    result = sojourn.replay(sojourn.Trace([0, 0], [0.9, 0.1], unit="min"))
    assert slowdowns(result) == pytest.approx([(1 + 10) / 2, (1 + 6) / 2])


def test_an_infinite_mean_is_not_estimated():
    result = sojourn.simulate(sojourn.kendall("M/M/1", arrival_rate=0.5), jobs=3000, seed=1)
    assert result.metrics["mean_slowdown"].value is None and "No mean slowdown" in result.full_text()
    assert result.metrics["mean_bounded_slowdown"].value > 1


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"service": "exp(mean=1)", "discipline": "ps"}, 2),  # 1 / (1 - load)
        ({"service": "uniform(low=0.5, high=1.5)"}, 1 + 13 / 24 * math.log(3)),  # 1 + E[wait] E[1/S]
    ],
)
def test_against_a_formula(keys, exact):
    model = sojourn.kendall("M/G/1", arrival_rate=0.5, **keys)
    metric = sojourn.simulate(model, jobs=20_000, seed=1, engine="python").metrics["mean_slowdown"]
    assert (
        metric.value == pytest.approx(exact, abs=metric.high - metric.low) and metric.high - metric.low < 0.4
    )


def test_a_finite_mean_with_an_infinite_variance_has_no_interval():
    result = sojourn.simulate(sojourn.kendall("M/E2/1", arrival_rate=0.5), jobs=20_000, seed=1)
    assert result.metrics["mean_slowdown"].value > 1 and result.metrics["mean_slowdown"].high is None
    assert result.metrics["mean_wait"].high and not result.warnings
