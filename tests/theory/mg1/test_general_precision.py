"""M/G/1, M/G/1/K and G/M/1 against mpmath: to 1e-9, and to 1e-6 where a transform is inverted."""

import pytest
from mpmath import mp, mpf
from theory_cases import exact, queue

from sojourn.theory import MG1
from sojourn.theory.solve import solve

HALF = mpf(1) / 2


def lognormal_density(x):
    variance = mp.log(2)
    return mp.exp(-((mp.log(x) + variance / 2) ** 2) / (2 * variance)) / (x * mp.sqrt(2 * mp.pi * variance))


# Each has mean 1: its density, and the points between which that is smooth.
DENSITIES = {
    "erlang(k=3, mean=1)": (lambda x: 27 * x**2 * mp.exp(-3 * x) / 2, [0, 1, 10, mp.inf]),
    "gamma(shape=0.5, mean=1)": (lambda x: mp.exp(-x / 2) / mp.sqrt(2 * mp.pi * x), [0, 1, 10, 100, mp.inf]),
    "shifted-exp(shift=0.5, mean=1)": (lambda x: 2 * mp.exp(1 - 2 * x), [HALF, 2, 10, mp.inf]),
    "uniform(0.5, 1.5)": (lambda x: 1, [HALF, 3 * HALF]),
    "lognormal(mean=1, cv=1)": (lognormal_density, [0, 1, 10, 100, mp.inf]),
    "weibull(shape=0.5, mean=1)": (
        lambda x: mp.exp(-mp.sqrt(2 * x)) / mp.sqrt(2 * x),
        [0, 1, 10, 100, mp.inf],
    ),
    "pareto(shape=4, mean=1)": (lambda x: 4 * mpf(0.75) ** 4 / x**5, [0.75, 10, 100, mp.inf]),
}
TRANSFORMS = {
    "erlang(k=3, mean=1)": lambda s: (1 + s / 3) ** -3,
    "gamma(shape=0.5, mean=1)": lambda s: 1 / mp.sqrt(1 + 2 * s),
    "hyperexp(probabilities=[0.75, 0.25], means=[0.5, 2.5])": lambda s: (
        0.75 / (1 + s / 2) + 0.25 / (1 + 2.5 * s)
    ),
    "weibull(shape=0.5, mean=1)": lambda s: (
        mp.sqrt(mp.pi / (2 * s)) * mp.exp(1 / (2 * s)) * mp.erfc(1 / mp.sqrt(2 * s))
    ),
}


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(30):
        yield


def close(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=0)


def expect(service, function):
    density, points = DENSITIES[service]
    return mp.quad(lambda x: function(x) * density(x), points)


def embedded_chain(rate, arrivals_in_service, count):
    """The balance equations one by one. They cancel badly, which enough digits make up for."""
    chances, weights = [arrivals_in_service(rate, k) for k in range(count)], [mpf(1)]
    for j in range(count - 1):
        others = weights[0] * chances[j] + mp.fsum(weights[i] * chances[j - i + 1] for i in range(1, j + 1))
        weights.append((weights[j] - others) / chances[0])
    return weights


def poisson(mean, k):
    return mp.exp(-mean) * mpf(mean) ** k / mp.factorial(k)


@pytest.mark.parametrize("service", DENSITIES)
def test_number_in_system_and_loss(service):
    rate = mpf(0.75)
    weights = embedded_chain(rate, lambda rate, k: expect(service, lambda x: poisson(rate * x, k)), 6)
    present = solve(queue("M/G/1", 0.75, service=service)).number_in_system["time"]
    assert present[:6] == [close(weight / 4) for weight in weights]
    assert exact("M/G/1/6", 0.75, service=service)["p_loss"] == close(1 - 1 / (1 / sum(weights) + rate))


