"""Birth-death results and networks against closed forms in mpmath, at the edges of floating point."""

import itertools

import pytest
from mpmath import mp, mpf
from theory_cases import central_server, exact, known, network, queue

from sojourn.theory import BirthDeath, erlang_b, erlang_c
from sojourn.theory.solve import solve


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(60):
        yield


def close(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=0)


def reference_erlang_b(servers, load):
    load = mpf(load)
    return load**servers * mp.exp(-load) / mp.gammainc(servers + 1, load)


@pytest.mark.parametrize(
    ("servers", "load"),
    [(1, 1e-30), (5, 3), (30, 1.2), (170, 100), (1000, 1e6), (10**5, 96_500), (10**5, 10**5), (10**5, 2e5)],
)
def test_erlang_b(servers, load):
    expected = reference_erlang_b(servers, load)
    assert erlang_b(servers, load) == close(expected)
    assert exact(f"M/D/{servers}/{servers}", load, 1)["p_loss"] == close(expected)


@pytest.mark.parametrize(
    ("servers", "load"), [(1, 0.999999), (2, 1e-9), (7, 6.999993), (10**5, 96_500), (10**5, 99_999.9)]
)
def test_erlang_c(servers, load):
    loss, spare = reference_erlang_b(servers, load), servers - mpf(load)
    waits = servers * loss / (spare + load * loss)
    figures = exact(f"M/M/{servers}", load, 1)
    assert erlang_c(servers, load) == close(waits)
    assert figures["p_wait"] == close(waits)
    assert figures["mean_wait"] == close(waits / spare)
    assert figures["mean_in_system"] == close(load + load * waits / spare)
    assert figures["sd_wait"] == close(mp.sqrt(waits * (2 - waits)) / spare)
    assert figures["wait_p99"] == close(max(0, mp.log(100 * waits) / spare))
    time = figures["response_p90"]
    later = mp.exp(-time) + waits * (mp.exp(-spare * time) - mp.exp(-time)) / (1 - spare)
    assert close(later) == 0.1


def test_response_where_the_two_exponentials_have_the_same_rate():
    figures = exact("M/M/3", 2, 1)
    time = figures["response_p95"]
    assert close((1 + figures["p_wait"] * time) * mp.exp(-time)) == 0.05


@pytest.mark.parametrize(
    ("load", "capacity"), [(0.5, 99), (0.999999, 10**6), (1, 10**6), (1.2, 10**6), (1e9, 50), (0.9, 10**12)]
)
def test_one_server_with_finite_room(load, capacity):
    ratio = mpf(load) + mpf("1e-22")  # clear of the closed form's 0 / 0
    with mp.workdps(120):
        empty = (1 - ratio) / (1 - ratio ** (capacity + 1))
        mean = ratio / (1 - ratio) - (capacity + 1) * ratio ** (capacity + 1) / (1 - ratio ** (capacity + 1))
    figures = exact(f"M/M/1/{capacity}", load, 1)
    assert figures["p_loss"] == close(empty * ratio**capacity)
    assert figures["p_empty"] == close(empty)
    assert figures["mean_in_system"] == close(mean)
    assert figures["mean_response"] == close(mean / (1 - empty))


def test_many_servers_and_much_room_at_a_load_of_one():
    servers, room = 10**5, 900_000
    full = 1 / (1 / reference_erlang_b(servers, servers) + room)  # as is each state from `servers` up
    figures = exact(f"M/M/{servers}/{servers + room}", servers, 1)
    assert figures["p_loss"] == close(full)
    assert figures["mean_in_queue"] == close(full * room * (room + 1) / 2)


def test_erlang_a_with_many_servers():
    """Patience as long as a service makes the number present Poisson."""
    servers = 10**5
    waiting = servers * mp.exp(-servers) * mpf(servers) ** servers / mp.factorial(servers)
    figures = exact(f"M/M/{servers}", servers, 1, patience="exp(mean=1)")
    assert figures["mean_in_system"] == close(servers)
    assert figures["p_loss"] == close(waiting / servers)


def test_many_users():
    """The users who are thinking are an Erlang loss system."""
    users = 10**5
    assert exact(f"M/M/1//{users}", 1e-5, 1)["p_empty"] == close(reference_erlang_b(users, users))


