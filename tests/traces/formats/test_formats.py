"""Formats other than delimited text, each written by a library that is not ours."""

import datetime
import io
import struct
import subprocess
import sys
from pathlib import Path

import dpkt
import numpy as np
import pandas as pd
import polars as pl
import pytest

from sojourn import SojournError
from sojourn.traces.formats.detection import read_table
from sojourn.traces.formats.sources import SAMPLES, open_source, sample_names
from sojourn.traces.options import Options
from sojourn.traces.reading import read_trace

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
NINE = datetime.datetime(2025, 3, 14, 9)
TIMES = [NINE, NINE + datetime.timedelta(seconds=90.5)]
LENGTHS = [datetime.timedelta(seconds=200), datetime.timedelta(hours=25)]
COLUMNS = {"arrival": TIMES, "service": LENGTHS}


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    buffer.seek(0)
    return buffer


SOURCES = {
    "dict": lambda: COLUMNS,
    "numpy times": lambda: {"arrival": np.array(TIMES, "M8[us]"), "service": np.array(LENGTHS, "m8[s]")},
    "records": lambda: pl.DataFrame(COLUMNS).to_dicts(),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "lazy polars": lambda: pl.LazyFrame(COLUMNS),
    "pandas": lambda: pd.DataFrame({**COLUMNS, "class": ["a", None]}),
    "pandas index": lambda: pd.DataFrame({"service": LENGTHS}, pd.DatetimeIndex(TIMES, tz="Asia/Tokyo")),
    "array": lambda: np.array([[0, 200], [90.5, 90_000]]),
    "open file": lambda: io.StringIO("0 200\n90.5 90000"),
    "parquet": lambda: parquet(pl.DataFrame({**COLUMNS, "tags": [[1], []]})),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_gives_the_same_jobs(kind):
    trace = read_trace(SOURCES[kind]())
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 90.5], [200, 90_000])


def test_parquet_with_a_zone_that_is_an_offset(capfd):
    """polars cannot write such a file, so it is stored. Its two jobs are 10 s apart, in the zone +05:30."""
    trace = read_trace(Path(__file__).with_name("india.parquet"))
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 10], [1, 2])
    first = datetime.datetime.fromisoformat(trace.provenance.own_columns()["arrival"][0])
    assert first.utcoffset() == datetime.timedelta(hours=5, minutes=30)
    assert first.timestamp() * 10**9 == trace.calendar.origin == 1_741_923_000 * 10**9
    assert capfd.readouterr().err == ""


def test_single_precision_keeps_its_decimals():
    assert read_trace({"gap": np.array([0.1, 0.2], np.float32)}).arrivals.tolist() == [0.1, 0.3]


@pytest.mark.parametrize("source", [None, 3, [], {}, {"arrival": [1], "service": [1, 2]}, ([1, 2], [3, 4])])
def test_other_objects_are_refused(source):
    with pytest.raises(SojournError):
        read_trace(source)


def test_standard_workload_format(read):
    rest = "-1 -1 -1 -1 -1 1 1 1 -1 -1 1 -1 -1"
    jobs = ["1 0.1 0.2 10.5 4", "2 7 -1 -1 1", "3 9 -1 2 1", "4 8 0 3 1"]
    trace = read("; Version: 2.2\n;\n" + "".join(f"{job} {rest}\n" for job in jobs), "log.txt")
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0.1, 8, 9], [10.5, 3, 2])
    assert trace.starts[:2].tolist() == [0.3, 8] and np.isnan(trace.starts[2])
    assert trace.rows.tolist() == [1, 4, 3]
    assert "1 of 4 jobs" in trace.warnings[0] and trace.needs.max() > 1
    with pytest.raises(SojournError, match="line 2"):
        read(f"{jobs[0]} {rest}\n2 7 1\n", "log.swf")


