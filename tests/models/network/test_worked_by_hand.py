"""Each discipline and behaviour on a few jobs whose fates were worked out on paper."""

import json
from collections import Counter
from typing import NamedTuple

import numpy as np
import polars as pl
import pytest
from scipy import stats

import sojourn


class Case(NamedTuple):
    keys: dict
    fates: list  # each job's end, or its outcome if it had none
    arrivals: tuple = (0, 1, 2, 3)
    sizes: tuple = (4, 3, 1, 2)
    classes: str = ""


PRIORITY = {"priority": {"a": 2, "b": 1}}
RETRY = {"capacity": 1, "when_full": "retry", "retry_delay": 2}
SPARSE = {"arrivals": (0, 5, 6), "sizes": (1, 1, 1)}
CASES = {
    "fifo": Case({}, [4, 7, 8, 10]),
    "lifo": Case({"discipline": "lifo"}, [4, 10, 7, 6]),
    "sjf": Case({"discipline": "sjf"}, [4, 10, 5, 7]),
    "srpt": Case({"discipline": "srpt"}, [5, 10, 3, 7]),
    "rr": Case({"discipline": "rr", "quantum": 2}, [7, 10, 5, 9]),
    "ps": Case({"discipline": "ps"}, [10, 10, 17 / 3, 29 / 3]),
    "las": Case({"discipline": "las"}, [10, 9, 3, 7]),
    "preemptive-sjf": Case({"discipline": "preemptive-sjf"}, [10, 7, 3, 5]),
    "resume": Case({"discipline": "preemptive-lifo"}, [10, 7, 3, 5]),
    "restart": Case({"discipline": "preemptive-lifo", "preempt": "restart"}, [12, 8, 3, 5]),
    "abandon": Case({"discipline": "preemptive-lifo", "preempt": "abandon"}, ["dropped", "dropped", 3, 5]),
    "priority": Case({"discipline": "priority", **PRIORITY}, [4, 8, 5, 10], classes="aaba"),
    "preemptive-priority": Case(
        {"discipline": "preemptive-priority", **PRIORITY}, [5, 8, 3, 10], classes="aaba"
    ),
    "edf": Case({"discipline": "edf", "deadline": {"a": 5, "b": 3.5}}, [4, 8, 5, 10], classes="aabb"),
    "dynamic priority": Case(
        {"discipline": "dynamic-priority", "weight": {"a": 1, "b": 2}}, [4, 8, 5, 10], classes="aabb"
    ),
    "dynamic priority, where 3 x 0.3 ties with 0.9": Case(
        {"discipline": "dynamic-priority", "weight": {"a": 0.3, "b": 0.9}},
        [4, 5, 6],
        (0, 1, 3),
        (4, 1, 1),
        "aab",
    ),
    "wfq, with virtual ends 2 4 6 and 1 2 3": Case(
        {"discipline": "wfq", "weight": {"a": 1, "b": 3}},
        [5, 13, 15, 3, 8, 11],
        (0,) * 6,
        (2, 2, 2, 3, 3, 3),
        "aaabbb",
    ),
    "wfq, where a latecomer gets no credit for being away": Case(
        {"discipline": "wfq"}, [2, 4, 8, 10, 6, 13.5], (0, 0, 0, 0, 3, 3), (2, 2, 2, 2, 2, 3.5), "aaaabb"
    ),
    "balking at a threshold": Case({"balk": 2}, [4, 7, "balked", "balked"]),
    "balking by table": Case({"balk": {"1": 1, "2": 0}}, [4, "balked", "balked", "balked"]),
    "no room leaves no choice": Case({"balk": 2, "capacity": 2}, [4, 7, "rejected", "rejected"]),
    "reneging": Case({"patience": 2.5}, [4, "reneged", 5, 7]),
    "served just in time": Case({"patience": 3}, [4, 7, "reneged", "reneged"]),
    "patience by class": Case({"patience": {"b": 1}}, [4, 7, "reneged", 9], classes="aaba"),
    "push-out": Case({"capacity": 2, "when_full": "push-out"}, [4, "dropped", "dropped", 6]),
    "push-out spares the more urgent": Case(
        {"capacity": 2, "when_full": "push-out", **PRIORITY}, [4, "dropped", 5, "rejected"], classes="aaba"
    ),
    "retry": Case(RETRY, [4, 8, 5, 11]),
    "one retry": Case(RETRY | {"retries": 1}, [4, "rejected", 5, 7]),
    "the faster server first": Case({"speed": [1, 2]}, [2, 4, 2.5, 4]),
    "srpt at two speeds, where the job with the most left is not the last to end": Case(
        {"speed": [1, 3], "discipline": "srpt"}, [13 / 3, 5, 10 / 3], (0, 0.5, 3), (12, 4.5, 1)
    ),
    "speed by number": Case({"speed": {"1": 1, "2": 2}}, [2.5, 4, 4.5, 6.5]),
    "speed by number, shared": Case({"speed": {"1": 1, "2": 2}, "discipline": "ps"}, [4, 2], (0, 1), (4, 1)),
    "infinite servers": Case({"servers": "inf"}, [4, 4, 3, 5]),
    "staffing": Case({"staffing": {"0": 1, "2": 2, "3.5": 0, "6": 1}}, [4, 5, 7, 9]),
    "staffing that repeats": Case({"staffing": {"0": 1, "2": 0}, "staffing_period": 5}, [4, 8, 11, 13]),
    "staffing, shared": Case(
        {"staffing": {"0": 1, "2": 0, "5": 2}, "discipline": "ps"}, [6, 8], (0, 0), (2, 4)
    ),
    "vacations while idle": Case({"vacation": 3}, [1, 8, 9], **SPARSE),
    "one vacation": Case({"vacation": 3, "vacation_when": "idle-once"}, [1, 6, 7], **SPARSE),
    "a vacation after each job": Case({"vacation": 3, "vacation_when": "after-job"}, [1, 6, 10], **SPARSE),
    "waking": Case({"wake_at": 2}, [2, 3, 4, 13, 14], (0, 1, 2, 10, 12), (1,) * 5),
    "breakdowns": Case({"breakdown": 3, "repair": 2}, [6, 11, 12, 16]),
    "breakdowns, shared": Case({"breakdown": 3, "repair": 2, "discipline": "las"}, [6, 6], (0, 0), (2, 2)),
    "a turn goes on after a repair": Case(
        {"breakdown": 3, "repair": 2, "discipline": "rr", "quantum": 2}, [7, 6], (0, 0), (3, 2)
    ),
    "bulk": Case({"bulk": 2}, [4, 7, 7, 9]),
    "bulk with a least number": Case({"bulk": 3, "bulk_min": 2}, [5, 5, 6, 6]),
    "a bulk that breaks down": Case({"bulk": 3, "bulk_min": 2, "breakdown": 3, "repair": 2}, [7, 7, 8, 8]),
    "priority, two servers, finite room and reneging": Case(
        {"discipline": "priority", "servers": 2, "capacity": 4, "patience": 4.5, **PRIORITY},
        [5, 6, "reneged", 7, "rejected"],
        (0, 0, 1, 2, 3),
        (5, 6, 1, 2, 1),
        "aaabb",
    ),
}
BY_CLASS = ("priority", "weight", "deadline")
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def trace_of(case):
    return sojourn.Trace(case.arrivals, case.sizes, classes=list(case.classes) or None)