def tagged_job(arrivals, servers, capacity, patience_rate):
    """P(wait > t) and P(response > t) of the served, from the matrix exponential of one job's progress."""
    weights = [mpf(1)]
    for n in range(1, capacity):
        weights.append(
            weights[-1] * arrivals(n - 1) / (min(n, servers) + max(0, n - servers) * patience_rate)
        )
    # State 0 is done, 1 is in service, and 1 + j has j departures to wait for.
    size = capacity - servers + 2
    start, rates = mp.zeros(1, size), mp.zeros(size)
    for n, weight in enumerate(weights):
        start[max(1, n - servers + 2)] += weight * arrivals(n)
    for state in range(1, size):
        rates[state, state - 1] = 1 if state == 1 else servers + (state - 2) * patience_rate
        rates[state, state] = -rates[state, state - 1] - (patience_rate if state > 1 else 0)
    served = (start * mp.expm(rates * 200))[0]

    def exceeds(time):
        after = start * mp.expm(rates * time)
        return 1 - (after[0] + after[1]) / served, 1 - after[0] / served

    return exceeds


@pytest.mark.parametrize(
    ("model", "reference"),
    [
        (queue("M/M/3/8", 3.5, 1), (lambda n: 3.5, 3, 8, 0)),
        (queue("M/M/2//7", 0.5, 1), (lambda n: (7 - n) / 2, 2, 7, 0)),
        (queue("M/M/1/6", 3, 1, balk="n/(n+1)"), (lambda n: mpf(3) / (n + 1), 1, 6, 0)),
        (queue("M/M/3/8", 5, 1, patience="exp(rate=0.25)"), (lambda n: 5, 3, 8, 0.25)),
    ],
)
def test_fifo_percentiles(model, reference):
    figures, exceeds = known(solve(model)), tagged_job(*reference)
    for percent in (50, 99):
        assert close(exceeds(figures[f"wait_p{percent}"])[0]) == 1 - percent / 100
        # With reneging, the response time comes from an inverted transform.
        tolerance = 1e-6 if reference[-1] else 1e-9
        assert close(exceeds(figures[f"response_p{percent}"])[1], tolerance) == 1 - percent / 100


def test_two_peaks_with_a_valley_deeper_than_any_float():
    process = BirthDeath([0.125] * 1000 + [8] * 1000, 1, capacity=2000)
    assert process.probability(0) == process.probability(2000) == close(7 / 16)


@pytest.mark.parametrize(("load", "time"), [(0.8, 0.001), (0.8, 30), (1, 200), (1.5, 100)])
def test_transient_against_bessel_functions(load, time):
    rate = mpf(load)
    bessel = [mp.besseli(n, 2 * mp.sqrt(rate) * time) for n in range(600)]
    probabilities = solve(queue("M/M/1", load, 1), at=time).details["theory"]["transient"]["probabilities"]
    for n in (0, 1, 3):
        rest = (1 - rate) * rate**n * mp.fsum(rate ** (-j / 2) * bessel[j] for j in range(n + 2, 600))
        terms = rate ** (n / 2) * bessel[n] + rate ** ((n - 1) / 2) * bessel[n + 1] + rest
        assert probabilities[n] == close(mp.exp(-(rate + 1) * time) * terms)


@pytest.mark.parametrize("servers", [1, 3])
def test_closed_network_against_a_sum_over_its_states(servers):
    users, total, cpu_jobs, thinking = 12, 0, 0, 0
    for cpu, first, second in itertools.product(range(users + 1), repeat=3):
        if (rest := users - cpu - first - second) >= 0:
            weight = mpf(15) ** rest / mp.factorial(rest) * mpf("0.84") ** first * mpf("0.16") ** second
            weight *= mpf("4.2") ** cpu / mp.fprod(min(n, servers) for n in range(1, cpu + 1))
            total, cpu_jobs, thinking = total + weight, cpu_jobs + cpu * weight, thinking + rest * weight
    result = solve(central_server(users, cpu=0.2, servers=servers))
    assert known(result)["throughput"] == close(thinking / total / 15)
    assert known(result.stations["cpu"])["mean_in_system"] == close(cpu_jobs / total)


def test_convolution_with_many_servers():
    """A delay on the way is the same as thinking longer."""
    users = {"users": {"arrivals": "exp(mean=6)", "population": 1500, "to": "pool"}}
    pool = {"servers": 130, "service": "exp(mean=1)", "to": "delay"}
    result = solve(network(users, pool=pool, delay={"servers": "inf", "service": "const(4)"}))
    assert known(result.stations["pool"])["mean_wait"] == close(exact("M/M/130//1500", 0.1, 1)["mean_wait"])
