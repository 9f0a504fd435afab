"""Arrival processes, each against a property that defines it."""

import numpy as np
import pytest
from scipy import linalg, stats

import sojourn
from sojourn import SojournError, distribution

RATES = {
    "bernoulli(p=0.3, slot=0.5)": 0.6,
    "poisson(rate=4)": 4,
    "poisson(0: 2, 8: 0, 12: 6, period=20)": 3.2,
    "poisson(0: 9, 5: 2)": 2,
    "mmpp(rates=[1, 5], stays=[6, 2])": 2,
    "mmpp(rates=[0, 3, 6], transitions=[[0, 1, 1], [2, 0, 0], [2, 0, 0]])": 2.25,
    "bmap(D0=[[-3, 1], [0, -2]], D1=[[2, 0], [0, 1]], D3=[[0, 0], [1, 0]])": 3,
    "fbm(rate=4, hurst=0.5, cv=2, slot=0.5)": 4,
    "const(1) + exp(rate=2)": 3,
    "const(0.2) + const(0.3) + bernoulli(p=0.5)": 5 + 10 / 3 + 0.5,
    "repeated(exp(mean=2), repeats=weibull(shape=0.5, scale=1))": 0.5,
}


def gaps(text, count=50_000):
    """Drawn in blocks of uneven sizes, so that the joins between them are tested too."""
    draws, blocks = distribution(text).draws(np.random.default_rng(1)), []
    while sum(map(len, blocks)) < count:
        blocks.append(draws(1 + len(blocks) * 37 % 2000))
    return np.concatenate(blocks)[:count]


@pytest.mark.parametrize(("text", "rate"), RATES.items())
def test_the_long_run_rate(text, rate):
    process, means = distribution(text), gaps(text).reshape(25, -1).mean(axis=1)
    assert process.mean == pytest.approx(1 / rate)
    assert abs(means.mean() - 1 / rate) < 4 * stats.sem(means) < 0.1 / rate
    assert distribution(str(process)) == process
    assert process.with_mean(2 / rate).mean == pytest.approx(2 / rate)


def test_bernoulli_slots_are_filled_independently():
    slots = np.cumsum(gaps("bernoulli(p=0.3, slot=0.5)")) / 0.5
    assert (slots % 1 == 0).all() and (np.diff(slots) >= 1).all()
    filled = np.bincount(slots.astype(int))[1:]
    pairs = np.bincount(2 * filled[:-1:2] + filled[1::2])
    assert stats.chisquare(pairs, pairs.sum() * np.array([0.49, 0.21, 0.21, 0.09])).pvalue > 0.001


def test_time_varying_poisson_is_of_rate_one_in_the_expected_number():
    days, hours = np.divmod(np.cumsum(gaps("poisson(0: 2, 8: 0, 12: 6, period=20)")), 20)
    assert not ((hours > 8) & (hours < 12)).any()
    expected = 64 * days + np.interp(hours, [0, 8, 12, 20], [0, 16, 16, 64])
    assert stats.kstest(np.diff(expected), "expon").pvalue > 0.001


def test_mmpp_gaps_have_the_law_and_the_correlation_of_the_matrix_formulas():
    draws = gaps("mmpp(rates=[1, 5], stays=[6, 2])", 100_000)
    arriving = np.diag([1.0, 5.0])
    silent = np.array([[-1 / 6, 1 / 6], [1 / 2, -1 / 2]]) - arriving
    after_arrival = np.array([0.75, 0.25]) @ arriving / 2
    for time in (0.1, 0.5, 2):
        shares = (draws > time).reshape(25, -1).mean(axis=1)
        assert abs(shares.mean() - (after_arrival @ linalg.expm(silent * time)).sum()) < 4 * stats.sem(shares)
    stay = np.linalg.inv(-silent)
    products = (draws[:-25] * draws[1:-24]).reshape(25, -1).mean(axis=1)
    exact = (after_arrival @ stay @ stay @ arriving @ stay).sum()
    assert abs(products.mean() - exact) < 4 * stats.sem(products) < exact - 0.5**2


def test_a_sum_holds_every_arrival_of_each_stream():
    times = np.cumsum(gaps("const(1) + exp(rate=2)", 10_000))
    is_on_the_beat = abs(times - np.rint(times)) < 1e-8
    assert np.rint(times[is_on_the_beat]).tolist() == list(range(1, int(times[-1] + 1e-8) + 1))
    assert stats.kstest(np.diff(times[~is_on_the_beat]), stats.expon(scale=0.5).cdf).pvalue > 0.001


def test_streams_in_decimals_meet_exactly():
    model = sojourn.kendall("G/D/1", arrivals="const(0.2) + const(0.3)", service=0.1)
    arrivals = sojourn.simulate(model, jobs=1000, seed=1, engine="python").jobs["arrival"].to_list()
    assert arrivals == sorted(tenths / 10 for tenths in [*range(2, 1201, 2), *range(3, 1201, 3)])


def test_repeating_keeps_the_law_of_the_gaps():
    draws = gaps("repeated(exp(mean=2), repeats=3)", 30_000).reshape(-1, 3)
    assert (draws == draws[:, :1]).all()
    assert stats.kstest(draws[:, 0], stats.expon(scale=2).cdf).pvalue > 0.001


def test_repeats_are_rounded_up():
    draws = gaps("repeated(exp(mean=2), repeats=weibull(shape=0.5, scale=1))")
    runs = np.diff(np.flatnonzero(np.diff(draws)))
    edges = [0, 1, 2, 5, 20, np.inf]
    counts = np.histogram(runs - 0.5, edges)[0]
    assert stats.chisquare(counts, len(runs) * np.diff(stats.weibull_min(0.5).cdf(edges))).pvalue > 0.001


def test_batches_have_their_sizes_and_gaps():
    model = sojourn.kendall("M^X/D/inf", arrival_rate=2, batch="discrete(1: 0.5, 4: 0.5)")
    arrivals = sojourn.simulate(model, jobs=10_000, seed=1, engine="python", keep_jobs=True).jobs["arrival"]
    times, sizes = (each[:-1] for each in np.unique(arrivals, return_counts=True))  # the last is cut short
    assert set(sizes) == {1, 4}
    assert stats.binomtest(int((sizes == 4).sum()), len(sizes)).pvalue > 0.001
    assert stats.kstest(np.diff(times), stats.expon(scale=0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("bernoulli(p=1.5)", "p must be from"),
        ("poisson(1: 2, 8: 5)", "first step must be at time 0"),
        ("poisson(0: 2, 8: 0)", "last rate holds for ever"),
        ("poisson(0: 2, 30: 5, period=24)", "not within the period"),
        ("poisson(3)", "ambiguous"),
        ("mmpp(rates=[1, 5], stays=[1])", "one mean stay for each rate"),
        ("mmpp(rates=[0, 0], stays=[1, 1])", "at least one of them above 0"),
        ("mmpp(rates=[1, 5], transitions=[[0, 1], [0, 0]])", "from every phase to every other"),
        ("mmpp(rates=[1, 5], transitions=[[0.5, 0.5], [0.5, 0.5]])", "transitions are rates"),
        ("mmpp(rates=[1, 5], stays=[1e-9, 1e-9])", "times per arrival"),
        ("const(0) + exp(rate=1)", "mean gap above 0"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(SojournError, match=reason):
        distribution(text)
