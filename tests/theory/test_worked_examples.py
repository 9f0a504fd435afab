"""Textbook worked examples through `solve`, each to the digits that it is quoted with."""

from decimal import Decimal

import pytest
from scipy.stats import poisson
from theory_cases import central_server, exact, known, queue, two_classes

from sojourn.theory import MG1
from sojourn.theory.solve import solve

SHORT = {
    "W": "mean_wait",
    "R": "mean_response",
    "L": "mean_in_system",
    "Lq": "mean_in_queue",
    "X": "throughput",
    "U": "utilization",
    "p0": "p_empty",
    "loss": "p_loss",
}
SIZES = "discrete(1000: 0.3, 2000: 0.5, 100: 0.2)"


def digits(text):
    """Half a unit of the last digit. A figure of one or two digits is a round one, and is meant exactly."""
    _, figures, exponent = Decimal(text).as_tuple()
    return pytest.approx(float(text), rel=1e-12, abs=0.5 * 10**exponent if len(figures) > 2 else 0)


ROWS = [
    (queue("M/M/1", 125, 500), "L 0.333333 R 0.00266667"),
    (queue("M/M/1/2", 125, 500), "p0 0.761905 loss 0.047619 L 0.285714 X 119.048 R 0.0024 W 0.0004"),
    (queue("M/M/1", 20, 30), "L 2 U 0.666667 W 0.0666667"),
    (queue("M/M/1", 1 / 4, 1 / 3), "Lq 2.25 W 9"),
    (queue("M/M/1", 1000, 10000), "R 0.000111111"),
    (
        queue("M/M/5", 1 / 6, 1 / 20),
        "p0 0.0317523 p_wait 0.326669 L 3.98667 W 3.92003 R 23.92 wait_p90 14.2053",
    ),
    (queue("M/M/6", 1 / 6, 1 / 20), "p_wait 0.148217 W 1.11162 wait_p90 2.95129"),
    (queue("M/M/1", 6 / 3, 3), "R 1"),
    (queue("M/M/3", 6, 3), "R 0.481481"),
    (queue("M/M/1", 6, 9), "R 0.333333"),
    (queue("M/M/3/20", 2.7, 1), "loss 0.0155309 L 7.26547 R 2.73337"),
    (queue("M/M/1/150", 2, 1.9), "L 131.065"),
    (queue("M/M/1/20", 1, 1), "R 10.5 loss 0.047619"),
    (queue("M/M/1/21", 0.9, 1), "R 7.41989 loss 0.0121371"),
    (queue("M/M/1/25", 1.2, 1), "R 20.2648 loss 0.168135"),
    (queue("M/G/5/5", 3, service="lognormal(mean=1, cv=3)"), "loss 0.110054"),
    (queue("M/G/10/10", 3, service="const(2)"), "loss 0.0431418"),
    (queue("M/M/inf", 1 / 3, 1 / 900), "L 300"),
    (queue("M/M/1//10", 1 / 4, 1 / 3), "X 0.333333 R 26.0"),
    (queue("M/M/5//20", 1 / 4, 1), "X 3.85391 R 1.18954 L 4.58437"),
    (queue("M/M/1", 1, 1, balk="n/(n+1)"), "L 1 loss 0.367879"),
    (queue("M/M/1", 0.1, 0.1, patience="exp(mean=10)"), "L 1 loss 0.367879"),
    (queue("M/M/1", 0.1, 0.1, speed={1: 1, 3: 1.5}), "p0 0.2 L 2.6"),
    (queue("M/G/1", 1 / 30, service="gamma(mean=24, sd=20)"), "Lq 2.71111"),
    (queue("M/G/1", 1 / 30, service="lognormal(mean=25, sd=2)"), "Lq 2.09667"),
    (queue("M/G/1/3", 1 / 4, service=SIZES, speed=500), "loss 0.08445"),
    (queue("M/D/1", 0.8, 1), "W 2 p0 0.2 wait_p90 5.01151 mean_busy_period 5"),
    (queue("D/M/1", 0.8, 1), "W 1.69273"),
    (queue("E2/M/1", 0.8, 1), "W 2.84398"),
    *[
        (queue("M/M/1", 0.8, 1, discipline=discipline), "R 5")
        for discipline in ("fifo", "lifo", "random", "ps", "las", "preemptive-lifo")
    ],
    (queue("M/M/1", 0.8, 1, discipline="sjf"), "R 2.88222"),
    (queue("M/M/1", 0.8, 1, discipline="preemptive-sjf"), "R 2.6589"),
    (queue("M/M/1", 0.8, 1, discipline="srpt"), "R 2.35277"),
    (queue("M/D/1", 0.8, 1, discipline="las"), "R 15"),
    (central_server(), "X 0.943297 R 16.8034"),
    (central_server(cpu=0.03), "X 1.16942 R 10.6538"),
]


