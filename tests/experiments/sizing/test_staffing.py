"""Staffing plans, against brute force, the event routines and Erlang's formulas."""

import itertools
import json
import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from plain_shifts import figures, random_jobs, repeating, served

import sojourn
from sojourn.experiments.periods.jobs import simulated_jobs
from sojourn.experiments.periods.results import grid_for
from sojourn.experiments.running.plan import make_plan
from sojourn.experiments.sizing.staffing.judge import runs_with
from sojourn.experiments.sizing.staffing.recursion import Recursion
from sojourn.experiments.sizing.staffing.text import plan_text
from sojourn.experiments.sweeps.scenarios import scenario_of
from sojourn.foundation.compiler import compile_object
from sojourn.theory import erlang_c

LEVEL = "service_level>=80%"


def plan_for(subject, targets=LEVEL, **keys):
    return sojourn.size(subject, targets, **{"find": "staffing", "engine": "python", "seed": 1} | keys)


@pytest.mark.parametrize("keys", [{}, {"patience": 5, "wrap_up": 1}, {"shift_end": "requeue"}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_against_brute_force(seed, keys):
    arrivals, sizes = random_jobs(seed, count=30, span=72)

    def meets(levels):
        jobs = served(arrivals, sizes, repeating(levels, 8)[0], **keys, until=130)[0]
        periods = ([job for job in jobs if job["arrival"] % 24 // 8 == period] for period in range(3))
        return all(figures(own, sizes, 2)["service_level"] >= 0.8 for own in periods)

    found = plan_for(sojourn.Trace(arrivals, sizes), by=8, cycle=24, within=2, **keys)
    plan = found.plan.servers
    assert meets(plan)
    assert not any(meets([level - (n == period) for n, level in enumerate(plan)]) for period in range(3))
    cheaper = (each for each in itertools.product(range(1, 8), repeat=3) if sum(each) == sum(plan) - 1)
    assert not any(map(meets, cheaper))
    flat = found.flat.servers[0]
    assert meets([flat] * 3) and not meets([flat - 1] * 3)
    assert found.plan.server_time == 8 * sum(plan) <= found.flat.server_time == 24 * flat


@pytest.mark.parametrize("kind", ["trace", "decimals", "no cycle", "model"])
def test_the_recursion_gives_the_jobs_of_the_event_routines(kind):
    """One plan follows another, so that the recursion serves only some of the jobs again."""
    chance = np.random.default_rng(1)
    arrivals, sizes = np.sort(chance.integers(3, 300, 120)), chance.integers(0, 9, 120)
    keys, settings = {"patience": "discrete(2: 0.5, 30: 0.5)"}, make_plan(seed=1, engine="python")
    subject, by, cycle = sojourn.Trace(arrivals, sizes), 10, "none" if kind == "no cycle" else 50
    if kind == "decimals":
        subject, by, cycle, keys = (
            sojourn.Trace(arrivals / 10, sizes / 5),
            0.3,
            1.5,
            {"wrap_up": 0.1, "speed": 2},
        )
    if kind == "model":
        subject = sojourn.kendall("G/M/1", arrivals="poisson(0: 1, 20: 2, period=50)")
        settings = make_plan(seed=1, engine="python", until=60, replications=2)
    scenario = scenario_of(subject, None, keys)
    runs = runs_with("0:1", scenario, settings)
    grid = grid_for(runs, by, cycle, settings.until)
    recursion, plan = Recursion(runs, grid, settings.until, 4), chance.integers(1, 4, grid.count)
    if kind == "trace":
        compile_object(recursion.queue)
    for _ in range(25):
        plan = plan.copy()
        plan[chance.integers(grid.count - 1)] = chance.integers(0, 5)
        expected = [simulated_jobs(run) for run in runs_with(plan_text(plan, grid), scenario, settings)]
        expected = expected[0].joined(expected)
        for name, values in vars(recursion.jobs(plan, expected)).items():
            np.testing.assert_allclose(values, getattr(expected, name), atol=1e-9, err_msg=name)


@pytest.fixture(scope="module")
def desk():
    return sojourn.read_trace("sample:help-desk", where="received < '2025-03-07'")


def levels_of(result):
    return [each.metrics["service_level"].value for each in result.periods if each.counts["arrived"]]


def test_the_help_desk(desk):
    found = plan_for(desk, by="1h", within="20s")

    def replayed(servers, trace=desk):
        text = ",".join(f"{hour:02}:00={level}" for hour, level in enumerate(servers))
        return levels_of(sojourn.replay(trace, staffing=text, by="1h", within=20, compare=False))

    plan = found.plan.servers
    assert levels_of(sojourn.replay(desk, staffing=found.value, by="1h", within=20)) == replayed(plan)
    assert min(replayed(plan)) == found.plan.targets[LEVEL]["worst"] >= 0.8
    for hour in np.flatnonzero(plan):
        assert min(replayed([level - (n == hour) for n, level in enumerate(plan)])) < 0.8
    assert found.plan.server_hours == sum(plan) < found.flat.server_hours

    hours = (8 * 3600 + 37 + desk.arrivals) // 3600
    for hour in range(8, 17):
        sizes = desk.services[hours % 24 == hour]
        load = sizes.sum() / (4 * 3600)
        enough = (
            m
            for m in itertools.count(int(load) + 1)
            if erlang_c(m, load) * math.exp(-(m - load) * 20 / sizes.mean()) <= 0.2
        )
        assert found.erlang_c.servers[hour] == next(enough)
    assert found.erlang_c.targets[LEVEL]["worst"] == min(replayed(found.erlang_c.servers))

    def days(parity):
        kept = hours // 24 % 2 == parity
        return sojourn.Trace(desk.arrivals[kept], desk.services[kept], unit="s", calendar=desk.calendar)

    assert found.held_out.value == plan_for(days(0), by="1h", within="20s").value
    on_the_others = replayed(found.held_out.servers, days(1))
    assert (found.held_out.cycles, found.held_out.targets[LEVEL]["worst"]) == (2, min(on_the_others))
    assert found.held_out.periods_met == sum(each >= 0.8 for each in on_the_others)


def test_a_weekly_plan_with_growth(desk):
    keys = {"by": "3h", "cycle": "week", "within": "20s", "growth": 1.5, "seed": 1}
    found = plan_for(desk, **keys)
    assert found.value.startswith("Mon") and "longer than the trace" in found.warnings[0]
    assert found.held_out is None and found.seed == 1
    assert min(levels_of(sojourn.replay(desk, staffing=found.value, **keys))) >= 0.8
    assert found.plan.server_hours > plan_for(desk, **keys | {"growth": None}).plan.server_hours


def test_a_model_with_long_periods_gets_the_servers_of_erlang_c():
    # By Erlang C, 3 and 4 servers give 97% and 94%, and one fewer gives 80% and 73%.
    model = sojourn.kendall("G/M/1", arrivals="poisson(0: 1, 500: 2, period=1000)")
    found = plan_for(model, "service_level>=87%", by=500, within=0.5, jobs=12_000)
    assert found.value == found.erlang_c.value == "0:3,500:4,period=1000"


def test_several_targets_and_a_class(desk):
    short = replace(sojourn.read_trace("sample:help-desk", where="received < '2025-03-04'"), starts=None)
    targets = ["outage.wait_p80<=5s", "utilization<=70%", "max_wait<=5min"]
    found = plan_for(short, targets, by="3h", discipline="priority")
    busy = [each for each in found.result.periods if each.counts["arrived"]]
    assert all(
        each.metrics["utilization"].value <= 0.7 and each.metrics["max_wait"].value <= 300 for each in busy
    )
    outages = found.result.jobs.filter(**{"class": "outage"})
    for period in (2, 3, 4, 5):
        waits = outages.filter((outages["arrival"] + 8 * 3600 + 37) // 10_800 == period)["wait"]
        assert len(waits) == 0 or np.percentile(waits, 80) <= 5


def test_warnings():
    trace = sojourn.Trace([0, 1, 2, 3, 9, 30], [2, 2, 2, 2, 2, 2])
    assert "period without servers" in plan_for(trace, "wait_p50<=3", by=2, cycle=30).warnings[-1]
    assert "if no job were lost" in plan_for(trace, "max_wait<=1", by=30, cycle=30, patience=1).warnings[-1]


def test_an_impossible_target():
    found = plan_for(sojourn.Trace([0, 12], [1, 9]), "mean_response<=5", by=10)
    assert found.value is None and found.to_dict()["plan"] is None
    assert "mean_response is 9 in the period from 10" in " ".join(str(found).split())
    limited = plan_for(sojourn.Trace([0, 0, 0], [1, 1, 1]), "max_wait<=0", by=10, find="staffing=0..2")
    assert "Even with 2 servers" in limited.obstacle


@pytest.mark.parametrize(
    ("target", "keys", "cause"),
    [
        (LEVEL, {"by": 1}, "Give within="),
        (LEVEL, {"within": 1}, "length of its periods"),
        ("service_level<=80%", {"by": 1, "within": 1}, "sign"),
        ("throughput>=1", {"by": 1}, "cannot aim at throughput"),
        ("mean_wait<=1", {"by": 1, "servers": 3}, "staffing=0..3"),
        ("mean_wait<=1", {"by": 1, "find": "servers"}, 'are for find="staffing"'),
    ],
)
def test_refusals(target, keys, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        plan_for(sojourn.Trace([0, 1], [1, 1]), target, **keys)


def test_the_command(command):
    words = shlex.split(f"size sample:four-jobs --find staffing --by 5 --within 0 --target '{LEVEL}'")
    printed = json.loads(command(*words, "--json").out)
    replayed = command(
        "replay", "sample:four-jobs", "--staffing", printed["value"], "--within", "0", "--json"
    )
    assert json.loads(replayed.out)["metrics"]["service_level"]["value"] == 1
    assert f"--staffing {printed['value']}" in command(*words).out
    assert command(*words, "--vary", "speed=1,4").out.count("--staffing") == 2
