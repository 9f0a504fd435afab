"""`to_pandas` keeps every value, and gives each column the type that a user of pandas expects."""

import datetime
import sys

import pandas as pd
import polars as pl
import pytest

import sojourn

TRACE = sojourn.Trace([0, 1, 10], [3, 3, 3])


def test_a_result_has_a_row_for_each_metric_and_part():
    result = sojourn.solve(sojourn.load_model("example:pooled_or_separate"))
    table = sojourn.to_pandas(result)
    assert list(table) == ["class", "station", "metric", "value", "low", "high", "exact"]
    assert table["low"].dtype == float
    responses = table[table["metric"] == "mean_response"]
    assert responses.set_index("class")["value"]["one_line"] == pytest.approx(13 / 27)
    assert responses.set_index("station")["value"]["fast_server"] == pytest.approx(1 / 3)
    assert (responses["class"].isna() & responses["station"].isna()).sum() == 1
    one_station = sojourn.to_pandas(result.stations["left"]).set_index("metric")
    assert one_station.loc["utilization", "value"] == pytest.approx(2 / 3)


def test_intervals_and_warnings_are_kept():
    result = sojourn.simulate(sojourn.kendall("M/M/1", arrival_rate=0.99), jobs=500, seed=1, engine="python")
    table = sojourn.to_pandas(result)
    assert table.attrs["warnings"] == result.warnings != []
    row = table.set_index("metric").loc["mean_service"]
    figures = {name: value for name, value in vars(result.metrics["mean_service"]).items() if value}
    assert row.dropna().to_dict() == figures


def test_the_jobs_of_a_replay():
    table = sojourn.to_pandas(sojourn.replay(TRACE, capacity=1).jobs)
    assert table["outcome"].tolist() == ["completed", "rejected", "completed"]
    assert table["end"].isna().tolist() == table["server"].isna().tolist() == [False, True, False]
    assert pd.api.types.is_integer_dtype(table["server"])


def test_types_that_numpy_lacks():
    moment = datetime.datetime(2025, 7, 1, 9)
    table = sojourn.to_pandas(
        pl.DataFrame(
            {
                "id": [2**62 + 1, None],
                "kind": pl.Series(["a", None], dtype=pl.Enum(["b", "a"])),
                "at": pl.Series([moment, None]).dt.replace_time_zone("Europe/Paris"),
                "text": ["x", None],
            }
        )
    )
    assert table.iloc[0].tolist() == [2**62 + 1, "a", pd.Timestamp(moment, tz="Europe/Paris"), "x"]
    assert table.iloc[1].isna().all()
    assert list(table["kind"].cat.categories) == ["b", "a"] and table["at"][0].hour == 9


def test_periods():
    trace = sojourn.Trace([0, 1, 10], [3, 3, 3], starts=[0, 5, 10])
    table = sojourn.to_pandas(sojourn.replay(trace, by=10).periods)
    columns = ["start", "arrived", "mean_wait", "observed_mean_wait"]
    assert table[columns].to_numpy().tolist() == [[0, 2, 1, 2], [10, 1, 0, 0]]


def test_a_sweep_keeps_the_point_that_failed():
    table = sojourn.to_pandas(sojourn.sweep("M/M/m", {"servers": [1, 4]}, arrival_rate=2, method="solve"))
    assert table.loc[table["error"].notna(), "servers"].tolist() == [1]
    assert table.loc[table["metric"] == "utilization", "value"].tolist() == [0.5]


def test_a_sizing():
    table = sojourn.to_pandas(sojourn.size("M/M/m", "p_wait<=20%", arrival_rate=4)).set_index("tried")
    assert table.loc[[6, 7], "meets"].tolist() == [False, True]
    assert table.loc[7, "value"] == pytest.approx(0.135, abs=5e-4)  # Erlang C


def test_a_benchmark():
    found = sojourn.compare_event_lists("unsorted-list", sizes=10, engine="python", repeats=1)
    assert sojourn.to_pandas(found).set_index("list").loc["unsorted-list", "comparisons_per_op"] == 9


@pytest.mark.parametrize(("given", "advice"), [([], "by="), ({}, "not a dict"), ([1], "not a list")])
def test_other_things_are_refused(given, advice):
    with pytest.raises(sojourn.SojournError, match=advice):
        sojourn.to_pandas(given)


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(sojourn.SojournError, match="pip install pandas"):
        sojourn.to_pandas(sojourn.replay(TRACE))
