"""Instants, durations and units."""

import pytest

from sojourn import SojournError

# Each pair is 90 seconds apart.
INSTANTS = [
    ("2025-03-14 23:59:00", "2025-03-15 00:00:30"),
    ("2025-03-14T23:59", "2025-03-15T00:00:30.000"),
    ("2025-03-14T23:59:00Z", "2025-03-15T02:00:30+02:00"),
    ("2025-03-30 01:59:00 +0100", "2025-03-30 03:00:30 CEST"),
    ("2025-03-14 23:59:00,250", "2025-03-15 00:00:30,250"),
    ("20250314T235900", "20250315T000030"),
    ("2025/3/14 23:59", "2025/3/15 0:00:30"),
    ("12/03/2025 23:59", "13/03/2025 00:00:30"),
    ("3/12/2025 11:59 PM", "3/13/2025 12:00:30 AM"),
    ("01.02.2025 23:59", "02.02.2025 00:00:30"),
    ("31 Jan 2025 23:59", "1 February 2025 00:00:30"),
    ("Friday, March 14, 2025 11:59 p.m.", "Mar 15, 2025 12:00:30 am"),
    ("14-Mar-25 23:59", "15-Mar-25 00:00:30"),
    ("[14/Mar/2025:23:59:00 +0000]", "[15/Mar/2025:00:00:30 +0000]"),
    ("Fri Mar 14 23:59:00 2025", "Sat Mar 15 00:00:30 2025"),
    ("23:59", "0:00:30"),
    ("11:59 AM", "12:00:30 PM"),
    ("1741996740", "1741996830"),
    ("1741996740.123456789", "1741996830.123456789"),
    ("1741996740123", "1741996830123"),
    ("1741996740123456", "1741996830123456"),
    ("1741996740123456789", "1741996830123456789"),
]


@pytest.mark.parametrize(("first", "second"), INSTANTS)
def test_instants(read, first, second):
    trace = read(f'arrival,service (s)\n"{first}",1\n"{second}",2\n')
    assert (trace.arrivals.tolist(), trace.services.tolist(), trace.unit) == ([0, 90], [1, 2], "s")


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-14 23:59:00 1\n2025-03-15 00:00:30 2\n",
        "timestamp duration\n2025-03-14 23:59:00 1\n2025-03-15 00:00:30 2\n",
        "date time duration\n2025-03-14 23:59:00 1\n2025-03-15 00:00:30 2\n",
        "Date;Time;Duration\n14.03.2025;23:59;1\n15.03.2025;00:00:30;2\n",
        "date,time,duration\n20250314,23:59,1\n20250315,00:00:30,2\n",
        "day,arrival,duration\n1,23:59,1\n2,00:00:30,2\n",
        "date,arrival,start,end\n2025-03-14,23:59,23:59:59,0:00:00\n2025-03-15,0:00:30,0:01,0:01:02\n",
        "arrival date,duration_s\n45730.9993055556,1\n45731.0003472222,2\n",
        "arrival (min),service_ms\n0,1000\n1.5,2000\n",
        "arrival,service\nmin,s\n0,1\n1.5,2\n",
        "arrival (m:ss),service (s)\n0:00,1\n1:30,2\n",
        "gap,service\n0:00:00,1 s\n0:01:30,2 s\n",
    ],
)
def test_layouts_of_time(read, text):
    trace = read(text)
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 90], [1, 2])


@pytest.mark.parametrize(
    "cell",
    ["0:01:30.3", "1:30.3", "90.3s", "90300 ms", "1.505 min", "1m 30.3s", "PT1M30.3S", "0 days 00:01:30.3"],
)
def test_durations(read, cell):
    assert read(f"arrival_s,service\n0,{cell}\n1,0\n").services.tolist() == [90.3, 0]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("1741996740.000000001", "1741996740.300000002"),
        ("1741996740000000001", "1741996740300000002"),
        ("2025-03-14 23:59:00.000000001", "2025-03-14 23:59:00.300000002"),
    ],
)
def test_nanoseconds_are_kept(read, first, second):
    for text in (f"ts\n{first}\n{second}\n", f'[{{"ts": "{first}"}}, {{"ts": "{second}"}}]'):
        trace = read(text)
        assert trace.arrivals.tolist() == [0, 0.300000001]
        assert trace.calendar.origin == 1741996740000000001


def test_decimals_behave_as_decimals(read):
    assert read("gap\n0.1\n0.2\n").arrivals[1] == 0.3
    assert read("arrival,start,end\n0,0.1,0.3\n").services[0] == 0.2
    assert read("arrival_s,service_min\n0,0.07\n").services[0] == 4.2


