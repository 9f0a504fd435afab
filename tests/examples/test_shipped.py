"""`example:NAME` works wherever a file is named, and `sojourn examples` lists and copies the files."""

import json
from pathlib import Path

import pytest

import sojourn

FOLDER = Path(__file__).resolve().parents[2] / "examples"
SHORT = "--seed 1 --engine python"


@pytest.mark.parametrize(
    ("arguments", "name", "path"),
    [
        (f"run X --jobs 300 {SHORT}", "clinic", "clinic.toml"),
        ("solve X", "call-centre", "call_centre.toml"),
        ("solve X --vary servers=3,4", "call_centre.toml", "call_centre.toml"),
        ("size X --target p_loss<=0.01", "call_centre", "call_centre.toml"),
        (f"replay sample:four-jobs --model X {SHORT}", "call_centre", "call_centre.toml"),
        (f"run X --until 50 {SHORT}", "processes", "processes.py:CarWash"),
        (f"run X --until 50 {SHORT}", "ticket_counter:TicketCounter", "ticket_counter.py:TicketCounter"),
        (f"replay sample:four-jobs --event-list X {SHORT}", "my_event_list", "my_event_list.py:SortedArray"),
        (f"replay sample:four-jobs --discipline X {SHORT}", "my_rules", "my_rules.py:OldestFirst"),
    ],
)
def test_a_name_gives_what_the_path_gives(command, arguments, name, path):
    def figures(given):
        printed = json.loads(
            command(*(given if word == "X" else word for word in arguments.split()), "--json").out
        )
        printed = printed.get("result", printed)
        return [each.get("result", each)["metrics"] for each in printed.get("points", [printed])]

    assert figures(f"example:{name}") == figures(str(FOLDER / path))


@pytest.mark.parametrize(("name", "event"), [("clinic", "triage"), ("ticket_counter", "ticket")])
def test_stepping(command, name, event):
    assert event in command("step", f"example:{name}", "--events", "3", "--seed", "1").out


def test_in_python():
    assert sojourn.load_model("example:clinic") == sojourn.load_model(FOLDER / "clinic.toml")
    swept = sojourn.sweep("example:call_centre", {"servers": [3]}, method="solve")
    assert swept.points[0].result.metrics["p_loss"].value == pytest.approx(0.0155309, abs=5e-8)
    assert "p_loss" in sojourn.simulate("example:ticket_counter", until=50, engine="python").metrics


def test_the_rules_on_cases_worked_by_hand():
    # The first job holds station a until time 10, so b takes the others, which wait there for 0 and 4.
    trace = sojourn.Trace(arrivals=[0, 1, 2], services=[10, 5, 1])
    source = sojourn.Source("jobs", to=["a", "b"], routing="example:my_rules:FirstFree")
    model = sojourn.Model(sources=[source], stations=[sojourn.Station("a"), sojourn.Station("b")])
    visits = sojourn.replay(trace, model).jobs.sort("job").select("station", "wait").rows()
    assert visits == [("a", 0), ("b", 0), ("b", 4)]

    # The jobs reach the second station at 5, 9 and 7. At 10, it takes the older of the two that wait.
    trace = sojourn.Trace(arrivals=[0, 1, 4], services=[5, 8, 3])
    first = sojourn.Station("first", servers="inf", to="second")
    second = sojourn.Station("second", discipline="example:my_rules:OldestFirst")
    model = sojourn.Model(sources=[sojourn.Source("jobs", to="first")], stations=[first, second])
    visits = sojourn.replay(trace, model).jobs.filter(station="second").sort("job")
    assert visits["start"].to_list() == [5, 10, 18]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("run example:clinc", "Did you mean 'clinic'? `sojourn examples` lists them."),
        ("solve example:clinc", "Did you mean 'clinic'?"),
        ("step example:", "`sojourn examples` lists them."),
        ("run example:../pyproject.toml", "Unknown example"),
        ("examples clinc", "Did you mean 'clinic'?"),
        ("solve example:ticket_counter", "is Python"),
        ("run example:ticket_counter:Tickets --until 5", "Try example:ticket_counter:TicketCounter."),
        ("run example:my_rules --until 5", "defines no Simulation"),
        ("check example:my_event_list.c", "is a C file"),
        ("run example:pasta --until 5", "`sojourn examples pasta.py` copies it."),
        ("replay example:clinic", "looks like a model"),
        ("replay sample:four-jobs --model example:processes", "a model file is needed"),
        ("examples clinic --out mine.py", "End its name with .toml"),
        ("examples --out mine.toml", "needs an example"),
    ],
)
def test_a_wrong_name_gets_advice(command, arguments, advice):
    assert advice in command(*arguments.split(), status=2).err


def test_a_model_file_cannot_run_an_example_either(tmp_path):
    text = (FOLDER / "call_centre.toml").read_text() + 'discipline = "example:my_rules"\n'
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(sojourn.SojournError, match="never runs code"):
        sojourn.load_model(tmp_path / "mine.toml")


def test_every_file_is_listed_with_a_title_and_can_be_copied(command):
    lines = command("examples").out.splitlines()
    assert max(map(len, lines)) <= 80
    for line in lines:
        if line.startswith("  ") and line[2] != " ":
            name, _title = line.split(maxsplit=1)
            command("examples", name)
    files = [each for each in FOLDER.rglob("[a-z]*.*") if each.parent.name[0] not in "_."]
    assert {each.name: each.read_bytes() for each in Path().iterdir()} == {
        each.name: each.read_bytes() for each in files
    }


def test_a_copy_never_overwrites(command):
    command("examples", "example:clinic")
    assert "already" in command("examples", "clinic").out
    Path("clinic.toml").write_text("my changes")
    assert "--out" in command("examples", "clinic", status=2).err
    assert Path("clinic.toml").read_text() == "my changes"
    Path("folder").mkdir()
    for out, written in (("folder", "folder/clinic.toml"), ("mine.toml", "mine.toml")):
        command("examples", "clinic", "--out", out)
        assert sojourn.load_model(written) == sojourn.load_model("example:clinic")
