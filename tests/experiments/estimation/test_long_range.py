"""With long-range dependent arrivals, no interval is given that would be too narrow."""

import pytest

import sojourn
from sojourn import SojournError


def model(hurst=0.7, cv=0.3, more="", **keys):
    return sojourn.kendall("G/M/1", arrivals=f"fbm(rate=0.7, hurst={hurst}, cv={cv}, slot=20){more}", **keys)


def simulate(model, **options):
    return sojourn.simulate(model, seed=1, workers=1, engine="python", **options)


@pytest.mark.parametrize("more", ["", " + exp(rate=0.01)"])
def test_one_run_has_no_interval_and_says_why(more):
    result = simulate(model(more=more), jobs=20_000)
    assert all(metric.low is None for metric in result.metrics.values())
    (warning,) = result.warnings
    assert "long-range dependent" in warning and "replications=20" in warning


def test_brownian_traffic_has_intervals():
    result = simulate(model(hurst=0.5), jobs=20_000)
    assert result.metrics["mean_wait"].low is not None and not result.warnings


def test_one_run_is_not_made_longer_for_a_precision():
    result = simulate(model(), jobs=2000, precision="5%")
    assert result.counts["arrived"] == 2000 and "was not reached" in result.warnings[-1]


def test_replications_have_intervals():
    utilization = simulate(model(), jobs=4000, replications=10).metrics["utilization"]
    assert abs(utilization.value - 0.7) < utilization.high - utilization.low < 0.1


def test_replications_must_contain_the_long_surges():
    result = simulate(model(hurst=0.9), jobs=4000, replications=10)
    assert result.metrics["mean_wait"].low is None and "surges" in result.warnings[0]


def test_sizing_asks_for_replications():
    with pytest.raises(SojournError, match="long-range dependent.*replications=20"):
        sojourn.size(model(), "mean_wait<=1", replications=1)


def test_theory_declines():
    with pytest.raises(SojournError, match="not independent"):
        sojourn.solve(model())
