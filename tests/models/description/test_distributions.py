"""Each distribution's moments, distribution function and sampler, with SciPy as the independent side."""

import math

import numpy as np
import pytest
from scipy import stats

from sojourn import SojournError, distribution
from sojourn.engine.streams import generator
from sojourn.engine.ziggurat import ExponentialStream
from sojourn.models.description.distributions.forms import DISTRIBUTIONS, parse_distribution

DRAWS = 20_000


class TwoPhases(stats.rv_continuous):
    def _cdf(self, x, share, first, second):
        return share * stats.expon.cdf(x, scale=first) + (1 - share) * stats.expon.cdf(x, scale=second)

    def _munp(self, order, share, first, second):
        return math.factorial(int(order)) * (share * first**order + (1 - share) * second**order)


def listed(values, probabilities):
    return stats.rv_discrete(values=(values, probabilities))


two_phases = TwoPhases(a=0)
BALANCED = (1 + math.sqrt(3 / 5)) / 2  # the textbook's share of the first phase, for a cv of 2
CONTINUOUS = {
    "exp(mean=2)": stats.expon(scale=2),
    "exp(rate=1/6)": stats.expon(scale=6),
    "shifted-exp(shift=1, mean=4)": stats.expon(1, 3),
    "uniform(low=1, high=4)": stats.uniform(1, 3),
    "uniform(0, 2)": stats.uniform(0, 2),
    "erlang(k=3, mean=6)": stats.erlang(3, scale=2),
    "gamma(shape=0.4, mean=2)": stats.gamma(0.4, scale=5),
    "gamma(shape=2.5, scale=3)": stats.gamma(2.5, scale=3),
    "gamma(mean=2, cv=0.5)": stats.gamma(4, scale=0.5),
    "gamma(mean=2, sd=4)": stats.gamma(0.25, scale=8),
    "hyperexp(mean=1, cv=2)": two_phases(BALANCED, 0.5 / BALANCED, 0.5 / (1 - BALANCED)),
    "hyperexp(probabilities=[0.3, 0.7], means=[5, 1])": two_phases(0.3, 5, 1),
    "hyperexp(probabilities=[0.3, 0.7], rates=[5, 1])": two_phases(0.3, 0.2, 1),
    "weibull(shape=0.5, mean=2)": stats.weibull_min(0.5),
    "weibull(shape=3, scale=2)": stats.weibull_min(3, scale=2),
    "lognormal(mu=1, sigma=0.5)": stats.lognorm(0.5, scale=math.e),
    "lognormal(mean=2, cv=1)": stats.lognorm(math.sqrt(math.log(2)), scale=math.sqrt(2)),
    "lognormal(mean=2, sd=2)": stats.lognorm(math.sqrt(math.log(2)), scale=math.sqrt(2)),
    "pareto(shape=4, mean=4)": stats.pareto(4, scale=3),
    "pareto(shape=1.5, scale=2)": stats.pareto(1.5, scale=2),
}
DISCRETE = {
    "const(3)": listed([3], [1]),
    "const(rate=1/4)": listed([4], [1]),
    "2.5": listed([2.5], [1]),
    "geometric(mean=4)": stats.geom(0.25),
    "geometric(p=0.9)": stats.geom(0.9),
    "discrete(9: 0.9, 12: 0.1)": listed([9, 12], [0.9, 0.1]),
    "discrete(5: 1/3, 0: 2/3)": listed([0, 5], [2 / 3, 1 / 3]),
    "empirical(4, 1, 1, 7)": listed([1, 4, 7], [0.5, 0.25, 0.25]),
}
ALL = CONTINUOUS | DISCRETE


def sample(text, count=DRAWS):
    return distribution(text).sample(generator(1, text), count)


def test_every_family_is_here():
    assert {distribution(text).name for text in ALL} == set(DISTRIBUTIONS)


@pytest.mark.parametrize("text", ALL)
def test_moments_and_distribution_function(text):
    ours, theirs = distribution(text), ALL[text]
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()))
    assert ours.moment(3) == pytest.approx(theirs.moment(3) if ours.variance < math.inf else math.inf)
    points = np.arange(-1, 40, 0.25)
    assert ours.cdf(points) == pytest.approx(theirs.cdf(points))


