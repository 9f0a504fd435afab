"""`sojourn bench` and `compare_event_lists`, as a user runs them. No test depends on which list is faster."""

import csv
import itertools
import json
from pathlib import Path

import pytest

import sojourn
from sojourn import Event
from sojourn.bench import candidates, measuring
from sojourn.bench.results import Benchmark, Row
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.unsorted_list import UnsortedList
from sojourn.reports.charts.bench import benchmark_figure, save_benchmark_chart
from sojourn.reports.text.bench import benchmark_blocks
from sojourn.reports.text.terminal import print_blocks

pytestmark = pytest.mark.usefixtures("short_repeats")
EXAMPLE = f"{Path(__file__).parents[2] / 'examples' / 'my_event_list.py'}:SortedArray"


@pytest.fixture
def unchecked(monkeypatch):
    monkeypatch.setattr(candidates, "refuse_if_faulty", lambda choice: None)


def test_json_csv_and_chart(command):
    flags = (
        "--workload hold --increments exp --sizes 1e2,10 --engine compiled --json --out r.csv --plot c.png"
    )
    found = json.loads(command("bench", "--lists", f"heap,{EXAMPLE}", *flags.split()).out)
    rows = found["rows"]
    assert (found["format"], found["warnings"]) == (1, [])
    assert [(row["size"], row["list"]) for row in rows] == list(
        itertools.product((10, 100), ("heap", EXAMPLE))
    )
    for row in rows:
        assert (row["workload"], row["increments"], row["engine"]) == ("hold", "exp", "compiled")
        assert 0 < row["ns_min"] <= row["ns_per_op"] <= row["ns_max"]
        assert row["comparisons_per_op"] > 1 and row["bytes_per_event"] >= 8
    assert rows[0]["checksum"] == rows[1]["checksum"] != rows[2]["checksum"] == rows[3]["checksum"]
    assert found["winners"][0]["list"] == min(rows[:2], key=lambda row: row["ns_per_op"])["list"]
    with open("r.csv", newline="", encoding="utf-8") as file:
        assert [float(row["ns_per_op"]) for row in csv.DictReader(file)] == [row["ns_per_op"] for row in rows]
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


def test_every_workload_and_increment():
    found = sojourn.compare_event_lists(
        "ladder", workload="all", increments="all", sizes=40, engine="python", repeats=1
    )
    assert len(found.rows) == 5 * 6 * 2 and {row.status for row in found.rows} == {"ok"}
    assert len({row.checksum for row in found.rows}) == 5 * 6


def test_a_list_that_does_not_compile_still_runs_and_is_told_why(unchecked):
    class Chatty(BinaryHeap):
        def first(self) -> Event:
            return self.events[0]

        def insert(self, event: Event) -> None:
            str(event.time)
            BinaryHeap.insert(self, event)

    found = sojourn.compare_event_lists(["heap", Chatty], sizes=10)
    names = [(row.engine, row.list) for row in found.rows]
    assert names == [("compiled", "heap"), ("python", "heapq"), ("python", "heap"), ("python", "Chatty")]
    assert "Chatty.insert" in found.warnings[0] and "cannot format text" in found.warnings[0]
    assert [row.engine for row in found.winners] == ["compiled", "python"]


def test_comparisons_of_bare_times_are_counted_too(unchecked):
    class ComparesTimes(UnsortedList):
        def first(self) -> Event:
            earliest = self.events[0]
            for index in range(1, len(self.events)):
                if self.events[index].time < earliest.time:
                    earliest = self.events[index]
            return earliest

    (row,) = sojourn.compare_event_lists(ComparesTimes, sizes=10).rows
    assert (row.engine, row.comparisons_per_op) == ("compiled", 9)


def test_a_list_that_goes_wrong_when_large_is_not_ranked(unchecked):
    class Loses(BinaryHeap):
        def sift_down(self, event, hole):
            super().sift_down(event, hole)
            if len(self) > 50:
                self.events.reverse()

    class Overflows(BinaryHeap):
        def insert(self, event):
            assert len(self) < 50, "full"
            super().insert(event)

    found = sojourn.compare_event_lists([Loses, Overflows], sizes=[10, 100], engine="python", repeats=1)
    assert [row.status for row in found.rows] == ["ok"] * 4 + ["wrong order", "failed"]
    assert found.winners[1].list == "heapq"
    assert "AssertionError: full" in found.warnings[0] and "another order" in found.warnings[1]


