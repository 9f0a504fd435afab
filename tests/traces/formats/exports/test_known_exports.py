"""Small made-up files in the shapes that each tool's documentation gives. The answers are worked by hand."""

import json

import polars as pl
import pytest

import sojourn
from sojourn import SojournError
from sojourn.traces.formats import clean_csv

DAY = "2025-03-03T"
EPOCH = 1_741_000_000


def jobs_of(trace):
    return trace.arrivals.tolist(), trace.services.tolist()


def says(trace, text):
    return any(text in line for line in (*trace.notes, *trace.warnings))


SACCT = [
    ["JobID", "Partition", "Submit", "Start", "End", "Elapsed", "NCPUS", "Priority", "State"],
    ["501", "long", "@09:00:00", "@09:00:00", "2025-03-04T11:03:04", "1-02:03:04", "4", "10", "COMPLETED"],
    ["501.batch", "", "@09:00:00", "@09:00:00", "2025-03-04T11:03:04", "1-02:03:04", "4", "", "COMPLETED"],
    ["501.0", "", "@09:00:01", "@09:00:01", "@09:10:01", "00:10:00", "4", "", "COMPLETED"],
    ["502_1", "short", "@09:05:00", "@09:10:00", "@09:20:00", "00:10:00", "1", "10", "CANCELLED by 7"],
    ["503", "short", "@09:06:00", "None", "@09:07:00", "00:00:00", "1", "10", "CANCELLED by 7"],
    ["504", "short", "@09:06:00", "@09:08:00", "@09:08:00", "00:00:00", "1", "10", "CANCELLED"],
    ["505", "short", "@09:07:00", "@09:09:00", "@09:09:30", "00:00:30", "1", "90", "FAILED"],
    ["506", "short", "@09:08:00", "@09:30:00", "Unknown", "00:02:00", "1", "10", "RUNNING"],
    ["507_[1-9]", "short", "@09:09:00", "Unknown", "Unknown", "00:00:00", "1", "10", "PENDING"],
]
SACCT = [[cell.replace("@", DAY) for cell in row] for row in SACCT]
SACCT_FORMS = {
    "parsable2": "".join("|".join(row) + "\n" for row in SACCT),
    "parsable": "".join("|".join(row) + "|\n" for row in SACCT),
    "fixed width": "".join(
        " ".join(cell.rjust(19) for cell in row) + " \n" for row in [SACCT[0], ["-" * 19] * 9, *SACCT[1:]]
    ),
    "no JobID": "".join("|".join(row[1:]) + "\n" for row in SACCT),
    "no Elapsed": "".join("|".join(row[:5] + row[6:]) + "\n" for row in SACCT),
    "no Start or End": "".join("|".join(row[:3] + row[5:]) + "\n" for row in SACCT),
}


@pytest.mark.parametrize("form", SACCT_FORMS)
def test_sacct(read, form):
    trace = read(SACCT_FORMS[form])
    assert jobs_of(trace) == ([0, 300, 420], [93_784, 600, 30])
    assert says(trace, "folded into their jobs: 2") and says(trace, "pending or running: 2")
    assert (trace.needs > 1).sum() == 1
    # The job of priority 90 goes before the one of priority 10 that came earlier.
    assert sojourn.replay(trace, discipline="priority").jobs["wait"].to_list() == [0, 93_514, 93_364]


def test_sacct_on_the_fast_path_and_in_a_frame(read, monkeypatch):
    monkeypatch.setattr(clean_csv, "WORTHWHILE_SIZE", 0)
    rows = [SACCT[0], SACCT[1], SACCT[3], ["502", *SACCT[4][1:]]]
    assert jobs_of(read("".join("|".join(row) + "\n" for row in rows))) == ([0, 300], [93_784, 600])
    frame = pl.DataFrame(rows[1:], rows[0], orient="row")
    frame = frame.with_columns(Elapsed=pl.col("End").str.to_datetime() - pl.col("Start").str.to_datetime())
    assert jobs_of(sojourn.read_trace(frame)) == ([0, 300], [93_784, 600])


