"""The HTML report, in a browser, beside what the command prints."""

import itertools
import json
import shlex
from pathlib import Path

import pytest
from browser import PHONE, PROJECTOR, visiting

import sojourn
from sojourn.reports.page.recipe import model_file

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
AWKWARD = ["<script>alert(1)</script>", "$x$", "_hidden", '"><img src=x>&amp;']
QUEUE = ["M/M/1", "--arrival-rate", "0.7", "--service", "exp(mean=1)", "--engine", "python"]
COMMANDS = {
    "run": ["run", *QUEUE, "--jobs", "8000"],
    "replications": ["run", *QUEUE, "--until", "1500", "--replications", "3", "--workers", "1"],
    "network": ["run", str(EXAMPLES / "clinic.toml"), "--jobs", "2000", "--engine", "python"],
    "short": ["replay", "sample:four-jobs", "--shuffle"],
    "timestamps": ["replay", "sample:help-desk", "--servers", "3"],
    "sweep": ["run", *QUEUE, "--jobs", "2000", "--vary", "servers=1,2", "--workers", "1"],
}


@pytest.fixture(autouse=True)
def seeds_drawn(monkeypatch):
    """Each differs from the last, as real ones do, but the tests are the same every time."""
    seeds = itertools.count(1000)
    monkeypatch.setattr("secrets.randbits", lambda bits: next(seeds))


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def smallest_type(page):
    """In pixels on the screen. A chart's type shrinks with the chart."""
    return page.evaluate(
        """Math.min(...[...document.querySelectorAll("text, p, td, th, dd, figcaption, pre")].map(each =>
           parseFloat(getComputedStyle(each).fontSize) * (each.ownerSVGElement?.getScreenCTM().a ?? 1)))"""
    )


