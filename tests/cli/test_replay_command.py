"""`sojourn replay` and `sojourn describe`, as a user runs them."""

import gzip
import io
import json
import sys

import polars as pl
import pytest

from sojourn.eventlists.registry import BUILT_IN

AZURE = "AzureLLMInferenceTrace_code.csv --column service=GeneratedTokens"
# From exact arithmetic: mean wait, mean response, longest wait, utilization, and jobs lost.
REFERENCE = {
    "ssq1.dat": (18.593993, 25.718844, 118.761, 0.720791, 0),
    "ssq1.dat --servers 2": (1.167393, 8.292244, 37.826, 0.360983, 0),
    "ssq1.dat --capacity 6": (12.687041, 19.833971, 88.841, 0.691934, 43),
    "ssq1.dat --discipline ps": (18.677873, None, None, None, 0),
    f"{AZURE} --speed 200": (9.728474, 9.867887, 55.290972, 0.355306, 0),
    f"{AZURE} --speed 50 --servers 4": (8.866961, 9.424611, 54.220632, 0.355029, 0),
    "LCG.swf.gz --servers 2000": (6257.185842, 14247.628134, 37822, 0.647921, 0),
    "LCG.swf.gz --servers 3000": (45.861876, 8036.304168, 2787, 0.445935, 0),
    "http.pcap --speed 8000": (0.123287, 0.196226, 0.385887, 0.103169, 0),
}
FIFO = [row for row in REFERENCE if row.startswith(("ssq1", "Azure")) and "discipline" not in row]
NEED_EVENTS = ["ssq1.dat --capacity 6", "ssq1.dat --discipline ps"]


@pytest.fixture
def sojourn(command):
    """Gives a command's JSON or text, or its message if it is to fail."""

    def run(*arguments, status=0):
        printed = command(*arguments, status=status)
        return printed.err if status else json.loads(printed.out) if "--json" in arguments else printed.out

    return run


@pytest.fixture
def check_reference(sojourn, shared_traces):
    def check(row, *more):
        file, *flags = row.split()
        result = sojourn("replay", shared_traces / file, *flags, *more, "--json")
        *figures, lost = REFERENCE[row]
        for name, right in zip(
            ("mean_wait", "mean_response", "max_wait", "utilization"), figures, strict=True
        ):
            assert right is None or round(result["metrics"][name]["value"], 6) == right
        assert result["counts"]["rejected"] == lost
        return result

    return check


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_traces(check_reference, row):
    assert (check_reference(row)["engine"] == "lindley") == (row not in NEED_EVENTS)


@pytest.mark.parametrize("event_list", BUILT_IN)
def test_reference_traces_on_every_event_list(check_reference, event_list):
    for row in FIFO:
        assert (
            check_reference(row, "--engine", "python", "--event-list", event_list)["event_list"] == event_list
        )


def test_reference_traces_compiled(check_reference):
    for row in FIFO:
        assert check_reference(row, "--engine", "compiled")["engine"] == "compiled"


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("flags", ["--servers 2 --capacity 4", "--discipline srpt --speed 3", "--speed 2.5"])
def test_what_run_writes_replays_to_the_same_times(sojourn, suffix, flags):
    model = ["M/M/1", "--arrival-rate", 1.8, "--service-rate", 1, "--jobs", 1500, "--seed", 1]
    sojourn("run", *model, *flags.split(), "--out", f"run.{suffix}")
    result = sojourn("replay", f"run.{suffix}", *flags.split(), "--out", f"again.{suffix}", "--json")
    ran, replayed = (getattr(pl, f"read_{suffix}")(f"{name}.{suffix}") for name in ("run", "again"))
    assert replayed.select(ran.columns).equals(ran)
    assert (result["observed"]["jobs_that_differ"], result["warnings"]) == (0, [])


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_networks_visits_replay_as_its_jobs(sojourn, tmp_path, suffix):
    (tmp_path / "shop.toml").write_text(
        '[sources."=walk in"]\narrivals = "exp(rate=0.6)"\nservice = "exp(mean=1)"\npriority = 2\nto = "a"\n'
        '[sources.booked]\narrivals = "exp(rate=0.4)"\nservice = "uniform(0, 2)"\nto = "a"\n'
        '[stations.a]\nspeed = 1.3\ndiscipline = "preemptive-priority"\nto = "b"\n'
        "[stations.b]\ncapacity = 3\n"
    )
    sojourn("run", "shop.toml", "--jobs", 500, "--seed", 1, "--out", f"run.{suffix}")
    result = sojourn("replay", f"run.{suffix}", "--model", "shop.toml", "--out", f"again.{suffix}", "--json")
    ran, replayed = (getattr(pl, f"read_{suffix}")(f"{name}.{suffix}") for name in ("run", "again"))
    assert replayed.select(ran.columns).equals(ran)
    assert (result["counts"]["arrived"], result["observed"]["jobs_that_differ"]) == (500, 0)
    assert result["counts"]["rejected"] > 0 and result["warnings"] == []