def fates(jobs):
    last_tries = jobs.group_by("job", maintain_order=True).last()
    return [outcome if end is None else end for end, outcome in last_tries["end", "outcome"].iter_rows()]


def flags(keys):
    """Tables and lists as one types them: 1:1,2:2 and 1,2."""
    for key, value in keys.items():
        text = json.dumps(value).strip("{}[]").replace('"', "").replace(" ", "")
        yield from (f"--{key.replace('_', '-')}", text)


def toml_table(name, keys):
    lines = [f"{key} = {json.dumps(value).replace(':', ' =')}" for key, value in keys.items()]
    return "\n".join([f"[{name}]", *lines, ""])


@every_case
def test_from_python(case):
    assert fates(sojourn.replay(trace_of(case), engine="python", **case.keys).jobs) == pytest.approx(
        case.fates
    )


@every_case
def test_from_flags(case, tmp_path, command):
    columns = {"arrival": case.arrivals, "service": case.sizes}
    table = pl.DataFrame(columns | ({"class": list(case.classes)} if case.classes else {}), strict=False)
    table.write_csv(tmp_path / "in.csv")
    command("replay", tmp_path / "in.csv", "--out", tmp_path / "out.csv", "--json", *flags(case.keys))
    assert fates(pl.read_csv(tmp_path / "out.csv")) == pytest.approx(case.fates)


@every_case
def test_from_a_model_file(case, tmp_path):
    text = toml_table(
        "stations.desk", {key: value for key, value in case.keys.items() if key not in BY_CLASS}
    )
    for name in sorted(set(case.classes or "a")):
        text += toml_table(
            f"sources.{name}", {key: case.keys[key][name] for key in BY_CLASS if key in case.keys}
        )
    (tmp_path / "model.toml").write_text(text)
    result = sojourn.replay(trace_of(case), sojourn.load_model(tmp_path / "model.toml"), engine="python")
    assert fates(result.jobs) == pytest.approx(case.fates)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.classes])
