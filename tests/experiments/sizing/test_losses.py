"""Sizing for a service level, and for waits where jobs leave."""

import math

import pytest

import sojourn

CALLS = {"arrival_rate": "100/30min", "service": "exp(mean=180s)"}


def test_callers_who_hang_up_are_shown_and_warned_of(command):
    printed = command("size", "sample:help-desk", "--patience", "1min", "--target", "wait_p90<=1min")
    assert "63%" in printed.out and "1,092 of the 1,738 jobs" in printed.err


def test_a_service_level_counts_them():
    assert sojourn.size("M/M/m", "service_level>=80%", within="20s", **CALLS).value == 14
    keys = CALLS | {"patience": "exp(mean=30s)"}
    by_level = sojourn.size("M/M/m", "service_level>=90%", within="20s", **keys)
    by_wait = sojourn.size("M/M/m", "wait_p90<=20s", **keys)
    assert (by_level.value, by_level.warnings) == (13, [])
    assert by_wait.value == 9 and "23.2% of the jobs" in by_wait.warnings[0]


def test_no_warning_if_the_target_is_met_anyway():
    found = sojourn.size("M/M/m", "wait_p90<=20s", patience="exp(mean=1h)", **CALLS)
    assert found.neighbours[1].loss > 0 and found.warnings == []


def test_no_number_of_servers_answers_everybody_in_time():
    assert sojourn.size("M/M/m", "service_level>=100%", within="20s", **CALLS).value is None


@pytest.mark.parametrize("name", ["response_p99.9", "station.response_p99.9", "Response P99.90"])
def test_any_percentile_is_a_target(name):
    found = sojourn.size("M/M/1", f"{name}<=10", find="service_rate", arrival_rate=1)
    assert found.value == pytest.approx(1 + math.log(1000) / 10, abs=1e-4)
