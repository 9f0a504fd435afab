"""Flags in minutes, and staffing by the time of day."""

import csv
import json
import shlex
from pathlib import Path

import pytest

CALLS = """received,talk time (min)
2025-03-03 08:50:30,30
2025-03-03 08:55:00,1
2025-03-03 17:30:00,1
2025-03-04 08:10:00,90
2025-03-04 08:20:00,1
"""


@pytest.fixture
def on_calls(command):
    Path("calls.csv").write_text(CALLS)
    return lambda name, flags, **status: command(name, "calls.csv", *shlex.split(flags), **status)


@pytest.mark.parametrize("shifts", ["08:00=1,09:00=2,17:00=0", "17:00:0, 8:00:1, 9:00:2"])
def test_shifts_follow_the_clock_every_day(on_calls, shifts):
    on_calls("replay", f"--staffing '{shifts}' --out jobs.csv")
    starts = [row["start"][8:] for row in csv.DictReader(Path("jobs.csv").read_text().splitlines())]
    assert starts == ["03 08:50:30", "03 09:00:00", "04 08:00:00", "04 08:10:00", "04 09:00:00"]


@pytest.mark.parametrize(
    ("with_unit", "in_seconds"),
    [
        ("--patience 26min", "--patience 1560"),
        ("--patience 'uniform(low=0.5 h, high=90min)'", "--patience 'uniform(low=1800, high=5400)'"),
        ("--discipline rr --set station.quantum=500ms", "--discipline rr --quantum 0.5"),
    ],
)
def test_a_time_may_have_a_unit(on_calls, with_unit, in_seconds):
    first, second = (on_calls("replay", f"{each} --seed 1 --json").out for each in (with_unit, in_seconds))
    assert first == second


def test_size_and_step_take_them_too(on_calls):
    # On one server, the second call would wait 25.5 minutes and the last 80.
    assert json.loads(on_calls("size", "--patience 79min --target p_loss<=0 --json").out)["value"] == 2
    assert json.loads(on_calls("size", "--patience 81min --target p_loss<=0 --json").out)["value"] == 1
    assert "D2@630" in on_calls("step", "--staffing 08:00=1,09:00=2").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--staffing 08:00=1,25:00=2", "'25:00=2'"),
        ("--staffing 08:00=1,8:00=2", "twice"),
        ("--staffing 8:1,9:2", "08:00=2"),
        ("--staffing 08:00=1 --staffing-period 100", "24 hours"),
        ("--staffing 08:00=1 --load-factor 2", "24 hours"),
        ("--staffing 08:00=1 --vary load_factor=1,2", "24 hours"),
        ("--patience 1/2h", "1/2h"),
        ("--patience exp(rate=2min)", "2min"),
    ],
)
def test_what_could_be_misread_is_refused(on_calls, flags, cause):
    assert cause in on_calls("replay", flags, status=2).err


def test_the_trace_must_know_the_time(command):
    assert "--time-unit" in command("replay", "sample:four-jobs", "--patience", "5min", status=2).err
    assert "timestamps" in command("replay", "sample:four-jobs", "--staffing", "08:00=1", status=2).err
    Path("spring.csv").write_text("arrival,service\n2025-03-29 09:00,1s\n2025-03-31 09:00,1s\n")
    assert "taken as UTC" in command("replay", "spring.csv", "--staffing", "08:00=1", "--timezone", "UTC").err
