"""A seed keeps giving the same jobs as in the first release, because teachers have answer keys.

`released_jobs.json` holds a digest of each run below. It was written by the released code:

    RELEASED_PYTHON tests/api/test_released_jobs.py > tests/api/released_jobs.json

Never write it with newer code. The last bit of `exp` or `log` differs between machines, so a digest is not a
hash of the times. It has a hash of the columns that are not times, and a weighted sum of each column of
times, which is compared to 11 digits.
"""

import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np
import pytest

import sojourn

JOBS = 150
SEEDS = (1, 20_261_219)

DISCIPLINES = [
    "fifo",
    "lifo",
    "random",
    "sjf",
    "priority",
    "dynamic-priority",
    "edf",
    "wfq",
    "rr",
    "ps",
    "las",
    "srpt",
    "preemptive-lifo",
    "preemptive-sjf",
    "preemptive-priority",
]
DISTRIBUTIONS = [
    "exp(mean=1)",
    "const(0.9)",
    "uniform(0.2, 1.7)",
    "shifted-exp(shift=0.3, mean=1)",
    "erlang(k=3, mean=1)",
    "hyperexp(mean=1, cv=2)",
    "hyperexp(probabilities=[0.5, 0.3, 0.2], rates=[2, 1, 0.5])",
    "gamma(shape=0.5, mean=1)",
    "weibull(shape=0.7, scale=1)",
    "lognormal(mean=1, cv=2)",
    "lognormal(mu=0, sigma=0.5)",
    "pareto(shape=2.5, mean=1)",
    "geometric(p=0.8)",
    "discrete(0.3: 0.9, 6: 0.1)",
    "empirical(0.3, 0.1, 1.4, 1, 2.5)",
]
ARRIVALS = [
    "poisson(rate=0.8)",
    "bernoulli(p=0.3, slot=0.5)",
    "poisson(0: 0.2, 8: 2, period=12)",
    "poisson(0: 2, 8: 0.5)",
    "mmpp(rates=[0.2, 3], stays=[10, 2])",
    "mmpp(rates=[0.2, 3], transitions=[[0, 0.1], [0.5, 0]])",
    "const(2) + exp(rate=0.4)",
    "repeated(exp(mean=1.2), repeats=weibull(shape=0.5, scale=1))",
]
KEYS = [
    {},
    {"servers": 5, "service_rate": 0.4},
    {"servers": "inf"},
    {"capacity": 4},
    {"population": 6, "arrival_rate": 0.4},
    {"batch": "geometric(mean=2)", "arrival_rate": 0.8},
    {"deadline": "exp(mean=2)"},
    {"balk": 4},
    {"balk": "2:0.5,5:1"},
    {"balk": "n/(n+1)"},
    {"patience": "exp(mean=1)"},
    {"capacity": 3, "when_full": "push-out"},
    {"capacity": 3, "when_full": "retry", "retry_delay": "exp(mean=1)"},
    {"capacity": 3, "when_full": "retry", "retry_delay": 0.5, "retries": 2},
    {"feedback": 0.2},
    {"speed": 1.5},
    {"speed": "0.5,2"},
    {"speed": "0.5,2", "discipline": "srpt"},
    {"speed": "1:1,3:1.5"},
    {"speed": "1:1,3:1.5", "discipline": "ps"},
    {"staffing": "0:2,8:0,10:1", "staffing_period": 12},
    {"staffing": "0:2,8:0,10:1", "staffing_period": 12, "discipline": "las"},
    {"vacation": "exp(mean=1)"},
    {"vacation": "exp(mean=1)", "vacation_when": "idle-once"},
    {"vacation": 0.2, "vacation_when": "after-job"},
    {"wake_at": 3},
    {"breakdown": "exp(mean=10)", "repair": "uniform(0, 2)"},
    {"bulk": 3},
    {"bulk": 3, "bulk_min": 2},
    {"discipline": "preemptive-sjf", "preempt": "restart"},
    {"discipline": "preemptive-lifo", "preempt": "abandon"},
    {"capacity": 5, "balk": "n/(n+1)", "patience": 2, "wake_at": 2, "breakdown": 7, "repair": 1, "bulk": 2},
    {"capacity": 4, "when_full": "push-out", "patience": 2, "vacation": 1, "discipline": "rr", "quantum": 1},
]
# The second set of times is in tenths, so that many events fall at the same instant.
TIMES = {
    "continuous": {"arrivals": "exp(rate=1.7)", "service": "exp(mean=1)"},
    "tenths": {"arrivals": "discrete(0.1: 0.5, 1.1: 0.5)", "service": "discrete(0.3: 0.5, 1.7: 0.5)"},
}
TWO_CLASSES = """
[sources]
gold = { arrivals = "exp(rate=0.6)", priority = 1, weight = 3, deadline = "uniform(1, 4)", to = TO }
basic = { arrivals = "exp(rate=1)", priority = 2, deadline = 5, to = TO }
[stations]
"""
NETWORKS = {
    "shares": """a = { service = "exp(mean=0.4)", to = { b = 0.6, c = 0.3 } }
        b = { service = { gold = "const(0.5)", basic = "exp(mean=0.7)" }, to = { gold = { a = 0.2 } } }
        c = { service = "uniform(0, 2)", patience = { basic = "exp(mean=1)" } }""",
    "in-turn": """a = { service = "exp(mean=0.4)", to = ["b", "c"], routing = "in-turn" }
        b = { service = "exp(mean=1)" }
        c = { service = "exp(mean=1)" }""",
    "shortest-queue": """a = { service = "exp(mean=0.4)", to = ["b", "c"], routing = "shortest-queue" }
        b = { service = "exp(mean=1)", staffing = { 0 = 1, 9 = 0 }, staffing_period = 12 }
        c = { service = "exp(mean=1)" }""",
    "jockeying": """a = { service = "exp(mean=0.4)", to = ["b", "c"] }
        b = { service = "exp(mean=1)", jockey = "c", patience = 4 }
        c = { service = "exp(mean=1)", jockey = "b", patience = 3 }""",
    "blocking": """a = { service = "exp(mean=0.4)", to = "b" }
        b = { service = "exp(mean=0.4)", capacity = 2, when_full = "block", to = "c", jockey = "d" }
        c = { service = "exp(mean=0.5)", capacity = 1, when_full = "block" }
        d = { service = "exp(mean=2)", capacity = 2 }""",
}
REPLAYS = [
    {},
    {"servers": 3},
    {"load_factor": 1.2},
    {"shuffle": True, "replications": 1},
    {"servers": 2, "discipline": "priority", "priority": "a: 2, b: 1"},
    {"servers": 2, "patience": "exp(mean=2)", "capacity": 6},
    {"discipline": "ps", "speed": 2},
    {"staffing": "0:1,20:3", "staffing_period": 40, "breakdown": "exp(mean=30)", "repair": 2},
]


