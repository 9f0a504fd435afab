"""Times and rates with units, in Python, in model files and in sweeps."""

from datetime import timedelta
from pathlib import Path

import pytest

import sojourn
from sojourn.experiments.sweeps.varying import varied_values


@pytest.mark.parametrize(
    ("with_units", "in_seconds"),
    [
        ({"arrival_rate": "120/h"}, {"arrival_rate": "1/30"}),
        ({"arrival_rate": "100/30min"}, {"arrival_rate": 100 / 1800}),
        ({"arrivals": "exp(rate=3/min)"}, {"arrivals": "exp(rate=0.05)"}),
        ({"arrivals": "uniform(1min, 0.1 h)"}, {"arrivals": "uniform(60, 360)"}),
        (
            {"arrivals": "poisson(0: 36/h, 8h: 6/min, period=1d)"},
            {"arrivals": "poisson(0: 0.01, 28800: 0.1, period=86400)"},
        ),
        (
            {"arrivals": "mmpp(rates=[6/min, 1/s], stays=[1h, 2min])"},
            {"arrivals": "mmpp(rates=[0.1, 1], stays=[3600, 120])"},
        ),
        ({"service": "discrete(1min: 0.5, 90s: 0.5)"}, {"service": "discrete(60: 0.5, 90: 0.5)"}),
        ({"service": "lognormal(mean=3min, cv=2)"}, {"service": "lognormal(mean=180, cv=2)"}),
        ({"deadline": timedelta(minutes=2)}, {"deadline": 120}),
        ({"deadline": "1.5h", "within": "500ms"}, {"deadline": 5400, "within": 0.5}),
    ],
)
def test_a_model_counts_seconds(with_units, in_seconds):
    assert sojourn.Source("jobs", **with_units) == sojourn.Source("jobs", **in_seconds)


@pytest.mark.parametrize(
    "keys", [{"arrival_rate": "5min"}, {"deadline": "5/min"}, {"service": "lognormal(mean=1, cv=2s)"}]
)
def test_a_unit_in_the_wrong_place_is_refused(keys):
    with pytest.raises(sojourn.SojournError, match="must be a number"):
        sojourn.Source("jobs", **keys)


def test_a_class_may_be_named_like_a_time():
    assert dict(sojourn.Station("desk", patience="24h: 2min").patience)["24h"].mean == 120


@pytest.mark.parametrize(("unit", "scale"), [("min", 1), ("s", 60)])
def test_a_replay_converts_to_the_unit_of_its_trace(unit, scale):
    trace = sojourn.Trace([0, 0, 0], [2 * scale, 2 * scale, 2 * scale], unit=unit)
    Path("desk.toml").write_text('[sources.calls]\nwithin = "2min"\n[stations.desk]\npatience = "3min"\n')
    results = [
        sojourn.replay(trace, patience="180s", within="2min"),
        sojourn.replay(trace, sojourn.load_model("desk.toml")),
        sojourn.replay(
            trace, sojourn.kendall("M/M/1", arrival_rate=1, patience="3min", within="120s"), service=2 * scale
        ),
        sojourn.sweep(trace, "patience=1min..3min:2min", within="2min").points[1].result,
    ]
    assert [(each.counts["reneged"], each.metrics["service_level"].value) for each in results] == [
        (1, 2 / 3)
    ] * 4


def test_ranges_with_units():
    assert varied_values("patience=30s..2min:45s")["patience"] == ["30s", "75s", "120s"]
    assert varied_values("wrap_up=1..3min")["wrap_up"] == ["1min", "2min", "3min"]


def test_the_length_of_a_run():
    model = sojourn.kendall("D/D/1", arrivals="1min", service="30s")
    result = sojourn.simulate(model, until="2h", warmup="10min")
    assert (result.counts["arrived"], result.details["run"]["warmup"]) == (120, 600)


def test_plain_numbers_beside_units_get_a_warning():
    mixed = sojourn.kendall("M/M/2", arrival_rate=0.3, service="exp(mean=3s)", within="20s")
    assert "arrivals are taken to be in seconds" in sojourn.solve(mixed).warnings[0]
    assert sojourn.solve(mixed.with_keys(arrival_rate="18/min")).warnings == []


def test_the_times_of_solve_and_step(command):
    model = ["M/M/1", "--arrival-rate", "1/min", "--service", "exp(mean=30s)"]
    for name, flag, *more in (("solve", "--at"), ("step", "--until", "--seed", "1")):
        assert command(name, *model, flag, "2min", *more).out == command(name, *model, flag, "120", *more).out
