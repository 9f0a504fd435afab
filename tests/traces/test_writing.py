import csv

import numpy as np
import polars as pl
import pytest

import sojourn
from sojourn import SojournError
from sojourn.traces.input_columns import in_terms_of
from sojourn.traces.reading import read_trace
from sojourn.traces.writing import write_jobs


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".parquet"])
@pytest.mark.parametrize("count", [50, 5000])
def test_floats_read_back_bit_for_bit(tmp_path, suffix, count):
    generator = np.random.default_rng(1)
    arrivals, sizes = np.cumsum(generator.exponential(size=count)), generator.lognormal(0, 9, count)
    starts = pl.Series(arrivals).scatter([3], None)
    jobs = pl.DataFrame({"arrival": arrivals, "service": sizes, "start": starts, "end": starts + sizes})
    write_jobs(jobs, tmp_path / f"jobs{suffix}")
    trace = read_trace(tmp_path / f"jobs{suffix}")
    assert (trace.arrivals == arrivals).all() and (trace.services == sizes).all()
    assert np.array_equal(trace.ends, jobs["end"].to_numpy(), equal_nan=True)
    assert trace.warnings == ()


def test_formulas_stay_text(tmp_path):
    cells = ["=1+1", "@SUM(A1)", " +cmd", "-2+3", "\t=1", "-2.5", "a=b"]
    write_jobs(pl.DataFrame({"=name": pl.Series(cells, dtype=pl.Categorical)}), tmp_path / "jobs.csv")
    with open(tmp_path / "jobs.csv", newline="") as file:
        written = [row[0] for row in csv.reader(file)]
    assert written == ["'=name", *("'" + cell for cell in cells[:5]), "-2.5", "a=b"]


def test_a_rejected_job_has_no_start_among_times_of_day():
    trace = read_trace({"arrival": ["09:00:00", "09:00:10"], "service (s)": [60, 60]})
    jobs = in_terms_of(trace, sojourn.replay(trace, capacity=1, engine="python").jobs)
    assert jobs["start"].to_list() == ["09:00:00", None]


def test_refuses_the_input_and_unknown_formats(tmp_path):
    source = tmp_path / "trace.csv"
    source.write_text("1,2\n")
    (tmp_path / "link.csv").hardlink_to(source)
    for name, message in [("link.csv", "never overwritten"), ("a.doc", ".parquet"), ("no/a.csv", "folder")]:
        with pytest.raises(SojournError, match=message):
            write_jobs(pl.DataFrame({"job": [1]}), tmp_path / name, source)
    assert source.read_text() == "1,2\n"


def test_sizes_of_later_visits_are_drawn_again_or_said_to_be_missing():
    model = sojourn.kendall("M/M/1", arrival_rate=0.4, feedback=0.3)
    jobs = sojourn.simulate(model, jobs=60, seed=1, warmup=0, engine="python").jobs
    trace, keys = read_trace(jobs), {"feedback": 0.3, "seed": 1, "engine": "python"}
    assert "only the first of each was read" in sojourn.replay(trace, **keys).warnings[0]
    again = sojourn.replay(trace, service="exp(mean=1)", **keys)
    assert again.jobs.equals(jobs) and again.warnings == []


def test_a_replay_says_that_it_cannot_repeat_a_runs_breakdowns():
    keys = {"breakdown": 5, "repair": 1}
    model = sojourn.kendall("M/M/1", arrival_rate=0.4, **keys)
    jobs = sojourn.simulate(model, jobs=20, seed=1, warmup=0, engine="python").jobs
    assert "begin at the first arrival" in sojourn.replay(jobs, engine="python", **keys).warnings[0]
