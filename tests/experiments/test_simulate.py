"""Intervals, warm-up, replications and precision, as `simulate` gives them."""

from pathlib import Path

import numpy as np
import pytest

import sojourn
from sojourn import SojournError, kendall, simulate
from sojourn.experiments.coverage import measure_coverage
from sojourn.experiments.running.plan import make_plan

MM1 = kendall("M/M/1", arrival_rate=0.5)
MEANS = ("mean_wait", "mean_response", "mean_service", "mean_in_system", "mean_in_queue", "mean_busy_period")
MEANS += ("utilization", "throughput", "p_wait", "p_loss", "p_empty")
EXAMPLES = Path(__file__).parents[2] / "examples"


def has_intervals(figures):
    return any(each.high is not None for each in figures.metrics.values())


def is_near(metric, exact):
    """Within twice the interval's width, which a reliable interval is but once in millions of runs."""
    return metric.low <= metric.value <= metric.high and abs(metric.value - exact) <= 2 * (
        metric.high - metric.low
    )


def test_every_mean_has_an_interval_and_its_exact_value():
    result = simulate(MM1, jobs=20_000, seed=1)
    assert result.warnings == []
    assert result.metrics["mean_wait"].exact == pytest.approx(1)
    assert all(is_near(result.metrics[name], result.metrics[name].exact) for name in MEANS)
    assert result.metrics["wait_p90"].high is None
    assert result.number_in_system["exact"][:2] == pytest.approx([0.5, 0.25])


def test_coverage():
    """A quick form of `sojourn coverage`. Of 100 correct intervals, 86 or fewer cover once in 2,000 times."""
    (row,) = measure_coverage({"M/M/1": MM1}, 100, make_plan(seed=1, jobs=4000), workers=1)
    assert row.covered > 86 and row.withheld <= 2 and row.half_width < 0.6
    assert row.covered + row.too_low + row.too_high + row.withheld == 100


def test_classes_and_stations_have_them_too(tmp_path):
    (tmp_path / "two.toml").write_text(
        '[sources.a]\narrivals = "exp(rate=0.2)"\npriority = 1\n[sources.b]\narrivals = "exp(rate=0.3)"\n'
        'priority = 2\n[stations.s]\nservice = "exp(mean=1)"\ndiscipline = "priority"\n'
    )
    classes = simulate(sojourn.load_model(tmp_path / "two.toml"), jobs=10_000, seed=1).classes
    for name, exact in (("a", 0.5 / 0.8), ("b", 0.5 / 0.8 / 0.5)):  # Cobham's formula
        assert classes[name].metrics["mean_wait"].exact == pytest.approx(exact)
        assert is_near(classes[name].metrics["mean_wait"], exact)
    network = simulate(sojourn.load_model(EXAMPLES / "central_server.toml"), jobs=100, seed=1)
    assert all(each.metrics["utilization"].exact for each in network.stations.values())
    clinic = simulate(sojourn.load_model(EXAMPLES / "clinic.toml"), jobs=5000, seed=1)
    assert all(map(has_intervals, clinic.stations.values()))


def test_a_warmup_of_0_measures_every_job():
    result = simulate(MM1, jobs=3000, seed=1, warmup=0)
    assert result.metrics["mean_wait"].value == pytest.approx(result.jobs["wait"].mean(), rel=1e-12)
    assert result.metrics["throughput"].value == pytest.approx(3000 / result.jobs["end"].max())


@pytest.mark.parametrize("warmup", [None, 700])
def test_the_warmup_and_the_drain_are_left_out(warmup):
    result = simulate(MM1, jobs=3000, seed=1, warmup=warmup)
    jobs, cut = result.jobs, result.details["run"]["warmup"]
    measured = jobs.filter(jobs["end"].is_between(jobs["arrival"][cut - 1], jobs["arrival"][-1]))
    assert cut == (warmup or cut) > 0 and result.counts["completed"] == 3000
    assert result.metrics["mean_wait"].value == pytest.approx(measured["wait"].mean(), rel=1e-12)


