"""Every command opens with its answer. Then come the warnings and a few figures, and --all has the rest."""

import html
import json
import re
import shlex
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import sojourn
from sojourn.cli.main import main
from sojourn.models.statistics.metrics import METRICS

ROOT = Path(__file__).resolve().parents[2]
SHORT = "--jobs 3000 --seed 1 --engine python"
# Each command, and how its answer begins. The figures of the exact ones are those of the textbook formulas.
ANSWERS = {
    "replay sample:help-desk --servers 3": "With 3 servers, the mean wait is 2 min 31 s; in the trace",
    "replay sample:four-jobs": "With 1 server, the mean wait is 1.75.",
    "replay sample:four-jobs --by 5": "With 1 server, the mean wait is 1.75. Waits are longest in the period",
    "replay sample:four-jobs --vary servers=1,3 --workers 1": "The mean wait runs from 1.75 at servers",
    f"run M/M/1 --arrival-rate 0.5 {SHORT}": "The mean wait is ",
    f"run M/M/1 --arrival-rate 2 {SHORT}": "There is no steady state",
    f"run example:clinic {SHORT}": "The mean wait of the jobs that are served is ",
    "run example:ticket_counter --until 20 --workers 1": "TicketCounter gives ",
    "solve M/M/1 --arrival-rate 0.7": "The mean wait is 2.33333,",
    "solve M/M/1 --arrival-rate 30/h --service-rate 60/h": "The mean wait is 1 min,",
    "solve M/M/1/1 --arrival-rate 1": "No job that is served waits. Of all jobs, 50% are lost.",
    "solve M/M/1/1 --arrival-rate 1 --at 1": "At time 1, from empty, the mean number in system is 0.432332.",
    "size M/M/m --arrival-rate 4 --target 'p_wait<=20%'": "servers = 7 is the least that meets",
    "size M/M/m --vary arrival_rate=2,4 --target 'p_wait<=20%'": "The least value of servers that meets",
    "describe sample:four-jobs": "The trace has 4 jobs over a time of 8, or 0.375 per unit of time.",
    "coverage M/M/1 --arrival-rate 0.5 --jobs 1000 --seeds 2 --workers 1": "The mean wait's 95%",
    "bench --lists heapq --sizes 10 --engine python --repeats 1": "With 10 events pending, heapq takes ",
    "step sample:four-jobs": "After 8 events, the clock is at 12, with 4 jobs served and a mean wait of 1.75",
    "check sortedcontainers": "sortedcontainers passes",
}


@pytest.fixture
def screen(capsys, monkeypatch):
    """The lines that a command leaves on a terminal of 80 columns, with its warnings in their places."""

    def lines_of(*arguments):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
            patch.setenv("COLUMNS", "80")
            patch.setenv("NO_COLOR", "1")
            patch.setattr(sys.stdout, "isatty", lambda: True)
            patch.setattr(sys, "stderr", sys.stdout)
            patch.setattr("sojourn.cli.output.QUIET_SECONDS", 1e9)
            main(list(map(str, arguments)))
        text = re.sub(r"\x1b\[\d*m", "", capsys.readouterr().out)
        return None if stopped.value.code else text.splitlines()

    return lines_of


@pytest.mark.parametrize("line", ANSWERS, ids=lambda line: line[:50])
def test_a_command_opens_with_its_answer(screen, line):
    lines = screen(*shlex.split(line))
    assert " ".join(lines).startswith(ANSWERS[line])
    assert max(map(len, lines)) <= 80 or line.startswith("check")  # It may quote lines of code.
    assert not re.search(r"util\.|obs\.|\bpresent\b|engine|MSER", "\n".join(lines))


def check_replay(screen, command, *trace):
    """A trace that cannot be read without its owner's word has no first screen."""
    if (lines := screen("replay", *trace)) is None:
        return False
    assert len(lines) <= 24 and max(map(len, lines)) <= 80, "\n".join(lines)
    result, text = json.loads(command("replay", *trace, "--json").out), " ".join(" ".join(lines).split())
    remarks = [each.replace(" --json", "") for each in result["trace"]["notes"] + result["warnings"]]
    assert [each for each in remarks if each not in text] == []
    return True


