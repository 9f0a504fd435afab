"""A user's model from a file or a notebook: the commands, workers, resuming, failures and the report."""

import json
import linecache
import re
import shutil
import sys
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import own_models
import pytest
from own_models import Shop

import sojourn
from sojourn.experiments.own import study

SOURCE = Path(own_models.__file__).read_text()
RUN = ("run", "shop.py:Shop", "--until", 60, "--seed", 1, "--engine", "python", "--workers", 1)
FAULTY = SOURCE.replace("self.busy -= 1", "self.busy -= 1\n        assert self.clock.now < 30, 'too late'")


@pytest.fixture
def shop(command):
    Path("shop.py").write_text(SOURCE + "\nprint('loaded')\n")
    return command


def test_the_command_gives_what_python_gives(shop):
    printed = json.loads(shop(*RUN, "--warmup", 10, "--set", "tellers=3", "--time-step", 0.5, "--json").out)
    given = {"tellers": 3, "time_step": 0.5}
    expected = sojourn.simulate(Shop, until=60, warmup=10, seed=1, parameters=given, engine="python")
    assert printed == expected.to_dict()
    assert printed["simulation"]["parameters"] == given


def test_a_sweep_with_its_report_and_a_sizing(shop):
    printed = shop(*RUN, "--set", "tellers=5", "--vary", "tellers=1..3", "--report", "shop.html").out
    assert "Each change is from tellers = 1, on the same random numbers." in printed
    page = Path("shop.html").read_text()
    charts = ("wait", "present", "differences", "present over time", "Welch&#39;s plot of waits")
    assert all(f'data-chart="{name}"' in page for name in charts)
    sized = shop(
        "size", *RUN[1:], "--find", "tellers", "--target", "wait<=0.2", "--vary", "rate=0.1,1.5", "--json"
    )
    # By theory, M/M/1 at 0.1 waits 0.11, and M/M/2/6 and M/M/3/6 at 1.5 wait 0.59 and 0.12.
    assert [each["sizing"]["value"] for each in json.loads(sized.out)["points"]] == [1, 3]


@pytest.mark.parametrize("name", ["ablebaker:AbleBaker", "bank:Bank", "inventory:Inventory", "repair:Repair"])
def test_first_attempts_run_as_they_are(command, name):
    file, _, kind = name.partition(":")
    shutil.copy(Path(own_models.__file__).with_name("student_models") / f"{file}.py", ".")
    length = ("--until", 100) if kind == "AbleBaker" else ()
    printed = command("run", f"{file}.py:{kind}", *length, *RUN[4:], "--replications", 4, "--json")
    assert all(each["low"] < each["high"] for each in json.loads(printed.out)["metrics"].values())


def test_recorded_events_are_those_of_the_run(shop):
    shop(*RUN, "--record-events", "command.events")
    with sojourn.record_events("python.events") as recorder:
        sojourn.simulate(Shop, until=60, seed=1, event_list=recorder, engine="python")
    assert Path("command.events").read_bytes() == Path("python.events").read_bytes()
    assert "serves one run" in shop(*RUN, "--record-events", "x.events", "--replications", 2, status=2).err


def test_a_sweep_resumes_unless_the_model_has_changed(shop, monkeypatch):
    arguments = (*RUN, "--vary", "tellers=1..3", "--out", "shop.csv", "--json")
    whole, journal = shop(*arguments).out, Path("shop.csv.journal")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-1]))
    Path("shop.py").write_text("# A comment changes nothing.\n" + SOURCE)
    made, replicate = set(), study.replicate
    monkeypatch.setattr(
        study, "replicate", lambda m, *rest: made.add(m.parameters["tellers"]) or replicate(m, *rest)
    )
    assert shop(*arguments).out == whole and made == {3}
    resumed = sojourn.sweep("shop.py:Shop", "tellers=1..3", until=60, engine="python", out="shop.csv")
    assert resumed.points[0].result._make_history().counters.keys() == {"present", "waits"}
    Path("shop.py").write_text(SOURCE.replace("exp(mean=1)", "exp(mean=2)"))
    assert "holds a different experiment" in shop(*arguments, status=2).err


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_failure_shows_the_line_the_clock_the_event_and_the_seed(shop, engine):
    Path("shop.py").write_text(FAULTY)
    lines = shop(*RUN, "--engine", engine, "--set", "tellers=3", status=2).err.splitlines()[-5:]
    number = FAULTY[: FAULTY.index("assert")].count("\n") + 1
    assert re.fullmatch(
        r"Error: Shop failed in event \d+, departure, at time 3\d\.\d+, with seed 1\.", lines[0]
    )
    assert lines[1:4] == [
        f"  shop.py, line {number}, in departure",
        "    assert self.clock.now < 30, 'too late'",
        "AssertionError: too late",
    ]
    assert "too late (shop.py" in shop(*lines[4].partition(": sojourn ")[2].split(), status=2).err


def test_a_class_from_a_notebook_runs_compiled_in_workers(monkeypatch):
    """A notebook runs a cell in `__main__`, and keeps its text only in `linecache`."""
    cell = "from __future__ import annotations\n" + SOURCE.replace('exp(mean=1)")', 'exp(mean=%s)" % MEAN)')
    cell = cell.replace("self.busy + len(self.queue))", "self.busy + sum(1 for _ in self.queue))")
    notebook = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", notebook)
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(cell), None, cell.splitlines(True), "<cell 1>"))
    exec(compile(cell, "<cell 1>", "exec"), vars(notebook))

    exec("Shop.report = lambda self: {'wait': self.waits.mean, 'lost': self.lost}", vars(notebook))

    def figures(**where):
        result = sojourn.simulate(notebook.Shop, until=80, warmup=40, replications=4, seed=1, **where)
        return result.metrics, result.warnings

    notebook.MEAN = 2
    expected = figures(workers=1, engine="python")
    assert expected[0]["wait"].high and "No value is given for lost" in expected[1][0]
    assert figures(workers=2, engine="compiled") == expected
    with ThreadPoolExecutor(2) as threads:
        assert figures(executor=threads, engine="python") == expected


def test_welchs_plot_follows_the_transient_that_theory_gives():
    given = {"tellers": 99, "room": 99, "rate": 10}
    result = sojourn.simulate(
        Shop, parameters=given, until=6, warmup=3, replications=100, seed=1, engine="python"
    )
    figures = sojourn.charts(result)
    assert list(figures) == ["present over time", "Welch's plot of present", "Welch's plot of waits"]
    (line,) = figures["Welch's plot of present"].findobj(lambda each: each.get_gid() == "moving-average")
    times, means = line.get_data()
    exact = 10 * (1 - np.exp(-times))  # M/M/infinity from an empty start; the variance equals the mean
    assert np.all(abs(means - exact) < 4 * np.sqrt(exact / 100))
    (running,) = figures["present over time"].findobj(lambda each: each.get_gid() == "running-mean")
    first = sojourn.simulate(Shop, parameters=given, until=6, replications=1, seed=1, engine="python")
    assert running.get_ydata()[-1] == pytest.approx(first.metrics["present"].value)
