"""The rules that choose by class, in lines of two lengths. In quadratic time each ratio would be 10."""

import numpy as np
import pytest

import sojourn

KEYS = {
    "skills": {"skills": "slow:1,fast:1,slow+fast:1"},
    "when_full = preempt": {"discipline": "preemptive-priority", "when_full": "preempt"},
}


def long_line(jobs):
    """Long jobs pile up, and short urgent ones keep arriving behind them."""
    is_slow = np.arange(jobs) % 4 > 0
    classes = np.where(is_slow, "slow", "fast").tolist()
    return sojourn.Trace(np.arange(jobs), np.where(is_slow, 1000, 1), classes=classes, priorities=is_slow * 1)


@pytest.mark.parametrize("name", KEYS)
def test_a_long_line_is_not_quadratic(race, compare, name):
    def replayed(trace):
        return sojourn.replay(trace, capacity=len(trace) // 2, engine="compiled", compare=False, **KEYS[name])

    long, short = long_line(200_000), long_line(20_000)
    ours, peer = race(lambda: replayed(long), lambda: replayed(short))
    compare(f"`{name}` in a line of 10^5: of 10^4", ours * 5e3, peer * 5e4, "ns/job", at_most=2.5)