def test_numbers_that_share_a_unit_keep_it(read):
    trace = read("Arrival (min),Service (min)\n1,2\n")
    assert (trace.arrivals[0], trace.services[0], trace.unit, trace.warnings) == (1, 2, "min", ())


@pytest.mark.parametrize(
    ("text", "size", "unit"),
    [
        ("timestamp,duration\n2025-03-14 09:00,5\n", 5, "seconds"),
        ("timestamp,duration\n1741996740123,5\n", 0.005, "ms"),
        ("arrival (h),duration\n1,5\n", 5, "h"),
    ],
)
def test_a_unit_that_is_assumed_is_stated(read, text, size, unit):
    trace = read(text)
    assert trace.services[0] == size
    assert f"taken to be in {unit}. If it is not, give duration_unit=" in trace.warnings[0]
    stated = read(text, duration_unit="minutes")
    assert (stated.services[0], stated.warnings) == (300, ())


@pytest.mark.parametrize(
    ("text", "flag", "option", "last"),
    [
        ("arrival\n03/04/2025\n04/04/2025\n", "date_order=", {"date_order": "mdy"}, 31 * 86400),
        ("arrival\n03/04/2025\n04/04/2025\n", "date_order=", {"date_order": "dmy"}, 86400),
        ("gap\n0:00\n1:30\n", "time_unit=", {"time_unit": "h"}, 5400),
        ("gap\n0:00\n1:30\n", "time_unit=", {"time_unit": "min"}, 90),
        ("arrival,service_s\n45730.5,1\n45730.75,1\n", "time_unit=", {"time_unit": "excel"}, 21600),
        ("arrival\n2025-01-01 12:00Z\n2025-01-01 14:00\n", "line 3", {"timezone": "Europe/Warsaw"}, 3600),
    ],
)
def test_what_is_ambiguous_is_asked(read, text, flag, option, last):
    with pytest.raises(SojournError, match=flag):
        read(text)
    assert read(text, **option).arrivals[-1] == last


def test_a_zone_accounts_for_the_change_of_clocks(read):
    text = "arrival\n2025-03-30 01:30:00\n2025-03-30 03:30:00\n"
    assert (read(text).span, read(text, timezone="Europe/Warsaw").span) == (7200, 3600)
    with pytest.raises(SojournError, match="exactly once"):
        read(text + "2025-10-26 02:30:00\n", timezone="Europe/Warsaw")


def test_a_row_out_of_order_at_midnight_is_not_a_day_late(read):
    assert read("time\n23:59\n00:01\n23:58\n00:02\n").arrivals.tolist() == [0, 60, 180, 240]


@pytest.mark.parametrize(
    "cell",
    [
        "2025-02-30 09:00:00",
        "9999-12-31 00:00:00",
        "2025-03-14 09:61:00",
        "09:00",
        "17",
        "2025-03-14 13:00 PM",
    ],
)
def test_impossible_times_are_bad_rows(read, cell):
    with pytest.raises(SojournError, match=f"line 4, column 'arrival': '{cell}'"):
        read(f"arrival\n2025-03-14 09:00:00\n2025-03-14 09:00:01\n{cell}\n")


@pytest.mark.parametrize("cell", ["5", "3 weeks", "P1M", "1:75:00", "-0:01:00"])
def test_unclear_durations_are_bad_rows(read, cell):
    with pytest.raises(SojournError, match="line 3, column 'service'"):
        read(f"arrival,service\n0,3 min\n1,{cell}\n")


@pytest.mark.parametrize("day", ["", "14.03.25"])
@pytest.mark.parametrize("unit", [None, "clock"])
def test_times_with_dots_that_cannot_be_dates_are_times_of_day(read, day, unit):
    rows = ["08.00.00,08.00.00,08.03.00", "08.01.30,08.03.00,08.45.30", "13.45.10,13.45.10,13.55.10"]
    trace = read("date,arrival,start,end\n" + "".join(f"{day},{row}\n" for row in rows), time_unit=unit)
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 90, 20710], [180, 2550, 600])


@pytest.mark.parametrize(("second", "order"), [("13.05.10", "dmy"), ("09.25.10", "mdy")])
def test_times_with_dots_that_could_be_dates_are_asked_about(read, second, order):
    with pytest.raises(SojournError, match=f'(?s)time_unit="clock".*date_order="{order}"\\)$'):
        read(f"arrival,service (s)\n09.05.10,3\n{second},4\n")