@pytest.mark.parametrize(("model", "values"), ROWS, ids=[values for _, values in ROWS])
def test_metrics(model, values):
    metrics, words = solve(model).metrics, values.split()
    for name, value in zip(words[::2], words[1::2], strict=True):
        metric = metrics[SHORT.get(name, name)]
        assert metric.value == metric.exact == digits(value), name


def present(*arguments):
    return solve(queue(*arguments)).number_in_system["time"]


def test_state_probabilities():
    gateway = present("M/M/1", 125, 500)
    assert sum(gateway[13:]) == digits("1.49e-8")
    assert sum(gateway[10:]) <= 1e-6 < sum(gateway[9:])
    assert sum(present("M/M/1", 1000, 10000)[2:5]) == digits("0.00999")
    assert present("M/D/1", 0.8, 1)[:3] == [digits("0.2"), digits("0.245108"), digits("0.189412")]
    unlimited = present("M/M/inf", 1 / 3, 1 / 900)
    assert unlimited == pytest.approx(poisson.pmf(range(len(unlimited)), 300), rel=1e-9, abs=0)


def test_variances_and_load():
    assert solve(queue("M/M/1/2", 125, 500)).details["theory"]["variance_in_system"] == digits("0.29932")
    assert exact("M/M/5", 1 / 6, 1 / 20)["sd_response"] ** 2 == digits("478.714")
    assert solve(queue("M/G/1/3", 1 / 4, service=SIZES, speed=500)).details["theory"]["load"] == digits(
        "0.66"
    )


def test_six_terminals_are_the_least_that_meet_the_targets():
    designs = {servers: exact(f"M/M/{servers}", 1 / 6, 1 / 20) for servers in range(4, 9)}
    assert min(m for m, each in designs.items() if each["mean_wait"] <= 2 and each["wait_p90"] <= 5) == 6


@pytest.mark.parametrize(
    ("discipline", "metric", "values"),
    [
        ("priority", "mean_wait", ("1.14286", "5.71429")),
        ("preemptive-priority", "mean_response", ("1.42857", "7.14286")),
        ("dynamic-priority", "mean_wait", ("2.82353", "4.70588")),
    ],
)
def test_two_classes(discipline, metric, values):
    first, second = (known(each)[metric] for each in solve(two_classes(discipline)).classes.values())
    assert [first, second] == [digits(value) for value in values]
    if metric == "mean_wait":
        assert 0.3 * first + 0.5 * second == digits("3.2")
        assert MG1(0.8, "exp(mean=1)").conserved_sum == digits("3.2")


def test_a_busy_period_may_never_end():
    assert MG1(1.25, "exp(mean=1)").p_busy_period_ends == digits("0.8")


def test_central_server_bottleneck():
    result = solve(central_server())
    busy = [known(station)["utilization"] for station in result.stations.values()]
    assert busy == [digits("0.990462"), digits("0.792369"), digits("0.150927")]
    theory = result.details["theory"]
    assert theory["bottleneck"] == "cpu"
    assert theory["bounds"] == pytest.approx(
        {"most_throughput": 1 / 1.05, "least_response": 30 * 1.05 - 15, "knee": 17.05 / 1.05}
    )
    assert solve(central_server(cpu=0.03)).details["theory"]["bottleneck"] == "disk1"