def test_generated_runs_are_alike_from_flags_python_and_a_file(name, tmp_path, command):
    keys = {"arrivals": "exp(rate=0.2)", "service": "exp(mean=1)"}
    path = tmp_path / "model.toml"
    path.write_text(toml_table("sources.jobs", {"arrivals": keys["arrivals"]}))
    with path.open("a") as file:
        file.write(toml_table("stations.station", {"service": keys["service"], **CASES[name].keys}))
    model = sojourn.kendall("M/M/1", **keys, **CASES[name].keys)
    assert sojourn.load_model(path) == model

    options = {"jobs": 100, "seed": 1, "warmup": 0, "engine": "python"}
    printed = json.loads(command("run", "M/M/1", "--json", *flags(keys | CASES[name].keys | options)).out)
    assert printed["metrics"] == sojourn.simulate(model, **options).to_dict()["metrics"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # A job waits whenever it is present and not being worked on.
        ("breakdowns", {"mean_wait": (2 + 7 + 9 + 11) / 4, "utilization": 10 / 16}),
        # The lost work counts as waiting for the job, and as work for the server.
        ("restart", {"mean_wait": (8 + 4) / 4, "mean_service": 10 / 4, "utilization": 1}),
        ("retry", {"mean_wait": (4 + 2 + 6) / 4, "p_loss": 0}),
        ("bulk", {"mean_wait": (3 + 2 + 4) / 4, "utilization": 1, "mean_in_queue": 9 / 9}),
        ("the faster server first", {"mean_wait": 0, "utilization": (2 + 3 + 0.5 + 1) / (2 * 4)}),
        ("vacations while idle", {"utilization": 3 / 9}),
        # The server is there from 0 to 4, 5 to 8 and 10 to 13, overtime included.
        ("staffing that repeats", {"utilization": 1, "mean_in_system": (4 + 7 + 9 + 10) / 13}),
        # One server for 2 and two for 3; from 6 on one of them is idle.
        ("staffing, shared", {"utilization": 6 / 8}),
        ("edf", {"p_late": 2 / 4}),
    ],
)
def test_figures(name, expected):
    metrics = sojourn.replay(trace_of(CASES[name]), engine="python", **CASES[name].keys).metrics
    assert {figure: metrics[figure].value for figure in expected} == pytest.approx(expected)


def test_utilization_counts_the_servers_on_duty():
    result = sojourn.replay(sojourn.Trace([0, 0, 5], [10, 2, 1]), staffing={0: 2, 4: 3})
    assert result.metrics["utilization"].value == pytest.approx(13 / (2 * 4 + 3 * 6))


def test_random_order_makes_every_order_equally_likely():
    trace = sojourn.Trace(np.repeat(np.arange(1200) * 10, 3), [1] * 3600)
    ends = sojourn.replay(trace, discipline="random", seed=1, engine="python", keep_jobs=True).jobs[
        "response"
    ]
    orders = Counter(map(tuple, ends.to_numpy().reshape(-1, 3)))
    assert len(orders) == 6
    assert stats.chisquare(list(orders.values())).pvalue > 0.001


def fluid_ends(arrivals, sizes, classes, weights):
    """When each job would end if the classes with work shared the server by weight."""
    left, ends, now = list(sizes), {}, 0.0
    while len(ends) < len(sizes):
        present = [job for job in range(len(sizes)) if arrivals[job] <= now and job not in ends]
        heads = {classes[job]: job for job in reversed(present)}
        rates = {job: weights[name] / sum(weights[each] for each in heads) for name, job in heads.items()}
        finishes = {job: now + left[job] / rate for job, rate in rates.items()}
        later = min([*finishes.values(), *(time for time in arrivals if time > now)])
        for job, rate in rates.items():
            left[job] -= (later - now) * rate
        ends |= {job: later for job, time in finishes.items() if time == later}
        now = later
    return ends


def test_wfq_serves_the_job_that_would_end_first_in_the_fluid_system():
    chance, weights = np.random.default_rng(1), {"a": 1, "b": 2.5, "c": 6}
    arrivals, sizes = np.cumsum(chance.exponential(1, 300)).tolist(), chance.exponential(0.9, 300).tolist()
    classes = chance.choice(list(weights), 300).tolist()
    in_fluid, ends, now = fluid_ends(arrivals, sizes, classes, weights), {}, 0.0
    while unserved := [job for job in range(300) if job not in ends]:
        now = max(now, arrivals[unserved[0]])
        job = min((job for job in unserved if arrivals[job] <= now), key=in_fluid.get)
        now = ends[job] = now + sizes[job]
    result = sojourn.replay(sojourn.Trace(arrivals, sizes, classes=classes), discipline="wfq", weight=weights)
    assert fates(result.jobs) == pytest.approx([ends[job] for job in range(300)])


def test_srpt_at_unequal_speeds_preempts_the_job_with_the_most_left():
    """At time 2 job 1 has 4 left at speed 4, and job 2, which would end later, has 2 left at speed 1."""
    trace = sojourn.Trace([0, 1, 2], [12, 3, 1])
    jobs = sojourn.replay(trace, speed=[4, 1], discipline="srpt", engine="python").jobs
    assert jobs["end"].to_list() == [3.25, 4, 2.25]
