"""Columns that win by their names, although the rows speak against them."""

import pytest

import sojourn
from sojourn import SojournError

MINUTES = [3, 5, 11, 12, 20, 26, 27, 35, 41, 44]


def times(later=0):
    return [f"2025-03-14 09:{minute + later:02}:00" for minute in MINUTES]


def roles(table):
    return dict(sojourn.read_trace(table).provenance.columns)


@pytest.mark.parametrize("name", ["surgery date", "created"])
def test_a_date_is_not_the_arrival_beside_timestamps_of_that_day(name):
    assert roles({name: ["2025-03-14"] * 10, "start": times(), "end": times(9)})["arrival"] == "start"


def test_hours_as_numbers_lose_to_timestamps():
    hours = {"startTime": [9, 7, 8] * 3 + [6], "endTime": [10, 9, 11] * 3 + [8], "reportedZip": [0, 1] * 5}
    assert roles({"created": times(), "ended": times(9), **hours}) == {"arrival": "created", "end": "ended"}


def test_an_arrival_that_some_jobs_lack_is_asked_about():
    on_scene = [time if index % 2 else None for index, time in enumerate(times(4))]
    with pytest.raises(SojournError, match='(?s)some rows have only.*"arrival": "alarm", "end": "cleared"'):
        sojourn.read_trace({"arrived": on_scene, "alarm": times(), "cleared": times(9)})


def test_an_arrival_of_someone_else_that_lies_after_some_starts_is_asked_about():
    with pytest.raises(SojournError, match="lies after 'start'"):
        sojourn.read_trace(
            {"foreman checkin": times()[:8] + times(7)[8:], "start": times(2), "end": times(9)}
        )


def test_a_length_beside_a_time_is_asked_about():
    with pytest.raises(SojournError, match='"service": "render time"'):
        sojourn.replay({"date": times(), "length": MINUTES, "render time": [0.008, 0.02] * 5})


def test_an_end_that_ends_most_of_the_waits_gives_no_service():
    waits = [4, 9, 2, 7, 5, 3, 8, 6, 1, 10]
    outs = [f"2025-03-14 09:{minute + wait:02}:00" for minute, wait in zip(MINUTES, waits, strict=True)]
    trace = sojourn.read_trace({"checkin": times(), "checkout": outs, "wait": [44, 49, 42, *waits[3:]]})
    assert (trace.services, (trace.starts - trace.arrivals).tolist()) == (None, [60 * each for each in waits])


def test_usual_names_are_read_in_seconds_with_a_warning_and_other_names_are_asked_about():
    trace = sojourn.read_trace({"time": times(), "duration": [20, 12] * 5})
    assert trace.services[0] == 20 and "probably not in seconds" in trace.warnings[-1]
    with pytest.raises(SojournError, match='duration_unit="min"'):
        sojourn.read_trace({"time": times(), "haircut duration": [20, 12] * 5})


def test_a_row_that_repeats_a_role_is_no_header(read):
    rows = "".join(f"Start,Start,Start,{a},{b}\n" for a, b in zip(times(), times(2), strict=True))
    assert len(read("activity,who,step,start,end\n" + rows)) == 10


@pytest.mark.parametrize("copies", [1, 9000])
def test_a_point_among_much_larger_whole_numbers_is_asked_about(read, copies):
    text = "arrival,service\n" + "1,850\n2,1.250\n3,930\n" * copies
    with pytest.raises(SojournError, match='decimal="comma"'):
        read(text)
    assert read(text, decimal="comma").services.max() == 1250
    assert read("arrival,service\n1,2\n2,1.250\n3,3\n").services[1] == 1.25


def test_a_large_file_is_judged_by_more_than_its_first_rows(read):
    """Nobody waits at first, so there the duration seems to be the service."""
    waits = [0 if n < 3000 else n % 5 + 1 for n in range(12_000)]
    rows = (f"{9 * n},{9 * n + w},{9 * n + w + n % 7},{w + n % 7}\n" for n, w in enumerate(waits))
    trace = read("received,answered,ended,duration\n" + "".join(rows))
    assert trace.services.tolist() == [n % 7 for n in range(12_000)]


def test_seconds_of_streaming_are_not_taken_for_microseconds(read):
    line = '10.0.0.1 - - [14/Mar/2025:09:00:0{} +0100] "GET /radio HTTP/1.0" 200 {} "-" "VLC" {}\n'
    text = "".join(line.format(n, 16_000 * (900 + n), 900 + n) for n in range(6))
    with pytest.raises(SojournError, match='duration_unit="s"'):
        read(text)
    assert read(text, duration_unit="s").services[0] == 900


def test_hours_that_are_rounded_up_lose_to_the_times_that_they_come_from():
    hours = [3, 9, 4, 12, 7, 5, 14, 8, 2, 11]
    left = [f"2025-03-14 {9 + count}:00:30" for count in hours]
    trace = sojourn.read_trace({"entry": times(), "exit": left, "parking time": hours})
    assert trace.services[0] == 3 * 3600 - 150


def test_a_time_between_two_others_is_offered_as_the_end_too():
    solved = [f"2025-03-14 10:{minute:02}:00" for minute in reversed(MINUTES)]
    checked = [time.replace(" 10:", " 11:") for time in solved]
    table = {"opened": times(), "gelöst": solved, "geprüft": checked, "closed": ["2025-03-14 13:00:00"] * 10}
    with pytest.raises(SojournError, match='"start": "", "end": "gel'):
        sojourn.replay(table)


def test_a_version_number_is_not_the_date_of_arrival():
    assert roles({"release version": ["8.3.1"] * 10, "start": times(), "end": times(9)})["arrival"] == "start"