def test_a_table_that_only_shares_some_names_is_not_sacct(read):
    trace = read("Submit,Elapsed,Priority\n0,5,2\n1,5,2\n2,5,1\n", columns={"service": "Elapsed"})
    assert sojourn.replay(trace, discipline="priority").jobs["wait"].to_list() == [0, 9, 3]
    assert read("JobID,Submit,Runtime,Partition\n1,0,5,a\n2,1,7,a\n").services.tolist() == [5, 7]


CALLS = [
    ("09:00:00", "09:00:10", "09:02:10", 130, 120, "ANSWERED"),
    ("09:01:00", None, "09:01:30", 30, 0, "NO ANSWER"),
    ("09:01:40", "09:02:10", "09:03:10", 90, 60, "ANSWERED"),
    ("09:02:00", None, "09:02:00", 0, 0, "BUSY"),
]


def master_csv(before, after, header=""):
    lines = []
    for *times, duration, billsec, disposition in CALLS:
        times = ",".join(f'"2025-03-03 {time}"' if time else "" for time in times)
        lines.append(f'{before},{times},{duration},{billsec},"{disposition}"{after}\n')
    return header + "".join(lines)


CHANNELS = '"100","200","desk","""Ana"" <100>","SIP/1-01","SIP/2-02","Hangup","SIP/2,30"'
CDR_FORMS = {
    "Master.csv": master_csv('"",' + CHANNELS, ',"DOCUMENTATION","1741000000.1",""'),
    "cdr_custom": master_csv(CHANNELS, ',"DOCUMENTATION","","1741000000.1","",2'),
    "with a header": master_csv("100", "", "src,start,answer,end,duration,billsec,disposition\n"),
    "database": "calldate,src,duration,billsec,disposition\n"
    + "".join(f"2025-03-03 {start},100,{all},{talk},{how}\n" for start, _, _, all, talk, how in CALLS),
}


@pytest.mark.parametrize("form", CDR_FORMS)
def test_asterisk(read, form):
    trace = read(CDR_FORMS[form])
    assert jobs_of(trace) == ([0, 100], [120, 60])
    assert trace.starts.tolist() == [10, 130]


def test_asterisk_warns_that_a_queue_hides_the_wait(read):
    assert says(read(CDR_FORMS["Master.csv"].replace("Hangup", "Queue")), "queue_log")


JMETER = "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,bytes\n"


def sample(at, elapsed, label="Home", message="OK"):
    return f'{EPOCH * 1000 + at},{elapsed},{label},200,"{message}",Users 1-1,text,true,3478\n'


def test_jmeter_with_a_header_without_one_and_as_xml(read):
    rows = sample(0, 250) + sample(1500, 40)
    part = f'<httpSample t="9" ts="{EPOCH * 1000}"/>'
    xml = "".join(
        f'<httpSample t="{elapsed}" ts="{EPOCH * 1000 + at}" lb="Home" s="true">{part}</httpSample>'
        for at, elapsed in ((0, 250), (1500, 40))
    )
    for text in (JMETER + rows, rows, f'<?xml version="1.0"?>\n<testResults>{xml}</testResults>'):
        assert jobs_of(read(text)) == ([0, 1.5], [0.25, 0.04])


def test_jmeter_counts_no_work_twice(read):
    transaction = "Number of samples in transaction : 2, number of failing samples : 0"
    rows = [sample(0, 100), sample(100, 50), sample(0, 150, "Buy", transaction)]
    rows += [sample(200, 30, "Old"), sample(200, 10, "Old-0"), sample(210, 20, "Old-1")]
    rows += [sample(300, 70, "Parts not saved", transaction)]
    assert read(JMETER + "".join(rows)).services.tolist() == [0.1, 0.05, 0.01, 0.02, 0.07]


