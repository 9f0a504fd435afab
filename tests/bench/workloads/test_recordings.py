"""A simulation's event-list operations are written down, and done again on any list."""

import json
from pathlib import Path

import numpy as np
import pytest

import sojourn
from sojourn import SojournError, event_routine
from sojourn.bench.workloads.replay import load_recording
from sojourn.eventlists.instruments import recording
from sojourn.eventlists.instruments.recording import CANCEL, FIRST, INSERT, RECORD, REMOVE_FIRST
from sojourn.eventlists.registry import BUILT_IN

IMPATIENT = sojourn.kendall("M/M/3", arrival_rate=3, service_rate=1, patience="exp(mean=2)")


class Alarms(sojourn.Simulation):
    def initialize(self):
        self.scheduler.schedule(2.0, self.ring)
        self.scheduler.cancel(self.scheduler.schedule(1.0, self.ring))

    @event_routine
    def ring(self) -> None:
        if self.clock.now < 100:
            self.scheduler.schedule_after(1.0, self.ring)


def write(path, *records, count=None):
    content = np.array(list(records), RECORD).tobytes()
    path.write_bytes(b"sojourn events 1\n" + (count or len(records)).to_bytes(8, "little") + content)
    return path


def test_the_file_holds_each_operation(tmp_path):
    with sojourn.record_events(tmp_path / "a.events") as recorder:
        Alarms(event_list=recorder).run(events=1)
    done = [
        (INSERT, 2, 0),
        (INSERT, 1, 1),
        (CANCEL, 1, 1),
        (FIRST, 2, 0),
        (REMOVE_FIRST, 2, 0),
        (INSERT, 3, 2),
    ]
    assert (tmp_path / "a.events").read_bytes() == write(tmp_path / "b.events", *done).read_bytes()
    assert load_recording(tmp_path / "a.events").max_pending == 2


def test_both_engines_record_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "RECORDS_PER_WRITE", 64)
    for engine in ("python", "compiled"):
        with sojourn.record_events(tmp_path / engine) as recorder:
            Alarms(event_list=recorder).run(engine=engine)
    assert (tmp_path / "python").read_bytes() == (tmp_path / "compiled").read_bytes()
    assert len(load_recording(tmp_path / "python").records) == 2 + 3 * 99


def test_recording_changes_no_result(tmp_path):
    with sojourn.record_events(tmp_path / "a.events", "splay") as recorder:
        recorded = sojourn.simulate(IMPATIENT, jobs=300, seed=1, event_list=recorder, engine="python")
    assert recorded.metrics == sojourn.simulate(IMPATIENT, jobs=300, seed=1, engine="python").metrics
    assert recorded.event_list == "splay"


def test_a_run_is_replayed_on_every_list(command):
    model = ("M/M/3", "--arrival-rate", 3, "--patience", "exp(mean=2)", "--engine", "python")
    command("run", *model, "--jobs", 200, "--seed", 1, "--record-events", "a.events")
    records, checksum = load_recording("a.events").records, 0
    assert CANCEL in records["operation"]
    for order in records["order"][records["operation"] == REMOVE_FIRST].tolist():
        checksum = (checksum * 1_000_003 + order) % 2**32
    rows = json.loads(command("bench", "--replay", "a.events", "--engine", "python", "--json").out)["rows"]
    assert [row["list"] for row in rows] == ["heapq", *BUILT_IN]
    assert {(row["status"], row["checksum"]) for row in rows} == {("ok", f"{checksum:08x}")}
    text = command("bench", "--replay", "a.events", "--lists", "heap", "--plot", "a.pdf", "--all").out
    assert "Compiled: a.events" in text and f"{checksum:08x}" in text


def test_a_recording_that_fails_leaves_no_file(tmp_path, monkeypatch):
    with pytest.raises(SojournError, match="Nothing was recorded"), sojourn.record_events(tmp_path / "a"):
        pass
    with (
        pytest.raises(SojournError, match="holds one run"),
        sojourn.record_events(tmp_path / "a") as recorder,
    ):
        Alarms(event_list=recorder).run()
        Alarms(event_list=recorder).run()
    monkeypatch.setattr(recording, "MAX_RECORDS", 100)
    with pytest.raises(SojournError, match="at most 100"), sojourn.record_events(tmp_path / "a") as recorder:
        Alarms(event_list=recorder).run()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "last",
    [
        (INSERT, 0.5, 9),  # in the past
        (INSERT, 2, 1),  # already pending
        (INSERT, np.nan, 9),
        (INSERT, np.inf, 9),
        (CANCEL, 1, 0),  # no longer pending
        (REMOVE_FIRST, 3, 2),  # not the first
        (FIRST, 3, 2),
        (9, 2, 1),
    ],
)
def test_what_no_scheduler_does_is_refused(tmp_path, last):
    sound = [(INSERT, 1, 0), (INSERT, 2, 1), (INSERT, 3, 2), (REMOVE_FIRST, 1, 0)]
    with pytest.raises(SojournError, match="Record 5 of"):
        load_recording(write(tmp_path / "a.events", *sound, last))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: b"", "empty"),
        (lambda content: b"arrival,service\n1,2\n", "not a recording"),
        (lambda content: content.replace(b"events 1", b"events 2"), "has format 2"),
        (lambda content: content[:-17], "cut short"),
        (lambda content: content + b"\n", "damaged"),
        (lambda content: content[:17] + b"\xff" * 8 + content[25:], "damaged"),
    ],
)
def test_a_spoiled_file_is_refused(tmp_path, spoil, message):
    path = write(tmp_path / "a.events", (INSERT, 1, 0), (REMOVE_FIRST, 1, 0))
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(SojournError, match=message):
        load_recording(path)


def test_a_stored_recording_of_format_1_still_replays():
    """It is 12 jobs at two servers, some of whom renege. Never make it again."""
    stored = Path(__file__).parents[2] / "stored" / "format_1.events"
    found = sojourn.compare_event_lists("heap", replay=stored, engine="python", repeats=1)
    assert {(row.size, row.operations, row.checksum) for row in found.rows} == {(4, 36, "104d3b59")}