def test_a_slow_list_is_given_up_within_its_budget(monkeypatch, unchecked):
    """On a clock that only the list moves."""
    now, sizes_tried = 0.0, set()

    class Linear(BinaryHeap):
        def insert(self, event):
            nonlocal now
            now += 1e-6 * len(self)
            sizes_tried.add(len(self))
            super().insert(event)

    monkeypatch.setattr(measuring, "perf_counter", lambda: now)
    monkeypatch.setattr(candidates, "HeapqList", Linear)
    rows = sojourn.compare_event_lists("heapq", sizes=[10, 20_000, 10**6], engine="python", budget=2).rows
    assert [row.status for row in rows] == ["ok", "skipped", "skipped"]
    assert rows[0].ns_per_op == pytest.approx(9000) and rows[1].ns_per_op is None
    assert now < 2 and max(sizes_tried) < 2000


def generated(name, size, nanoseconds, engine="compiled"):
    figures = {"ns_per_op": nanoseconds, "ns_min": nanoseconds, "ns_max": 1.1 * nanoseconds, "spread": 0.1}
    return Row(name, "hold", "exp", size, engine, **figures, comparisons_per_op=9999, checksum="0123abcd")


GENERATED = Benchmark(
    [
        *(generated("heap", 10, 30), generated("ladder", 10, 32), generated("heap", 10**6, 600)),
        *(generated("ladder", 10**6, 100), Row("linked-list", "hold", "exp", 10**6, "compiled", "skipped")),
        *(generated("heapq", 10**6, 2000, "python"), generated("sortedcontainers", 10**6, 50, "python")),
        generated("lists.py:_$x^$\x1b", 10**6, 123_456, "python"),
    ],
    seed=1,
    budget=10,
    cpu_share=0.5,
)


def test_the_table_names_a_winner_for_each_size_and_engine(capsys):
    print_blocks(benchmark_blocks(GENERATED))
    text = capsys.readouterr().out
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "10 heap ladder, 1.07 x the time (repeats overlap)" in lines
    assert "1,000,000 ladder heap, 6.00 x the time" in lines
    assert "1,000,000 sortedcontainers heapq, 40.00 x the time" in lines
    assert "linked-list skipped" in lines and "this had 50% of a core" in text
    assert "heapq 2,000 10% 9,999 - 0123abcd 1.00" in lines
    assert max(map(len, text.splitlines())) <= 80 and "\x1b" not in text


def test_the_chart_is_log_log_with_a_panel_for_each_engine(tmp_path):
    compiled, interpreted = benchmark_figure(GENERATED).axes
    assert (compiled.get_xscale(), compiled.get_yscale()) == ("log", "log")
    lines = {line.get_label(): line.get_xydata().tolist() for line in compiled.lines}
    assert lines == {"heap": [[10, 30], [10**6, 600]], "ladder": [[10, 32], [10**6, 100]]}
    assert len(interpreted.lines) == 3
    save_benchmark_chart(GENERATED, tmp_path / "chart.svg")  # the odd name is not taken for a formula
    assert b"<svg" in (tmp_path / "chart.svg").read_bytes()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--lists hep", "Did you mean 'heap'"),
        ("--lists ,", "--lists is empty"),
        ("--workload hld", "Did you mean 'hold'"),
        ("--increments normal", "Choose from: exp"),
        ("--sizes 0", "from 1 to 10,000,000"),
        ("--sizes 1,000", "written as in 10,1000,1e6"),
        ("--sizes 1e9", "from 1 to 10,000,000"),
        ("--sizes 2.5", "whole number"),
        ("--engine lindley", "Choose from: compiled, python, both"),
        ("--repeats 0", "--repeats"),
        ("--budget nan", "--budget"),
        ("--seed -1", "seed"),
        ("--plot chart.txt", ".png"),
        ("--out absent/rows.csv", "folder does not exist"),
        ("--replay absent.events", "Cannot read"),
        ("--replay absent.events --sizes 10", "Leave out"),
    ],
)
def test_bad_flags_are_refused_before_any_timing(command, flags, message):
    printed = command("bench", *flags.split(), status=2)
    assert message in printed.err and not printed.out
