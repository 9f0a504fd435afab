"""The utilization in open hours, wherever a utilization is shown. The figures are worked by hand."""

import re
from datetime import datetime, timedelta

import pytest

import sojourn


@pytest.fixture(scope="module")
def shop():
    """From 09:00 to 17:00 on five days, a job comes every 10 minutes. They take 6 and 9 minutes in turn."""
    times = [datetime(2025, 3, 3 + day, 9) + timedelta(minutes=10 * n) for day in range(5) for n in range(48)]
    return sojourn.read_trace({"arrival": times, "service (s)": [360, 540] * 120, "class": ["a", "b"] * 120})


def column(text, *rows):
    """The first percentage in each of the rows that begin with these names."""
    return [re.search(rf"^{row} .*?([\d.]+%)", text, re.MULTILINE)[1] for row in rows]


def test_the_rows_of_a_sweep_leave_out_the_closed_hours(shop):
    found = sojourn.sweep(shop, {"servers": [1, 3]}, workers=1)
    assert "utilization in open hours" in str(found)
    assert column(str(found), "1", "3") == ["75%", "25%"]


def test_so_do_the_rows_of_classes(shop):
    result = sojourn.replay(shop, discipline="sjf", engine="python")
    assert column(str(result), "a", "b") == ["30%", "45%"]


def test_replications_do_not_multiply_it(shop):
    result = sojourn.replay(shop, service="uniform(440, 460)", replications=3, seed=1, workers=1)
    assert result.details["open_hours"]["utilization"] == pytest.approx(0.75, abs=0.01)


def test_size_says_when_a_target_is_met_by_the_nights(shop):
    found = sojourn.size(shop, "utilization<=50%", workers=1)
    assert found.value == 1 and "In open hours the work is 75%" in found.warnings[-1]
    assert not any(
        "open hours" in each for each in sojourn.size(shop, "utilization<=80%", workers=1).warnings
    )


def test_it_is_left_out_if_the_servers_on_duty_follow_the_queue(shop):
    assert "open_hours" not in sojourn.replay(shop, servers_by_number="1:1,2:4", engine="python").details