@pytest.mark.parametrize("stamped_at_the_end", [False, True])
def test_jmeter_stamps_either_end(read, stamped_at_the_end):
    starts, lengths = [0, 1000, 1250, 2250, 2500, 3500, 3750], [1000, 250] * 3 + [1000]
    rows = (
        sample(at + length * stamped_at_the_end, length) for at, length in zip(starts, lengths, strict=True)
    )
    assert read(JMETER + "".join(rows)).arrivals.tolist() == [at / 1000 for at in starts]


@pytest.mark.parametrize(
    "times",
    [
        ["0.000", "2.000", "2.500", "3.500", "3.750"],
        ["0.000", "2.000", "0.500", "1.000", "0.250"],
        [f"2025-03-03 09:00:0{time}" for time in ("0.000", "2.000", "2.500", "3.500", "3.750")],
        [str(EPOCH + time) for time in (0.0, 2.0, 2.5, 3.5, 3.75)],
    ],
    ids=["since the beginning", "since the previous packet", "date and time", "since 1970"],
)
def test_wireshark(read, times):
    rows = (f'"{n}","{time}","10.0.0.1","10.0.0.2","TCP","{n}00","a, b"\n' for n, time in enumerate(times, 1))
    trace = read('"No.","Time","Source","Destination","Protocol","Length","Info"\n' + "".join(rows))
    assert jobs_of(trace) == ([0, 2, 2.5, 3.5, 3.75], [100, 200, 300, 400, 500])
    assert says(trace, "bytes")


def test_tshark_fields_with_a_column_added(read):
    trace = read("frame.time_relative\tframe.len\tclass\n0.0\t60\ta\n0.5\t1500\tb\n")
    assert jobs_of(trace) == ([0, 0.5], [60, 1500]) and trace.class_names == ("a", "b")


def access_log(*endings, agent='"-" "a \\"quoted\\" agent"'):
    line = '10.0.0.1 - - [14/Mar/2025:09:00:{:02} +0100] "GET /a b HTTP/1.1" 200 512 {} {}\n'
    return "".join(line.format(10 * number, agent, ending) for number, ending in enumerate(endings, 1))


@pytest.mark.parametrize(
    "endings",
    [
        ("0.250", "4.500"),
        ('"-" 0.200 0.250', '"-" 4.400 4.500'),
        ('rt=0.250 urt="0.100, 0.100"', 'rt=4.500 urt="-"'),
        ("431 0.250 [web-80] [] 10.1.1.1:80 512 0.250 200", "97 4.500 [web-80] [] 10.1.1.1:80 512 4.499 200"),
    ],
)
def test_nginx_logs_a_request_at_its_end(read, endings):
    # They ended at 10 s and 20 s, so they arrived at 9.75 s and 15.5 s.
    assert jobs_of(read(access_log(*endings))) == ([0, 5.75], [0.25, 4.5])


def test_nginx_as_json(read):
    lines = [
        {"time_iso8601": f"{DAY}09:00:{at}+01:00", "request_time": t} for at, t in ((10, 0.25), (20, 4.5))
    ]
    assert jobs_of(read("\n".join(map(json.dumps, lines)))) == ([0, 5.75], [0.25, 4.5])


@pytest.mark.parametrize("agent", ['"-" "curl"', ""], ids=["combined", "common"])
@pytest.mark.parametrize("endings", [("250000", "4500000"), ("**0/250000**", "**4/4500000**")])
def test_apache_logs_a_request_at_its_arrival(read, endings, agent):
    trace = read(access_log(*endings, agent=agent))
    assert jobs_of(trace) == ([0, 10], [0.25, 4.5]) and says(trace, "%D")


def test_an_access_log_is_not_guessed_at(read):
    with pytest.raises(SojournError, match='duration_unit="s"'):
        read(access_log(1, 4))
    assert read(access_log(1, 4), duration_unit="s").services.tolist() == [1, 4]
    assert read(access_log(1, 4), columns={"service": 10}).services.tolist() == [1, 4]
    assert read(access_log("", "")).services is None
    assert read(access_log("431 9000", "97 7000")).services is None
    assert read(access_log("0.250", "-", "0.500"), skip_bad_rows=True).services.tolist() == [0.25, 0.5]
    with pytest.raises(SojournError, match="line 4"):
        read(access_log("0.250", "0.250", "0.250") + "restarting\n")