@pytest.mark.parametrize("replications", [1, 3])
def test_a_slow_start_is_found(replications):
    """The number present is 300 (1 - exp(-n / 300)) after n arrivals."""
    model = kendall("M/M/inf", arrival_rate="1/3", service_rate="1/900")
    result = simulate(model, jobs=30_000, seed=1, replications=replications, engine="python", workers=1)
    assert 900 <= result.details["run"]["warmup"] <= 15_000
    assert is_near(result.metrics["mean_in_system"], 300)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (MM1, {"jobs": 1}),
        (MM1, {"jobs": 200}),
        (kendall("M/M/1/3", arrival_rate=100), {"jobs": 3000}),
        (kendall("M/M/1/3", arrival_rate=100), {"jobs": 1500, "replications": 2}),
        (kendall("M/M/1/5", arrival_rate=1e90, service_rate=1e-90), {"jobs": 1000}),
        (MM1, {"until": 1e-3}),
        (MM1, {"jobs": 20, "replications": 5}),
        (kendall("M/M/1", arrival_rate=0.99), {"jobs": 20_000}),
        (kendall("M/M/1", arrival_rate=0.99), {"jobs": 2000, "replications": 5}),
        (kendall("M/M/inf", arrival_rate=1, service_rate=1e-3), {"jobs": 3000}),
        (kendall("D/D/1/1000", arrival_rate=1.1), {"jobs": 3000}),
    ],
)
def test_a_short_run_says_so(model, settings):
    result = simulate(model, seed=1, **settings)
    assert not has_intervals(result) and "too short" in result.warnings[0]


def test_no_short_run_passes_for_a_calm_one():
    model = kendall("M/M/1", arrival_rate=0.9)
    assert not any(has_intervals(simulate(model, jobs=2000, seed=seed)) for seed in range(30))


@pytest.mark.parametrize("load", [1, 1.2])
@pytest.mark.parametrize("replications", [1, 3])
def test_no_steady_state(load, replications):
    result = simulate(kendall("M/M/1", arrival_rate=load), jobs=2000, seed=1, replications=replications)
    assert not has_intervals(result) and result.metrics["mean_wait"].exact is None
    assert ["no steady state" in each for each in result.warnings] == [True]


def test_a_day_with_a_schedule_has_intervals_only_from_replications():
    day = kendall("M(t)/M/inf", arrivals="poisson(0: 20, 8: 5, period=24)")
    single = simulate(day, until=24, seed=1)
    assert not has_intervals(single) and "replications=" in single.warnings[0]
    days = simulate(day, until=24, seed=1, replications=20)
    assert days.warnings == [] and days.details["run"]["warmup"] == 0
    assert is_near(days.metrics["throughput"], (8 * 20 + 16 * 5 - 5) / 24)  # 5 are still there at the end


def test_a_tail_too_heavy_for_an_interval():
    result = simulate(
        kendall("M/G/1", arrival_rate=0.3, service="pareto(shape=2.5, mean=1)"), jobs=9000, seed=1
    )
    assert result.metrics["mean_wait"].high is None and "heavy" in result.warnings[0]
    assert is_near(result.metrics["utilization"], 0.3)


@pytest.mark.parametrize("replications", [1, 3])
def test_what_was_never_seen_gets_a_bound(replications):
    result = simulate(kendall("M/M/12/30", arrival_rate=1), jobs=5000, seed=1, replications=replications)
    for name in ("p_loss", "p_wait"):
        metric = result.metrics[name]
        assert metric.value == metric.low == 0 and 3 / 5000 / replications < metric.high < 0.01
    assert result.metrics["mean_wait"].high is None


def test_what_cannot_happen_gets_none():
    assert simulate(MM1, jobs=2000, seed=1).metrics["p_loss"].high == 0
    loss_system = simulate(kendall("M/M/2/2", arrival_rate=1), jobs=2000, seed=1)
    assert loss_system.metrics["p_wait"].high == loss_system.metrics["mean_wait"].high == 0


@pytest.mark.parametrize(
    ("notation", "rate", "utilization"), [("D/D/1", 1, 1), ("D/D/1", 0.3, 0.3), ("D/D/3", 2.5, 5 / 6)]
)
def test_a_deterministic_model(notation, rate, utilization):
    result = simulate(kendall(notation, arrival_rate=rate), jobs=2000, seed=1)
    assert result.warnings == []
    assert result.metrics["mean_wait"].high == result.metrics["p_wait"].high == 0
    metric = result.metrics["utilization"]
    assert metric.low <= utilization <= metric.high < metric.low + 1e-8


