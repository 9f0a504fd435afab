"""Every command that a question offers works, and `describe` shows a table that cannot be read."""

import json
import shlex
import sys

import pytest

import sojourn
from sojourn.cli.main import main

DOUBTFUL = {
    "two services": "arrival,duration,service\n1,2,3\n2,4,5\n",
    "no names": "a,b,c\n1,2,3\n4,5,6\n",
    "an unknown service": "time,Größe $1\n09:00:01,5\n09:00:02,7\n",
    "two doubts in turn": "created,submitted,talk\n03/04/2025 9:00,03/04/2025 9:01,1:30\n"
    "04/04/2025 9:00,04/04/2025 9:02,2:30\n",
    "a doubt and a bad row": "arrival,duration,service\n1,2,3\n2,4,5\n3,x,x\n",
    "a doubt and no service": "arrival\n03/04/2025 9:00\n04/04/2025 9:00\n",
    "bad rows and no service": "arrival\n1\nx\n3\n",
    "no service": "arrival,room\n1,north\n3,south\n",
    "a choice that fails": "arrival,duration,service\n1,-2,3\n2,-4,5\n",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my calls.csv"


def run(capsys, *words):
    try:
        main([str(word) for word in words])
    except SystemExit as stop:
        return stop.code or 0, *capsys.readouterr()
    return 0, *capsys.readouterr()


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_each_command_that_is_offered_works(capsys, path, kind):
    path.write_text(DOUBTFUL[kind], encoding="utf-8")
    code, _, message = run(capsys, "replay", path, "--servers", 2)
    offers = [shlex.split(line) for line in message.splitlines() if line.startswith("  sojourn ")]
    assert code == 2 and 1 <= len(offers) <= 2
    for words in offers:
        code, output, _ = run(capsys, *words[1:])
        assert code == 0 and "Replayed on 2 servers" in output


def test_numbers_in_a_wide_table_are_shown_but_not_offered(capsys, path):
    rows = (
        f"2025-03-14 09:0{n}:07,2025-03-15 09:00:00,ship {n},{900 + n * n},{n % 3 + 8}\n" for n in range(9)
    )
    path.write_text("arrival,due,ship,tonnage,draft\n" + "".join(rows))
    message = run(capsys, "replay", path)[2]
    (offer,) = (line for line in message.splitlines() if line.startswith("  sojourn "))
    assert "'tonnage'" in message and offer.endswith('--service "exp(mean=48)"')


def test_skipping_bad_rows_is_not_offered_if_it_does_not_help(capsys, path):
    path.write_text("arrival,service,outcome\n1,-2,served\n2,0,abandoned\n3,0,abandoned\n")
    message = run(capsys, "replay", path)[2]
    assert "line 2" in message and "--skip-bad-rows" not in message


@pytest.mark.parametrize(
    "text", [DOUBTFUL["no names"], "arrival,service\n1,2\n2,x\n", "arrival,room\nsoon,12\n"]
)
def test_describe_shows_the_columns_of_a_table_that_is_no_trace(capsys, path, text):
    path.write_text(text)
    code, output, _ = run(capsys, "describe", path, "--header", "yes")
    assert code == 0 and "first values" in output
    found = json.loads(run(capsys, "describe", path, "--header", "yes", "--json")[1])
    assert [column["name"] for column in found["columns"]] == text.split("\n")[0].split(",")


def test_the_profile_names_each_kind():
    table = {
        "a": ["2025-03-14 09:00", "2025-03-14 09:05"],
        "b": ["2025-03-14 09:00", "2025-03-14 09:07"],
        "c": ["2025-03-14", "2025-03-15"],
        "d": ["9:00 AM", "9:05 AM"],
        "e": ["0:03:20", "0:01:00"],
        "f": [1.5, 2],
        "g": [3, 1],
        "h": ["Y", "N"],
        "i": ["Ana", "Ben"],
        "j": ["", ""],
    }
    kinds = [column["holds"] for column in sojourn.describe(table).columns]
    assert kinds == [
        "instants",
        "instants",
        "dates",
        "clock times",
        "durations",
        "numbers",
        "counts",
        "flags",
        "labels",
        "empty",
    ]


@pytest.mark.parametrize("command", [["replay"], ["describe"], ["size", "--target", "mean_wait<=1"]])
def test_warnings_stand_above_the_figures(capsys, monkeypatch, path, command):
    path.write_text("time,duration\n09:00:01,5\n09:00:12,7\n")
    monkeypatch.setattr("sys.stderr", sys.stdout)
    output = run(capsys, command[0], path, *command[1:])[1]
    opening = output.partition("\n\n")[0]
    assert "\nWarning: Column 'duration' states no unit" in opening and output.count("states no unit") == 1