def test_iis_counts_milliseconds(read):
    rows = "2025-03-14 09:00:00 0 250\n2025-03-14 09:00:10 0 4500\n"
    assert jobs_of(read("#Fields: date time sc-win32-status time-taken\n" + rows)) == ([0, 10], [0.25, 4.5])


def test_har(read):
    def har(*timings):
        headers = {"headers": [{"name": "Date", "value": "09:00"}] * 3}
        entries = [
            {"startedDateTime": f"{DAY}09:00:0{n}.000Z", "time": 500 * (n + 1), "request": headers} | each
            for n, each in enumerate(timings)
        ]
        pages = [{"startedDateTime": f"{DAY}08:00:00Z"}] * 2
        return json.dumps({"log": {"version": "1.2", "pages": pages, "entries": entries}})

    assert jobs_of(read("// saved by hand\n" + har({}, {}))) == ([0, 1], [0.5, 1])
    trace = read(har({"timings": {"blocked": -1}}, {"timings": {"blocked": 250}}, {"time": -1}))
    assert jobs_of(trace) == ([0, 1], [0.5, 0.75]) and trace.starts.tolist() == [0, 1.25]


def xes(**cases):
    def event(activity, step, minute, resource="Ana"):
        attributes = {"concept:name": activity, "lifecycle:transition": step, "org:resource": resource}
        strings = "".join(f'<string key="{key}" value="{value}"/>' for key, value in attributes.items())
        return f'<event>{strings}<date key="time:timestamp" value="{DAY}09:{minute:02}:00+01:00"/></event>'

    case = '<trace><string key="concept:name" value="{}"/>{}</trace>'
    traces = (case.format(name, "".join(event(*each) for each in events)) for name, events in cases.items())
    return f'<?xml version="1.0"?>\n<log xmlns="http://www.xes-standard.org/">{"".join(traces)}</log>'


def test_xes_joins_the_events_of_an_activity(read):
    trace = read(
        xes(
            A=[
                ("check", "SCHEDULE", 0),
                ("check", "START", 2),
                ("mail", "COMPLETE", 3),
                ("check", "COMPLETE", 7),
            ],
            B=[("fix", "start", 1), ("fix", "suspend", 2), ("fix", "resume", 8), ("fix", "complete", 10)],
            C=[
                ("fix", "start", 4),
                ("fix", "start", 5, "Ben"),
                ("fix", "complete", 6, "Ben"),
                ("fix", "complete", 8),
            ],
            D=[("check", "schedule", 6), ("check", "withdraw", 9), ("check", "start", 20)],
        )
    )
    assert jobs_of(trace) == ([0, 60, 240, 300], [300, 180, 240, 60])
    assert trace.starts.tolist() == [120, 60, 240, 300] and trace.class_names == ("check", "fix")
    assert says(trace, "Left out 2 of 7 activities")
    assert trace.provenance.own_columns()["case"].gather(trace.rows - 1).to_list() == ["A", "B", "C", "C"]


def test_xes_with_ends_alone_gives_arrivals(read):
    trace = read(xes(A=[("check", "complete", 0), ("pay", "complete", 5)]))
    assert (trace.arrivals.tolist(), trace.services) == ([0, 300], None)


def test_xml_that_cannot_be_read_is_named(read):
    with pytest.raises(SojournError, match="not valid XML.*line 2"):
        read(xes(A=[("check", "complete", 0)])[:-9])
    with pytest.raises(SojournError, match="XML or HTML of a kind that is not known .<rows>"):
        read('<?xml version="1.0"?>\n<rows>\n<row at="1"/>\n</rows>')
