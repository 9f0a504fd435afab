"""Textbook examples: small traces exactly, and steady-state values within a simulated interval."""

import numpy as np
import pytest
from long_runs import BLOCKING, JOCKEYING, assert_near, batch_figures
from scipy import stats
from theory_cases import central_server, network, queue, two_classes

import sojourn


@pytest.mark.parametrize(
    ("arrivals", "sizes", "keys", "ends"),
    [
        ([0.5, 2, 5, 6.5], [3, 2, 2, 3], {"servers": 2}, [3.5, 4, 7, 9.5]),
        ([0.5, 2, 5, 6.5], [3, 2, 2, 3], {"speed": 2}, [2, 3, 6, 8]),
        ([0, 0, 0], [7, 1, 3], {"discipline": "sjf"}, [11, 1, 4]),
        ([0.1, 0.3], [0.2, 0.2], {"capacity": 1}, [0.3, 0.5]),
    ],
)
def test_the_ends_of_small_traces(arrivals, sizes, keys, ends):
    assert sojourn.replay(sojourn.Trace(arrivals, sizes), **keys).jobs["end"].to_list() == ends


@pytest.mark.parametrize(
    ("sizes", "under_fifo", "under_rr"), [([7, 1, 3], 26, 22), ([1, 3, 7], 16, 18), ([7, 3, 1], 28, 24)]
)
def test_fifo_against_round_robin(sizes, under_fifo, under_rr):
    for keys, total in (({}, under_fifo), ({"discipline": "rr", "quantum": 2}, under_rr)):
        result = sojourn.replay(sojourn.Trace([0, 0, 0], sizes), **keys)
        assert result.jobs["response"].sum() == total
        assert result.metrics["mean_response"].value == pytest.approx(total / 3, rel=1e-15)


SHORT = {
    "W": "mean_wait",
    "R": "mean_response",
    "L": "mean_in_system",
    "Lq": "mean_in_queue",
    "X": "throughput",
    "U": "utilization",
    "loss": "p_loss",
}
BY_DISCIPLINE = dict.fromkeys(["fifo", "lifo", "random", "ps", "las", "preemptive-lifo"], 5)
BY_DISCIPLINE |= {"sjf": 2.88222, "preemptive-sjf": 2.6589, "srpt": 2.35277}
THREE_LINES = network(
    {"jobs": {"arrivals": "exp(rate=6)", "service": "exp(rate=3)", "to": ["a", "b", "c"]}}, a={}, b={}, c={}
)
# A figure is that of the whole system, or is written after the name of its class or station.
ROWS = {
    "gateway": (queue("M/M/1", 125, 500), {"L": 0.333333, "R": 0.00266667}),
    "gateway with two places": (
        queue("M/M/1/2", 125, 500),
        {
            "p0": 0.761905,
            "loss": 0.047619,
            "L": 0.285714,
            "var n": 0.29932,
            "X": 119.048,
            "R": 0.0024,
            "W": 0.0004,
        },
    ),
    "M/M/1 at 2/3": (queue("M/M/1", 20, 30), {"L": 2, "U": 0.666667, "W": 0.0666667}),
    "M/M/1 at 3/4": (queue("M/M/1", "1/4", "1/3"), {"Lq": 2.25, "W": 9}),
    "M/M/1 at 1/10": (queue("M/M/1", 1000, 10000), {"R": 0.000111111, "p2to4": 0.00999}),
    "M/M/5": (
        queue("M/M/5", "1/6", "1/20"),
        {"p0": 0.0317523, "p_wait": 0.326669, "L": 3.98667, "W": 3.92003, "R": 23.92}
        | {"sd_response": 478.714**0.5, "wait_p90": 14.2053},
    ),
    "M/M/6": (queue("M/M/6", "1/6", "1/20"), {"p_wait": 0.148217, "W": 1.11162, "wait_p90": 2.95129}),
    "three lines": (THREE_LINES, {"R": 1}),
    "one line": (queue("M/M/3", 6, 3), {"R": 0.481481}),
    "one fast server": (queue("M/M/1", 6, 9), {"R": 0.333333}),
    "M/M/3/20": (queue("M/M/3/20", 2.7, 1), {"loss": 0.0155309, "L": 7.26547, "R": 2.73337}),
    "M/M/1/150": (queue("M/M/1/150", 2, 1.9), {"L": 131.065}),
    "M/M/1/20": (queue("M/M/1/20", 1, 1), {"R": 10.5, "loss": 0.047619}),
    "M/M/1/21": (queue("M/M/1/21", 0.9, 1), {"R": 7.41989, "loss": 0.0121371}),
    "M/M/1/25": (queue("M/M/1/25", 1.2, 1), {"R": 20.2648, "loss": 0.168135}),
    "M/G/5/5": (queue("M/G/5/5", 3, service="lognormal(mean=1, cv=2)"), {"loss": 0.110054}),
    "M/G/10/10": (queue("M/G/10/10", 6, service="uniform(0, 2)"), {"loss": 0.0431418}),
    "M/M/inf": (queue("M/M/inf", "1/3", "1/900"), {"L": 300, "var n": 300}),
    "M/M/1//10": (queue("M/M/1//10", "1/4", "1/3"), {"X": 0.333333, "R": 26.0}),
    "M/M/5//20": (queue("M/M/5//20", "1/4", 1), {"X": 3.85391, "R": 1.18954, "L": 4.58437}),
    "balking": (queue("M/M/1", 1, 1, balk="n/(n+1)"), {"L": 1, "loss": 0.367879}),
    "reneging": (queue("M/M/1", 0.1, 0.1, patience="exp(mean=10)"), {"L": 1, "loss": 0.367879}),
    "faster from three": (queue("M/M/1", 0.1, 0.1, speed={3: 1.5}), {"p0": 0.2, "L": 2.6}),
    "quick and erratic": (queue("M/G/1", "1/30", service="gamma(mean=24, sd=20)"), {"Lq": 2.71111}),
    "slow and steady": (queue("M/G/1", "1/30", service="lognormal(mean=25, sd=2)"), {"Lq": 2.09667}),
    "M/G/1/3": (
        queue("M/G/1/3", "1/4", service="discrete(1000: 0.3, 2000: 0.5, 100: 0.2)", speed=500),
        {"loss": 0.08445, "U": 0.66 * (1 - 0.08445)},
    ),
    "M/D/1": (
        queue("M/D/1", 0.8, 1),
        {"W": 2, "p0": 0.2, "p1": 0.245108, "p2": 0.189412, "wait_p90": 5.01151, "mean_busy_period": 5},
    ),
    "D/M/1": (queue("D/M/1", 0.8, 1), {"W": 1.69273}),
    "E2/M/1": (queue("E2/M/1", 0.8, 1), {"W": 2.84398}),
    **{
        name: (queue("M/M/1", 0.8, 1, discipline=name), {"R": value}) for name, value in BY_DISCIPLINE.items()
    },
    "M/D/1 las": (queue("M/D/1", 0.8, 1, discipline="las"), {"R": 15}),
    "priority": (two_classes("priority"), {"first.W": 1.14286, "second.W": 5.71429}),
    "preemptive-priority": (two_classes("preemptive-priority"), {"first.R": 1.42857, "second.R": 7.14286}),
    "dynamic-priority": (two_classes("dynamic-priority"), {"first.W": 2.82353, "second.W": 4.70588}),
    # With equal mean sizes, the conservation law makes the overall wait that of FIFO: 3.2 / 0.8.
    "conservation": (two_classes("dynamic-priority", rates=(0.6, 0.2)), {"W": 4}),
    # A retrial queue waits load / (1 - load) x (mean service + mean delay).
    "retries": (queue("M/M/1/1", 0.5, 1, when_full="retry", retry_delay="exp(mean=2)"), {"W": 3}),
    # While the server is busy the line is geometric, with the root r of r^2 + r = 0.75, which is 1/2.
    "bulk": (queue("M/M^2/1", 0.75, 1), {"U": 0.6, "Lq": 0.6}),
    "jockeying makes two lines M/M/2": (JOCKEYING, {"R": 16 / 7}),
    # Saturated, the pair is as often (busy, idle) as (busy, busy) and (blocked, busy).
    "blocking": (BLOCKING, {"X": 2 / 3, "a.U": 2 / 3}),
    "central server": (
        central_server(),
        {"X": 0.943297, "R": 16.8034, "cpu.U": 0.990462, "disk1.U": 0.792369, "disk2.U": 0.150927},
    ),
    "faster processor": (central_server(cpu=0.03), {"X": 1.16942, "R": 10.6538, "disk1.U": 1.16942 * 0.84}),
}

