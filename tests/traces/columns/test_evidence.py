"""Tables whose names mislead or say nothing, so that the rows have to decide."""

from pathlib import Path

import pytest

import sojourn
from sojourn import SojournError

CASES = Path(__file__).with_name("cases")


@pytest.mark.parametrize(
    ("name", "options", "jobs", "service", "wait"),
    [
        ("date-as-arrival.csv", {}, 6, 600, 50),
        ("started-answered.csv", {}, 5, 300, 168),
        ("yymmdd.csv", {}, 5, 108, 30),
        ("hhmm.csv", {"duration_unit": "min"}, 6, 900, 450),
        ("answered-flag.csv", {}, 4, 120, 30),
        ("complete-timestamp.csv", {}, 5, 600, 60),
        ("two-ends.csv", {}, 3, 500, 230),
        ("start-hour.csv", {}, 5, 4680, 720),
    ],
)
def test_gives_the_figures_that_were_worked_by_hand(name, options, jobs, service, wait):
    trace = sojourn.read_trace(CASES / name, **options)
    found = sojourn.replay(trace).metrics["mean_wait"].value
    assert (len(trace), trace.services.mean(), found) == (jobs, service, pytest.approx(wait))


def roles(trace):
    return dict(trace.provenance.columns)


def test_says_why():
    notes = sojourn.read_trace(CASES / "started-answered.csv").notes
    assert "Column 'service_length' equals 'call_ended' - 'call_answered' in every row" in " ".join(notes)


VISITS = [(0, 0, 7), (2, 7, 10), (9, 10, 19), (11, 19, 20), (30, 30, 35), (31, 35, 47)]  # In minutes.


def clock(minutes):
    return f"2025-03-14 09:{minutes:02}:00"


def test_relations_find_the_columns_and_their_unit_in_any_language(read):
    rows = [
        f"{clock(end)},{end - start},{clock(start)},{start - came},{clock(came)}"
        for came, start, end in VISITS
    ]
    trace = read("\n".join(["koniec,obsługa,początek,czekanie,przyjście", *rows]))
    assert trace.arrivals.tolist() == [60 * came for came, _, _ in VISITS]
    assert trace.services.tolist() == [60 * (end - start) for _, start, end in VISITS]
    assert (roles(trace)["wait"], trace.warnings) == ("czekanie", ())


def test_a_bare_duration_gets_its_unit_from_the_rows(read):
    text = "\n".join(["start,end,duration", *(f"{clock(a)},{clock(b)},{b - a}" for _, a, b in VISITS)])
    assert (read(text).services[0], read(text).warnings) == (420, ())
    assert "if it is in min" in read(text, duration_unit="s").warnings[0]


def test_a_duration_that_includes_the_wait_is_not_the_service(read):
    text = "\n".join(["received,answered,ended,duration", *(f"{a},{b},{c},{c - a}" for a, b, c in VISITS)])
    assert read(text).services.tolist() == [end - start for _, start, end in VISITS]
    obeyed = read(text, columns={"service": "duration"})
    assert obeyed.services[1] == 8 and "includes the wait" in obeyed.warnings[0]


def test_a_start_that_the_user_calls_the_arrival_is_obeyed_with_a_warning():
    trace = sojourn.read_trace(CASES / "started-answered.csv", columns={"arrival": "call_answered"})
    assert trace.arrivals[1] == 300 and "'call_started' comes before it" in trace.warnings[0]


def test_a_service_time_may_be_when_the_service_began(read):
    rows = (",".join(f"09:{minute:02}:00" for minute in visit) for visit in VISITS)
    assert read("\n".join(["Arrival time,Service time,Departure time", *rows])).services[0] == 420


def test_a_log_that_is_written_at_the_end_of_each_job(read):
    trace = read("finished,duration_s\n2025-03-14 09:00:10,10\n2025-03-14 09:00:12,30\n")
    assert (trace.arrivals.tolist(), trace.ends.tolist()) == ([0, 18], [30, 28])
    assert trace.instant(0) == "2025-03-14 08:59:42"


def test_a_wait_and_a_service_that_fill_the_stay_reveal_their_unit(read):
    rows = (f"{clock(a)},{clock(c)},{b - a},{c - b}" for a, b, c in VISITS)
    trace = read("\n".join(["arrival,departure,wait,service", *rows]))
    assert (trace.services[1], trace.starts[1], trace.warnings) == (180, 420, ())


def test_an_end_that_only_ends_the_wait_gives_no_service(read):
    trace = read(
        "date,checkin,checkout,wait\n14032025,850,905,15\n14032025,855,915,20\n"
        "14032025,905,930,25\n14032025,950,1000,10\n"
    )
    assert (trace.services, (trace.starts - trace.arrivals).tolist()) == (None, [900, 1200, 1500, 600])


def test_a_name_that_only_mentions_the_service_is_not_taken_for_its_time(read):
    assert read("arrival,Consultation Revenue\n9:00,20.17\n9:05,31\n").services is None
    assert read("arrival,Doctor Consultation Time\n9:00,20.17\n9:05,31\n").services is not None


