"""Shifts by the clock, and the ends of shifts. tests/experiments/periods checks them against a reference."""

import datetime

import pytest

import sojourn

HOUR, DAY = 3600, 86400


def starts(received, staffing, **reading):
    trace = sojourn.read_trace({"received": received, "service (s)": [1] * len(received)}, **reading)
    times = sojourn.replay(trace, staffing=staffing).jobs["start"]
    return [f"{trace.calendar.moment(time):%a %H:%M}" for time in times]


@pytest.mark.parametrize(
    "staffing",
    [
        "Mon-Fri 08:00=1, 17:00=0, Sat 10:00=1, 12:00=0",
        "monday-friday 8:00=1; Mon - Fri 17:00=0; SAT 10:00=1; Sat 12:00=0",
        "08:00=1, 17:00=0, Sat 10:00=1, 12:00=0, Sun 00:00=0",
        "Mon, Tue, Wed-Fri 08:00=1, 17:00=0, Sat 10:00=1, 12:00=0",
        {"Mon-Fri 08:00": 1, "17:00": 0, "Sat 10:00": 1, "12:00": 0},
    ],
)
def test_a_week(staffing):
    received = ["2025-03-06 07:00", "2025-03-07 17:00", "2025-03-08 12:00", "2025-03-11 16:59"]
    assert starts(received, staffing) == ["Thu 08:00", "Sat 10:00", "Mon 08:00", "Tue 16:59"]


def test_days_may_run_over_the_end_of_the_week():
    assert starts(["2025-03-05 12:00", "2025-03-10 08:30"], "Fri-Mon 09:00=1,10:00=0") == [
        "Fri 09:00",
        "Mon 09:00",
    ]


@pytest.mark.parametrize("first", ["2025-03-28", "2025-10-24"])
def test_shifts_follow_a_change_of_the_clocks(first):
    days = [datetime.date.fromisoformat(first) + datetime.timedelta(days) for days in (0, 2, 3, 200)]
    found = starts([f"{day} 06:00" for day in days], "08:00=1,17:00=0", timezone="Europe/Warsaw")
    assert found == [f"{day:%a} 08:00" for day in days]


def test_a_model_counts_seconds_from_monday():
    (station,) = sojourn.kendall("M/M/m", arrival_rate=1, staffing="Tue 08:00=3, 09:30=0").stations
    assert station.staffing == ((0, 0), (DAY + 8 * HOUR, 3), (DAY + 9.5 * HOUR, 0))
    assert (station.staffing_period, station.servers) == (7 * DAY, 3)


def test_a_new_staffing_replaces_the_period_of_the_old():
    model = sojourn.kendall("M/M/m", arrival_rate=1, staffing="0:2,8:5,period=24")
    assert model.stations[0].staffing_period == 24
    assert model.with_keys(staffing="08:00=1,09:00=2").stations[0].staffing_period == DAY


@pytest.mark.parametrize(
    ("staffing", "cause"),
    [
        ("Mon-Fry 08:00=1", "'fry' is not a day"),
        ("Mon-Fri 08:00=1, Wed 08:00=2", "Wed 08:00 is given twice"),
        ("08:00=1, Sat", "have no times"),
        ("08:00=0", "every step is 0"),
    ],
)
def test_refusals(staffing, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        sojourn.Station("desk", staffing=staffing)


@pytest.mark.parametrize(("rule", "ends"), [("finish", [3, 8]), ("pause", [3, 13]), ("requeue", [3, 9])])
def test_the_end_of_a_shift_by_hand(rule, ends):
    # The second server leaves at 2 with 6 of its job to do, and is back at 7.
    result = sojourn.replay(sojourn.Trace([0, 0], [3, 8]), staffing="0:2,2:1,7:2", shift_end=rule)
    assert result.jobs["end"].to_list() == ends


@pytest.mark.parametrize("keys", [{}, {"breakdown": 7, "repair": 1}])
def test_a_job_that_is_paused_for_good_ends_the_run(keys):
    result = sojourn.replay(sojourn.Trace([0, 0], [3, 8]), staffing="0:2,2:1", shift_end="pause", **keys)
    assert result.counts["in_system"] == 1 and "paused its job" in result.warnings[0]


def test_a_repair_does_not_wake_a_paused_job():
    # It works from 0 to 2, is broken from 2 to 4, off duty from 3 to 9, and broken again from 6 to 8.
    keys = {"staffing": "0:1,3:0,9:1", "shift_end": "pause", "breakdown": 2, "repair": 2}
    assert sojourn.replay(sojourn.Trace([0], [2.5]), **keys).jobs["end"][0] == 9.5


def test_a_sweep_over_schedules():
    trace = sojourn.read_trace({"received": ["2025-03-06 07:00"], "service (s)": [1]})
    found = sojourn.sweep(trace, "staffing=[08:00=1,17:00=0],[Fri 07:00=1,17:00=0]")
    assert [each.result.metrics["mean_wait"].value for each in found.points] == [HOUR, DAY]
