"""The flags of experiments, as a user gives them."""

import json
import re
import subprocess
import sys

import polars as pl
import pytest

RUN = ("run", "M/M/1", "--arrival-rate", 0.5, "--jobs", 2000, "--seed", 1)
TERMINALS = ("M/M/m", "--arrival-rate", "1/6", "--service-rate", "1/20")


def test_run_prints_the_interval_and_the_exact_value(command):
    wait = json.loads(command(*RUN, "--json").out)["metrics"]["mean_wait"]
    text = command(*RUN, "--all").out
    row = next(line for line in text.splitlines() if line.startswith("mean wait")).split()
    assert [float(row[index]) for index in (2, 3, 5, 6)] == pytest.approx(list(wait.values()), rel=1e-4)
    assert "found by MSER" in text and "batch means" in " ".join(text.split())


def test_a_run_loads_no_heavy_library():
    program = (
        "import sys, sojourn; sojourn.simulate(sojourn.kendall('M/M/1', arrival_rate=0.5), jobs=1000)\n"
        "assert not {'scipy.stats', 'polars', 'numba', 'loky', 'distributed'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    "arguments",
    [
        (*RUN, "--replications", 3, "--precision", "20%"),
        (*RUN, "--vary", "speed=1,2", "--metric", "p_wait"),
        (*RUN, "--vary", "service_rate=1,2", "--vary", "discipline=fifo,preemptive-lifo"),
        ("solve", *TERMINALS, "--vary", "servers=3..6"),
        ("replay", "sample:bursty", "--vary", "discipline=fifo,random", "--replications", 2),
        ("size", *TERMINALS, "--target", "mean_wait<=2", "--target", "wait_p90<=5"),
        ("size", *TERMINALS, "--target", "mean_wait<=2", "--vary", "speed=1,2"),
        ("size", "sample:four-jobs", "--target", "mean_response<=1"),
        ("coverage", "M/M/1", "--arrival-rate", 0.5, "--jobs", 1000, "--seeds", 3),
    ],
)
def test_tables_fit_80_columns_and_json_has_a_format(command, arguments):
    assert 0 < max(map(len, command(*arguments).out.splitlines())) <= 80
    assert json.loads(command(*arguments, "--json").out)["format"] == 1


def test_size_shows_the_neighbour_that_fails(command):
    lines = command("size", *TERMINALS, "--target", "mean_wait<=2").out.splitlines()
    assert lines[0].startswith("servers = 6 is the least")
    assert ["5", "fails", "3.92003"] in [line.split() for line in lines]


def test_a_sweep_writes_its_table_chart_and_page(command, tmp_path):
    files = ("--out", "a.csv", "--plot", "a.svg", "--report", "a.html")
    command("solve", "M/M/1", "--vary", "arrival_rate=0.5,0.8", *files)
    assert pl.read_csv("a.csv").filter(metric="mean_wait")["exact"].to_list() == pytest.approx([1, 4])
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")
    page = re.sub("<[^>]*>", "", (tmp_path / "a.html").read_text("utf-8"))
    assert "sojourn solve M/M/1 --vary" in page


@pytest.mark.parametrize("arguments", [RUN, ("replay", "sample:four-jobs")])
def test_one_run_writes_its_jobs_events_and_page(command, tmp_path, arguments):
    files = ("--out", "a.csv", "--record-events", "a.events", "--report", "a.html")
    result = json.loads(command(*arguments, *files, "--engine", "python", "--json").out)
    assert len(pl.read_csv("a.csv")) == result["counts"]["arrived"] and result["event_list"] == "heap"
    assert (tmp_path / "a.events").read_bytes().startswith(b"sojourn events")
    assert "mean wait" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plot a.png", "Add --vary"),
        ("--vary speed=1,2 --plot a.txt", ".png"),
        ("--vary speed=1,2 --metric wiat", "Unknown metric"),
        ("--vary speed=1,2 --record-events a.events", "one run"),
        ("--vary load_factor=1,2", "changes a trace"),
        ("--replications 2 --record-events a.events", "one run"),
        ("--replications 2 --out a.csv", "one run"),
        ("--engine lindley --record-events a.events", "no events"),
        ("--report nowhere/a.html", "folder"),
        ("--out a.csv --record-events a.csv", "same file"),
        ("--record-events model.toml", "never overwritten"),
        ("--workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
    ],
)
def test_refusals_come_before_the_work(command, tmp_path, flags, message):
    text = '[sources.a]\narrivals = "exp(rate=0.5)"\n[stations.b]\nservice = "exp(mean=1)"\n'
    (tmp_path / "model.toml").write_text(text)
    assert message in command("run", "model.toml", "--jobs", "1e15", *flags.split(), status=2).err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"model.toml": text}


def test_a_sweep_never_overwrites_its_trace(command, tmp_path):
    (tmp_path / "t.csv").write_text("0,1\n1,1\n")
    assert (
        "never overwritten"
        in command("replay", "t.csv", "--vary", "servers=1,2", "--out", "t.csv", status=2).err
    )
