"""The three engines beside their peers: one thread, variates and all default statistics included."""

import subprocess
import sys

import numpy as np
import peers
import pytest

import sojourn

MM1 = sojourn.kendall("M/M/1", arrival_rate=peers.LOAD, service_rate=1)


def many_servers(servers):
    return sojourn.kendall(f"M/M/{servers}", arrival_rate=servers * peers.LOAD, service_rate=1)


def checked(mean_response, exact, tolerance):
    """Shows that each side really simulated the system."""
    assert mean_response == pytest.approx(exact, rel=tolerance)


def ours(model, jobs, engine):
    return sojourn.simulate(model, jobs=jobs, seed=1, engine=engine).metrics["mean_response"].value


@pytest.mark.parametrize(
    ("engine", "jobs", "target"), [("lindley", 30_000_000, 10), ("compiled", 10_000_000, 3)]
)
def test_beside_cimba(race, compare, engine, jobs, target):
    peer_jobs = 3_000_000
    peers.cimba_mm1(peer_jobs)  # compiles
    own, peer = race(
        lambda: checked(ours(MM1, jobs, engine), 10, 0.1),
        lambda: checked(peers.cimba_mm1(peer_jobs), 10, 0.1),
    )
    compare(
        f"`{engine}` engine, M/M/1: Cimba",
        1e9 * own / jobs,
        1e9 * peer / peer_jobs,
        "ns/job",
        at_least=target,
    )


def test_five_servers_beside_cimba(race, compare):
    jobs, model = 5_000_000, many_servers(5)
    peers.cimba_mm5(jobs)  # compiles
    own, peer = race(
        lambda: checked(ours(model, jobs, "auto"), 2.525, 0.05),
        lambda: checked(peers.cimba_mm5(jobs), 2.525, 0.05),
    )
    compare("M/M/5, 5 million jobs: Cimba", 1e9 * own / jobs, 1e9 * peer / jobs, "ns/job", at_least=8)


def test_the_cost_of_servers_is_logarithmic(race, compare):
    """The logarithm of 10,000 is twice that of 100."""
    jobs = 10_000_000
    more, fewer = race(
        lambda: checked(ours(many_servers(10_000), jobs, "lindley"), 1, 0.01),
        lambda: checked(ours(many_servers(100), jobs, "lindley"), 1.022, 0.01),
    )
    compare(
        "`lindley` engine, M/M/10000: M/M/100", 1e9 * more / jobs, 1e9 * fewer / jobs, "ns/job", at_most=2.5
    )


def test_lognormal_beside_exponential_service(race, compare):
    """With a coefficient of variation of 1, both have the same mean response."""
    jobs, model = 30_000_000, MM1.with_keys(service="lognormal(mean=1, cv=1)")
    lognormal, exponential = race(
        lambda: checked(ours(model, jobs, "lindley"), 10, 0.1),
        lambda: checked(ours(MM1, jobs, "lindley"), 10, 0.1),
    )
    compare(
        "`lindley` engine, lognormal service: exponential",
        1e9 * lognormal / jobs,
        1e9 * exponential / jobs,
        "ns/job",
        at_most=1.5,
    )


def test_beside_simpy(race, compare):
    jobs = 200_000
    own, peer = race(
        lambda: checked(ours(MM1, jobs, "python"), 10, 0.25), lambda: checked(peers.simpy_mm1(jobs), 10, 0.25)
    )
    compare("`python` engine, M/M/1: SimPy", 1e9 * own / jobs, 1e9 * peer / jobs, "ns/job", at_least=1)


def test_lindley_on_arrays(race, compare):
    jobs, rng = 10_000_000, np.random.default_rng(1)
    arrivals, services = np.cumsum(rng.exponential(1 / peers.LOAD, jobs)), rng.exponential(1, jobs)
    own, peer = race(
        lambda: sojourn.lindley(arrivals, services), lambda: np.add(arrivals, services), rounds=15
    )
    compare(
        "`sojourn.lindley`, 10^7 jobs: `np.add`", 1e9 * own / jobs, 1e9 * peer / jobs, "ns/job", at_most=2
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
@pytest.mark.parametrize("engine", ["lindley", "compiled"])
def test_memory(compare, engine):
    def peak_megabytes(jobs):
        program = (
            "import re, sojourn; model = sojourn.kendall('M/M/1', arrival_rate=0.9, service_rate=1); "
            f"sojourn.simulate(model, jobs={jobs}, seed=1, engine='{engine}'); "
            "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
        )
        return (
            int(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout)
            / 1024
        )

    peak_megabytes(10**7)  # compiles
    compare(
        f"memory of `{engine}`, 10^8 jobs: 10^7",
        peak_megabytes(10**8),
        peak_megabytes(10**7),
        "MB",
        at_most=1.1,
    )
