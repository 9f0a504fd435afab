"""A sweep's charts, read back from the figures."""

from pathlib import Path

import numpy as np
import pytest
from figures import drawn, points, words

import sojourn

MM1 = sojourn.kendall("M/M/1", arrival_rate=0.5, service_rate=1)


@pytest.fixture(scope="module")
def loads():
    sweep = sojourn.sweep(MM1, {"arrival_rate": [0.6, 0.2, 1.2, 0.4]}, jobs=5000, seed=1, workers=1)
    return sweep, sojourn.charts(sweep)


def test_points_and_intervals_are_the_sweeps(loads):
    sweep, charts = loads
    rows = sweep.table.filter(metric="mean_wait").sort("arrival_rate")[:3]
    assert points(charts["mean_wait"], "values")[:, :3].tolist() == [[0.2, 0.4, 0.6], rows["value"].to_list()]
    bars = drawn(charts["mean_wait"], "intervals")[0].get_segments()
    assert [tuple(bar[:, 1]) for bar in bars] == rows["low", "high"].rows()


def test_the_exact_curve_is_smooth_and_stops_at_a_load_of_one(loads):
    rates, waits = points(loads[1]["mean_wait"], "exact")
    stable = rates < 1
    assert stable.sum() > 40
    assert waits[stable] == pytest.approx(rates[stable] / (1 - rates[stable]))
    assert np.isnan(waits[~stable]).all()


def test_an_unstable_point_is_marked_and_does_not_set_the_scale(loads):
    chart = loads[1]["mean_wait"]
    assert points(chart, "unstable")[0].tolist() == [1.2]
    assert chart.axes[0].get_ylim()[1] < 5
    assert "no steady state" in words(chart)


def test_differences_are_drawn_from_the_baseline(loads):
    sweep, charts = loads
    changes = [sweep.points[index].differences["mean_wait"].value for index in (1, 3)]
    assert points(charts["differences"], "values")[1, :3].tolist() == [*changes, 0]


def test_whole_numbers_have_no_curve_between_them_and_a_second_key_gives_lines():
    sweep = sojourn.sweep(MM1, {"capacity": "1..4", "arrival_rate": [0.5, 2]}, method="solve", workers=1)
    chart = sojourn.charts(sweep, ["p_loss"])["p_loss"]
    for index, load in enumerate((0.5, 2)):
        room, losses = points(chart, "exact", index)
        assert room.tolist() == [1, 2, 3, 4]
        assert losses == pytest.approx((1 - load) * load**room / (1 - load ** (room + 1)))
    assert {"arrival_rate 0.5", "arrival_rate 2"} <= set(words(chart))


def test_names_are_listed_and_a_failed_point_is_a_gap():
    sweep = sojourn.sweep("sample:four-jobs", {"discipline": ["fifo", "$x$", "srpt"]}, workers=1)
    chart = sojourn.charts(sweep)["mean_wait"]
    np.testing.assert_array_equal(points(chart, "values"), [[1.75, np.nan, 1], [0, 1, 2]])
    assert {"fifo", "$x$", "srpt"} <= set(words(chart))


def test_an_unknown_metric_is_refused(loads):
    with pytest.raises(sojourn.SojournError, match="Did you mean 'mean_wait'"):
        sojourn.charts(loads[0], ["mean_wiat"])


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_plot_writes_the_format_that_is_named(suffix, start, command):
    command(
        "replay",
        "sample:four-jobs",
        "--vary",
        "servers=1,2",
        "--metric",
        "mean_wait",
        "--plot",
        f"chart.{suffix}",
    )
    assert Path(f"chart.{suffix}").read_bytes().startswith(start)