def test_out_keeps_the_traces_columns_and_timestamps(sojourn, tmp_path):
    (tmp_path / "calls.csv").write_text(
        "id,Arrival,duration_s,note\n"
        "008,2025-03-14T09:00:01.000000001+01:00,0.5,=1+1\n"
        "bad,never,1,\n"
        "007,2025-03-14T09:00:00+01:00,2,first\n"
    )
    sojourn("replay", "calls.csv", "--skip-bad-rows", "--out", "jobs.csv")
    jobs = pl.read_csv("jobs.csv", infer_schema=False)
    assert jobs.select("job", "id", "note", "wait").rows() == [
        ("1", "008", "'=1+1", "0.999999999"),
        ("3", "007", "first", "0.0"),
    ]
    assert jobs["arrival"][0] == "2025-03-14 09:00:01.000000001+01:00"
    assert jobs["end"][0] == "2025-03-14 09:00:02.500+01:00"
    assert jobs["trace_Arrival"][1] == "2025-03-14T09:00:00+01:00"
    assert sojourn("replay", "jobs.csv", "--json")["observed"]["jobs_that_differ"] == 0


def test_out_gives_times_of_day_back(sojourn, tmp_path):
    (tmp_path / "night.csv").write_text("time,service\n23:59,2 min\n")
    sojourn("replay", "night.csv", "--out", "jobs.csv")
    assert pl.read_csv("jobs.csv").select("start", "end").row(0) == ("23:59:00", "24:01:00")


def test_the_input_is_never_overwritten(sojourn, tmp_path):
    (tmp_path / "trace.csv").write_text("1,2\n")
    assert "never overwritten" in sojourn("replay", "trace.csv", "--out", "./trace.csv", status=2)
    assert (tmp_path / "trace.csv").read_text() == "1,2\n"


def test_standard_input(sojourn, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"0 2\n1 2\n"))))
    assert sojourn("replay", "-", "--json")["metrics"]["mean_wait"]["value"] == 0.5


def test_the_text_says_what_was_read_and_where_the_times_part(sojourn):
    text = sojourn("replay", "sample:help-desk", "--servers", 3)
    assert "service: 'talk time'" in text and "Times are in seconds" in text
    assert "observed" in text and "All 1,738 jobs agree" in text
    text = sojourn("replay", "sample:help-desk", "--servers", 4, "--all")
    assert "They first part at the start of job" in text


def test_a_model_file_lends_its_stations(sojourn, tmp_path):
    (tmp_path / "line.toml").write_text(
        '[sources.all]\narrivals = 1\nto = "a"\nservice = 1\n'
        '[stations.a]\nto = "b"\n[stations.b]\nspeed = 2\n'
    )
    result = sojourn("replay", "sample:four-jobs", "--model", "line.toml", "--json")
    # They leave a at 5, 7, 8 and 12, and b at 7, 8, 8.5 and 13.5.
    assert result["metrics"]["mean_response"]["value"] == (6 + 6 + 5.5 + 4.5) / 4


def test_a_fit_from_describe_is_a_service(sojourn):
    found = sojourn("describe", "sample:help-desk", "--json")
    best = found["service"]["fits"][0]["distribution"]
    assert best in sojourn("describe", "sample:help-desk")
    result = sojourn("replay", "sample:help-desk", "--service", best, "--seed", 1, "--json")
    standard_error = found["service"]["mean"] / found["count"] ** 0.5
    drawn = result["metrics"]["mean_service"]["value"]
    assert 1e-6 < abs(drawn - found["service"]["mean"]) < 4 * standard_error


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--column service", "ROLE=NAME"),
        ("--column service=1 --column service=2", "two columns"),
        ("--column service=2 --service 3", "not both"),
        ("--column service=", "no service times. Name their column"),
        ("--load-factor 0", "load factor"),
        ("--out jobs.txt", "End its name with .csv"),
    ],
)
def test_bad_flags(sojourn, flags, message):
    assert message in sojourn("replay", "sample:four-jobs", *flags.split(), status=2)
