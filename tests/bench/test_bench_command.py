"""`sojourn bench` and `compare_event_lists`, as a user runs them. No test depends on which list is faster."""

import csv
import dataclasses
import itertools
import json
from pathlib import Path

import pytest
from browser import PHONE, chromium, visiting

import sojourn
from sojourn import Event
from sojourn.bench import candidates, race, runs
from sojourn.bench.results import Benchmark, Row, crossovers, groups_of
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.instruments import stopwatch
from sojourn.eventlists.unsorted_list import UnsortedList
from sojourn.reports.charts.bench import benchmark_figure, group_charts
from sojourn.reports.charts.saving import save_chart
from sojourn.reports.text.bench import benchmark_screen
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
    assert len(found.rows) == 6 * 6 * 2 and {row.status for row in found.rows} == {"ok"}
    assert len({row.checksum for row in found.rows}) == 6 * 6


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
    assert "Chatty.insert" in found.warnings[0] and "cannot make text" in found.warnings[0]
    assert "\n" not in found.warnings[0] and found.warnings[0].endswith("check_event_list(Chatty)")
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

    monkeypatch.setattr(runs, "perf_counter", lambda: now)
    monkeypatch.setattr(candidates, "HeapqList", Linear)
    rows = sojourn.compare_event_lists("heapq", sizes=[10, 20_000, 10**6], engine="python", budget=2).rows
    assert [row.status for row in rows] == ["ok", "skipped", "skipped"]
    assert rows[0].ns_per_op == pytest.approx(9000) and rows[1].ns_per_op is None
    assert now < 2 and max(sizes_tried) < 2000


@pytest.mark.parametrize("fits_in_memory", [True, False])
def test_a_machine_that_slows_down_makes_no_winner(monkeypatch, unchecked, fits_in_memory):
    """Two equal lists, on a clock that runs ever faster. Timed one after the other, the first would win."""
    now, inserts = 0.0, 0

    class First(BinaryHeap):
        def insert(self, event):
            nonlocal now, inserts
            inserts += 1
            now += 1e-10 * inserts
            super().insert(event)

    class Second(First):
        pass

    monkeypatch.setattr(runs, "perf_counter", lambda: now)
    monkeypatch.setattr(candidates, "HeapqList", First)
    monkeypatch.setattr(race, "MAX_BYTES", 10**9 if fits_in_memory else 0)
    found = sojourn.compare_event_lists(Second, sizes=10, engine="python", repeats=4)
    assert [row.repeats for row in found.rows] == [4, 4]
    assert found.rows[0].ns_max > 2 * found.rows[0].ns_min
    assert found.to_dict()["winners"][0]["tied_with"] == ["Second"]


def test_a_resize_is_the_slowest_call_and_an_interruption_is_not(monkeypatch, unchecked):
    now, inserts = 0, 0

    class Resizes(BinaryHeap):
        def insert(self, event):
            nonlocal now, inserts
            inserts += 1
            now += 70_000 if event.order == 500 else 900 if event.order % 100 == 0 else 50
            now += 10**7 * (inserts % 700 == 0)  # It strikes other calls in each run.
            super().insert(event)

    monkeypatch.setattr(stopwatch.time, "perf_counter_ns", lambda: now)
    row = sojourn.compare_event_lists(Resizes, sizes=10, engine="python", repeats=1, latency=True).rows[1]
    assert (row.ns_p999, row.ns_slowest) == (900, 70_000)


def test_the_command_writes_a_report_with_compiled_calls_timed(command):
    flags = ["--lists", "heap", "--sizes", "10,100", "--json", "--report", "why.html"]
    found = json.loads(command("bench", *flags).out)
    assert all(0 < row["ns_p999"] <= row["ns_slowest"] < 1e9 for row in found["rows"])
    page = Path("why.html").read_text(encoding="utf-8")
    assert " ".join(["sojourn bench", *flags]) in page and found["machine"] in page
    assert page.count("<svg") == 4


