import math
import random
from collections import deque

import numpy as np
import pytest

from sojourn import SojournError
from sojourn.engine.counters import Histogram, Tally, TimeAverage
from sojourn.engine.percentiles import LogHistogram
from sojourn.engine.sets import Fifo, Ranked, RankedSet


def tally_of(values):
    tally = Tally()
    for value in values:
        tally.add(value)
    return tally


def test_a_tally_keeps_its_variance_far_from_zero():
    noise = np.random.default_rng(1).normal(size=10_000)
    values = 1e9 + noise
    tally = tally_of(values.tolist())
    assert tally.variance == pytest.approx(np.var(values - 1e9, ddof=1), rel=1e-6)
    assert (tally.minimum, tally.maximum) == (values.min(), values.max())


def test_merged_tallies_equal_one_tally():
    values = np.random.default_rng(2).exponential(size=1000)
    merged = Tally()
    for part in np.split(values, [0, 1, 400]):
        merged.merge(tally_of(part.tolist()))
    assert (merged.count, merged.mean, merged.sd) == pytest.approx((1000, values.mean(), values.std(ddof=1)))


def test_counters_with_nothing_counted_say_so():
    assert all(map(math.isnan, [Tally().mean, Tally().maximum, tally_of([1]).sd, TimeAverage().mean(0)]))
    assert math.isnan(LogHistogram().percentile(50))


def test_a_time_average_weighs_levels_by_time():
    average = TimeAverage()
    average.update(1, 2)
    average.update(4, 1)
    assert average.mean(10) == (2 * 3 + 1 * 6) / 10
    average.reset(10)
    assert average.mean(12) == 1


def test_a_histogram_loses_nothing():
    histogram = Histogram(0, 1, 10)
    for value in [-1, 0, 0.3, 0.7, 0.9999999999999999, 1, math.inf]:
        histogram.add(value)
    assert (histogram.below, histogram.counts, histogram.above) == (1, [1, 0, 0, 1, 0, 0, 0, 1, 0, 1], 2)
    with pytest.raises(SojournError):
        histogram.add(math.nan)


@pytest.mark.parametrize("count", [1, 2, 7, 5000])
@pytest.mark.parametrize("spread", [0.001, 1, 40])
def test_percentiles_are_within_one_percent_at_any_scale(count, spread):
    rng = np.random.default_rng(3)
    values = rng.lognormal(0, spread, count) * (rng.random(count) > 0.3)
    histogram = LogHistogram()
    for value in values.tolist():
        histogram.add(value)
    for percent in (0, 10, 50, 90, 99, 100):
        assert histogram.percentile(percent) == pytest.approx(np.percentile(values, percent), rel=0.01, abs=0)


@pytest.mark.parametrize("value", [-1.0, math.nan, math.inf])
def test_a_log_histogram_refuses_what_it_cannot_count(value):
    with pytest.raises(SojournError):
        LogHistogram().add(value)


def test_a_fifo_matches_a_deque_and_does_not_grow():
    chance, fifo, reference = random.Random(4), Fifo(), deque()
    for item in range(20_000):
        if chance.random() < 0.45 or not reference:
            fifo.add(item)
            reference.append(item)
        else:
            assert fifo.remove_first() == reference.popleft()
        assert len(fifo) == len(reference)


def test_a_ranked_set_matches_a_sorted_list():
    chance, ranked, reference = random.Random(5), RankedSet(), []
    for tie in range(5000):
        if chance.random() < 0.53 or not reference:
            member = Ranked()
            member.rank, member.tie = chance.randrange(20), tie
            ranked.add(member)
            reference.append(member)
        elif chance.random() < 0.5:
            ranked.remove(reference.pop(chance.randrange(len(reference))))
        else:
            reference.sort(key=lambda each: (each.rank, each.tie))
            assert ranked.remove_first() is reference.pop(0)
    with pytest.raises(ValueError):
        ranked.remove(Ranked())
