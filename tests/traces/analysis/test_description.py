import json

import numpy as np
import pytest
from scipy import stats

from sojourn.models.description.distributions.forms import parse_distribution
from sojourn.traces.analysis.description import describe
from sojourn.traces.analysis.fitting import fit_distributions
from sojourn.traces.trace import Trace

LAWS = {
    "exp": stats.expon(scale=2),
    "erlang": stats.gamma(3),
    "gamma": stats.gamma(0.4),
    "lognormal": stats.lognorm(1.2),
    "weibull": stats.weibull_min(0.6),
    "pareto": stats.pareto(2.5),
    "uniform": stats.uniform(2, 3),
}


def test_figures_by_hand():
    found = describe(Trace([1, 2, 3, 9], [4, 2, 1, 3], classes=["a", "b", "a", "a"]))
    assert (found.count, found.span, found.rate, found.load) == (4, 8, 3 / 8, 2.5 * 3 / 8)
    assert found.service.cv == pytest.approx((5 / 3) ** 0.5 / 2.5)
    assert found.service.autocorrelation == {1: pytest.approx(-0.75 / 5)}
    assert found.classes["a"] == {"count": 3, "mean_service": 8 / 3}


@pytest.mark.parametrize("family", LAWS)
def test_the_true_family_is_ranked_first(family):
    values = LAWS[family].rvs(4000, random_state=1)
    best = fit_distributions(values)[0]
    fitted = parse_distribution(best.distribution)
    assert best.distribution.startswith(f"{family}(")
    assert fitted.mean == pytest.approx(values.mean(), rel=1e-4)
    assert best.distance == pytest.approx(stats.kstest(values, fitted.cdf).statistic)


def test_few_values_are_fitted_exactly():
    assert fit_distributions(np.full(9, 0.3))[0].distribution == "const(0.3)"
    assert fit_distributions(np.array([9.0] * 18 + [12.0] * 2))[0].distribution == "discrete(9: 0.9, 12: 0.1)"


@pytest.mark.parametrize("family", ["exp", "erlang", "gamma", "lognormal", "uniform"])
def test_independent_jobs_get_no_warning(family):
    gaps, sizes = LAWS[family].rvs((2, 3000), random_state=2)
    assert describe(Trace(np.cumsum(gaps), sizes)).warnings == []


def test_warns_of_correlation_and_of_a_changing_rate():
    assert "Gaps between arrivals are correlated" in describe("sample:bursty").warnings[0]
    desk = describe("sample:help-desk")
    assert any("rate changes" in warning for warning in desk.warnings)
    assert [hour.start for hour in desk.rate_by_hour if hour.count][::8] == ["08:00", "16:00"]
    assert all(window.start.endswith("00:00:00") for window in desk.rate_over_time[1:])
    for windows in (desk.rate_by_hour, desk.rate_over_time):
        assert sum(window.count for window in windows) == desk.count
        assert sum(window.length for window in windows) == pytest.approx(desk.span)


@pytest.mark.parametrize("arrivals", [[5], [0] * 40, range(40), [0] * 39 + [1e99], [0, 1e-300]], ids=len)
def test_degenerate_traces(arrivals):
    found = describe(Trace(arrivals, [0] * len(arrivals))).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False))["count"] == len(arrivals)
