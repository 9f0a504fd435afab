"""Each distribution's moments, distribution function and sampler, with SciPy as the independent side."""

import math

import numpy as np
import pytest
from scipy import stats

from sojourn import SojournError, Source, distribution, kendall, simulate, sweep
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
    "truncated-normal(mu=1, sigma=2)": stats.truncnorm(-0.5, math.inf, 1, 2),
    "triangular(1, 2, 5)": stats.triang(0.25, 1, 4),
    "triangular(0, 0, 3)": stats.triang(0, 0, 3),
    "triangular(low=1, mode=3, high=3)": stats.triang(1, 1, 2),
    "beta(2, 5)": stats.beta(2, 5),
    "beta(alpha=0.5, beta=3, low=2, high=12)": stats.beta(0.5, 3, 2, 10),
    "phase-type(probabilities=[0.3, 0.7], rates=[[-5, 0], [0, -1]])": two_phases(0.3, 0.2, 1),
    "phase-type(probabilities=[1, 0, 0], rates=[[-2, 2, 0], [0, -2, 2], [0, 0, -2]])": stats.erlang(
        3, 0, 0.5
    ),
    # Both phases end at the rate 1, so moving between them changes nothing.
    "phase-type(probabilities=[1, 0], rates=[[-4, 3], [1, -2]])": stats.expon(),
    "scipy.fisk(c=4, scale=2)": stats.fisk(4, scale=2),
}
DISCRETE = {
    "const(3)": listed([3], [1]),
    "const(rate=1/4)": listed([4], [1]),
    "2.5": listed([2.5], [1]),
    "geometric(mean=4)": stats.geom(0.25),
    "geometric(p=0.9)": stats.geom(0.9),
    "discrete(9: 0.9, 12: 0.1)": listed([9, 12], [0.9, 0.1]),
    "discrete(5: 1/3, 0: 2/3)": listed([0, 5], [2 / 3, 1 / 3]),
    "uniform-int(1, 6)": stats.randint(1, 7),
    "poisson-count(mean=4)": stats.poisson(4),
    "poisson-count(25)": stats.poisson(25),
    "empirical(4, 1, 1, 7)": listed([1, 4, 7], [0.5, 0.25, 0.25]),
}
ALL = CONTINUOUS | DISCRETE


def sample(text, count=DRAWS):
    return distribution(text).sample(generator(1, text), count)


def test_every_family_is_here():
    assert {distribution(text).name for text in ALL} == {*DISTRIBUTIONS, "scipy."}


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
    if ours.name not in ("geometric", "poisson-count"):  # which stay on the whole numbers
        assert doubled.variance == pytest.approx(4 * ours.variance)


@pytest.mark.parametrize("text", ALL)
def test_the_inverse_transform(text):
    assert distribution(text).quantile(0.6) == pytest.approx(ALL[text].ppf(0.6))


def test_a_normal_is_truncated_only_where_it_is_a_time():
    plain = distribution("normal(mean=1, sd=2)")
    assert stats.kstest(plain.draws(generator(1, "plain"))(DRAWS), stats.norm(1, 2).cdf).pvalue > 0.01
    for given in (plain, "normal(mean=1, sd=2)"):
        source = Source("jobs", arrivals=given, service=given)
        assert source.arrivals == source.service == distribution("truncated-normal(mu=1, sigma=2)")


def test_a_frozen_scipy_distribution_as_a_key():
    model = kendall("M/G/1", arrival_rate=0.5, service=stats.gamma(2, scale=0.5))
    assert model.stations[0].service == distribution("scipy.gamma(a=2, scale=0.5)")
    wait = simulate(model, jobs=100_000, seed=1).metrics["mean_wait"]
    assert wait.low < 0.75 < wait.high  # Pollaczek and Khinchine's formula
    found = sweep(model, {"service": [stats.expon(), stats.uniform(0, 2)]}, jobs=100, seed=1, workers=1)
    assert [point.values["service"] for point in found.points] == [
        "scipy.expon()",
        "scipy.uniform(loc=0, scale=2)",
    ]


@pytest.mark.parametrize(
    ("frozen", "last_finite"), [(stats.lomax(3.5), 3.4), (stats.fisk(3), 2.9), (stats.lognorm(1), math.inf)]
)
def test_heavy_tails_of_scipy_distributions_are_known(frozen, last_finite):
    for order in (2, 3, 4):
        assert (distribution(frozen).moment(order) < math.inf) == (order < last_finite)


def test_a_scipy_family_of_ones_own():
    assert distribution(stats.rv_histogram(([1, 3], [0, 2, 4]))()).mean == 2.5


@pytest.mark.parametrize("batch", ["poisson-count(3)", "uniform-int(0, 3)", stats.poisson(3)])
def test_a_batch_cannot_be_empty(batch):
    with pytest.raises(SojournError, match="1 or more"):
        Source("jobs", arrival_rate=1, batch=batch)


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
        ("triangular(1, 5, 2)", "mode must lie between"),
        ("normal(mean=-1, sd=1)", "cannot be negative"),
        ("uniform-int(1.5, 3)", "whole number"),
        ("phase-type(probabilities=[1, 0], rates=[[-1, 1], [1, -1]])", "able to end"),
        ("phase-type(probabilities=[1, 0], rates=[[-1, 2], [0, -1]])", "more than 0"),
        ("scipy.norm(5, 1)", "negative values"),
        ("scipy.gamma(a=-1)", "does not accept"),
        ("scipy.gamma(shape=1)", "its parameters are a, loc, scale"),
        ("scipy.kstest(1)", "Unknown SciPy distribution"),
        ("scipy.pareto(1)", "mean is not finite"),
        ("bernoulli(p=0.5)", "an arrival process is not a distribution"),
        ("__import__('os')", "Unknown distribution"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(SojournError, match=reason):
        parse_distribution(text)