def generated(name, size, nanoseconds, engine="compiled"):
    figures = {"ns_per_op": nanoseconds, "ns_min": nanoseconds, "ns_max": 1.1 * nanoseconds, "spread": 0.1}
    figures |= {"repeats": 5, "ns_p999": 3 * nanoseconds, "ns_slowest": 1000 * nanoseconds}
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
    answer, blocks = benchmark_screen(GENERATED, in_full=True)
    assert "(interpreted: hold, exp increments), sortedcontainers is the fastest, at 50 ns" in answer
    assert answer.endswith(" takes 2469.12 times as long.")  # the list from a file, which does not compile
    built_in = benchmark_screen(Benchmark(GENERATED.rows[:-1], seed=1, budget=10))[0]
    assert "(compiled: hold, exp increments), ladder is the fastest, at 100 ns" in built_in
    assert "elsewhere" not in built_in  # Lists on different engines are not rivals.
    print_blocks(blocks)
    text = capsys.readouterr().out
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "10 no clear winner 30 ns tied: heap, ladder" in lines
    assert "1,000,000 ladder 100 ns heap, 6.00 x the time" in lines
    assert "1,000,000 sortedcontainers 50 ns heapq, 40.00 x the time" in lines
    assert "linked-list skipped" in lines and "this had 50% of a core" in text
    assert "heapq 2,000 10% 9,999 - 0123abcd 1.00" in lines
    assert max(map(len, text.splitlines())) <= 80 and "\x1b" not in text


def test_few_repeats_make_a_winner_only_by_a_wide_margin():
    fast, near, far = (dataclasses.replace(generated("a", 10, ns), repeats=2) for ns in (10, 20, 23))
    assert not fast.beats(near) and fast.beats(far)


def test_a_crossover_needs_a_clear_win_on_each_side():
    times = {"a": (10, 50, 90, 200), "b": (20, 51, 60, 70), "c": (20.5, 52, 89, 199), "d": (99, 99, 300, 20)}
    rows = [generated(name, 10**power, ns) for name in times for power, ns in enumerate(times[name], 1)]
    (sizes,) = groups_of(Benchmark(rows, 1, 10)).values()
    assert crossovers(sizes) == [(10, 1000, "b", ["a"]), (1000, 10_000, "d", ["b", "c", "a"])]


def test_the_report_in_a_browser(tmp_path):
    rows = [generated("heap", 10, 10), *GENERATED.rows[1:], generated("<b>&", 10, 99)]
    benchmark = dataclasses.replace(GENERATED, rows=rows, warnings=["<script>alert(1)</script>"])
    sojourn.write_report(benchmark, tmp_path / "why.html")
    with chromium() as browser, visiting(browser, tmp_path / "why.html", PHONE) as visit:

        def first_row(part):
            return visit.page.locator(f"[data-part={part}] tbody tr").first.inner_text().split("\t")

        assert first_row("winners") == ["10", "heap", "10 ns", "ladder, 3.20 x the time"]
        assert first_row("crossovers") == ["10 to 1,000,000", "ladder", "heap"]
        assert first_row("calls") == ["ladder", "1,000,000", "100", "300", "100,000"]
        assert visit.page.locator("figure svg").count() == 8 and not visit.scrolls_sideways()
        assert "sojourn.compare_event_lists(['heap', 'ladder'," in visit.page.inner_text("#command")


def test_one_figure_gets_no_chart_and_a_narrow_range_gets_several_ticks():
    rows = [generated("heap", 10, 110), generated("heap", 100, 170)]
    benchmark = Benchmark(rows, seed=1, budget=10)
    assert not list(group_charts(benchmark, {10: rows[:1]}))
    (axes,) = benchmark_figure(benchmark).axes
    low, high = axes.get_ylim()
    assert sum(low <= tick <= high for tick in axes.get_yticks()) >= 3


def test_the_chart_is_log_log_with_a_panel_for_each_engine(tmp_path):
    compiled, interpreted = benchmark_figure(GENERATED).axes
    assert (compiled.get_xscale(), compiled.get_yscale()) == ("log", "log")
    lines = {line.get_label(): line.get_xydata().tolist() for line in compiled.lines}
    assert lines == {"heap": [[10, 30], [10**6, 600]], "ladder": [[10, 32], [10**6, 100]]}
    assert len(interpreted.lines) == 3
    save_chart(benchmark_figure(GENERATED), tmp_path / "chart.svg")  # the odd name is not read as a formula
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
        ("--report page.txt", ".html"),
        ("--out absent/rows.csv", "folder does not exist"),
        ("--replay absent.events", "Cannot read"),
        ("--replay absent.events --sizes 10", "Leave out"),
    ],
)
def test_bad_flags_are_refused_before_any_timing(command, flags, message):
    printed = command("bench", *flags.split(), status=2)
    assert message in printed.err and not printed.out