@pytest.mark.parametrize(("rate", "capacity"), [(0.5, 56), (0.01, 30), (1, 150), (1.5, 150), (900, 5)])
def test_constant_service_with_finite_room(rate, capacity):
    with mp.workdps(200):
        weights = embedded_chain(rate, poisson, capacity)
        cycle = 1 / sum(weights) + rate
        loss = 1 - 1 / cycle
        mean = (
            mp.fsum(n * weight for n, weight in enumerate(weights)) / sum(weights) / cycle + capacity * loss
        )
    figures = exact(f"M/D/1/{capacity}", rate, 1)
    assert figures["p_loss"] == close(loss)
    assert figures["mean_in_system"] == close(mean)


@pytest.mark.parametrize("rate", [0.99997, 0.999999, 1, 1.000001, 3])
def test_a_million_places(rate):
    """For Erlang-2 service the departures' chain is 1 at 0, and then a sum of two geometric terms."""
    capacity = 10**6
    with mp.workdps(100):
        half = (mpf(rate) + mpf("1e-30")) / 2
        first = embedded_chain(half, lambda h, k: (k + 1) * h**k / (1 + h) ** (k + 2), 3)
        # The poles of Pollaczek-Khinchine's generating function solve z (1 + h - h z)^2 = 1.
        one, other = (2 * half / (2 + half + sign * mp.sqrt(half**2 + 4 * half)) for sign in (1, -1))
        share = (first[2] - first[1] * other) / (one - other)
        parts = ((share, one), (first[1] - share, other))
        total = 1 + sum(size * (1 - ratio ** (capacity - 1)) / (1 - ratio) for size, ratio in parts)
        loss = 1 - 1 / (1 / total + 2 * half)
    assert exact(f"M/E2/1/{capacity}", rate, 1)["p_loss"] == close(loss)


@pytest.mark.parametrize("rate", [0.6, 0.999999])
@pytest.mark.parametrize("service", TRANSFORMS)
def test_percentiles_against_de_hoogs_inversion(service, rate):
    figures, transform, rate = exact("M/G/1", rate, service=service), TRANSFORMS[service], mpf(rate)

    def wait(s):
        return (1 - rate) * s / (s - rate + rate * transform(s))

    for name, law in (("wait", wait), ("response", lambda s: wait(s) * transform(s))):
        for percent in (50, 99):
            later = mp.invertlaplace(
                lambda s, law=law: (1 - law(s)) / s, figures[f"{name}_p{percent}"], method="dehoog"
            )
            assert close(later, 1e-6) == 1 - percent / 100


def md1_wait_exceeds(rate, time):
    """Erlang's finite sum."""
    terms = (poisson(rate * (k - mpf(time)), k) for k in range(int(time) + 1))
    return 1 - (1 - mpf(rate)) * mp.fsum(terms)


@pytest.mark.parametrize("rate", [0.3, 0.8, 0.95])
def test_constant_service_at_and_near_the_corners(rate):
    for time in (0, 1e-6, 0.5, 0.999, 1, 1.001, 2, 3.01):
        assert MG1(rate, "const(1)").p_wait_exceeds(time) == close(md1_wait_exceeds(rate, time), 1e-6)
    figures = exact("M/D/1", rate, 1)
    with mp.workdps(80):
        for percent in (90, 95, 99):
            assert close(md1_wait_exceeds(rate, figures[f"wait_p{percent}"]), 1e-6) == 1 - percent / 100
            assert figures[f"response_p{percent}"] == close(figures[f"wait_p{percent}"] + 1, 1e-6)


def test_a_percentile_on_an_atom_is_that_atom():
    assert exact("M/D/1", 0.1, 1 / 3)["response_p50"] == 3
    assert exact("M/G/inf", 1, service="discrete(9: 0.9, 12: 0.1)")["response_p95"] == 12


