"""A list from a file or a class works wherever a name does, and a wrong choice is explained."""

import json
import shutil
from pathlib import Path

import pytest

import sojourn
from sojourn.eventlists.checking import conformance
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.registry import event_list_class, event_list_name

EXAMPLE = Path(__file__).parents[2] / "examples" / "my_event_list.py"
RUN = ("run", "M/M/3", "--arrival-rate", 2.5, "--jobs", 500, "--seed", 1, "--warmup", 0)


def spoiled(tmp_path, old, new):
    source = EXAMPLE.read_text(encoding="utf-8")
    assert old in source
    (tmp_path / "mine.py").write_text(source.replace(old, new), encoding="utf-8")
    return "mine.py:SortedArray"


@pytest.mark.parametrize("arguments", [RUN, ("replay", "jobs.csv")], ids=["run", "replay"])
def test_a_file_gives_the_same_figures_as_the_heap(command, tmp_path, arguments):
    (tmp_path / "jobs.csv").write_text("arrival,service\n0,3\n1,2\n1,1\n7,4\n")
    (tmp_path / "my lists").mkdir()
    shutil.copy(EXAMPLE, tmp_path / "my lists" / "heapq.py")  # the name of a module that it must not hide
    choice = "my lists/heapq.py:SortedArray"
    own = json.loads(command(*arguments, "--event-list", choice, "--json").out)
    heap = json.loads(command(*arguments, "--engine", "python", "--json").out)
    assert (own["event_list"], heap["event_list"]) == (choice, "heap")
    assert own["metrics"] == heap["metrics"]


def test_a_class_is_really_used():
    class Counting(BinaryHeap):
        inserts = 0

        def insert(self, event):
            Counting.inserts += 1
            super().insert(event)

    result = sojourn.replay(sojourn.Trace([0, 1, 2], [5, 5, 5]), event_list=Counting)
    assert (result.event_list, result.metrics["mean_wait"].value) == ("Counting", 4)
    assert Counting.inserts >= 3


def test_a_list_with_a_bug_runs_no_model(command, tmp_path):
    choice = spoiled(tmp_path, "event < self.events[middle]", "event.time <= self.events[middle].time")
    for arguments in ((*RUN, "--event-list", choice), ("bench", "--lists", choice)):
        printed = command(*arguments, status=2)
        assert f"sojourn check {choice}" in printed.err and not printed.out


def test_a_late_exception_names_its_line(command, tmp_path):
    line = "        return self.events.pop()"
    choice = spoiled(tmp_path, line, f"        1 / (self.events[-1].order % 2**56 < 300)\n{line}")
    error = command(*RUN, "--event-list", choice, "--engine", "python", status=2).err
    assert "ZeroDivisionError" in error and "mine.py, line 31" in error


@pytest.mark.parametrize(
    ("source", "choice", "message"),
    [
        ("", "lader", "Did you mean 'ladder'"),
        ("", "absent.py:Mine", "Cannot read the event list's file 'absent.py'"),
        ("class Mine:\n    def insert(self): ...\nclass Other(Mine): ...", "mine.py", "Try mine.py:Mine"),
        ("class Mine:\n    def insert(self): ...", "mine.py:Other", "has no class 'Other'"),
        ("class Mine:\n    def insert(self): ...", "mine.py:Mine", "has no first, remove_first, cancel"),
        ("class Mine(", "mine.py:Mine", "SyntaxError"),
        ("\nimport no_such_module", "mine.py:Mine", "(mine.py, line 2)"),
        ("raise SystemExit(3)", "mine.py:Mine", "Cannot load"),
        (
            "from sojourn.eventlists.heap import *\nclass Mine(BinaryHeap):\n    def __init__(self, n): ...",
            "mine.py:Mine",
            "Mine() failed: TypeError",
        ),
    ],
)
def test_a_wrong_choice_is_explained(command, tmp_path, source, choice, message):
    (tmp_path / "mine.py").write_text(source)
    assert message in command("check", choice, status=2).err


def test_an_edited_file_is_read_again(tmp_path):
    for number in (1, 2):
        (tmp_path / "mine.py").write_text(f"{EXAMPLE.read_text(encoding='utf-8')}    edition = {number}\n")
        assert event_list_class(f"{tmp_path / 'mine.py'}:SortedArray").edition == number


def test_a_built_in_class_goes_by_its_name():
    assert event_list_name(BinaryHeap) == event_list_name(BinaryHeap()) == event_list_name("HEAP") == "heap"


class PublicRadixHeap(sojourn.EventList):
    """A user's radix heap, which has only the public names. Bucket 0 holds the times up to `last`."""

    buckets: list[list[sojourn.Event]]
    last: float
    size: int

    def __init__(self) -> None:
        self.buckets, self.last, self.size = [[] for _ in range(64)], 0.0, 0

    def __len__(self) -> int:
        return self.size

    def put(self, event: sojourn.Event) -> None:
        differing = sojourn.float_bits(max(event.time, self.last)) ^ sojourn.float_bits(self.last)
        event.place = sojourn.bit_length(differing)
        self.buckets[event.place].append(event)

    def insert(self, event: sojourn.Event) -> None:
        self.put(event)
        self.size += 1

    def first(self) -> sojourn.Event:
        index = 0
        while not self.buckets[index]:
            index += 1
        bucket = self.buckets[index]
        first = bucket[0]
        for event in bucket:
            sojourn.prefetch(event)
            if event < first:
                first = event
        if index > 0:
            self.last = first.time
            while bucket:
                self.put(bucket.pop())
        return first

    def remove_first(self) -> sojourn.Event:
        first = self.first()
        self.cancel(first)
        return first

    def cancel(self, event: sojourn.Event) -> None:
        self.buckets[event.place].remove(event)
        self.size -= 1


def test_a_radix_heap_can_be_written_with_the_public_names(monkeypatch):
    monkeypatch.setattr(conformance, "LENGTHS", (12, 40))
    monkeypatch.setattr(conformance, "DEEP_TREE_SIZE", 10)
    assert "passes, interpreted and compiled" in str(sojourn.check_event_list(PublicRadixHeap))