@pytest.mark.parametrize(
    "summary", ["", "2 5 5 300 1 -1 -1 1 -1 -1 1 1 1 1 1 1 -1 -1\n"], ids=["Yes", "Double"]
)
def test_a_preempted_job_is_read_once_with_all_its_work(read, summary):
    line = "{} {} {} {} 1 -1 -1 1 -1 -1 {} 1 1 1 1 1 -1 -1\n".format
    parts = line(2, 5, 5, 100, 2) + line(3, 9, 0, 10, 1) + line(2, -1, 20, 200, 3)
    trace = read("; MaxProcs: 4\n" + line(1, 0, 0, 10, 1) + summary + parts, "log.swf")
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 5, 9], [10, 300, 10])
    assert trace.starts.tolist() == [0, 10, 9] and trace.warnings == ()


def test_swf_keeps_its_header():
    text = "; MaxProcs: 4\n1 0 0 10 2 -1 -1 2 60 -1 1 1 1 1 1 1 -1 -1\n"
    table = read_table(open_source(io.StringIO(text)), Options())
    assert table.servers == 4
    assert table.fetch(["requested processors", "requested time"]).row(0) == ("2", "60")


@pytest.mark.parametrize("module", [dpkt.pcap, dpkt.pcapng])
def test_captures(read, module):
    buffer = io.BytesIO()
    writer = module.Writer(buffer)
    writer.writepkt(bytes(60), ts=1_700_000_000.25)
    writer.writepkt(bytes(1501), ts=1_700_000_001.5)
    trace = read(buffer.getvalue())
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 1.25], [60, 1501])
    with pytest.raises(SojournError, match="at packet 2"):
        read(buffer.getvalue()[:-9])
    assert len(read(buffer.getvalue()[:-9], skip_bad_rows=True)) == 1
    for zeros in (5, 64):
        padded = read(buffer.getvalue() + bytes(zeros))
        assert len(padded) == 2 and f"{zeros} bytes of zeros" in padded.warnings[0]
    with pytest.raises(SojournError, match="damaged at packet 3"):
        read(buffer.getvalue() + bytes(64) + b"more")


def test_captures_give_nanoseconds_and_the_length_on_the_wire(read):
    pcap = struct.pack(">IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 4, 1)
    resolution = [dpkt.pcapng.PcapngOption(code=9, data=b"\x09"), dpkt.pcapng.PcapngOption(code=0)]
    pcapng = bytes(dpkt.pcapng.SectionHeaderBlock()) + bytes(
        dpkt.pcapng.InterfaceDescriptionBlock(opts=resolution)
    )
    for nanoseconds in (1, 8):
        pcap += struct.pack(">IIII4x", 1_700_000_000, nanoseconds, 4, 1500)
        ticks = 1_700_000_000 * 10**9 + nanoseconds
        pcapng += struct.pack(">IIIQII4xI", 6, 36, 0, ticks, 4, 1500, 36)
    for trace in (read(pcap), read(pcapng)):
        assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 7e-9], [1500, 1500])


@pytest.mark.parametrize("name", sample_names())
def test_samples_read_cleanly_and_say_where_they_come_from(name):
    assert read_trace(f"sample:{name}").warnings == ()
    assert sample_names()[name].read_text().startswith(("# Generated", "# Recorded", "# Four made-up"))


def test_missing_things_are_named(tmp_path):
    for source, message in [("sample:helpdesk", "help-desk"), (tmp_path, "folder"), ("no.csv", "no file")]:
        with pytest.raises(SojournError, match=message):
            read_trace(source)


def test_the_generated_samples_come_from_their_script(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "generate_traces.py", tmp_path], check=True)
    for name in ("help-desk.csv", "bursty.csv"):
        assert (tmp_path / name).read_text() == (SAMPLES / name).read_text()


def test_the_recording_script_records_one_server(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "record_trace.py", tmp_path / "new.csv", "5"], check=True)
    trace = read_trace(tmp_path / "new.csv")
    assert len(trace) == 5 and (trace.starts[1:] >= trace.ends[:-1]).all()
