"""Sweeps: their values, their pairing, and their file."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import polars as pl
import pytest

import sojourn
from sojourn import SojournError, kendall, sweep
from sojourn.experiments.studies import runs as studies
from sojourn.experiments.sweeps.varying import varied_values

MM1 = kendall("M/M/1", arrival_rate=0.5)
SMALL = {"jobs": 2000, "seed": 1, "workers": 1}


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("servers=1..3,8", [1, 2, 3, 8]),
        ("arrival-rate=0.1..0.7:0.2", [0.1, 0.3, 0.5, 0.7]),
        ("speed=1/3..1:1/3", [1 / 3, 2 / 3, 1]),
        ("capacity=5, inf", [5, "inf"]),
        ("service=const(1),erlang(k=2, mean=1)", ["const(1)", "erlang(k=2, mean=1)"]),
        ({"desk.servers": range(2, 4)}, [2, 3]),
        ({"speed": [(2, 1), 3.0]}, ["[2, 1]", 3]),
    ],
)
def test_values(given, values):
    assert list(varied_values(given).values()) == [values]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("servers", "KEY=VALUES"),
        ("server=1,2", "Did you mean 'servers'"),
        ("servers=", "empty"),
        ("servers=1,,2", "empty"),
        ("servers=1,1.0", "twice"),
        ("servers=5..1", "backward"),
        ("servers=1..5:0", "step"),
        ("speed=0.1..0.9", "needs a step"),
        ("servers=1..1e12", "more than 10,000"),
        ("service=exp(mean=1", "brackets"),
        (["servers=1..200", "speed=1..200"], "40,000 points"),
        (["servers=1", "servers=2"], "varied twice"),
        ({"servers": 3}, "list"),
        ({}, "what to vary"),
    ],
)
def test_bad_values(given, message):
    with pytest.raises(SojournError, match=message):
        varied_values(given)


@pytest.mark.parametrize("replications", [1, 4])
def test_each_point_is_the_run_that_its_seed_gives(replications):
    found = sweep(MM1, {"speed": [1, 2], "capacity": [5, None]}, replications=replications, **SMALL)
    assert [tuple(point.values.values()) for point in found.points] == [
        (1, 5),
        (1, "inf"),
        (2, 5),
        (2, "inf"),
    ]
    for point in found.points:
        alone = sojourn.simulate(MM1.with_keys(**point.values), replications=replications, **SMALL)
        assert point.result.metrics == alone.metrics


@pytest.mark.parametrize("replications", [1, 6])
def test_pairing_shows_a_difference_that_the_intervals_hide(replications):
    before, after = sweep(MM1, "speed=1,1.01", replications=replications, **SMALL).points
    change, own = after.differences["mean_wait"], after.result.metrics["mean_wait"]
    assert change.exact == pytest.approx(0.5 / 1.01 / 0.51 - 1)
    assert change.value == own.value - before.result.metrics["mean_wait"].value
    assert change.high < 0 and abs(change.value - change.exact) < 2 * (change.high - change.low)
    assert own.low < before.result.metrics["mean_wait"].value < own.high


def test_a_failing_point_is_alone():
    found = sweep("M/M/m", "servers=0..3", arrival_rate=1.5, method="solve")
    assert [point.result is None for point in found.points] == [True, True, False, False]
    assert "unstable" in found.points[1].error and len(found.warnings) == 2 and found.baseline == 2
    assert found.table.filter(pl.col("error").is_not_null())["servers"].to_list() == [0, 1]
    late = sweep(MM1, "discipline=fifo,lifo", engine="lindley", replications=2, **SMALL)
    assert late.points[0].result and "lindley" in late.points[1].error
    with pytest.raises(SojournError, match="No point .* unstable"):
        sweep("M/M/m", "servers=1..3", arrival_rate=9, method="solve")


def test_a_loss_system_stays_one():
    for subject, keys in (("M/M/m/m", {"arrival_rate": 3}), (kendall("M/M/2/2", arrival_rate=3), {})):
        points = sweep(subject, "servers=1,5", method="solve", **keys).points
        assert [each.result.metrics["p_loss"].value for each in points] == pytest.approx(
            [0.75, 0.110054], 1e-5
        )


def test_a_sweep_of_replays():
    trace = sojourn.Trace([0.5, 2, 5, 6.5], [3, 2, 2, 3])
    found = sweep(trace, {"servers": [1, 2], "load_factor": [1, 2]})
    waits = found.table.filter(metric="mean_wait")
    assert waits["value"].to_list()[::2] == [0.75, 0] and waits["difference"][2] == -0.75
    assert waits["high"].is_null().all() and found.seed is None
    with pytest.raises(SojournError, match="jobs= has no meaning for a replay"):
        sweep(trace, "servers=1,2", jobs=10)


@pytest.fixture
def runs(monkeypatch):
    """The speeds that are simulated. At those in `runs.interrupt`, the user presses Ctrl-C."""

    class Runs(list):
        interrupt = ()

    made, estimate = Runs(), studies.estimate_from_one_run

    def counted(model, *rest):
        if model.stations[0].speed in made.interrupt:
            raise KeyboardInterrupt
        made.append(model.stations[0].speed)
        return estimate(model, *rest)

    monkeypatch.setattr(studies, "estimate_from_one_run", counted)
    return made


@pytest.mark.parametrize("name", ["a.csv", "a.parquet", "a.json"])
def test_it_goes_on_after_an_interruption_with_the_seed_that_it_drew(tmp_path, runs, name):
    def again(out=tmp_path / name, **more):
        return sweep(MM1, "speed=1..4", jobs=1000, workers=1, out=out, **more)

    runs.interrupt = [3]
    with pytest.raises(KeyboardInterrupt):
        again()
    assert (tmp_path / name).stat().st_size
    runs.interrupt = []
    resumed = again()
    assert runs == [1, 2, 3, 4]
    assert resumed.to_dict() == again(tmp_path / f"whole-{name}", seed=resumed.seed).to_dict()
    assert (tmp_path / name).read_bytes() == (tmp_path / f"whole-{name}").read_bytes()


def test_a_damaged_line_costs_just_its_point(tmp_path, runs):
    whole = sweep(MM1, "speed=1..3", out=tmp_path / "a.csv", **SMALL)
    journal = tmp_path / "a.csv.journal"
    header, first, second, third = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(header + first.replace(b'"arrived": 2000', b'"arrived": 2001') + second + third[:-40])
    assert sweep(MM1, "speed=1..3", out=tmp_path / "a.csv", **SMALL).to_dict() == whole.to_dict()
    assert runs == [1, 2, 3, 1, 3]
    assert pl.read_csv(tmp_path / "a.csv")["value"].equals(whole.table["value"])


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"jobs": 600}, {"capacity": 9}, {"vary": "speed=1,3"}, {"warmup": 0}]
)
def test_another_experiment_is_refused(tmp_path, change):
    arguments = {"vary": "speed=1,2", "jobs": 500, "seed": 1, "out": tmp_path / "a.csv"}
    sweep(MM1, **arguments)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(SojournError, match="delete it to start again"):
        sweep(MM1, **arguments | change)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    (tmp_path / "a.csv").unlink()
    assert all(point.result for point in sweep(MM1, **arguments | change).points)


def test_a_stored_sweep_of_format_1_goes_on_in_a_later_version(tmp_path, runs):
    """The stored files are this call, interrupted after its first point. Never make them again."""
    for stored in (Path(__file__).parents[2] / "stored").glob("format_1_sweep.*"):
        shutil.copy(stored, tmp_path)
    out, model = tmp_path / "format_1_sweep.csv", sojourn.kendall("M/M/1/2", arrival_rate=0.5)
    before = pl.read_csv(out).filter(speed=1)
    found = sweep(model, "speed=1,2", jobs=1000, workers=1, out=out)
    assert runs == [2] and found.seed == 1 and found.points[1].differences["mean_wait"].high < 0
    assert pl.read_csv(out).filter(speed=1)["value"].equals(before["value"])
    assert "At speed = 1: This was saved by Sojourn 0.1.0" in found.warnings[0]


def test_another_trace_or_a_strange_file_is_refused(tmp_path):
    sweep(sojourn.Trace([0, 1], [3, 2]), "servers=1,2", out=tmp_path / "a.json")
    with pytest.raises(SojournError, match="different experiment"):
        sweep(sojourn.Trace([0, 1], [3, 2.5]), "servers=1,2", out=tmp_path / "a.json")
    (tmp_path / "mine.csv").write_text("precious")
    with pytest.raises(SojournError, match="something else"):
        sweep(MM1, "speed=1,2", out=tmp_path / "mine.csv")
    assert (tmp_path / "mine.csv").read_text() == "precious"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_the_command_goes_on_after_a_signal(command, tmp_path, name):
    arguments = ["run", "M/M/2", "--arrival-rate", "1", "--vary", "speed=1..12", "--jobs", "4000"]
    arguments += ["--engine", "python", "--json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "sojourn", *arguments, "--workers", "2", "--out", "a.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (tmp_path / "a.json").exists():
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(getattr(signal, name))
    _, errors = process.communicate(timeout=60)  # the pipes close only when the workers have gone too
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[name] and b"Traceback" not in errors
    saved = json.loads((tmp_path / "a.json").read_text())
    assert 0 < sum(point["result"] is not None for point in saved["points"]) < 12
    resumed = command(*arguments, "--workers", 1, "--out", "a.json").out
    assert resumed == command(*arguments, "--workers", 1, "--seed", saved["seed"]).out
    assert resumed == (tmp_path / "a.json").read_text()


def test_a_difference_that_never_came_up_is_not_called_0_to_0():
    found = sojourn.sweep("M/M/1", "capacity=30,31", arrival_rate=0.3, jobs=2000, seed=1, engine="python")
    change = found.points[1].differences["mean_wait"]
    assert change.value == 0 < change.exact and change.high is None
