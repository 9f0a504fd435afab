"""`bench --replay` takes a plain table of events from another simulator."""

import csv
import json
import runpy
from pathlib import Path

import polars as pl
import pytest

from sojourn import SojournError
from sojourn.bench.workloads.replay import load_recording
from sojourn.eventlists.instruments.recording import CANCEL, INSERT, REMOVE_FIRST

# Event 0 is the second row, because it is scheduled first. At time 2, five things happen.
TABLE = "scheduled,due,cancelled\n0.5,9,2\n0,2,\n1,2,2\n2,2,\n2,7.5,2\n"
OPERATIONS = [
    *((INSERT, 2, 0), (INSERT, 9, 1), (INSERT, 2, 2)),
    *((CANCEL, 9, 1), (CANCEL, 2, 2), (REMOVE_FIRST, 2, 0)),
    *((INSERT, 2, 3), (INSERT, 7.5, 4), (CANCEL, 7.5, 4), (REMOVE_FIRST, 2, 3)),
]


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "events.csv").write_text(text, encoding=encoding)
    return load_recording(tmp_path / "events.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace(",", ";").replace(".", ","), "utf-16"),
        (TABLE.replace("scheduled,due,cancelled", "Scheduled At,due_time,Canceled (s)"), "utf-8-sig"),
        (TABLE.replace(",\n", ",NaN\n"), "utf-8"),
    ],
)
def test_the_operations_of_a_table_worked_by_hand(tmp_path, text, encoding):
    recording = loaded(tmp_path, text, encoding)
    assert (recording.records.tolist(), recording.max_pending, recording.warnings) == (OPERATIONS, 3, [])


def test_a_parquet_file(tmp_path):
    pl.read_csv(TABLE.encode()).cast(pl.Float64).fill_null(float("nan")).write_parquet(
        tmp_path / "events.parquet"
    )
    assert load_recording(tmp_path / "events.parquet").records.tolist() == OPERATIONS


def test_a_column_of_cancels_with_another_name_is_not_dropped_in_silence(tmp_path):
    assert "no event is cancelled" in loaded(tmp_path, TABLE.replace("cancelled", "aborted")).warnings[0]
    assert loaded(tmp_path, "scheduled,due\n-3,-1\n").warnings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "5,4,\n", "line 7: the event is due before it is scheduled"),
        (TABLE + "5,6,-1\n", "line 7: the event is cancelled before it is scheduled"),
        (TABLE + "5,6,8\n", "line 7: the event is cancelled after it was due"),
        (TABLE + "5,6,yes\n", "line 7: the cancelled time is not a finite number: 'yes'"),
        (TABLE + "5,inf,\n", "line 7: the due time is not a finite number"),
        (TABLE + ",6,\n", "line 7: the scheduled time is missing"),
        (TABLE + "5,6,,7\n", "line 7: the row has too many or too few cells"),
        ("0,1,\n1,2,\n", "needs a header with the columns scheduled and due"),
        ("scheduled (s),due (ms)\n0,1\n", "different units"),
        ("scheduled,due a,due b\n0,1,2\n", "could both be due"),
    ],
)
def test_a_table_that_cannot_be_replayed_is_explained(tmp_path, text, message):
    with pytest.raises(SojournError, match=message):
        loaded(tmp_path, text)


def test_the_simpy_example_is_replayed_in_the_order_of_its_times(command):
    pytest.importorskip("simpy")
    runpy.run_path(Path(__file__).parents[3] / "examples" / "record_simpy_events.py", run_name="__main__")
    with open("simpy-events.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    happened = sorted((float(row["due"]), order) for order, row in enumerate(rows) if not row["cancelled"])
    assert 2000 < len(rows) - len(happened) < 3000  # Most of the 3,000 callers are answered.
    checksum = 0
    for _, order in happened:
        checksum = (checksum * 1_000_003 + order) % 2**32
    flags = [
        "--replay",
        "simpy-events.csv",
        "--lists",
        "wheel",
        "--engine",
        "python",
        "--repeats",
        "1",
        "--json",
    ]
    found = json.loads(command("bench", *flags).out.splitlines()[-1])
    assert {(row["operations"], row["checksum"]) for row in found["rows"]} == {(len(rows), f"{checksum:08x}")}
