import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sojourn import SojournError
from sojourn.traces import decimals
from sojourn.traces.changes import gaps_of, with_gaps_shuffled, with_load_factor
from sojourn.traces.trace import Trace


def test_sorts_stably_and_remembers_the_rows():
    trace = Trace([2, 1, 2, 1], [10, 20, 30, 40], classes=["b", "a", "a", "b"])
    assert trace.services.tolist() == [20, 40, 10, 30]
    assert trace.rows.tolist() == [2, 4, 1, 3]
    assert [trace.class_names[code] for code in trace.classes] == ["a", "b", "b", "a"]
    assert "sorted" in trace.warnings[0]


def test_cannot_be_changed_even_through_the_callers_array():
    arrivals = np.array([1.0, 2.0])
    trace = Trace(arrivals)
    arrivals[0] = 9
    assert trace.arrivals[0] == 1
    with pytest.raises(ValueError):
        trace.arrivals[0] = 9
    with pytest.raises(AttributeError):
        trace.unit = "s"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -2], [1, 1]), r"arrivals\[1\] is -2.0, which is negative"),
        (([1, 2], [np.nan, 1]), r"services\[0\] is nan"),
        (([1, np.inf],), "too large"),
        (([1, 2], [1]), "2 arrivals but 1 services"),
        (([],), "empty"),
        (([[1, 2]],), "one-dimensional"),
        ((["soon"],), "numbers"),
        ((np.array(["2025-01-01"], dtype="M8[s]"),), "read_trace"),
    ],
)
def test_refuses(arguments, message):
    with pytest.raises(SojournError, match=message):
        Trace(*arguments)


def test_arrays_do_not_load_polars():
    code = "import sys, sojourn.traces.trace as t; t.Trace([1], [2]); sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(0, 10**9), min_size=2, max_size=30), st.integers(0, 9))
def test_decimal_arithmetic_matches_fractions(ticks, places):
    exact = np.array([Fraction(tick, 10**places) for tick in ticks])
    values = exact.astype(float)
    assert decimals.running_total(values).tolist() == np.cumsum(exact).astype(float).tolist()
    assert decimals.difference(values[1:], values[:-1]).tolist() == np.diff(exact).astype(float).tolist()
    assert decimals.scaled(values, Fraction(3, 1000)).tolist() == (exact * 3 / 1000).astype(float).tolist()


def test_load_factor_divides_the_gaps():
    trace = with_load_factor(Trace([0, 0.36, 1.32], [1, 2, 3], starts=[0, 1, 3]), 1.2)
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 0.3, 1.1], [1, 2, 3])
    assert trace.starts is None


@pytest.mark.parametrize("factor", [0, -1, float("nan"), float("inf"), "much", "1/0", None])
def test_load_factor_must_be_positive(factor):
    with pytest.raises(SojournError, match="load factor"):
        with_load_factor(Trace([1]), factor)


def test_shuffling_keeps_the_gaps_the_ends_and_the_order_of_sizes():
    trace = Trace(np.arange(1, 50) ** 2 / 10, np.arange(49))
    shuffled = with_gaps_shuffled(trace, np.random.default_rng(1))
    assert gaps_of(shuffled).tolist() != sorted(gaps_of(shuffled)) == gaps_of(trace).tolist()
    assert shuffled.arrivals[[0, -1]].tolist() == [0.1, 240.1]
    assert shuffled.services.tolist() == trace.services.tolist()
