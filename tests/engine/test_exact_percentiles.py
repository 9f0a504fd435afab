"""A replay's percentiles are found with the help of its histogram, and must still be NumPy's."""

import numpy as np
import pytest

from sojourn.engine.percentiles import LogHistogram
from sojourn.models.statistics.measurement import exact_percentiles

COUNT, PERCENTS = 40_001, [0, 0.001, 25, 50, 60, 90, 99.9, 100]
SAMPLES = {
    "continuous": lambda rng: rng.lognormal(0, 3, COUNT),
    "mostly zeros": lambda rng: rng.exponential(1, COUNT) * (rng.random(COUNT) < 0.45),
    "all zeros": lambda rng: np.zeros(COUNT),
    "a few whole numbers": lambda rng: rng.integers(0, 4, COUNT).astype(float),
    "in one bin": lambda rng: rng.uniform(1000, 1000.1, COUNT),
    "the last zero has the median's rank": lambda rng: np.maximum(np.arange(COUNT) - 20_000.0, 0),
    "too small for a bin": lambda rng: np.append([5e-324] * 3, np.ones(COUNT)),
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_against_numpy(sample):
    values, histogram = SAMPLES[sample](np.random.default_rng(1)), LogHistogram()
    for value in values.tolist():
        histogram.add(value)
    expected = np.percentile(values, PERCENTS)
    assert exact_percentiles(np.split(values, [7, 7]), PERCENTS, histogram.bins()) == pytest.approx(
        expected, rel=1e-12, abs=0
    )
    assert exact_percentiles([values], PERCENTS) == pytest.approx(expected, rel=1e-12, abs=0)
