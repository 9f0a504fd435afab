"""Help, and what is said to one who guesses."""

import io
import re
import shlex
import sys

import pytest

from sojourn.cli.main import app
from sojourn.cli.output import complain
from sojourn.reports.text.blocks import Table
from sojourn.reports.text.terminal import print_blocks

COMMANDS = app.commands


@pytest.mark.parametrize("name", COMMANDS)
def test_help_names_every_flag(command, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    listing = command(name, "--help").out.partition("Examples:")[0]
    listed = {
        flag for line in listing.splitlines() if line.startswith("  -") for flag in re.split("[ ,]", line)
    }
    assert {flag for each in COMMANDS[name].params for flag in each.opts if flag.startswith("-")} <= listed


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help_parse_in_any_shell(command, name):
    for line in COMMANDS[name].epilog.splitlines()[2:]:
        assert not set(line) & set("\\'") and "examples/" not in line
        _, called, *arguments = shlex.split(line)
        assert COMMANDS[called].make_context(called, arguments).args == []


def test_help_is_also_a_word(command):
    assert command("help").out.strip() == command("--help").out.strip()
    assert command("help", "solve").out == command("solve", "--help").out


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("simulate M/M/1", "Did you mean 'run'?"),
        ("replya", "Did you mean 'replay'?"),
        ("run M/M/1 --lambda 0.5", "Did you mean --arrival-rate?"),
        ("run M/M/1 --arrival_rate=0.5", "Did you mean --arrival-rate?"),
        ("run M/M/1 --servrs 2", "Did you mean --servers?"),
        ("run M/M/1 --html a.html", "Did you mean --report?"),
        ("run M/M/1 --zzz", "sojourn run --help"),
        ("step M/M/1 --report a.html", "Did you mean --html?"),
        ("replay a.csv --load 2", "Did you mean --load-factor?"),
        ("solve M/M/1 --shuffle", "It belongs to replay"),
        ("replay call log.xlsx", "Put quotes around"),
        ("bench mine.py:Mine", "--lists"),
        ("replay M/M/1", "sojourn run"),
        ("step sample:four-jobs --out a.txt", ".html, .csv or .md"),
        ("step sample:four-jobs --out a.csv --csv b.csv", "not both"),
    ],
)
def test_a_guess_gets_advice(command, arguments, advice):
    assert advice in command(*shlex.split(arguments), status=2).err


def test_step_takes_out_and_numbers_as_run_does_and_tells_a_drawn_seed(command, tmp_path):
    model = shlex.split("step M/M/1 --arrival-rate 9 --until 7/2 --jobs 1e1")
    seed = re.search(r"--seed (\d+)", command(*model, "--out", "drawn.csv").err)[1]
    command(*model, "--seed", seed, "--csv", "again.csv")
    assert (tmp_path / "drawn.csv").read_bytes() == (tmp_path / "again.csv").read_bytes()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_message_is_folded_between_words_only_on_a_terminal(is_terminal, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    complain("Error", "give --skip-bad-rows " * 10)
    text = capsys.readouterr().err
    assert text.split() == ["Error:", *["give", "--skip-bad-rows"] * 10]
    assert (max(map(len, text.splitlines())) < 80) == is_terminal


def test_columns_stay_straight_where_names_must_be_escaped(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii", "backslashreplace", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    print_blocks([Table(["class", "jobs"], [["网络", "1"], ["Büro", "22"]])])
    lines = stream.buffer.getvalue().splitlines()
    assert b"B\\xfcro" in lines[-1] and len(set(map(len, lines))) == 1