def simulated(make_model, *arguments, **keys):
    def run(seed, engine):
        model = make_model(*arguments, **keys)
        return sojourn.simulate(model, jobs=JOBS, warmup=0, seed=seed, engine=engine, keep_jobs=True)

    return run


def replayed(has_classes, **keys):
    def run(seed, engine):
        rows = np.arange(JOBS)
        classes = {"classes": rows * rows % 5 % 2, "class_names": ("a", "b")} if has_classes else {}
        trace = sojourn.Trace((50 + np.cumsum(rows * rows % 23)) / 10, (1 + rows * 7 % 19) / 10, **classes)
        return sojourn.replay(trace, seed=seed, engine=engine, keep_jobs=True, **keys)

    return run


def from_toml(stations, **keys):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.toml"
        path.write_text(TWO_CLASSES.replace("TO", '"a"') + stations)
        return sojourn.load_model(path).with_keys(**keys)


def all_runs():
    for text in DISTRIBUTIONS:
        yield f"service {text}", simulated(sojourn.kendall, "M/G/1", arrival_rate=0.8, service=text)
    for text in ARRIVALS:
        yield f"arrivals {text}", simulated(sojourn.kendall, "G/M/1", arrivals=text)
    for notation in ("E3/H2/2", "D+M/U/2", "Geo/Geo/1", "M^2/D/2", "M/M^3/1", "D+M/M/2/4/6"):
        yield notation, simulated(sojourn.kendall, notation, arrival_rate=0.8)
    for kind, times in TIMES.items():
        for keys in KEYS:
            yield f"{kind} {keys}", simulated(sojourn.kendall, "G/G/2", **times, **keys)
    for discipline in DISCIPLINES:
        keys = {"discipline": discipline} | ({"quantum": 0.3} if discipline == "rr" else {})
        for station in ('service = "exp(mean=0.55)"', 'service = "empirical(0.5, 1, 3.5)", servers = 3'):
            yield f"{discipline}, {station}", simulated(from_toml, f"a = {{ {station} }}", **keys)
    for name, stations in NETWORKS.items():
        yield f"network {name}", simulated(from_toml, stations)
    yield "network mixed", simulated(from_toml, NETWORKS["shares"], **{"gold.population": 3})
    for keys in REPLAYS:
        yield f"replay {keys}", replayed(True, **keys)
    for servers in (1, 3):
        yield f"replay of one class on {servers}", replayed(False, servers=servers)


RUNS = dict(all_runs())


def digest(jobs):
    labels = jobs.select("job", "class", "station", "server", "outcome").rows()
    # Each row has a different weight, so that the sum changes if two jobs swap their times.
    weights = 1 + np.arange(len(jobs)) * 0.618_033_988_75 % 1
    sums = [
        float(weights @ np.nan_to_num(jobs[column].to_numpy(), nan=-1.0))
        for column in ("arrival", "service", "start", "end", "wait")
    ]
    return [hashlib.sha256(json.dumps(labels).encode()).hexdigest()[:12], *sums]


@pytest.fixture(scope="module")
def released():
    return json.loads(Path(__file__).with_name("released_jobs.json").read_text())


def check(name, engine, released):
    for seed, (expected_labels, *expected_sums) in zip(SEEDS, released[name], strict=True):
        labels, *sums = digest(RUNS[name](seed, engine).jobs)
        assert labels == expected_labels
        assert sums == pytest.approx(expected_sums, rel=1e-11, abs=1e-9)


@pytest.mark.parametrize("name", RUNS)
def test_the_event_engine_gives_the_released_jobs(name, released):
    check(name, "python", released)


SEVERAL_SERVERS = [
    *(f"{kind} {keys}" for kind in TIMES for keys in (*KEYS[:3], KEYS[5], {"speed": 1.5})),
    *(f"replay {keys}" for keys in REPLAYS[:4]),
    *("E3/H2/2", "D+M/U/2", "M^2/D/2", "replay of one class on 3"),
]


@pytest.mark.parametrize(
    "name", [*(name for name in RUNS if name.startswith(("service", "arrivals"))), *SEVERAL_SERVERS]
)
def test_the_lindley_path_gives_the_released_jobs(name, released):
    check(name, "lindley", released)


def test_compiled_code_gives_the_released_jobs(released):
    check("continuous {}", "compiled", released)


if __name__ == "__main__":
    lines = [
        f"{json.dumps(name)}: {json.dumps([digest(run(seed, 'python').jobs) for seed in SEEDS])}"
        for name, run in RUNS.items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
