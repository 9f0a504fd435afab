"""Figures get units, and their rounding never misleads."""

import random

import pytest

from sojourn import Metric
from sojourn.reports.text.numbers import Style

SECONDS = {"d": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (151.384, "s", "2 min 31 s"),
        (2.52, "min", "2 min 31 s"),
        (20.0581, "s", "20.1 s"),
        (119.7, "s", "2 min"),
        (3599.8, "s", "1 h"),
        (6834.59, "s", "1 h 54 min"),
        (353_776.41, "s", "4 d 2 h"),
        (0.0638, "s", "63.8 ms"),
        (1500, "ms", "1.5 s"),
        (0, "ms", "0 s"),
        (-90, "s", "-1 min 30 s"),
        (151.384, None, "151"),
        (123_456.7, None, "123,457"),
        (1.234e-300, "s", "1.23e-291 ns"),
        (1.234e300, "s", "1.23e+300 s"),
    ],
)
def test_times(value, unit, text):
    assert Style(unit=unit).text("mean_wait", value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0.174914, "17%"),
        (0.9996, "99.96%"),
        (0.99999991, "99.999991%"),
        (1 - 2e-16, "100%"),
        (1, "100%"),
        (0, "0%"),
        (0.00004, "0.004%"),
        (3.21e-9, "3.21e-9"),
        (None, "-"),
    ],
)
def test_shares(share, text):
    assert Style().text("p_loss", share) == text


def test_the_interval_decides_the_digits_but_an_exact_value_keeps_six():
    style, wait = Style(), Metric(3.92544, 3.6531, 4.2181, 3.920034)
    assert style.value("mean_wait", wait) == "3.9"
    assert style.interval("mean_wait", wait) == "3.6 to 4.3"
    assert style.exact("mean_wait", wait) == "3.92003"
    assert style.value("mean_wait", Metric(3.92544, 3.921, 3.929)) == "3.925"
    assert Style(unit="s").exact("mean_wait", Metric(exact=151.3841)) == "2 min 31.384 s"


def test_a_value_is_not_rounded_onto_its_target():
    assert Style().text("service_level", 0.79996, limit=0.8) == "79.996%"
    assert Style(unit="s").text("wait_p90", 120.3, limit=120) == "2 min 0.3 s"


def test_a_users_own_metric_gets_no_unit_whatever_its_name():
    style = Style(is_own=True)
    assert [style.text(name, 0.9996) for name in ("utilization", "cost")] == ["0.9996", "0.9996"]


def read_back(text):
    words = text.replace(",", "").split()
    return sum(float(amount) * SECONDS[unit] for amount, unit in zip(words[::2], words[1::2], strict=True))


def test_a_printed_interval_contains_the_true_one_and_is_not_much_wider():
    draw, style = random.Random(1), Style(unit="s")
    for _ in range(2000):
        value = 10 ** draw.uniform(-8, 8)
        error = value * 10 ** draw.uniform(-5, -0.01)
        metric = Metric(value, value - error, value + error)
        low, high = map(read_back, style.interval("mean_wait", metric).split(" to "))
        assert value - 1.501 * error <= low <= metric.low and metric.high <= high <= value + 1.501 * error
        assert abs(read_back(style.value("mean_wait", metric)) - value) <= 0.251 * error