def test_replicating_nothing_random_makes_one_run():
    result = simulate(kendall("D/D/1", arrival_rate=0.5), jobs=1000, replications=5)
    assert result.counts["arrived"] == 1000 and "Nothing here is random" in result.warnings[0]


def test_replications_give_percentiles_intervals():
    result = simulate(MM1, jobs=4000, replications=8, seed=1)
    assert result.counts["arrived"] == 32_000 and result.warnings == []
    assert is_near(result.metrics["wait_p90"], 2 * np.log(5))
    assert is_near(result.metrics["sd_response"], 2)
    with pytest.raises(SojournError, match="single run"):
        _ = result.jobs


def test_a_percentile_on_an_atom_is_within_its_interval():
    model = kendall("M/G/inf", arrival_rate=1, service="discrete(1: 0.2, 3.3: 0.6, 7: 0.2)")
    median = simulate(model, jobs=2000, replications=3, seed=1).metrics["response_p50"]
    assert median.low <= 3.3 <= median.high


def test_nearby_seeds_share_no_replication():
    seeds = [make_plan(seed=seed).replication(number).seed for seed in range(20) for number in range(20)]
    assert len(set(seeds)) == 400


def test_a_random_replay_has_intervals_when_replicated():
    trace = sojourn.read_trace("sample:bursty")
    assert not has_intervals(sojourn.replay(trace, shuffle=True, seed=1))
    result = sojourn.replay(trace, shuffle=True, seed=1, replications=4)
    singles = [
        sojourn.replay(trace, shuffle=True, seed=make_plan(seed=1).replication(n).seed) for n in range(4)
    ]
    for name in ("mean_wait", "wait_p90"):
        values = [each.metrics[name].value for each in singles]
        assert result.metrics[name].value == pytest.approx(np.mean(values))
        assert result.metrics[name].low == pytest.approx(
            np.mean(values) - 3.182446 * np.std(values, ddof=1) / 2
        )
    plain = sojourn.replay(trace, replications=4)
    assert not has_intervals(plain) and "Nothing here is random" in plain.warnings[-1]


@pytest.mark.parametrize("settings", [{"jobs": 3000}, {"until": 5000}, {"jobs": 2000, "replications": 3}])
def test_the_engine_and_the_event_list_change_nothing(settings):
    first, *others = (
        simulate(MM1, seed=1, engine=engine, event_list=event_list, **settings)
        for engine, event_list in (("lindley", "heap"), ("python", "heap"), ("python", "calendar"))
    )
    for other in others:
        assert other.details == first.details
        for name, metric in first.metrics.items():
            figures = {key: value for key, value in vars(metric).items() if value is not None}
            assert {key: vars(other.metrics[name])[key] for key in figures} == pytest.approx(figures, 1e-9)


@pytest.mark.parametrize("replications", [1, 3])
def test_precision(replications):
    result = simulate(MM1, jobs=100, precision="5%", seed=1, replications=replications)
    wait, run = result.metrics["mean_wait"], result.details["run"]
    assert 0.95 * wait.value <= wait.low and wait.high <= 1.05 * wait.value and result.warnings == []
    assert simulate(MM1, jobs=run["jobs"], replications=run["replications"], seed=1).metrics == result.metrics


def test_precision_adds_replications_to_a_run_from_time_0():
    result = simulate(
        MM1, until=20, warmup=0, replications=5, precision="mean_service=10%", seed=1, workers=1
    )
    run, service = result.details["run"], result.metrics["mean_service"]
    assert run["until"] == 20 and run["replications"] > 5 and service.high <= 1.1 * service.value


def test_precision_of_a_loss_system_is_that_of_its_loss():
    result = simulate(kendall("M/M/1/1", arrival_rate=1), jobs=1000, precision=0.04, seed=1)
    assert result.details["run"]["precision"]["metric"] == "p_loss"
    assert result.metrics["p_loss"].high <= 1.04 * result.metrics["p_loss"].value


