"""The table, against hand simulation and against the per-job records of an ordinary run."""

import csv
import pkgutil
import random
from importlib import import_module

import pytest
from markdown_it import MarkdownIt
from random_models import DISCIPLINES, random_model

import sojourn
from sojourn.eventlists.registry import BUILT_IN
from sojourn.foundation.compilable import DEFINED
from sojourn.models.description.model_files import model_from_dict
from sojourn.reports.stepper.display.table_formats import as_text
from sojourn.reports.stepper.recorder import recording
from sojourn.reports.stepper.recorder import watched_lists as watching
from sojourn.reports.stepper.recorder.narration import routine_explanations
from sojourn.reports.stepper.steps import table_of

FOUR_JOBS = sojourn.Trace([1, 2, 3, 9], [4, 2, 1, 3])
BUSY = sojourn.kendall("M/M/3", arrival_rate=3.5, patience="exp(mean=6)")


@pytest.fixture
def rows_of(tmp_path):
    def read(steps):
        steps.save(tmp_path / "steps.csv")
        with open(tmp_path / "steps.csv", newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read


def pick(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_four_jobs_as_by_hand(rows_of):
    names = ("clock", "event", "serving", "queue", "future events", "unfinished work", "area under N(t)")
    assert pick(rows_of(sojourn.step(FOUR_JOBS)), *names) == [
        ("1", "initialize", "idle", "", "arrival at 1", "0", "0"),
        ("1", "arrival 1", "1", "", "arrival at 2; departure 1 at 5", "4", "0"),
        ("2", "arrival 2", "1", "2", "arrival at 3; departure 1 at 5", "5", "1"),
        ("3", "arrival 3", "1", "2 3", "departure 1 at 5; arrival at 9", "5", "3"),
        ("5", "departure 1", "2", "3", "departure 2 at 7; arrival at 9", "3", "9"),
        ("7", "departure 2", "3", "", "departure 3 at 8; arrival at 9", "1", "13"),
        ("8", "departure 3", "idle", "", "arrival at 9", "0", "14"),
        ("9", "arrival 4", "4", "", "departure 4 at 12", "3", "14"),
        ("12", "departure 4", "idle", "", "", "0", "17"),
    ]


def test_every_kind_of_event_beyond_the_textbooks_is_explained():
    for module in pkgutil.walk_packages(import_module("sojourn.models").__path__, "sojourn.models."):
        import_module(module.name)
    kinds = {
        name
        for (module, _), kind in list(DEFINED.items())
        if module.startswith("sojourn.models.") and ".textbook." not in module
        for name, method in vars(kind).items()
        if getattr(method, "is_event_routine", False)
    }
    assert kinds - {"arrival", "departure"} == set(routine_explanations())


def test_decimals_and_speeds_are_in_the_users_units(rows_of):
    rows = rows_of(sojourn.step(sojourn.Trace([0.1, 0.3], [0.3, 0.6]), speed=1.5, capacity=1))
    assert pick(rows, "clock", "event", "unfinished work")[1:] == [
        ("0.1", "arrival 1", "0.3"),
        ("0.3", "departure 1", "0"),
        ("0.3", "arrival 2", "0.6"),
        ("0.7", "departure 2", "0"),
    ]


def test_jobs_are_numbered_by_their_rows_in_the_trace(rows_of):
    rows = rows_of(sojourn.step(sojourn.Trace([5, 1], [1, 1])))
    assert [row["event"] for row in rows[1:]] == ["arrival 2", "departure 2", "arrival 1", "departure 1"]


def test_a_tie_brings_a_choice_which_the_table_explains():
    text = str(sojourn.step(sojourn.Trace([0, 0, 0], [7, 1, 3]), discipline="sjf"))
    (choice,) = [line.split() for line in text.splitlines() if line.split()[:3] == ["4", "0", "choose"]]
    assert choice[3:8] == ["3", "2", "3", "1", "D2@1"]
    assert "C choose: free servers pick their jobs" in text


@pytest.mark.parametrize("discipline", DISCIPLINES)
def test_unfinished_work_is_the_same_under_every_discipline(discipline, rows_of):
    """One server that never idles with work present: U(t) follows Lindley's recursion."""
    chance = random.Random(1)
    arrivals = sorted(chance.uniform(0, 30) for _ in range(30))
    sizes = [chance.expovariate(1) for _ in arrivals]
    keys = {"rr": {"quantum": 0.5}, "edf": {"deadline": "exp(mean=3)"}}.get(discipline, {})
    rows = rows_of(sojourn.step(sojourn.Trace(arrivals, sizes), discipline=discipline, seed=1, **keys))
    work = [float(row["unfinished work"]) for row in rows if row["event"].startswith("arrival")]
    assert work == pytest.approx(sojourn.lindley(arrivals, sizes) + sizes)


@pytest.mark.parametrize("seed", range(60))
def test_any_model_agrees_with_its_ordinary_run(seed, rows_of):
    model = random_model(random.Random(seed))
    try:
        result = sojourn.simulate(model, until=30, seed=seed, warmup=0, engine="python")
    except sojourn.SojournError as error:
        assert "stuck" in str(error)
        return
    steps = sojourn.step(model, until=30, seed=seed)
    rows = rows_of(steps)
    last, counts = rows[-1], result.counts
    assert pick([last], "arrived", "departed", "in system") == [
        tuple(str(counts[name]) for name in ("arrived", "completed", "in_system"))
    ]
    area = float(last["area under N(t)"]) + counts["in_system"] * (30 - float(last["clock"]))
    assert area == pytest.approx(30 * result.metrics["mean_in_system"].value)
    waits = counts["completed"] * (result.metrics["mean_wait"].value or 0)
    assert float(last["sum of waits"]) == pytest.approx(waits)
    served = result.jobs.filter(outcome="completed")
    shown = {(row["event"], float(row["clock"])) for row in rows}
    if not any(station.bulk > 1 or station.when_full == "block" for station in model.stations):
        departures = sorted(
            {(int(event.split()[1].rstrip("abc")), time) for event, time in shown if "departure" in event}
        )
        expected = sorted(set(zip(served["job"], served["end"], strict=True)))
        assert [job for job, _ in departures] == [job for job, _ in expected]
        assert [time for _, time in departures] == pytest.approx([time for _, time in expected])
    for each in steps._recording.steps:  # every job is drawn, once
        stations = each.state.stations
        drawn = [job.label for station in stations for job in station.queue.members]
        drawn += [job.label for st in stations for server in st.servers.members for job in server.jobs]
        extra = each.state.variables.get("extra parts", 0)
        in_transit = each.state.variables.get("between visits", 0)
        assert len(set(drawn)) == len(drawn) == each.state.in_system + extra - in_transit


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_event_list_gives_the_same_table_and_a_picture(name, rows_of):
    steps = sojourn.step(BUSY, seed=2, events=60, event_list=name)
    assert rows_of(steps) == rows_of(sojourn.step(BUSY, seed=2, events=60))
    assert steps.warnings == []
    assert steps._recording.steps[-1].operations[-1].pictures[0].drawing["kind"] != "sorted"


def test_comparisons_are_those_that_the_list_makes_in_an_ordinary_run():
    class Counting(sojourn.EventList):
        made = 0

        def __init__(self):
            self.events = []

        def __len__(self):
            return len(self.events)

        def insert(self, event):
            self.events.append(event)

        def first(self):
            Counting.made += len(self.events) - 1
            return min(self.events)

        def remove_first(self):
            first = self.first()
            self.cancel(first)
            return first

        def cancel(self, event):
            self.events.remove(event)

    sojourn.simulate(BUSY, jobs=30, seed=2, warmup=0, engine="python", event_list=Counting)
    expected = Counting.made
    text = str(sojourn.step(BUSY, jobs=30, seed=2, beside=Counting))
    assert expected > 100
    assert f"Event list Counting: {expected:,} comparisons" in text


def test_bucket_labels_are_in_the_users_unit():
    model = sojourn.kendall("G/D/1//40", arrivals="discrete(0.1: 0.25, 0.3: 0.25, 0.5: 0.25, 0.9: 0.25)")
    steps = sojourn.step(model, seed=1, events=3, event_list="ladder")._recording
    rows = steps.steps[-1].operations[-1].pictures[0].drawing["rows"]
    buckets = [bucket for row in rows if row["label"] == "Rung 1" for bucket in row["buckets"] if bucket[2]]
    assert buckets
    for label, _, events in buckets:
        low, high = map(float, label.split(" to "))
        assert all(low - 1e-3 <= steps.watcher.scheduled[each].time <= high + 1e-3 for each in events)


@pytest.mark.parametrize("width", [40, 60, 80, 120])
@pytest.mark.parametrize("model", [BUSY, random_model(random.Random(7))], ids=["station", "network"])
def test_the_table_fits_the_terminal_and_loses_nothing(model, width):
    table = table_of(sojourn.step(model, seed=2, events=80)._recording)
    text = as_text(table, width)
    assert max(map(len, text.splitlines())) <= width
    assert text.isascii()
    assert {word for row in table.rows for cell in row for word in cell.split()} <= set(
        text.replace("#", "").split()
    )


def test_names_stay_text(tmp_path, rows_of):
    names = ["=SUM(A1)", "<b>|*x*[a](b)"]
    stations = {names[0]: {"service": "const(1)", "to": {names[1]: 1}}, names[1]: {"service": "const(1)"}}
    model = model_from_dict(
        {"sources": {"a": {"arrivals": "const(3)", "to": {names[0]: 1}}}, "stations": stations}
    )
    steps = sojourn.step(model, events=8)
    assert "'=SUM(A1) queue" in rows_of(steps)[0]
    steps.save(tmp_path / "sheet.md")
    page = MarkdownIt().enable("table").render((tmp_path / "sheet.md").read_text(encoding="utf-8"))
    assert '<th style="text-align:left">&lt;b&gt;|*x*[a](b)</th>' in page
    assert page.count("<tr>") == 1 + 9


def test_the_limit_on_events_is_enforced_and_said(monkeypatch, rows_of):
    monkeypatch.setattr(recording, "MAX_EVENTS", 30)
    steps = sojourn.step(BUSY, seed=1, until=1e9)
    assert len(rows_of(steps)) == 31
    assert steps.warnings == ["The recording stops after 30 events: that is the stepper's limit."]


def test_the_limit_on_size_is_enforced_and_said(monkeypatch):
    monkeypatch.setattr(recording, "MAX_NUMBERS", 500)
    (warning,) = sojourn.step(BUSY, seed=1, events=1000).warnings
    assert "500 numbers" in warning


def test_the_limit_on_pending_events_is_enforced(monkeypatch):
    monkeypatch.setattr(watching, "MAX_PENDING", 100)
    with pytest.raises(sojourn.SojournError, match="More than 100 events are pending"):
        sojourn.step(sojourn.kendall("M/M/1//101", arrival_rate=1), seed=1)


def test_long_lists_say_what_they_leave_out(rows_of):
    steps = sojourn.step(sojourn.kendall("M/M/1//300", arrival_rate=1), seed=1, events=1)
    assert rows_of(steps)[1]["future events"].endswith("; +200 more")
    assert "+288 more" in str(steps)
