"""More traffic in the same hours."""

import numpy as np
import pytest

import sojourn


@pytest.mark.parametrize("growth", [0.5, 1.2, 3])
def test_every_period_grows_and_the_days_keep_their_shape(growth):
    desk = sojourn.read_trace("sample:help-desk")
    for by, cycle, weeks in (("1d", "none", 1), ("1h", "week", 2)):
        before = sojourn.replay(desk, servers=9, by=by, cycle=cycle)
        after = sojourn.replay(desk, servers=9, by=by, cycle=cycle, growth=growth, seed=1)
        for old, new in zip(before.periods, after.periods, strict=True):
            assert (
                abs(new.counts["arrived"] - growth * old.counts["arrived"])
                < weeks + 0.03 * old.counts["arrived"]
            )
    assert after.metrics["mean_service"].value == pytest.approx(desk.services.mean(), rel=0.06)
    assert after.seed == 1


def test_poisson_arrivals_stay_poisson():
    chance = np.random.default_rng(1)
    trace = sojourn.Trace(np.cumsum(chance.exponential(2.5, 30_000)), chance.exponential(1, 30_000))
    wait = sojourn.replay(trace, growth=1.5, seed=1).metrics["mean_wait"].value
    assert wait == pytest.approx(0.6 / 0.4, rel=0.12)  # M/M/1 at a load of 0.6


def test_a_model_grows_by_its_rates():
    found = sojourn.sweep("M/M/1", "growth=1,1.5", arrival_rate=0.4, method="solve")
    assert [each.result.metrics["utilization"].value for each in found.points] == pytest.approx([0.4, 0.6])
