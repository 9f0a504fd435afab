"""Callers who hung up: the Kaplan-Meier estimate, and replays that let them in."""

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn.traces.analysis.patience import patience_curve

MODEL = sojourn.kendall("M/M/2", arrival_rate=2.2, patience="exp(mean=2)")


@pytest.fixture(scope="module")
def log():
    """A generated log, in which the true mean patience is 2."""
    jobs = sojourn.simulate(MODEL.with_keys(patience=None), jobs=4000, seed=1, engine="python").jobs
    patience = np.random.default_rng(1).exponential(2, len(jobs))
    jobs = sojourn.replay(sojourn.Trace(jobs["arrival"], jobs["service"], patience=patience), servers=2).jobs
    left = (jobs["outcome"] == "reneged").to_numpy()
    served, gone = jobs.filter(~left), jobs.filter(left)["arrival"].to_numpy()
    abandoned = sojourn.Trace(gone, ends=gone + patience[left])
    return sojourn.Trace(served["arrival"], served["service"], starts=served["start"], abandoned=abandoned)


def test_by_hand():
    # Waits of 1 (left), 2 (served), 3 (left), 3 (served) and 5 (served).
    left = sojourn.Trace([0, 0], ends=[1, 3])
    curve = patience_curve(sojourn.Trace([0, 0, 0], [1, 1, 1], starts=[2, 3, 5], abandoned=left))
    assert curve.still_waiting.tolist() == pytest.approx([4 / 5, 4 / 5 * 2 / 3])
    assert curve.mean_if_exponential == 7


def test_against_scipy_and_the_truth(log):
    curve = patience_curve(log)
    waits = stats.CensoredData(log.abandoned.ends - log.abandoned.arrivals, right=log.starts - log.arrivals)
    assert curve.still_waiting == pytest.approx(stats.ecdf(waits).sf.evaluate(curve.times))
    found = sojourn.describe(log).patience
    assert found["median"] == pytest.approx(2 * np.log(2), rel=0.1)
    assert found["mean_if_exponential"] == pytest.approx(2, rel=0.1)
    assert found["mean_wait_of_abandoned"] < 1  # This is why the censoring matters.


def test_the_day_as_it_was_is_repeated(log):
    for keys in ({}, {"patience": "observed"}):
        result = sojourn.replay(log, servers=2, abandoned="replay", within=0.5, seed=3, **keys)
        observed = result.details["observed"]
        assert (result.counts["reneged"], observed["jobs_that_differ"]) == (len(log.abandoned), 0)
        for name in ("p_loss", "service_level"):
            assert result.metrics[name].value == observed["metrics"][name]["value"]


@pytest.mark.parametrize("servers", [1, 3])
def test_a_what_if_comes_near_erlang_a(log, servers):
    result = sojourn.replay(log, servers=servers, abandoned="replay", patience="observed", seed=1)
    exact = sojourn.solve(MODEL.with_keys(servers=servers)).metrics["p_loss"].value
    assert result.metrics["p_loss"].value == pytest.approx(exact, abs=0.025)


def test_a_given_patience_is_only_for_the_others():
    trace = sojourn.Trace([0, 1], [10, 10], starts=[0, 10], abandoned=sojourn.Trace([2], ends=[52]))
    jobs = sojourn.replay(trace, abandoned="replay", patience=3, seed=1).jobs
    assert jobs["outcome"].to_list() == ["completed", "reneged", "completed"] and jobs["service"][2] == 10


def test_from_a_file(command, tmp_path):
    rows = ["09:00:00,0,100,answered", "09:00:10,30,,abandoned", "09:00:20,80,100,answered"]
    (tmp_path / "calls.csv").write_text("\n".join(["received,wait (s),talk (s),outcome", *rows]))
    path = str(tmp_path / "calls.csv")
    assert "Kaplan-Meier" in command("describe", path, "--all").out
    assert "--abandoned replay" in command("replay", path, "--within", "20s").err
    printed = command("replay", path, "--abandoned", "replay", "--out", "jobs.csv", "--all").out
    assert "3 arrived, 2 completed, 1 reneged" in printed and "1 of 3 jobs" in printed
    assert "not replayed" not in printed


@pytest.mark.parametrize("keys", [{"abandoned": "replay"}, {"patience": "observed"}])
def test_a_trace_in_which_nobody_left(keys):
    with pytest.raises(sojourn.SojournError, match="left without service"):
        sojourn.replay(sojourn.Trace([0], [1], starts=[0]), **keys)
