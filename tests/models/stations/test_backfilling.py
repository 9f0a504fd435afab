"""Jobs that hold several servers: against a plain reference, a case worked by hand, and a published table."""

import json
import math
import random
import shlex

import numpy as np
import pytest

import sojourn
from sojourn.models.loads.offered import offered_loads

RULES = ("none", "easy", "easy-shortest")


def plain_starts(jobs, servers, rule):
    """Each job is (arrival, size, needs, estimate). At every instant, the whole line is looked through."""
    starts, line, running, coming = {}, [], [], list(range(len(jobs)))
    while coming or running:
        now = min([starts[j] + jobs[j][1] for j in running] + [jobs[j][0] for j in coming[:1]])
        running = [j for j in running if starts[j] + jobs[j][1] > now]
        while coming and jobs[coming[0]][0] == now:
            line.append(coming.pop(0))

        def free_at(time):
            return servers - sum(jobs[j][2] for j in running if starts[j] + jobs[j][3] > time)  # noqa: B023

        while line and jobs[line[0]][2] <= free_at(now):
            starts[line[0]] = now
            running.append(line.pop(0))
        if line and rule != "none":
            needed = jobs[line[0]][2]
            reserved = min(end for j in running if free_at(end := starts[j] + jobs[j][3]) >= needed)
            for j in sorted(line[1:], key=lambda j: jobs[j][3] if rule == "easy-shortest" else j):
                if jobs[j][2] <= free_at(now) and (
                    now + jobs[j][3] <= reserved or free_at(reserved) - jobs[j][2] >= needed
                ):
                    starts[j] = now
                    running.append(j)
                    line.remove(j)
    return [starts[j] for j in range(len(jobs))]


def random_jobs(seed):
    chance = random.Random(seed)
    arrivals = np.cumsum([chance.randrange(4) for _ in range(150)]).tolist()
    sizes = [chance.randint(1, 9) for _ in arrivals]
    return [
        (arrival, size, chance.choice([1, 1, 2, 3, 5, 8]), size + chance.choice([0, 0, 3, 20]))
        for arrival, size in zip(arrivals, sizes, strict=True)
    ]


def trace_of(jobs):
    arrivals, sizes, needs, estimates = zip(*jobs, strict=True)
    return sojourn.Trace(arrivals, sizes, needs=needs, estimates=estimates)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(6))
def test_each_job_starts_as_in_a_plain_reference(rule, seed):
    jobs = random_jobs(seed)
    result = sojourn.replay(trace_of(jobs), servers=8, backfill=rule, engine="python", keep_jobs=True)
    assert result.jobs["start"].to_list() == plain_starts(jobs, 8, rule)
    held, span = sum(size * needs for _, size, needs, _ in jobs), result.jobs["end"].max() - jobs[0][0]
    assert result.metrics["utilization"].value == pytest.approx(held / 8 / span)
    assert result.metrics["mean_in_queue"].value == pytest.approx(result.jobs["wait"].sum() / span)


@pytest.fixture
def log(tmp_path):
    jobs = [(0, 4, 4), (10, 4, -1), (20, 1, 2), (30, 2, 2), (400, 1, 1)]
    lines = [
        f"{n} {at} -1 100 {got} -1 -1 {asked} -1 -1 1 1 1 -1 1 -1 -1 -1"
        for n, (at, got, asked) in enumerate(jobs)
    ]
    (tmp_path / "log.swf").write_text("\n".join(["; MaxProcs: 4", *lines]))
    return sojourn.read_trace(tmp_path / "log.swf")


def test_a_log_gives_the_needs_and_the_servers(log):
    result = sojourn.replay(log, backfill="none")
    assert result.jobs["wait"].to_list() == [0, 90, 180, 170, 0]
    assert result.model.stations[0].servers == 4 and not result.warnings


def test_without_backfill_each_job_has_one_server_and_a_warning_says_so(log):
    result = sojourn.replay(log, servers=4)
    assert result.metrics["mean_wait"].value == 0
    assert 'backfill="easy"' in result.warnings[0]


def test_sacct_gives_the_needs_and_the_estimates(tmp_path):
    rows = ["JobID|Submit|Start|Elapsed|NCPUS|Timelimit|State"]
    for number, (cpus, limit) in enumerate([(4, "1-00:00:00"), (2, "UNLIMITED"), (1, "00:30:00")]):
        rows.append(f"{number}|2024-01-01T00:00:00|2024-01-01T00:00:00|00:10:00|{cpus}|{limit}|COMPLETED")
    (tmp_path / "sacct.txt").write_text("\n".join(rows))
    trace = sojourn.read_trace(tmp_path / "sacct.txt")
    assert (trace.needs.tolist(), trace.estimates.tolist()) == ([4, 2, 1], [86400, math.inf, 1800])