@pytest.mark.parametrize(
    ("sizes", "first"),
    [
        ([100_000 + 9000 * n for n in range(10)], 100),  # As seconds they would outlast the nine minutes.
        ([9, 8.9, 8.5, 8, 7, 6, 5, 4, 3, 2], 540),  # As minutes, some fill them exactly.
        ([1 + n / 4 for n in range(10)], 1),  # Nothing speaks against seconds.
    ],
)
def test_a_service_must_fit_between_the_arrival_and_the_end(sizes, first):
    arrivals, ends = ([time[:-2] + "07" for time in times(later)] for later in (0, 9))
    assert sojourn.read_trace({"arrival": arrivals, "end": ends, "service": sizes}).services[0] == first


@pytest.mark.parametrize("name", ["num_output_tokens", "total_latency"])
def test_what_is_offered_as_the_service_in_a_wide_table(name):
    table = {"arrival": times(), "arrival hour": [9, 8] * 5, "age": MINUTES, "room": MINUTES, name: MINUTES}
    with pytest.raises(SojournError, match=f'"service": "{name}"') as raised:
        sojourn.replay(table)
    assert '"service": "a' not in str(raised.value)


def test_a_service_that_is_longer_than_the_time_from_start_to_end_gets_a_warning():
    trace = sojourn.read_trace({"start": times(), "end": times(9), "duration (min)": MINUTES})
    assert "often longer than the time from 'start' to 'end'" in trace.warnings[0]


def test_a_known_word_inside_a_name_does_not_make_the_space_the_separator(read):
    rows = "".join(f"{n},{time},Credit Card,5\n" for n, time in enumerate(times()))
    assert len(read("Order ID,Order Date and Time,Means of Payment,Fee\n" + rows)) == 10


def test_a_time_that_few_jobs_have_is_not_their_start():
    rare = [time if index % 3 == 0 else None for index, time in enumerate(times(4))]
    assert "start" not in roles({"arrived": times(), "x-ray": rare, "left": times(9)})


def test_of_two_times_with_vague_names_the_earlier_is_the_arrival():
    assert roles({"delivery time": times(9), "purchase time": times()})["arrival"] == "purchase time"


def test_a_limit_that_outlasts_the_stay_is_not_the_service():
    trace = sojourn.read_trace({"created": times(), "resolved": times(9), "sla_hours": [4, 8] * 5})
    assert trace.services.tolist() == [540] * 10


def test_both_a_column_and_the_whole_stay_can_be_chosen_as_the_service():
    table = {"created": times(), "resolved": times(9), "parts_min": [4, 8] * 5}
    with pytest.raises(SojournError, match='"start": "created", "end": "resolved"'):
        sojourn.replay(table)


def test_time_in_seconds_is_not_the_time_of_coming_in():
    assert roles({"created": times(), "call_time_in_sec": [70, 90] * 5})["service"] == "call_time_in_sec"


def test_telephone_numbers_are_not_offered_as_the_service(read):
    text = "".join(f"{time},{5821934944 + 7 * n * n},{200 + n * n}\n" for n, time in enumerate(times()))
    with pytest.raises(SojournError, match='"service": 3') as raised:
        sojourn.replay(read(text))
    assert '"service": 2' not in str(raised.value)


def test_a_wait_whose_unit_is_in_doubt_is_not_shown():
    table = {"arrival": times(), "wait": [7, 45] * 5}
    trace = sojourn.read_trace(table)
    assert trace.starts is None and "states no unit" in trace.warnings[0]
    assert sojourn.read_trace(table, duration_unit="min").starts[0] == 420


def test_waits_that_a_clock_of_minutes_rounds_get_a_warning():
    table = {
        "arrival": times(),
        "answered": times()[:8] + times(1)[8:],
        "talk_s": [70] * 10,
        "wait_s": MINUTES,
    }
    assert "whole minutes" in sojourn.read_trace(table).warnings[0]
    assert sojourn.read_trace(table, columns={"start": "", "wait": "wait_s"}).starts[0] == 3


def test_a_later_date_is_offered_as_the_end_of_jobs_that_arrive_on_dates():
    days = {"created": ["2025-03-14", "2025-03-15"], "handover": ["2025-03-17", "2025-03-19"]}
    with pytest.raises(SojournError, match='"end": "handover"'):
        sojourn.replay(days)


def test_a_column_that_repeats_the_service_gives_plain_numbers_their_unit(read):
    assert read("arrival,start,end,minutes\n1,1,4,3\n2,4,6,2\n3,6,11,5\n").unit == "min"


@pytest.mark.parametrize(("name", "warnings"), [("dispatch time", 1), ("scheduled time", 0)])
def test_an_unused_time_before_the_arrival_gets_a_warning(name, warnings):
    table = {name: times(), "arrive time": times(4), "service (s)": MINUTES}
    assert sum(name in each for each in sojourn.read_trace(table).warnings) == warnings
    assert not sojourn.read_trace(table, columns={"arrival": "arrive time"}).warnings


def test_arrivals_of_which_many_are_at_midnight_get_a_warning():
    trace = sojourn.read_trace({"arrival": ["2025-03-14 00:00:00"] * 10 + times()})
    assert "50% of the jobs arrive at exactly 0:00:00" in trace.warnings[0]


def test_starts_before_their_arrivals_are_kept_and_measured():
    trace = sojourn.read_trace({"arrival (s)": [5, 9], "start (s)": [3, 9], "service (s)": [1, 1]})
    assert len(trace) == 2 and "by up to 2 s: 1. They are kept" in trace.warnings[0]
