"""The fast path is taken for clean files, and never gives another answer than the tolerant reader."""

import datetime

import pytest

from sojourn import SojournError
from sojourn.traces.formats import clean_csv, detection

COUNT = 9000
START = datetime.datetime(2025, 3, 14)
ARRIVALS = {
    "numbers": lambda job: f"{job * 1.1:.3f}",
    "iso": lambda job: f"{START + datetime.timedelta(seconds=job * 1.5)}",
    "utc": lambda job: f"{(START + datetime.timedelta(seconds=job)).isoformat()}Z",
    "offset": lambda job: f"{(START + datetime.timedelta(seconds=job)).isoformat()}+02:00",
    "epoch": lambda job: f"{1741996740 + job}.{job:09}",
    "epoch ns": lambda job: f"{1741996740 * 10**9 + job}",
}
SURPRISES = ["", ",,,", "# a note", "# 1,2,3,4", "id,arrival,service,class", "Total,5,5,", "9,{},1,200,a"]
SURPRISES += [
    "9,{},,a",
    "9,{},-1,a",
    "9,{}, 7 ,a",
    '9,{},"1,200.5",a',
    '9,{},7,5" disk',
    "9,{},7,a\r9,{},8,a",
]
SURPRISES += [
    "9,9999-01-01 00:00:00,7,a",
    "9,{},7,a,",
    r'9,{},7,"a \"b\", c"',
    r'9,{},7,"C:\data\"',
    "9,{},inf,a",
    "9,{},7,\udce9",
    "#9,{},7,a",
    "9,{},7,a\0",
]


def lines_of(kind):
    rows = (f"{job},{ARRIVALS[kind](job)},{job % 7}.25,{'ab'[job % 2]}" for job in range(COUNT))
    return ["# generated", "id,arrival,service,class", *rows]


def outcome(read, lines):
    try:
        trace = read("\n".join(lines).encode(errors="surrogateescape"))
    except SojournError as error:
        return str(error)
    arrays = [values.tolist() for values in (trace.arrivals, trace.services, trace.classes)]
    return arrays, trace.class_names, trace.warnings, trace.calendar, trace.provenance.own_columns().height


@pytest.mark.parametrize("kind", ARRIVALS)
def test_clean_files_take_the_fast_path(read, monkeypatch, kind):
    with monkeypatch.context() as patch:
        patch.setattr(detection, "read_table", None)
        fast = outcome(read, lines_of(kind))
    monkeypatch.setattr(clean_csv, "WORTHWHILE_SIZE", 10**9)
    assert len(fast[0][0]) == COUNT
    assert fast == outcome(read, lines_of(kind))


@pytest.mark.parametrize("surprise", SURPRISES, ids=ascii)
@pytest.mark.parametrize(("kind", "place"), [("numbers", 5000), ("iso", COUNT + 2)])
def test_a_surprise_far_down_gives_the_tolerant_readers_answer(read, monkeypatch, kind, place, surprise):
    lines = lines_of(kind)
    lines.insert(place, surprise.replace("{}", ARRIVALS[kind](place)))
    first = outcome(read, lines)
    monkeypatch.setattr(clean_csv, "WORTHWHILE_SIZE", 10**9)
    assert first == outcome(read, lines)


@pytest.mark.parametrize("zone", ["", "Z"])
def test_a_timestamp_of_another_width_stays_on_the_fast_path(read, monkeypatch, zone):
    times = (START + datetime.timedelta(microseconds=job * 100) for job in range(1, 10_002))
    monkeypatch.setattr(detection, "read_table", None)
    trace = read("time\n" + "".join(f"{time.isoformat()}{zone}\n" for time in times))
    assert trace.arrivals.tolist() == [job / 10_000 for job in range(10_001)]