def test_a_low_estimate_is_raised_and_a_wide_job_is_rejected():
    columns = {
        "arrival": [0, 1, 2, 3],
        "service": [10, 5, 20, 1],
        "needs": [1, 2, 1, 3],
        "estimate": [10, 5, 1, 1],
    }
    result = sojourn.replay(sojourn.read_trace(columns), servers=2, backfill="easy")
    assert result.jobs["start"].to_list() == [0, 10, 15, None]
    assert result.counts["rejected"] == 1
    assert "rejected: 1" in result.warnings[0] and "raised to it: 1" in result.warnings[1]


def test_the_line_moves_when_its_head_gives_up():
    trace = sojourn.Trace([0, 1, 2], [10, 1, 1], needs=[1, 2, 1], patience=[9, 3, 9])
    assert sojourn.replay(trace, servers=2, backfill="none").jobs["start"].to_list() == [0, None, 4]


def test_jobs_that_all_need_two_of_six_servers_are_served_as_by_three():
    wide, plain = (
        sojourn.simulate(sojourn.kendall("M/M/3", arrival_rate=2, **keys), jobs=500, seed=1, engine="python")
        for keys in ({"servers": 6, "needs": 2, "backfill": "easy"}, {})
    )
    for name in ("mean_wait", "utilization", "mean_in_queue"):
        assert wide.metrics[name].value == pytest.approx(plain.metrics[name].value)


def test_the_load_counts_the_servers_held():
    model = sojourn.kendall("M/M/4", arrival_rate=3, needs="discrete(2: 0.9, 5: 0.1)", backfill="none")
    warnings = " ".join(sojourn.simulate(model, jobs=50, seed=1).warnings)
    assert "is 1.35," in warnings and "10% need more servers" in warnings


@pytest.mark.parametrize(
    ("keys", "reason"),
    [({"discipline": "ps"}, "with discipline"), ({"bulk": 2}, "with bulk"), ({"needs": 1.5}, "whole number")],
)
def test_what_has_no_meaning_is_refused(keys, reason):
    with pytest.raises(sojourn.SojournError, match=reason):
        sojourn.kendall("M/M/4", arrival_rate=1, backfill="easy", **keys)


@pytest.mark.parametrize(
    ("rule", "estimate", "wait", "slowdown"),
    [
        ("none", None, 353776.41, 6814.973),
        ("easy", None, 6834.59, 92.688),
        ("easy", "exact", 6327.68, 71.722),
        ("easy-shortest", None, 5903.69, 69.394),
        ("easy-shortest", "exact", 5435.81, 49.847),
    ],
)
def test_the_kth_log(shared_traces, rule, estimate, wait, slowdown):
    """The setting is that of Gaussier, Glesser, Reis and Trystram (SC 2015)."""
    trace = sojourn.read_trace(shared_traces / "KTH-SP2.swf.gz")
    metrics = sojourn.replay(trace, backfill=rule, estimate=estimate).metrics
    assert round(metrics["mean_wait"].value, 2) == wait
    assert round(metrics["mean_bounded_slowdown"].value, 3) == slowdown


@pytest.mark.parametrize("keys", [{"jockey": "cluster"}, {"capacity": 2, "when_full": "block"}])
def test_another_station_may_not_spoil_the_reservations(keys):
    stations = (
        sojourn.Station("cluster", servers=4, backfill="easy", service=1, to="disk"),
        sojourn.Station("disk", service=1, **keys),
    )
    with pytest.raises(sojourn.SojournError, match="backfill"):
        sojourn.Model(sources=(sojourn.Source("jobs", arrival_rate=1, to="cluster"),), stations=stations)


@pytest.mark.parametrize(
    ("needs", "servers", "load"),
    [(3, 4, 0.5), (2, 5, 0.25), (2, 4, 0.25), ("discrete(1: 0.5, 3: 0.5)", 4, 0.25), (5, 4, 0)],
)
def test_the_load_counts_the_servers_that_wide_jobs_make_useless(needs, servers, load):
    model = sojourn.kendall("M/M/1", arrival_rate=0.5, servers=servers, needs=needs, backfill="easy")
    assert offered_loads(model) == {"station": load}


def test_jobs_that_cannot_run_side_by_side_are_called_unstable():
    model = sojourn.kendall("M/M/4", arrival_rate=1.2, needs=3, backfill="none")
    (warning,) = sojourn.simulate(model, jobs=600, seed=1, engine="python").warnings
    assert "is 1.2, so the system is unstable" in warning


def test_the_command_that_uses_the_counts_keeps_the_users_flags(command, tmp_path):
    """Without the row that --where leaves out, the second job waits for the first to free a processor."""
    (tmp_path / "jobs.csv").write_text("arrival,service,width,user\n0,9,2,b\n0,4,2,a\n1,1,1,a\n")
    typed = ["replay", "jobs.csv", "--column", "needs=width", "--where", "user='a'", "--json"]
    (warning,) = (each for each in json.loads(command(*typed).out)["warnings"] if "run: sojourn" in each)
    offered = shlex.split(warning.partition("run: sojourn")[2])
    assert offered == [*typed, "--backfill", "easy", "--servers", "2"]
    assert json.loads(command(*offered).out)["metrics"]["max_wait"]["value"] == 3