def words_cut_off(page):
    return page.evaluate(
        """[...document.querySelectorAll("text")].filter(each => {
             const box = each.getBoundingClientRect(), frame = each.ownerSVGElement.getBoundingClientRect()
             return box.left < frame.left - 2 || box.right > frame.right + 2 || box.bottom > frame.bottom + 2
           }).map(each => each.textContent)"""
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_has_the_commands_figures_is_legible_and_repeats(name, command, browser):
    printed = command(*COMMANDS[name], "--report", "report.html").out
    with visiting(browser, "report.html", PROJECTOR) as visit:
        page = visit.page
        assert page.locator(".answer").bounding_box()["y"] < 150
        assert " ".join(printed.split()).startswith(texts(page, ".answer")[0])
        rows = [row.split() for row in page.locator("#figures tbody tr:visible").all_inner_texts()]
        first_table = printed.split("\u2500\n")[1].partition("\n\n")[0]
        lines = [line.split() for line in first_table.splitlines() if "open hours" not in line]
        assert len(lines) >= 2
        assert [line for line in lines if not any(set(line) <= set(row) for row in rows)] == []
        assert page.locator("figure").count() == page.locator("figure svg[aria-label]").count() >= 4
        assert smallest_type(page) >= 16
        assert words_cut_off(page) == []

        page.set_viewport_size(PHONE)
        for summary in page.locator("summary").all():
            summary.click()
        assert page.locator("#model").is_visible()
        assert not visit.scrolls_sideways()
        assert smallest_type(page) >= 10.5
        page.click("#command")  # which selects it, for copying
        program, *again = shlex.split(page.evaluate("getSelection().toString()"))
    first = Path("report.html").read_text(encoding="utf-8")
    assert len(first) < 400_000
    assert program == "sojourn"
    assert command(*again).out == printed
    assert Path("report.html").read_text(encoding="utf-8") == first


def test_the_answer_has_the_interval_and_the_exact_value(command, browser):
    printed = command(*COMMANDS["run"], "--seed", "1", "--json", "--report", "report.html")
    wait = json.loads(printed.out)["metrics"]["mean_wait"]
    with visiting(browser, "report.html") as visit:
        value, interval, exact = texts(visit.page, ".cards div:first-child dd")
        low, high = interval.removeprefix("95% interval: ").split(" to ")
        assert float(low) <= wait["low"] < float(value) < wait["high"] <= float(high)
        assert exact == "exact: 2.33333"
        assert f"is {value} (95% interval {low} to {high})" in texts(visit.page, ".answer")[0]
        assert texts(visit.page, "#command")[0].count("--seed") == 1


def test_the_table_of_periods_has_units_and_fits_the_page(command, browser):
    what_if = ["--servers", "2", "--patience", "5min", "--within", "20s", "--by", "1h", "--engine", "python"]
    command("replay", "sample:help-desk", *what_if, "--report", "r.html")
    with visiting(browser, "r.html", PROJECTOR) as visit:
        table = visit.page.locator(".table", has=visit.page.locator("th", has_text="period"))
        assert table.evaluate("each => each.scrollWidth <= each.clientWidth")
        assert all(each in table.inner_text() for each in (" min ", "%", "observed"))


def test_an_unstable_run_says_so_first(command, browser):
    command(
        "run", "M/M/1", "--arrival-rate", "2", "--service-rate", "1", "--jobs", "1000", "--report", "r.html"
    )
    with visiting(browser, "r.html") as visit:
        assert texts(visit.page, ".answer")[0].startswith("There is no steady state")
        assert visit.page.locator(".warning").first.is_visible()


def test_names_stay_text(browser, tmp_path):
    names = [*AWKWARD, "\u65e5\u672c\u8a9e", "bell\a", "long" * 20]
    result = sojourn.replay(sojourn.Trace(range(7), [5] * 7, classes=names))
    sojourn.write_report(result, tmp_path / "r.html", command=["replay", AWKWARD[0]])
    with visiting(browser, tmp_path / "r.html", PHONE) as visit:
        assert visit.page.locator("script, img").count() == 0
        assert {*AWKWARD, names[4], "bell\\x07"} <= set(texts(visit.page, "td"))
        assert {"$x$", "_hidden", names[4]} <= set(texts(visit.page, "[data-chart=classes] text"))
        assert shlex.split(texts(visit.page, "#command")[0]) == ["sojourn", "replay", AWKWARD[0]]
        assert not visit.scrolls_sideways()


MM2 = sojourn.kendall("M/M/2", arrival_rate=1.5, service_rate=1)
FROM_PYTHON = {
    "simulate": lambda trace: sojourn.simulate(MM2, jobs=500, warmup=20, replications=2, workers=1),
    "solve": lambda trace: sojourn.solve(MM2, at=3),
    "replay": lambda trace: sojourn.replay(
        trace,
        shuffle=True,
        load_factor=1.5,
        service=sojourn.distribution("exp(mean=3)"),
        **{"station.speed": 2},
    ),
    "sweep": lambda trace: sojourn.sweep(MM2, {"servers": range(2, 4)}, jobs=500, workers=1),
    "sweep of a trace": lambda trace: sojourn.sweep(trace, {"servers": [1, 2]}, discipline="srpt", workers=1),
}


@pytest.mark.parametrize("name", FROM_PYTHON)
def test_a_page_written_from_python_shows_the_call_that_repeats_it(name, browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trace = sojourn.read_trace("sample:four-jobs")
    first = FROM_PYTHON[name](trace)
    sojourn.write_report(first, "r.html")
    with visiting(browser, "r.html") as visit:
        Path("model.toml").write_text(texts(visit.page, "#model")[0], encoding="utf-8")
        again = eval(texts(visit.page, "#command")[0], {"sojourn": sojourn, "trace": trace})
    assert str(again) == str(first)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_listed_model_reads_back_as_itself(path, tmp_path):
    model = sojourn.load_model(path)
    (tmp_path / "model.toml").write_text(model_file(model), encoding="utf-8")
    assert sojourn.load_model(tmp_path / "model.toml") == model


def test_charts_and_tables_keep_within_their_shares_of_the_page(browser, tmp_path, monkeypatch):
    """With smaller shares than the real ones, which it takes thousands of rows and bars to fill."""
    monkeypatch.setattr("sojourn.reports.page.pictures.BYTES_FOR_CHARTS", 150_000)
    monkeypatch.setattr("sojourn.reports.text.html.MAX_TABLE_BYTES", 1000)
    turns = sojourn.replay(sojourn.Trace([0] * 3, [9] * 3), discipline="rr", quantum=0.05)
    sojourn.write_report(turns, tmp_path / "r.html")
    assert (tmp_path / "r.html").stat().st_size < 160_000
    with visiting(browser, tmp_path / "r.html") as visit:
        assert visit.page.locator("[data-chart=gantt] img").evaluate("image => image.naturalWidth") == 1000
        assert "more rows are left out" in texts(visit.page, "#figures")[0]


@pytest.mark.parametrize(
    ("path", "complaint"),
    [
        ("report.pdf", "End its name with .html"),
        ("nowhere/r.html", "folder does not exist"),
        ("in.html", "never overwritten"),
    ],
)
def test_a_bad_destination_is_refused(path, complaint, command):
    Path("in.html").write_text("arrival,service\n1,2\n")
    assert complaint in command("replay", "in.html", "--report", path, status=2).err
    assert [each.name for each in Path().iterdir()] == ["in.html"]
    assert Path("in.html").read_text() == "arrival,service\n1,2\n"
