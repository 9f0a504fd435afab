"""Fractional Brownian traffic, against its variance-time law and its mean rate."""

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn import SojournError, distribution
from sojourn.models.description.distributions.fractional_brownian import DECAY_RATES, noise_weights


def arrival_times(process, until, seed, block=20_000):
    draws, blocks, time = process.draws(np.random.default_rng(seed)), [], 0.0
    while time <= until:
        blocks.append(draws(block))
        time += blocks[-1].sum()
    times = np.cumsum(np.concatenate(blocks))
    return times[times < until]


@pytest.mark.parametrize("hurst", [0.5, 0.51, 0.6, 0.7, 0.8, 0.9, 0.99])
def test_the_components_add_up_to_the_variance_time_law(hurst):
    weights, white = noise_weights(hurst)
    for slots in 2.0 ** np.arange(30):
        # The variance of x[0] + 2 x[1] + ... + 2 x[n - 1] + x[n], for an autoregressive x of variance 1.
        cotangent, whole = 1 / np.tanh(DECAY_RATES / 2), DECAY_RATES * slots
        decayed = np.where(whole < 1e-4, whole**2 / 2 - whole**3 / 6, whole + np.expm1(-whole))
        rest = np.where(DECAY_RATES < 1e-3, -(DECAY_RATES**3) / 12, 2 / cotangent - DECAY_RATES)
        variances = 2 * cotangent**2 * (decayed + slots * rest)
        assert weights**2 @ variances + white**2 * slots == pytest.approx(slots ** (2 * hurst), rel=0.002)


@pytest.mark.parametrize("hurst", [0.5, 0.7, 0.9])
def test_the_numbers_of_jobs_follow_the_variance_time_law(hurst):
    process, slots = distribution(f"fbm(rate=40, hurst={hurst}, cv=0.25, slot=0.5)"), 2048
    runs = [arrival_times(process, slots / 2, seed) for seed in range(100)]
    surplus = np.array([np.bincount((2 * times).astype(int), minlength=slots) for times in runs]) - 20
    for window in (1, 4, 32, 256, 2048):
        squares = (surplus.reshape(len(runs), -1, window).sum(axis=2) ** 2).mean(axis=1)
        exact = 5**2 * window ** (2 * hurst) + 1 / 6  # Jobs are whole, which adds 1/6.
        assert abs(squares.mean() - exact) < 4 * stats.sem(squares) < exact * (0.25 if window < 32 else 0.7)


def test_negative_increments_do_not_raise_the_rate():
    """A third of the increments are negative here. Cutting them off would give 40% more jobs."""
    process = distribution("fbm(rate=3, hurst=0.7, cv=2)")
    rates = [len(arrival_times(process, 8000, seed)) / 8000 for seed in range(40)]
    assert abs(np.mean(rates) - 3) < 4 * stats.sem(rates) < 0.45


def test_the_jobs_do_not_depend_on_how_many_are_drawn_at_once():
    process = distribution("fbm(rate=2, hurst=0.8, cv=1)")
    few, many = (arrival_times(process, 2000, 1, block) for block in (7, 5000))
    assert few.tolist() == many.tolist()


def test_units_and_the_arrival_rate():
    source = sojourn.Source(
        "jobs", arrivals="fbm(rate=1/s, hurst=0.8, cv=0.5, slot=2min)", arrival_rate="6/min"
    )
    assert str(source.arrivals) == "fbm(rate=0.1, hurst=0.8, cv=0.5, slot=120)"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("fbm(rate=1, hurst=0.3, cv=1)", "hurst must be from 0.5 to 0.99"),
        ("fbm(rate=1, hurst=0.8)", r"Write fbm\(rate=..., hurst=..., cv=...\)"),
        ("fbm(rate=1e-6, hurst=0.8, cv=1)", "slot that is nearer to the mean gap"),
        ("fbm(rate=1, hurst=0.95, cv=1)", "cv may be at most 0.56"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(SojournError, match=reason):
        distribution(text)