@pytest.mark.parametrize("name", ["four-jobs", "help-desk", "bursty", "compress"])
def test_a_replay_of_a_sample_fits_a_screen_with_all_its_notes(screen, command, name):
    assert check_replay(screen, command, f"sample:{name}")


def test_so_does_the_replay_of_an_event_log_with_many_stations(screen, command):
    rows = ["Case ID,Activity,Start Timestamp,Complete Timestamp,Resource"]
    for case in range(120):
        for step in range(8):
            start = datetime(2025, 3, 3) + timedelta(minutes=30 * case + 90 * step + case * step % 7)
            end = start + timedelta(minutes=5 + (case * step * 7) % 31)
            rows.append(f"{case},Check the papers of kind {step},{start},{end},Clerk {(case + step) % 9}")
    Path("log.csv").write_text("\n".join(rows))
    assert check_replay(
        screen, command, "log.csv", "--column", "case=Case ID", "--column", "station=Activity"
    )


def test_so_do_the_replays_of_awkward_files(screen, command):
    files = [
        each for each in (ROOT / "tests" / "traces").rglob("*") if each.suffix not in (".py", ".pyc", "")
    ]
    for each in files:
        Path(each.name).write_bytes(each.read_bytes())
    assert sum(check_replay(screen, command, each.name) for each in files) >= 12


@pytest.mark.parametrize("name", ["KTH-SP2.swf.gz", "http.pcap", "ssq1.dat"])
def test_so_do_the_replays_of_other_peoples_traces(screen, command, shared_traces, name):
    Path(name).write_bytes((shared_traces / name).read_bytes())
    assert check_replay(screen, command, name)


def test_warnings_stand_between_the_answer_and_the_figures(screen):
    lines = screen(*shlex.split(f"run M/M/1 --arrival-rate 2 {SHORT}"))
    warning, table = (
        next(n for n, line in enumerate(lines) if line.startswith(start))
        for start in ("Warning", "mean wait")
    )
    assert 0 < warning < table


def test_all_has_every_metric_to_six_digits_and_leaves_the_json_alone(command):
    line = shlex.split(f"run M/M/2 --arrival-rate 1.5 --within 1 {SHORT}")
    data, text = command(*line, "--json").out, command(*line, "--all").out
    assert command(*line, "--json", "--all").out == data
    assert "python engine" in text
    for name, metric in json.loads(data)["metrics"].items():
        if metric["value"] is not None:
            printed = re.search(rf"(?m)^{METRICS[name].label} +(\S+)", text)[1]
            assert float(printed) == pytest.approx(metric["value"], rel=5e-6)


def test_the_readme_shows_the_real_screen(command):
    shown = re.search(
        r"(?s)```text\n(With 4 servers.*?)\.\.\.\n", (ROOT / "README.md").read_text(encoding="utf-8")
    )
    assert command("replay", "sample:help-desk", "--servers", 4).out.startswith(shown[1])


@pytest.mark.parametrize(
    ("flags", "is_shown"),
    [
        ("--staffing 0:1,5:2", False),
        ("--discipline priority", True),
        ("--patience a:1,b:9", True),
        ("--all", True),
    ],
)
def test_the_classes_of_a_trace_are_shown_where_the_station_tells_them_apart(command, flags, is_shown):
    Path("jobs.csv").write_text("arrival,service,class,priority\n0,3,a,2\n1,3,a,2\n2,3,b,1\n")
    assert ("\nclass " in command("replay", "jobs.csv", *flags.split()).out) == is_shown


def test_a_model_without_a_unit_of_time_gets_none(command):
    assert not re.search(r"\d (s|min|h|per)\b", command("solve", "M/M/1", "--arrival-rate", 0.999).out)


def test_the_terminal_python_a_notebook_and_the_page_give_the_same_answer(command):
    printed = command("replay", "sample:four-jobs", "--report", "r.html").out
    answer, result = printed.splitlines()[0], sojourn.replay("sample:four-jobs")
    assert f'<p class="answer">{html.escape(answer)}</p>' in Path("r.html").read_text(encoding="utf-8")
    assert str(result).splitlines()[0] == answer and answer in result._repr_html_()
    assert result.full_text().split() == command("replay", "sample:four-jobs", "--all").out.split()
