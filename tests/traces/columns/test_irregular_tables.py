"""Files as a help desk, a clinic or a server writes them, which a plain reading would get wrong."""

import pytest

from sojourn import SojournError

# In each, jobs of 5 and 10 minutes arrive 10 minutes apart.
EXPORTS = {
    "digits to the second": "timestamp,duration_s\n20250314085500,300\n20250314090500,600\n",
    "digits to the minute": "timestamp,duration_s\n202503142355,300\n202503150005,600\n",
    "hhmm in the header": "Arrival (hhmm),Minutes\n855,5\n905,10\n",
    "dots after a date": "Arrival;Minutes\n14.3.2025 8.55;5\n14.3.2025 9.05.00;10\n",
    "a date written once": "Date,Arrival,Minutes\n14/03/2025,08:55,5\n,09:05,10\n",
    "no AM or PM": "Check-in,Consult start,Consult end\n12:50,12:57,1:02\n1:00,1:02,1:12\n",
    "a service in words": "Arrived,Service,Seen,Left\n8:55,Jab,9:00,9:05\n9:05,Check,9:05,9:15\n",
    "a service beside a duration": "time,service,duration_s\n08:55,api,300\n09:05,db,600\n",
    "an unusual name": "calldate,src,duration_s\n2025-03-14 08:55,1,300\n2025-03-14 09:05,1,600\n",
    "a request time": "ts,request_time,dur_s\n2025-03-14 08:55,9,300\n2025-03-14 09:05,1,600\n",
    "W3C log": "#Fields: date time time-taken\n2025-03-14 08:55:00 300\n2025-03-14 09:05:00 600\n",
}


@pytest.mark.parametrize("export", EXPORTS)
def test_gives_the_jobs_that_were_meant(read, export):
    trace = read(EXPORTS[export])
    assert (trace.arrivals.tolist(), trace.services.tolist(), trace.unit) == ([0, 600], [300, 600], "s")


def test_a_web_servers_common_log(read):
    line = '10.0.0.1 - - [14/Mar/2025:{}] "GET /a b HTTP/1.1" 200 512\n'
    trace = read(line.format("09:00:00 +0100") + line.format("08:00:02 +0000"), columns={"service": 7})
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 2], [512, 512])


@pytest.mark.parametrize("spelling", ["{}{:02}", "{:02}{:02}", "{}.{:02}", "{:02}{:02}00"])
@pytest.mark.parametrize("padding", [0, 5000], ids=["small", "large"])
def test_a_clock_without_colons_is_asked_about(read, spelling, padding):
    minutes = range(480, 720, 7)
    rows = (f"{spelling.format(*divmod(minute, 60))},5,{'x' * padding}\n" for minute in minutes)
    text = "arrival,service (min),note\n" + "".join(rows)
    with pytest.raises(SojournError, match='time_unit="clock"'):
        read(text)
    assert read(text, time_unit="clock").arrivals.tolist() == [60 * (minute - 480) for minute in minutes]


def test_round_numbers_are_not_taken_for_a_clock(read):
    assert read("arrival,service\n" + "".join(f"{50 * n},1\n" for n in range(40))).warnings == ()


def test_a_night_shift_is_not_taken_for_the_afternoon(read):
    assert read("arrival,start,end\n17:00,17:00,6:00\n").services.tolist() == [13 * 3600]
    assert read("arrival,start,end\n11:00,11:00,01:00\n").services.tolist() == [14 * 3600]


def test_newest_first_across_midnight(read):
    assert read("time\n00:10\n00:01\n23:50\n23:40\n").arrivals.tolist() == [0, 600, 1260, 1800]


def test_bytes_are_not_scaled_like_times(read):
    trace = read("timestamp,bytes\n1741942800000,1500\n")
    assert (trace.services[0], trace.warnings) == (1500, ())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("timestamp\n1.74194E+12\n1.74195E+12\n", "a spreadsheet has rounded them"),
        ("timestamp\n" + "1.74194E+12\n" * 20_000, "a spreadsheet has rounded them"),
        ("time\n2025-03-14 09:00\n1970-01-01 00:00\n2025-03-14 09:05\n", "Job 2 arrives at 1970-01-01"),
        ("time\n2025-03-14 09:00\n2025-03-14 09:01\n2052-03-14 09:05\n", "Job 3 arrives at 2052"),
        ("3.1 2\n0.4 1\n2.2 1\n0.9 3\n", '{"gap": 1}'),
        ("Date,Arrival\n14/03/2025,08:55\n,09:05\n", "the date above them"),
        ("Arrival\n12:50\n1:00\n", "no AM or PM"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_what_is_doubtful_is_said(read, text, warning):
    assert any(warning in each for each in read(text).warnings)
