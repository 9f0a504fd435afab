"""What holds for the command line as a whole."""

import json
import shlex
import signal
import sys
from pathlib import Path

import pytest
from command_line import finished, start

from sojourn.cli.main import app

COMMANDS = list(app.commands)
MM1 = "M/M/1 --arrival-rate 0.5 --service-rate 1"


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_fits_80_columns(command, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = command(name, "--help").out
    assert f"  sojourn {name}" in text.partition("Example")[2]
    assert [line for line in text.splitlines() if len(line) > 80] == []


def test_help_loads_nothing_heavy():
    heavy = {"numba", "llvmlite", "polars", "scipy", "matplotlib", "distributed"}
    tell = f"import atexit, sys; atexit.register(lambda: print(sorted({heavy} & set(sys.modules))))"
    assert finished("--help", preamble=tell)[1].splitlines()[-1] == "[]"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run M/M/1 --arrival-rate -1", "arrival"),
        ("run M/M/1 --arrival-rate nan", "arrival"),
        ("run M/M/3/2 --arrival-rate 1", "capacity"),
        ("run M/Q/1 --arrival-rate 1", "'Q'"),
        (f"run {MM1} --discipline fiffo", "'fifo'"),
        (f"run {MM1} --event-list hep", "'heap'"),
        (f"run {MM1} --engine fast", "compiled"),
        (f"run {MM1} --until -5", "until"),
        (f"run {MM1} --jobs 0", "jobs"),
        (f"run {MM1} --capacity 2 --engine lindley", "capacity = 2"),
        (f"run {MM1} --event-list sortedcontainers --engine compiled", "cannot be compiled"),
        (f"run {MM1} --out no/such/folder.csv", "folder"),
        ("run missing.toml", "missing.toml"),
        ("replay missing.csv", "missing.csv"),
        ("replay empty.csv", "empty"),
        ("replay negative.csv", "line 3"),
        ("replay nan.csv", "line 3"),
        ("solve M/M/1 --arrival-rate 2 --service-rate 1", "load"),
    ],
)
def test_bad_input_gets_a_short_error_with_the_cause(command, arguments, cause):
    Path("empty.csv").touch()
    Path("negative.csv").write_text("arrival,service\n0,1\n1,-2\n")
    Path("nan.csv").write_text("arrival,service\n0,1\nNaN,2\n")
    printed = command(*shlex.split(arguments), status=2)
    assert cause in printed.err and len(printed.err) < 400 and not printed.out


def test_an_overloaded_queue_runs_with_a_warning(command):
    printed = command(*shlex.split("run M/M/1 --arrival-rate 1 --service-rate 1 --jobs 1000 --json"))
    result = json.loads(printed.out)
    assert "no steady state" in result["warnings"][0] and "no steady state" in printed.err
    assert result["metrics"]["mean_wait"]["low"] is None


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("name", ["run", "solve", "step"])
def test_a_console_that_is_not_utf8(name, encoding):
    length = {"run": "--jobs 1000", "solve": "", "step": "--events 5"}[name]
    status, output, errors = finished(f"{name} {MM1} {length}", PYTHONIOENCODING=encoding)
    assert status == 0, errors
    assert output.isascii() and "\\u" not in output and "\x1b" not in output


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent Ctrl-C there")
@pytest.mark.parametrize("engine", ["python", "compiled", "lindley"])
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(engine):
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with start(f"run {MM1} --jobs 1e11 --engine {engine}", preamble=listen) as process:
        try:
            assert any(line.startswith("Simulating") for line in process.stderr)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, output, errors.strip()) == (130, "", "Interrupted.")
