"""Collects the comparisons that the suites make, and prints them as one table at the end.

A test that misses a target fails. It still runs to its end, so that the table has all of its rows.
"""

import os
import platform
from importlib import metadata

import pytest

ROWS = []
MISSED = "**missed**"


@pytest.fixture(scope="session")
def compare():
    """compare(what, ours, peer, unit, at_least= or at_most=).

    `at_least` is a target for how many times faster we are, and `at_most` for how many times as long we take.
    The table always gives peer / ours, so a ratio above 1 is in our favour.
    """

    def add(what, ours, peer, unit, *, at_least=None, at_most=None):
        ratio, least = peer / ours, 1 / at_most if at_least is None else at_least
        is_met, target = ratio >= least, f"at least {least:.3g}"
        figures = [
            f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}" for value in (ours, peer)
        ]
        ROWS.append([what, *figures, f"{ratio:.3g}", target, "met" if is_met else MISSED])

    return add


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Fail a test if one of the comparisons that it made missed its target."""
    rows_before = len(ROWS)
    result = yield
    if misses := [row for row in ROWS[rows_before:] if row[-1] == MISSED]:
        lines = [
            f"{what}: the ratio is {ratio}, and must be {target}" for what, _, _, ratio, target, _ in misses
        ]
        pytest.fail("\n".join(lines), pytrace=False)
    return result


@pytest.fixture
def race(benchmark):
    """race(ours, peer) gives the best seconds of each. They take turns, so both meet the same conditions."""
    import time

    def run(ours, peer, rounds=5):
        peer_times = []

        def time_the_peer():
            began = time.perf_counter()
            peer()
            peer_times.append(time.perf_counter() - began)

        ours()  # compiles
        benchmark.pedantic(ours, setup=time_the_peer, rounds=rounds)
        benchmark.extra_info["peer_seconds"] = min(peer_times)
        return benchmark.stats.stats.min, min(peer_times)

    return run


def pytest_terminal_summary(terminalreporter):
    if not ROWS:
        return
    import cpuinfo  # comes with pytest-benchmark

    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    versions = [
        f"{name} {installed[name]}"
        for name in ("numba", "numpy", "cimba", "simpy", "ciw")
        if name in installed
    ]
    processor = cpuinfo.get_cpu_info().get("brand_raw", platform.machine())
    terminalreporter.section("Sojourn beside its peers")
    terminalreporter.line(
        f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, {', '.join(versions)}"
    )
    terminalreporter.line("")
    for row in (["comparison", "ours", "beside it", "ratio", "target", ""], ["---"] * 6, *ROWS):
        terminalreporter.line(f"| {' | '.join(row)} |")
