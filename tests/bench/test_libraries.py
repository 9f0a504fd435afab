"""An event list in a shared library is checked and timed, and cannot take the benchmark down with it."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import sojourn
from sojourn.bench import candidates
from sojourn.eventlists.libraries import process

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
SOURCE = (Path(__file__).parents[2] / "examples" / "my_event_list.c").read_text(encoding="utf-8")
INSERT = "void sojourn_insert(Heap *heap, Event *event) {"


def build(path, old=INSERT, new=INSERT):
    assert old in SOURCE
    source = f"#include <stdio.h>\n#include <unistd.h>\n{SOURCE.replace(old, new)}"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", path], input=source, text=True, check=True)
    return str(path)


def test_the_example_is_timed_on_the_same_work_and_may_print(command):
    build("mine.so", "{ return calloc", '{ puts("hello"); fflush(stdout); return calloc')
    flags = "--lists heap,mine.so --workload timers --sizes 100 --repeats 3 --json --report why.html"
    found = json.loads(command("bench", *flags.split()).out)
    heap, mine = found["rows"]
    assert (mine["list"], mine["status"], mine["repeats"], found["warnings"]) == ("mine.so", "ok", 3, [])
    assert mine["checksum"] == heap["checksum"] and mine["ns_slowest"] > 0
    assert mine["comparisons_per_op"] is None and mine["bytes_per_event"] is None
    assert (
        f"A call into a library costs {found['ns_per_library_call']:.1f} ns" in Path("why.html").read_text()
    )


def test_a_library_that_crashes_or_hangs_when_large_fails_only_its_own_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(candidates, "find_library_failure", lambda path: None)
    monkeypatch.setattr(process, "MAX_SILENT_SECONDS", 3.0)
    faults = {"crash": "*(volatile int *)0 = 0", "hang": "pause()"}
    lists = [
        build(tmp_path / f"{name}.so", new=f"{INSERT} if (heap->size > 50) {faults[name]};")
        for name in faults
    ]
    found = sojourn.compare_event_lists([*lists, "heap"], sizes=[10, 100, 200], repeats=1)
    assert [row.status for row in found.rows] == ["ok"] * 3 + ["failed", "failed", "ok"] * 2
    assert "100 pending) crashed (SIGSEGV)." in found.warnings[0]
    assert "100 pending) did not return within 3 s." in found.warnings[1] and len(found.warnings) == 2


def test_check_shows_the_calls_that_crash_it_and_bench_goes_on(command):
    build("mine.so", new=f"{INSERT} if (heap->size == 2) abort();")
    lines = command("check", "./mine.so", status=1).out.splitlines()
    assert "events.insert(e3 :=" in lines[-3] and lines[-1] == "On the last line: It crashed (SIGABRT)."
    printed = command("bench", "--lists", "./mine.so,heap", "--sizes", "10", "--json")
    assert [row["status"] for row in json.loads(printed.out)["rows"]] == ["failed", "ok"]
    assert "SIGABRT" in printed.err and "sojourn check ./mine.so" in printed.err


def test_check_shortens_a_wrong_answer(tmp_path):
    verdict = sojourn.check_event_list(Path(build(tmp_path / "mine.so", "a->order < b->order", "0")))
    assert "should give" in verdict.failure.problem and len(verdict.failure.calls) <= 6


def test_a_library_that_cannot_be_used_is_explained(command):
    build("mine.so", "*sojourn_first(", "*peek(")
    assert "has no function sojourn_first" in command("bench", "--lists", "mine.so", status=2).err
    assert "Cannot load the library 'absent.so'" in command("check", "absent.so", status=2).err
    assert "--engine python" in command("bench", "--lists", "mine.so", "--engine", "python", status=2).err
    run = ("run", "M/M/2", "--arrival-rate", 1, "--event-list", "mine.so")
    assert "cannot run a model" in command(*run, status=2).err