# Rare events need more, and a job at the central server makes 41 visits.
JOBS_IN_A_BATCH = {"M/M/6": 160_000, "M/M/3/20": 160_000, "M/M/1/21": 160_000}
JOBS_IN_A_BATCH |= {"central server": 4000, "faster processor": 4000}


def figure(batch, name, mean_number):
    shares = np.array([*batch["shares"], 0, 0, 0, 0])
    extra = {f"p{n}": shares[n] for n in range(3)} | {"p2to4": shares[2:5].sum()}
    # About the known mean, since a batch's own would make it too small.
    extra["var n"] = shares @ (np.arange(len(shares)) - mean_number) ** 2
    part, dot, name = name.rpartition(".")
    return (batch | extra)[part + dot + SHORT.get(name, name)]


@pytest.mark.parametrize("row", ROWS)
def test_steady_state(row):
    model, values = ROWS[row]
    batches = batch_figures(model, JOBS_IN_A_BATCH.get(row, 40_000))
    for name, exact in values.items():
        samples = [figure(batch, name, values.get("L", 0)) for batch in batches]
        # A simulated percentile is within 1%, and the values are given to six digits.
        assert_near(samples, exact, 0.01 if name.endswith("p90") else 1e-5, name)


def test_an_overloaded_busy_period_ends_four_times_in_five():
    """One that has not ended after 150 arrivals has a chance of under 1% of doing so."""
    chance, periods = np.random.default_rng(1), 4000
    gaps = chance.exponential(0.8, (periods, 150))
    gaps[:, 0] = 1e4  # long enough for the last one's queue to clear
    trace = sojourn.Trace(np.cumsum(gaps), chance.exponential(1, gaps.size))
    waits = sojourn.replay(trace, keep_jobs=True).jobs["wait"].to_numpy().reshape(gaps.shape)
    ended = int((waits[:, 1:] == 0).any(axis=1).sum())
    assert stats.binomtest(ended, periods, 0.8).pvalue > 0.001


def test_processor_sharing_on_the_textbook_trace(shared_traces):
    result = sojourn.replay(sojourn.read_trace(shared_traces / "ssq1.dat"), discipline="ps")
    assert result.metrics["mean_wait"].value == pytest.approx(18.677873, abs=5e-7)
