"""What the charts draw, read back from the figures."""

import numpy as np
import pytest
from figures import drawn, points, words

import sojourn

AWKWARD = ["$x$", "_hidden", "<b>&", r"$\nonsense{$"]


def mm1(load=0.7, **keys):
    return sojourn.kendall("M/M/1", arrival_rate=load, service_rate=1, **keys)


@pytest.fixture(scope="module")
def run():
    result = sojourn.simulate(mm1(), jobs=30_000, seed=1, warmup=500)
    return result, sojourn.charts(result)


def test_a_long_run_has_the_charts_that_fit(run):
    assert list(run[1]) == ["queue", "waits", "tail", "running_mean", "states"]
    assert all(figure._repr_png_().startswith(b"\x89PNG") for figure in run[1].values())


def test_the_running_mean_ends_at_the_result_and_shows_the_cut(run):
    result, charts = run
    jobs, means = points(charts["running_mean"], "running-mean")
    assert (jobs[-1], means[-1]) == (30_000, pytest.approx(result.metrics["mean_wait"].value))
    assert jobs[0] > 500
    assert "warm-up" in words(charts["running_mean"])


def test_states_are_drawn_against_theory(run):
    result, charts = run
    numbers, exact = points(charts["states"], "exact")
    assert exact == pytest.approx(0.3 * 0.7**numbers)
    heights = [bar.get_height() for bar in charts["states"].axes[0].patches]
    assert heights == pytest.approx(result.number_in_system["time"][: len(heights)])
    for view in ("arrivals", "departures"):
        assert points(charts["states"], view)[1] == pytest.approx(
            result.number_in_system[view][: len(heights)]
        )


def test_arrivals_that_are_not_poisson_have_an_exact_curve_of_their_own(run):
    result = sojourn.simulate(sojourn.kendall("D/M/1", arrival_rate=0.8, service_rate=1), jobs=2000, seed=1)
    busy = 1.69273 / 2.69273  # from the mean wait of D/M/1
    numbers, exact = points(sojourn.charts(result)["states"], "exact-arrivals")
    assert exact == pytest.approx((1 - busy) * busy**numbers, rel=1e-4)
    assert not drawn(run[1]["states"], "exact-arrivals")


def test_the_exact_points_lie_on_the_exact_tail(run):
    times, shares = points(run[1]["tail"], "exact")
    assert len(times) == 5
    assert shares == pytest.approx(0.7 * np.exp(-0.3 * times))


def test_the_bars_of_the_waits_count_the_jobs():
    result = sojourn.replay("sample:help-desk", servers=3)
    charts, waits = sojourn.charts(result), result.jobs["wait"].to_numpy()
    bars = charts["waits"].axes[0].patches
    assert len(bars) > 10
    for bar in bars:
        within = (waits > bar.get_x()) & (waits <= bar.get_x() + bar.get_width())
        assert bar.get_height() == pytest.approx(within.mean())
    assert "05 Mar" in words(charts["queue"])
    assert points(charts["tail"], "observed")[0, 1] == np.percentile(waits, 90)


def test_four_jobs_are_drawn_exactly():
    charts = sojourn.charts(sojourn.replay("sample:four-jobs"))
    bars = drawn(charts["gantt"], "in service")[0].get_paths()
    assert [tuple(bar.get_extents().intervalx) for bar in bars] == [(1, 5), (5, 7), (7, 8), (9, 12)]
    steps = drawn(charts["queue"], "peaks")[0].get_data()
    assert steps.edges.tolist() == [1, 2, 3, 5, 7, 8, 9, 12]
    assert steps.values.tolist() == [1, 2, 3, 2, 1, 0, 1]
    assert points(charts["waits"], "waits").tolist() == [[0, 3, 4], [0.5, 0.25, 0.25]]


def test_names_stay_text():
    charts = sojourn.charts(sojourn.replay(sojourn.Trace([0, 1, 2, 3], [5] * 4, classes=AWKWARD)))
    for chart in ("tail", "classes"):
        assert set(AWKWARD) <= set(words(charts[chart]))
    assert {"$x$ 1", "_hidden 2"} <= set(words(charts["gantt"]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: sojourn.replay(sojourn.Trace([3], [0])),
        lambda: sojourn.replay(sojourn.Trace([1.7e9, 1.7e9 + 1e-6], [1e-5, 1e-5])),
        lambda: sojourn.simulate(mm1(1e-9), until=1, seed=1),
        lambda: sojourn.simulate(mm1(wake_at=500), jobs=300, seed=1),
        lambda: sojourn.simulate(sojourn.kendall("D/D/1", arrival_rate=1, service_rate=2), jobs=500),
        lambda: sojourn.solve(sojourn.kendall("M/M/inf", arrival_rate=1 / 3, service_rate=1 / 900)),
    ],
    ids=["no time", "far from 0", "no job", "none served", "no wait", "theory"],
)
def test_odd_results_are_drawn_without_warnings(make, recwarn):
    for figure in sojourn.charts(make()).values():
        assert words(figure)
    assert not recwarn.list


def test_charts_refuse_what_is_not_a_result():
    with pytest.raises(sojourn.SojournError, match="simulate, replay"):
        sojourn.charts(mm1())