@pytest.mark.parametrize("text", CONTINUOUS)
def test_continuous_samplers(text):
    assert stats.kstest(sample(text), CONTINUOUS[text].cdf).pvalue > 0.01 / len(ALL)


@pytest.mark.parametrize("text", DISCRETE)
def test_discrete_samplers(text):
    """Spreading each value evenly over its step of the distribution function makes the draws uniform."""
    draws, theirs = sample(text), DISCRETE[text]
    assert (theirs.pmf(draws) > 0).all()
    spread = theirs.cdf(draws) - theirs.pmf(draws) * np.random.default_rng(1).random(DRAWS)
    assert stats.kstest(spread, "uniform").pvalue > 0.01 / len(ALL)


def test_the_exponential_sampler_that_runs_use():
    stream = ExponentialStream(generator(1, "gaps"), 2.0)
    assert stats.kstest([stream.draw() for _ in range(DRAWS)], stats.expon(scale=2).cdf).pvalue > 0.01


def test_a_sampler_that_is_a_tenth_out_would_be_noticed():
    assert stats.kstest(sample("exp(mean=2.2)"), stats.expon(scale=2).cdf).pvalue < 1e-6


@pytest.mark.parametrize("text", ALL)
def test_draws_do_not_depend_on_the_size_of_the_blocks(text):
    draws = distribution(text).draws(generator(1, text))
    assert np.concatenate([draws(1), draws(7), draws(92)]).tolist() == sample(text, 100).tolist()


@pytest.mark.parametrize("text", ALL)
def test_it_reads_back_and_can_be_given_another_mean(text):
    ours = distribution(text)
    assert distribution(str(ours)) == ours
    doubled = ours.with_mean(2 * ours.mean)
    assert doubled.mean == pytest.approx(2 * ours.mean)
    if ours.name != "geometric":  # which stays on the whole numbers
        assert doubled.variance == pytest.approx(4 * ours.variance)


def test_values_that_are_easily_got_wrong():
    assert distribution("discrete(9: 0.9, 12: 0.1)").variance == pytest.approx(0.81)
    assert distribution("weibull(shape=0.5, mean=1)").variance == pytest.approx(5)


@pytest.mark.parametrize(
    "text", ["EXP(Mean=2)", " exponential( mean = 2 ) ", "M(lambda=0.5)", "exp(mean: 2e0)"]
)
def test_other_spellings(text):
    assert distribution(text) == distribution("exp(mean=2)")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("exp(2)", r"ambiguous.*exp\(mean=...\) or exp\(rate=...\)"),
        ("exp", "parameters are missing"),
        ("exp(mean=1, rate=1)", "does not describe it"),
        ("exp(maen=1)", "Did you mean 'mean'"),
        ("lognormla(mean=1, cv=1)", "Did you mean 'lognormal'"),
        ("exp(mean=-1)", "mean must be above 0"),
        ("exp(mean=nan)", "finite"),
        ("exp(mean=1/0)", "must be a number"),
        ("exp(mean=1e200)", "must lie between"),
        ("exp(mean=1", "expected a comma or"),
        ("const(-1)", "0 or more"),
        ("uniform(3, 2)", "low must be below high"),
        ("shifted-exp(shift=2, mean=1)", "mean includes the shift"),
        ("erlang(k=2.5, mean=1)", "whole number"),
        ("hyperexp(mean=1, cv=0.5)", "cv must be from 1"),
        ("pareto(shape=1, mean=1)", "mean is infinite"),
        ("discrete(1: 0.5, 2: 0.4)", "add up to 0.9, not 1"),
        ("discrete(1: 0.5, 1.0: 0.5)", "listed twice"),
        ("bernoulli(p=0.5)", "an arrival process is not a distribution"),
        ("__import__('os')", "Unknown distribution"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(SojournError, match=reason):
        parse_distribution(text)