def test_precision_stops_at_its_cap_or_where_it_is_hopeless():
    capped = simulate(MM1, jobs=1000, precision="0.01%", max_jobs=20_000, seed=1)
    assert capped.counts["arrived"] == 20_000 and "not reached within the cap of 20,000" in capped.warnings[0]
    unstable = simulate(kendall("M/M/1", arrival_rate=2), jobs=1000, precision="1%", seed=1)
    assert unstable.counts["arrived"] == 1000 and "not reached" in unstable.warnings[-1]


def test_a_result_records_what_repeats_it():
    record = simulate(MM1, jobs=1000).to_dict()
    assert record["version"] == sojourn.__version__ and record["model"] == MM1.to_dict()
    assert simulate(MM1, jobs=record["run"]["jobs"], seed=record["seed"]).to_dict() == record


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        *(
            ({"jobs": each}, "jobs=")
            for each in (0, -1, 1.5, float("nan"), float("inf"), True, "many", 10**400)
        ),
        *(({"until": each}, "until=") for each in (0, -1, float("inf"), [])),
        *(({"warmup": each}, "warmup=") for each in (-1, 0.5, 200_000, "10%")),
        *(({"precision": each}, "precision=") for each in (0, 1, "100%", "-1%", "%", "tight")),
        *(({"replications": each}, "replications=") for each in (0, 2.5, 10**6)),
        ({"jobs": 5, "until": 5}, "not both"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers="),
        ({"executor": 4}, "executor"),
        ({"max_jobs": 10}, "precision="),
        ({"precision": "wait_p90=1%"}, "replications="),
        ({"precision": "mean_wiat=1%"}, "mean_wait"),
        ({"engine": "fast"}, "Unknown engine"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(SojournError, match=message):
        simulate(MM1, **settings)


def test_notation_is_not_a_model():
    with pytest.raises(SojournError, match="kendall"):
        simulate("M/M/1")


@pytest.mark.parametrize("replications", [1, 2])
@pytest.mark.parametrize(
    "keys",
    [
        {"arrival_rate": 0.5, "service": "discrete(1: 0.99999, 2000: 0.00001)"},
        {"arrival_rate": 0.5, "service": "lognormal(mean=1, cv=5)"},
        {"arrival_rate": 0.3, "service": "exp(mean=1)", "breakdown": "exp(mean=1e6)", "repair": "const(1e4)"},
        {"arrivals": "mmpp(rates=[0.3, 2], stays=[1e6, 1e4])", "service": "exp(mean=1)"},
    ],
)
def test_a_run_that_cannot_have_met_what_decides_the_wait_has_no_interval(keys, replications):
    model = kendall("G/G/1", **{"arrivals": "exp(rate=1)"} | keys)
    result = simulate(model, jobs=3000, seed=1, replications=replications, engine="python")
    assert not has_intervals(result) and "rare large jobs, surges or breakdowns" in result.warnings[0]


def test_spare_servers_make_a_large_job_harmless():
    model = kendall("M/G/6", arrival_rate=3, service="pareto(shape=3.5, mean=1)")
    result = simulate(model, jobs=5000, seed=1, engine="python")
    assert result.warnings == [] and result.metrics["mean_wait"].high > 0


def test_heavy_gaps_leave_the_means_over_time_without_an_interval():
    result = simulate(kendall("G/M/1", arrivals="pareto(shape=1.3, mean=9)"), jobs=5000, seed=1)
    assert result.metrics["utilization"].high is None and "gap between arrivals" in result.warnings[0]
    assert is_near(result.metrics["mean_wait"], result.metrics["mean_wait"].exact)


@pytest.mark.parametrize("length", [{"jobs": 2000}, {"until": 2000}])
def test_a_given_warmup_that_is_too_short_gives_no_interval(length):
    result = simulate(kendall("M/M/1", arrival_rate=0.999), **length, warmup=500, replications=4, seed=1)
    assert not has_intervals(result) and "warm-up is too short" in result.warnings[0]
    assert has_intervals(simulate(MM1, **length, warmup=500, replications=4, seed=1))


def test_no_precision_is_sought_for_a_figure_that_the_model_lacks():
    result = simulate(MM1, jobs=1000, seed=1, precision="p_late=5%")
    assert result.counts["arrived"] == 1000 and "was not reached" in result.warnings[-1]
