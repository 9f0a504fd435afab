"""Each demonstration runs, saves its chart, and finds what the theory says, by formulas written out here."""

import ast
import runpy
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import sojourn

FOLDER = Path(__file__).resolve().parents[2] / "examples" / "demonstrations"


@pytest.fixture
def found(request, tmp_path, monkeypatch, capsys):
    """The variables of the script that the test is named after."""
    name = request.node.name.removeprefix("test_")
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    variables = runpy.run_path(str(FOLDER / f"{name}.py"))
    plt.close("all")
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    printed = capsys.readouterr().out.splitlines()
    assert printed[-1].endswith(".")
    assert max(map(len, printed)) <= 80
    return variables


def assert_agrees(metric, exact):
    """Within twice the 95% interval, about four standard errors."""
    assert metric.exact is None or metric.exact == pytest.approx(exact, rel=1e-5)
    assert abs(metric.value - exact) <= metric.high - metric.low < exact / 2


def test_all_ten_are_tested_and_use_only_public_names():
    scripts = sorted(FOLDER.glob("*.py"))
    assert len(scripts) == 10
    for script in scripts:
        assert f"test_{script.stem}" in globals()
        for node in ast.walk(ast.parse(script.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.ImportFrom) and node.module.startswith("sojourn"))
            if isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_")
                assert getattr(node.value, "id", None) != "sojourn" or node.attr in sojourn.__all__


def test_delay_against_load(found):
    for load, wait in zip(found["loads"], found["waits"], strict=True):
        assert_agrees(wait, load / (1 - load))


def test_pooling(found):
    separate, shared, fast = found["results"].values()
    for metrics, exact in ((separate, 1), (shared, 13 / 27), (fast, 1 / 3)):
        assert_agrees(metrics["mean_response"], exact)
    assert shared["mean_wait"].value < fast["mean_wait"].value < separate["mean_wait"].value


def test_service_variability(found):
    for variance, wait in zip(found["variances"], found["waits"], strict=True):
        assert_agrees(wait, 0.8 * (1 + variance) / (2 * (1 - 0.8)))


def test_disciplines(found):
    results = found["results"]
    # Averaged over the size x of a job, with the load and second moment of the jobs smaller than it.
    rate, step = 0.6, 1e-4
    x = np.arange(step / 2, 40, step)
    chance = np.exp(-x) * step
    free = 1 - rate * (1 - np.exp(-x) * (1 + x))
    squares = 2 - np.exp(-x) * (x**2 + 2 * x + 2)
    shortest_first = chance @ (rate / free**2)
    until_start = rate * (squares + x**2 * np.exp(-x)) / (2 * free**2)
    shortest_remaining = chance @ (until_start + np.cumsum(step / free) - step / free / 2 - x)
    exact = dict.fromkeys(("fifo", "random", "lifo"), 1.5) | {
        "sjf": shortest_first,
        "srpt": shortest_remaining,
    }
    for name, wait in exact.items():
        assert_agrees(results[name]["mean_wait"], wait)
    spread = {name: metrics["sd_wait"].value for name, metrics in results.items()}
    assert spread["fifo"] < spread["random"] < spread["lifo"] == max(spread.values())


def test_pasta(found):
    seen = found["seen"]
    for views in seen.values():
        assert views["time"][0] == pytest.approx(0.4, abs=0.01)
    assert seen["Poisson"]["arrivals"][:7] == pytest.approx(0.4 * 0.6 ** np.arange(7), abs=0.005)
    busy = 0.5  # the share of arrivals to D/M/1 that find it busy is a fixed point
    for _ in range(100):
        busy = np.exp(-(1 - busy) / 0.6)
    assert seen["regular"]["arrivals"][0] == pytest.approx(1 - busy, abs=0.005)
    assert seen["bursty"]["arrivals"][0] < 0.2


def test_burke(found):
    from scipy import stats

    markovian, constant = found["gaps"].values()
    assert stats.kstest(markovian, "expon", args=(0, 1 / 0.7)).pvalue > 0.001
    assert abs(np.corrcoef(markovian[:-1], markovian[1:])[0, 1]) < 4 / len(markovian) ** 0.5
    # A departure that leaves the server busy, as 70% do, is followed by another exactly 1 later.
    assert np.mean(np.isclose(constant, 1)) == pytest.approx(0.7, abs=0.01)


def test_splitting_and_merging(found):
    assert found["splits"]["at random"].std() == pytest.approx(1, abs=0.035)
    assert found["splits"]["in turn"].std() == pytest.approx(3**-0.5, abs=0.02)
    one, few, many = (gaps.std() for gaps in found["merges"].values())
    assert one == pytest.approx(12**-0.5, abs=0.005)
    assert one < few < many
    # Short gaps are those between 30 points scattered on a circle, whose cv is known.
    assert many == pytest.approx((29 / 31) ** 0.5, abs=0.025)


def test_bus_stop(found):
    for wait, exact in zip(found["waits"], [5, 6.25, 10, 16.25], strict=True):
        assert_agrees(wait, exact)


def test_correlated_arrivals(found):
    ordered, shuffled = found["runs"].values()
    gaps = [np.sort(np.diff(each.jobs["arrival"].to_numpy())) for each in (ordered, shuffled)]
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-9)
    assert ordered.jobs["service"].equals(shuffled.jobs["service"])
    assert ordered.metrics["mean_wait"].value > 2 * shuffled.metrics["mean_wait"].value


def test_retries(found):
    results = list(found["results"].values())
    assert_agrees(results[0]["p_loss"], 0.15 * 0.85**3 / (1 - 0.85**4))
    losses, tails = ([each[name].value for each in results] for name in ("p_loss", "response_p99"))
    assert losses == sorted(losses, reverse=True)
    assert losses[-1] == 0
    assert tails == sorted(tails)
    assert results[-1]["utilization"].value == pytest.approx(
        0.85, abs=0.025
    )  # all the work is done in the end