def test_time_in_is_an_arrival_but_time_in_queue_is_a_wait(read):
    trace = read("Time in Queue,Time in Service,Time in System,Time In\n0:01:00,0:02:00,0:03:00,9:00:00\n")
    assert roles(trace) == {"arrival": "Time In", "service": "Time in Service", "wait": "Time in Queue"}


def test_a_wait_gives_the_start(read):
    trace = read("arrival,wait,departure\n0,0,4\n1,3,6\n")
    assert (trace.starts.tolist(), trace.services.tolist()) == ([0, 4], [4, 2])


def test_a_wait_does_not_change_the_unit_of_the_trace(read):
    trace = read("arrival (min),service (min),wait (s)\n1,2,30\n")
    assert (trace.unit, trace.starts[0]) == ("min", 1.5)


def test_waits_that_were_not_recorded_are_not_shown_as_zero():
    observed = sojourn.replay(CASES / "complete-timestamp.csv").details["observed"]["metrics"]
    assert "mean_wait" not in observed and observed["mean_response"]["value"] == 600


@pytest.mark.parametrize("dates", [("980331", "980401"), ("31032025", "1042025"), ("3312025", "4012025")])
def test_compact_dates(read, dates):
    assert read("date,time\n{},9:00:00\n{},9:00:00\n".format(*dates)).span == 86400


def test_compact_dates_that_could_be_in_two_orders_are_asked_about(read):
    text = "date,time\n10112012,9:00:00\n11102012,9:00:00\n"
    with pytest.raises(SojournError, match='date_order="dmy"'):
        read(text)
    assert read(text, date_order="mdy").instant(0) == "2012-10-11 09:00:00"


def test_a_unit_that_makes_the_load_absurd_is_asked_about(read):
    text = "timestamp,duration\n" + "".join(
        f"2025-03-14 09:00:00.{n:03},{200 + n}\n" for n in range(0, 900, 20)
    )
    with pytest.raises(SojournError, match='(?s)servers busy.*duration_unit="ms"'):
        read(text)
    assert "servers of speed 1 busy" in read(text, duration_unit="s").warnings[0]


def test_a_response_time_of_hundreds_is_not_taken_for_seconds(read):
    with pytest.raises(SojournError, match='duration_unit="ms"'):
        read("time,response time\n" + "".join(f"2025-03-14 1{n}:00:0{n},30{n}\n" for n in range(6)))


def test_a_large_file_whose_first_rows_have_no_times(read):
    rows = "".join(f"{n},{n % 7 + 1},{n if n > 9000 else ''}\n" for n in range(20_000))
    assert len(read("id,service,arrival\n" + rows, skip_bad_rows=True)) == 10_999


def test_a_unit_that_is_finer_than_the_clock_is_asked_about():
    with pytest.raises(SojournError, match='duration_unit="min"'):
        sojourn.read_trace(CASES / "hhmm.csv")


def test_a_simulators_nanoseconds_are_not_quietly_taken_for_1998():
    columns = {"arrival": 1, "service": 4}
    assert "1998" in sojourn.read_trace(CASES / "ns-as-1970.trace", columns=columns).warnings[0]
    assert sojourn.read_trace(CASES / "ns-as-1970.trace", columns=columns, time_unit="ns").span == 300_000


@pytest.mark.parametrize("name", ["Length", "bytes"])
def test_sizes_that_are_not_times_need_a_speed(read, name):
    trace = read(f"Time,{name}\n0.000,1000\n0.004,1000\n0.100,500\n")
    assert any("speed=" in warning for warning in sojourn.replay(trace).warnings)
    assert sojourn.replay(trace, speed=125_000).warnings == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("created,minutes\n2025-03-14,5\n2025-03-14,5\n2025-03-15,5\n", "Every job arrives at midnight"),
        ("time\n" + "".join(f"2025-03-14 {hour:02}:00\n" for hour in range(20)), "sums up a period"),
        ("timestamp,latency_ms\n2025-03-14 09:00:00,5\n", "whole time from arrival to end"),
        ("a,b,c\n" + "".join(",".join(map(clock, visit)) + "\n" for visit in VISITS), "only by the order"),
        ("arrival,service,end\n1,2,week 11 at 9\n", "'end' was not used"),
    ],
    ids=lambda value: value[:20],
)
def test_weak_evidence_is_said(read, text, warning):
    assert any(warning in each for each in read(text).warnings)


def test_larger_priorities_first(read):
    text = "arrival,service,priority\n0,5,1\n1,5,1\n2,5,9\n"
    waits = sojourn.replay(read(text, priority_order="high-first"), discipline="priority").jobs["wait"]
    assert waits.to_list() == [0, 9, 3]


def test_a_name_that_only_the_system_lists_as_a_zone_is_refused(read):
    with pytest.raises(SojournError, match="Unknown time zone 'localtime'"):
        read("arrival\n2025-03-14 09:00\n", timezone="localtime")


def test_python_shows_a_warning_above_the_figures():
    result = sojourn.replay(CASES / "yymmdd.csv")
    for shown in (str(result), result._repr_html_()):
        assert shown.index("states no unit") < shown.index("share who wait")
