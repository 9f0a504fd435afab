import io
import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
QUEUE = ("M/M/2", "--arrival-rate", "1.8", "--seed", "1")
OWN = """
import sojourn

class Ticker(sojourn.Simulation):
    def initialize(self):
        self.count = 3
        self.scheduler.schedule(1, self.tick)

    def tick(self):
        self.count -= 1
        self.scheduler.schedule_after(1 / self.count, self.tick)

class Needy(Ticker):
    def __init__(self, rate):
        super().__init__()

def example():
    return Needy(2)
"""


def events_in(text):
    return re.findall(r"(?m)^ *\d+ +[\d.]+ +([a-z_]+(?: \d+)?)", text)


@pytest.fixture
def own(command):
    Path("own.py").write_text(OWN)
    Path("jobs.csv").write_text("arrival,service\n1,2\n")


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        (QUEUE, 51),
        ((*QUEUE, "--events", 7), 8),
        ((*QUEUE, "--events", 0), 1),
        ((*QUEUE, "--jobs", 40), 81),
        (("D/D/1", "--arrival-rate", "10", "--service-rate", "20", "--until", "0.3"), 6),
        (("sample:four-jobs",), 9),
        (("sample:four-jobs", "--until", 7), 6),
        (("sample:help-desk", "--servers", 3, "--events", 5), 6),
        ((EXAMPLES / "clinic.toml", "--set", "triage.servers=3", "--events", 9), 10),
        (("sample:four-jobs", "--model", EXAMPLES / "clinic.toml", "--events", 2), 3),
        ((f"{EXAMPLES / 'ticket_counter.py'}:TicketCounter", "--events", 4), 5),
        (("own.py:example", "--events", 2), 3),
    ],
)
def test_how_far_it_goes(command, own, arguments, rows):
    assert len(events_in(command("step", *arguments).out)) == rows


def test_a_drawn_seed_is_printed_and_repeats_the_table(command):
    for subject in (QUEUE[:3], [f"{EXAMPLES / 'ticket_counter.py'}:TicketCounter"]):
        first = command("step", *subject).out
        assert command("step", *subject, "--seed", re.search(r"seed (\d+)", first)[1]).out == first


def test_files_are_written_and_standard_output_can_take_one(command):
    printed = command("step", "sample:four-jobs", "--csv", "-", "--markdown", "a.md", "--html", "a.html")
    assert printed.out.startswith("step,clock,event,") and len(printed.out.splitlines()) == 10
    assert "| 4 | 5 | departure 1 | 2 | 2 | 3 | D2@7 A@9 | 1 | 0 | 9 |" in Path("a.md").read_text()
    page = Path("a.html").read_text(encoding="utf-8")
    assert str(EXAMPLES.parent) not in page


def test_a_fault_in_a_routine_follows_the_table_that_led_to_it(command, own):
    printed = command("step", "own.py:Ticker", status=2)
    assert len(events_in(printed.out)) == 3
    assert (
        "Event 3, tick at 2.5, failed: ZeroDivisionError: division by zero (own.py, line 11)" in printed.err
    )
    command("step", "own.py:Ticker", "--html", "a.html", status=2)
    assert not Path("a.html").exists()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("missing.csv",), "missing.csv"),
        (("some/folder/missing.csv",), "missing.csv"),
        (("M/Q/1", "--arrival-rate", 1), "not a letter"),
        (("M/M/1",), "arrival rate is missing"),
        ((*QUEUE, "--events", -1), "must be a whole number from"),
        ((*QUEUE, "--jobs", 0), "must be a whole number from 1"),
        ((*QUEUE, "--until", "nan"), "must be a finite number"),
        ((*QUEUE, "--beside", "tre"), "Did you mean 'tree'"),
        ((*QUEUE, "--shuffle"), "--shuffle applies only to a trace"),
        ((*QUEUE, "--html", "page.txt"), "with .html"),
        ((*QUEUE, "--html", "no/page.html"), "folder does not exist"),
        ((*QUEUE, "--csv", "-", "--markdown", "-"), "Only one"),
        ((*QUEUE, "-i", "--csv", "a.csv"), "not both"),
        (("jobs.csv", "--arrival-rate", 1), "--arrival-rate does not apply to a trace"),
        (("jobs.csv", "--csv", "jobs.csv"), "is the input"),
        (("own.py",), "Try own.py:Ticker"),
        (("other.py:Ticker",), "Cannot read the Simulation's file 'other.py'"),
        (("own.py:Needy",), "needs a value for rate. Give --set rate=VALUE"),
        ((*QUEUE, "--time-step", 1), "--time-step is for a Simulation of your own"),
        (("own.py:Ticker", "--servers", 2), "has no parameter 'servers'"),
    ],
)
def test_bad_input_is_refused_in_words(command, own, arguments, complaint):
    printed = command("step", *arguments, status=2)
    assert complaint in printed.err
    assert printed.out == ""


def positions(command, monkeypatch, typed, *arguments):
    monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in typed)))
    out = command("step", *arguments, "--interactive").out
    return [int(each) for each in re.findall(r"step (\d+)> ", out)], out


def test_the_prompt_goes_forward_and_back_and_to_a_time(command, monkeypatch):
    typed = ["", "n 2", "b", "t 7.5", "t 2", "g 6", "b 99", "t soon", "?", "n 99", "q", "b"]
    seen, out = positions(command, monkeypatch, typed, "sample:four-jobs")
    assert seen == [0, 1, 3, 2, 5, 2, 6, 0, 0, 0, 8]
    assert "Cannot do 't soon'" in out
    assert "Job 2 is served, and departs. Job 3 starts service." in out
    assert "The run has ended" in out


def test_the_prompt_shows_the_rows_of_the_table(command, monkeypatch):
    whole = [line.split() for line in command("step", *QUEUE, "--events", 80).out.splitlines()]
    _, out = positions(command, monkeypatch, ["", "", "g 80", "b 40"], *QUEUE)
    rows = [line.split() for line in out.splitlines() if events_in(line)]
    assert len(rows) == 1 + 2 + 3 + 6 + 6
    assert [row for row in rows if row not in whole] == []