@pytest.mark.parametrize("load", [0.05, 0.8, 0.999999])
@pytest.mark.parametrize("gaps", DENSITIES)
def test_general_arrivals(gaps, load):
    figures, rate = exact("G/M/1", arrivals=gaps, service=f"exp(mean={load})"), 1 / mpf(load)
    guess = 1 - mpf(figures["p_wait"])

    def balance(idle):
        return expect(gaps, lambda x: -mp.expm1(-rate * idle * x)) / idle - 1

    with mp.workdps(45):
        # One secant step from a guess that is right to 1e-9 gives 1e-15, and from a wrong one another value.
        near = guess * (1 + mpf("1e-9"))
        at_guess = balance(guess)
        idle = guess - at_guess * (near - guess) / (balance(near) - at_guess)
    assert figures["mean_wait"] == close((1 - idle) / (rate * idle))


@pytest.mark.parametrize("rate", [1.000001, 1.25, 60])
def test_chance_that_a_busy_period_ends(rate):
    ends = -mp.lambertw(-rate * mp.exp(-mpf(rate))) / rate
    assert MG1(rate, "const(1)").p_busy_period_ends == close(ends)


SIZES = {  # the density, survival, and first two partial moments
    "exp(mean=1)": (
        [0, 1, 5, 10, 14, 18, 30, 100],
        lambda x: (mp.exp(-x), mp.exp(-x), 1 - (1 + x) * mp.exp(-x), 2 - (x * x + 2 * x + 2) * mp.exp(-x)),
    ),
    "uniform(0, 2)": ([0, 1.9, 1.999, 1.99999, 2], lambda x: (HALF, 1 - x / 2, x**2 / 4, x**3 / 6)),
    "pareto(shape=4, mean=1)": (
        [0.75, 2, 10, 50, 100, 300, 1e4, mp.inf],
        lambda x: (
            4 * (0.75 / x) ** 4 / x,
            (0.75 / x) ** 4,
            1 - (0.75 / x) ** 3,
            1.125 * (1 - (0.75 / x) ** 2),
        ),
    ),
}


@pytest.mark.parametrize("rate", [0.7, 0.999999])
@pytest.mark.parametrize("service", SIZES)
@pytest.mark.parametrize("discipline", ["sjf", "preemptive-sjf", "srpt", "las"])
def test_disciplines_by_size(discipline, service, rate):
    points, parts = SIZES[service]
    square = {"exp": 2, "uni": mpf(4) / 3, "par": 1.125}[service[:3]]

    def response(x):
        density, survival, first, second = parts(x)
        spare, capped = 1 - rate * first, second + x * x * survival
        if discipline == "sjf":
            return density * (rate * square / (2 * spare**2) + x)
        if discipline == "preemptive-sjf":
            return density * (rate * second / (2 * spare**2) + x / spare)
        if discipline == "srpt":
            return density * rate * capped / (2 * spare**2) + survival / spare
        spare -= rate * x * survival
        return density * (rate * capped / (2 * spare**2) + x / spare)

    expected = mp.quad(response, points) + (points[0] if discipline == "srpt" else 0)
    assert MG1(rate, service).mean_response(discipline) == close(expected)
    assert exact("M/G/1", rate, service=service, discipline=discipline)["mean_response"] == close(expected)


def test_response_by_size():
    system = MG1(0.8, "exp(mean=1)")

    def spare(x):
        return 1 - 0.8 * (1 - (1 + x) * mp.exp(-x))

    capped = 2 - 2 * (1 + 3) * mp.exp(-3)
    assert system.mean_response("SRTF", size=3) == close(
        0.8 * capped / (2 * spare(3) ** 2) + mp.quad(lambda x: 1 / spare(x), [0, 3])
    )
    assert system.mean_wait("sjf", size=3) == close(0.8 / spare(3) ** 2)
    assert system.mean_response("ps", size=3) == system.mean_response("preemptive-lifo", size=3) == close(15)
    assert system.mean_response("lifo", size=3) == close(7)
    assert system.mean_busy_period == close(5)
    assert MG1(0.1, "discrete(9: 0.9, 12: 0.1)").mean_residual_life == close((9.3**2 + 0.81) / (2 * 9.3))
