"""The figures of each period, against a plain reference, hand-worked cases and Erlang's formula."""

import json
import math

import numpy as np
import pytest
from plain_shifts import figures, random_jobs, repeating, served

import sojourn
from sojourn.theory import erlang_c

VARIANTS = [
    {},
    {"patience": 6},
    {"wrap_up": 2},
    {"shift_end": "pause"},
    {"shift_end": "requeue", "patience": 6},
    {"shift_end": "requeue", "wrap_up": 1},
    {"shift_end": "pause", "wrap_up": 3},
]


@pytest.mark.parametrize("keys", VARIANTS, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_against_a_plain_reference(seed, keys):
    arrivals, sizes = random_jobs(seed)
    on_duty, staffing = repeating([3, 1, 0, 4, 2], 6)
    jobs, busy, present = served(arrivals, sizes, on_duty, **keys, until=400)
    trace = sojourn.Trace(arrivals, sizes)
    result = sojourn.replay(trace, staffing=staffing, within=2, by=10, engine="python", **keys)

    assert result.jobs["start"].to_list() == [job["start"] for job in jobs]
    assert result.jobs["end"].to_list() == [job["end"] for job in jobs]
    for name, value in figures(jobs, sizes, 2).items():
        assert result.metrics[name].value == pytest.approx(value)
    last = max(job["end"] or job["arrival"] + 6 for job in jobs)
    whole = range(arrivals[0], last)
    assert result.metrics["utilization"].value == pytest.approx(
        sum(busy[t] for t in whole) / sum(present[t] for t in whole)
    )
    waiting = sum(
        (job["end"] or job["arrival"] + 6) - job["arrival"] - bool(job["end"]) * sizes[job["number"]]
        for job in jobs
    )
    assert result.metrics["mean_in_queue"].value == pytest.approx(waiting / len(whole))

    assert [each.start for each in result.periods] == [0, 10, 20]
    cycles_with_jobs = {arrival // 30 for arrival in arrivals}
    for number, period in enumerate(result.periods):
        own = [job for job in jobs if job["arrival"] % 30 // 10 == number]
        times = [t for t in whole if t % 30 // 10 == number and t // 30 in cycles_with_jobs]
        assert (period.counts["arrived"], period.counts["reneged"]) == (
            len(own),
            sum(job["lost"] for job in own),
        )
        assert period.servers == pytest.approx(np.mean([on_duty(t) for t in times]))
        expected = figures(own, sizes, 2) | {
            "utilization": sum(busy[t] for t in times) / sum(present[t] for t in times)
        }
        assert {name: period.metrics[name].value for name in expected} == pytest.approx(expected)


@pytest.fixture(scope="module")
def desk():
    return sojourn.read_trace("sample:help-desk")


def test_hours_of_the_help_desk_against_its_own_table(desk):
    result = sojourn.replay(desk, servers=3, within="20s", by="1h")
    hours = (8 * 3600 + 37 + desk.arrivals) // 3600 % 24
    waits = desk.starts - desk.arrivals
    assert [each.start for each in result.periods] == [3600 * hour for hour in range(24)]
    for hour, period in enumerate(result.periods):
        own = waits[hours == hour]
        for side in (period, period.observed):  # The desk had three agents.
            assert side.counts["arrived"] == len(own)
            assert side.metrics["mean_wait"].value == (pytest.approx(own.mean()) if len(own) else None)
            assert side.metrics["service_level"].value == (
                pytest.approx(np.mean(own <= 20)) if len(own) else None
            )
    # The weekend is left out, so ten days of three agents share the work.
    work = sum(each.metrics["utilization"].value * 3 * 10 * 3600 for each in result.periods[9:16])
    clock = 8 * 3600 + 37 + desk.starts
    inside = np.clip(clock % 86400 + desk.services, 9 * 3600, 16 * 3600) - np.clip(
        clock % 86400, 9 * 3600, 16 * 3600
    )
    assert work == pytest.approx(inside.sum())
    assert "No job arrived from 00:00 to 08:00" in str(result)


def test_the_week_starts_on_monday_and_none_does_not_repeat():
    calls = {"received": ["2025-03-05 09:30", "2025-03-09 23:59", "2025-03-12 09:00"], "talk (s)": [5, 5, 5]}
    trace = sojourn.read_trace(calls, columns={"service": "talk (s)"})

    def used(**keys):
        periods = sojourn.replay(trace, **keys).periods
        return len(periods), [
            (each.label, each.start / 3600, each.counts["arrived"])
            for each in periods
            if each.counts["arrived"]
        ]

    assert used(by="1h", cycle="week") == (168, [("Wed 09:00", 57, 2), ("Sun 23:00", 167, 1)])
    assert used(by="6h") == (4, [("06:00", 6, 2), ("18:00", 18, 1)])
    days = [("2025-03-05 00:00", 0, 1), ("2025-03-09 00:00", 96, 1), ("2025-03-12 00:00", 168, 1)]
    assert used(by="1d", cycle="none") == (8, days)


def test_periods_follow_a_change_of_the_clocks():
    calls = {"received": ["2025-03-29 09:10", "2025-03-31 09:10", "2025-10-27 09:10"], "service (s)": [5] * 3}
    periods = sojourn.replay(sojourn.read_trace(calls, timezone="Europe/Warsaw"), by="30min").periods
    assert {each.label: each.counts["arrived"] for each in periods if each.counts["arrived"]} == {"09:00": 3}


def test_a_decimal_on_an_edge_belongs_to_the_later_period():
    periods = sojourn.replay(sojourn.Trace([0, 0.3, 0.6, 0.7], [0.01] * 4), by=0.1).periods
    assert [each.counts["arrived"] for each in periods] == [1, 0, 0, 1, 0, 0, 1, 1]


def test_a_job_is_followed_through_a_network():
    stations = [sojourn.Station("a", to="b"), sojourn.Station("b", service=5)]
    model = sojourn.Model(sources=[sojourn.Source("jobs", to="a")], stations=stations)
    result = sojourn.replay(sojourn.Trace([0, 1, 20], [2, 2, 2]), model, by=10, within=0.5)
    first = result.periods[0]
    # The second job waits 1 at a, and 3 at b.
    assert (first.metrics["mean_wait"].value, first.metrics["service_level"].value, first.servers) == (
        2,
        0.5,
        None,
    )


def test_long_periods_of_a_model_approach_erlang_c():
    model = sojourn.kendall("G/M/3", arrivals="poisson(0: 1, 500: 2, period=1000)")
    result = sojourn.simulate(model, until=4000, replications=8, seed=1, within=0.5, by=500, workers=1)
    assert result.details["cycle"]["length"] == 1000
    assert sum(each.counts["arrived"] for each in result.periods) == result.counts["arrived"]
    for load, period in zip((1, 2), result.periods, strict=True):
        level = period.metrics["service_level"]
        exact = 1 - erlang_c(3, load) * math.exp(-(3 - load) * 0.5)
        assert abs(level.value - exact) < level.high - level.low < 0.1
        assert period.metrics["utilization"].value == pytest.approx(load / 3, abs=0.02)


def test_utilization_in_open_hours(desk):
    result = sojourn.replay(desk, servers=4)
    assert result.metrics["utilization"].value == pytest.approx(0.154, abs=1e-3)
    # It is open from 08:00 to 17:00 on ten days.
    hours = result.details["open_hours"]
    assert hours["utilization"] == pytest.approx(desk.services.sum() / (4 * 90 * 3600), rel=2e-3)
    assert "open hours it is 46.7%" in result.full_text()
    # One server gets four times that share, which is more than it can do while the desk is open.
    assert "the work is 187% of what the servers can do" in sojourn.replay(desk).full_text()
    assert "open_hours" not in sojourn.replay(desk, staffing="Mon-Fri 08:00=4,17:00=0").details


def test_a_wrap_up_after_the_last_job_ends_before_the_run_does():
    """The only job is served from 60 to 61, and its wrap-up takes about 1."""
    model = sojourn.kendall("D/D/1", arrivals=60, service=1, wrap_up="uniform(0.999, 1.001)")
    result = sojourn.simulate(model, until=100, warmup=0, by=100, seed=1, engine="python")
    assert result.periods[0].metrics["utilization"].value == pytest.approx(0.02, abs=1e-4)


def test_json(command):
    printed = json.loads(command("replay", "sample:help-desk", "--servers", "4", "--by", "12h", "--json").out)
    assert [(each["start"], each["label"], each["servers"]) for each in printed["periods"]] == [
        (0, "00:00", 4),
        (43200, "12:00", 4),
    ]
    assert sum(each["counts"]["arrived"] for each in printed["periods"]) == 1738
    assert printed["periods"][0]["observed"]["metrics"]["mean_wait"]["value"] > 200


def test_a_cycle_longer_than_the_trace():
    result = sojourn.replay(sojourn.Trace([0, 15], [1, 1]), by=10, cycle=50)
    assert "longer than the trace" in result.warnings[0] and "3 of its 5 periods" in result.warnings[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"by": 7, "cycle": 10}, "do not fill a cycle of 10"),
        ({"cycle": 10}, "needs the length of its periods"),
        ({"by": "1h"}, "unit of time is not known"),
        ({"by": 1, "cycle": "day"}, "unit of time is not known"),
        ({"by": 1, "cycle": "month"}, "day, week, none"),
        ({"by": 0}, "above 0"),
        ({"by": 1e-9}, "over 100,000 periods"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        sojourn.replay(sojourn.Trace([0, 15], [1, 1]), **keys)


def test_no_observed_service_level_if_many_starts_are_not_known():
    trace = sojourn.Trace([0, 1, 2], [1, 1, 1], starts=[0, np.nan, 2], ends=[1, 2, 3])
    result = sojourn.replay(trace, within=1, by=10)
    assert "service_level" not in result.details["observed"]["metrics"]
    assert "service_level" not in result.periods[0].observed.metrics
