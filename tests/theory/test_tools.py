"""The public tools: Markov chains, birth-death processes and the operational laws."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from theory_cases import exact

import sojourn
from sojourn import SojournError
from sojourn.theory import MG1, BirthDeath, MarkovChain, OperationalLaws, erlang_c, littles_law


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def random_rates(size=7):
    rates = np.random.default_rng(1).random((size, size))
    np.fill_diagonal(rates, 0)
    return rates


def transitions(matrix):
    return [(origin, target, weight) for (origin, target), weight in np.ndenumerate(matrix)]


def test_every_public_name_is_reachable():
    assert all(callable(getattr(sojourn.theory, name)) for name in sojourn.theory.__all__)


@pytest.mark.parametrize("time", [0, 0.3, 40])
def test_continuous_time_against_the_matrix_exponential(time):
    rates = random_rates()
    chain, generator = MarkovChain(transitions(rates)), rates - np.diag(rates.sum(axis=1))
    assert list(chain.transient(time, start=2).values()) == close(expm(generator * time)[2])
    assert list(chain.steady_state().values()) == close(expm(generator * 100)[0])


@pytest.mark.parametrize("steps", [0, 1, 9, 10**9])
def test_discrete_time_against_matrix_powers(steps):
    moves = random_rates() / 8
    chain, matrix = MarkovChain(transitions(moves), discrete=True), moves + np.diag(1 - moves.sum(axis=1))
    expected = np.linalg.matrix_power(matrix, min(steps, 500))[:2].mean(axis=0)
    assert list(chain.transient(steps, start={0: 0.5, 1: 0.5}).values()) == close(expected)


def test_a_periodic_chain_never_settles():
    chain = MarkovChain([("a", "b", 1), ("b", "a", 1)], discrete=True)
    assert chain.steady_state() == {"a": 0.5, "b": 0.5}
    assert chain.transient(1001, start="a") == {"a": 0, "b": 1}


def test_a_rare_state_keeps_its_digits():
    ladder = [move for n in range(100) for move in ((n, n + 1, 1), (n + 1, n, 10))]
    assert MarkovChain(ladder).steady_state()[100] == close(0.9e-100)


def test_graded_processors_have_a_product_form():
    rates, places = {(1, 0): (0.8, 1), (0, 1): (1, 2)}, 6
    moves = []
    for state in ((slow, fast) for slow in range(places) for fast in range(places - slow)):
        for step, (arrive, serve) in rates.items():
            above = (state[0] + step[0], state[1] + step[1])
            moves += [(state, above, arrive), (above, state, serve)]
    steady = MarkovChain(moves).steady_state()
    weights = {(slow, fast): 0.8**slow * 0.5**fast for slow, fast in steady}
    assert steady == close({state: weight / sum(weights.values()) for state, weight in weights.items()})


def test_breakdowns_as_a_chain_agree_with_the_formula():
    moves = [((n, up), (n + 1, up), 0.5) for n in range(300) for up in (True, False)]
    moves += [((n + 1, True), (n, True), 1) for n in range(300)]
    moves += [((n, up), (n, not up), 0.1 if up else 0.5) for n in range(301) for up in (True, False)]
    mean = sum(n * chance for (n, _), chance in MarkovChain(moves).steady_state().items())
    solved = exact("M/M/1", 0.5, 1, breakdown="exp(mean=10)", repair="exp(mean=2)")
    assert solved["mean_in_system"] == close(mean)


def test_rates_as_numbers_lists_and_functions():
    forms = ([0, 1, 2], lambda n: min(n, 2))
    for process in (BirthDeath(1.5, death) for death in forms):
        assert (process.probability(0), process.mean, process.throughput) == close((1 / 7, 24 / 7, 1.5))
    poisson = BirthDeath(3, lambda n: n)
    assert (poisson.mean, poisson.variance) == close((3, 3))
    assert poisson.transient(0.5)[0] == close(math.exp(-3 * (1 - math.exp(-0.5))))


def test_operational_laws():
    laws = OperationalLaws({"cpu": (10, 0.1), "disk": (4, 0.4)}, servers={"disk": 2}, think_time=7.4)
    assert (laws.bottleneck, laws.demands) == ("cpu", close({"cpu": 1, "disk": 1.6}))
    assert laws.flows(0.5) == {"cpu": 5, "disk": 2}
    assert laws.utilizations(0.5) == close({"cpu": 0.5, "disk": 0.4})
    assert laws.response_time(users=6, throughput=0.5) == close(4.6)
    assert vars(laws.bounds(2)) == close({"most_throughput": 0.2, "least_response": 2.6, "knee": 10})
    assert vars(laws.bounds(20)) == close({"most_throughput": 1, "least_response": 12.6, "knee": 10})
    assert (littles_law(throughput=2, time=3), littles_law(number=6, time=3)) == (6, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MarkovChain([]), "at least one"),
        (lambda: MarkovChain([(0, 1)]), "Transition 1"),
        (lambda: MarkovChain([(0, 1, -1)]), "rate of transition 1"),
        (lambda: MarkovChain([(0, 1, 2)], discrete=True), "more than 1"),
        (lambda: MarkovChain([(0, 1, 1), (0, 2, 1)]).steady_state(), "no single steady state"),
        (lambda: MarkovChain([(0, 1, 1)]).transient(1, start=5), "not among the states"),
        (lambda: BirthDeath(2, 1).mean, "a load of 2"),
        (lambda: BirthDeath(1, lambda n: -n).mean, "death rate in state 1"),
        (lambda: BirthDeath("fast", 1), "a number, a list or a function"),
        (lambda: erlang_c(2, 2), "at least 3 servers"),
        (lambda: MG1(2, "const(1)").mean_wait(), "unstable"),
        (lambda: MG1(0.5, "const(1)").mean_wait("edf"), "no formula for edf"),
        (lambda: littles_law(number=1), "exactly two"),
        (lambda: OperationalLaws({"cpu": 1}), "visits, service time"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SojournError, match=message):
        call()
