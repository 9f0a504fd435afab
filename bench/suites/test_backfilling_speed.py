"""Backfilling beside plain FIFO on a real log, and in lines of two lengths."""

from pathlib import Path

import numpy as np
import pytest

import sojourn

KTH = Path(__file__).resolve().parents[3] / "shared" / "traces" / "KTH-SP2.swf.gz"
RULES = ("none", "easy", "easy-shortest")


def replayed(trace, **keys):
    return sojourn.replay(trace, servers=100, engine="compiled", compare=False, **keys)


@pytest.mark.skipif(not KTH.exists(), reason="the third-party reference traces are not on this machine")
@pytest.mark.parametrize("rule", RULES[1:])
def test_easy_beside_fifo(race, compare, rule):
    trace = sojourn.read_trace(KTH)
    seconds = race(lambda: replayed(trace, backfill=rule), lambda: replayed(trace))
    per_job = (1e9 * each / len(trace) for each in seconds)
    compare(f"`{rule}` on the KTH log: `fifo`, both compiled", *per_job, "ns/job", at_most=10)


def long_line(jobs):
    """All arrive at once. Narrow long jobs alternate with wide short ones, so few may pass at any time."""
    chance, is_wide = np.random.default_rng(1), np.arange(jobs) % 2 == 0
    sizes = chance.integers(1, 100, jobs) * np.where(is_wide, 1, 100)
    needs = chance.integers(1, 51, jobs) + 50 * is_wide
    return sojourn.Trace(np.zeros(jobs), sizes, needs=needs, estimates=2 * sizes)


@pytest.mark.parametrize("rule", RULES)
def test_a_long_line_is_not_quadratic(race, compare, rule):
    """In quadratic time the ratio would be 10."""
    long, short = long_line(100_000), long_line(10_000)
    ours, peer = race(lambda: replayed(long, backfill=rule), lambda: replayed(short, backfill=rule))
    compare(f"backfill `{rule}` in a line of 10^5: of 10^4", ours * 1e4, peer * 1e5, "ns/job", at_most=2.5)
