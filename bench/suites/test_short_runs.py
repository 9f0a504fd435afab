"""Short runs, many times over, beside Cimba: one process, one core and default settings."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import peers
import pytest

import sojourn

MM5 = sojourn.kendall("M/M/5", arrival_rate=5 * peers.LOAD, service_rate=1)
JOBS, REPLICATIONS, CALLS = 500, 1000, 100

# Each program prints the seconds of its loop. Imports are not timed, and compiling is.
LOOP = """
import json, time
{setup}
began = time.perf_counter()
responses = [{call} for seed in range({calls})]
print(json.dumps([time.perf_counter() - began, sum(responses) / {calls}]))
"""
OUR_LOOP = LOOP.format(
    setup=f"from sojourn import kendall, simulate; model = kendall('M/M/1', arrival_rate={peers.LOAD})",
    call="simulate(model, seed=seed).metrics['mean_response'].value",
    calls=CALLS,
)
CIMBAS_LOOP = LOOP.format(setup="import peers", call="peers.cimba_mm1(200_000, seed)", calls=CALLS)


def test_a_loop_over_seeds_from_an_empty_cache(compare, tmp_path):
    caches = itertools.count()

    def seconds(program):
        environment = os.environ | {"SOJOURN_CACHE_DIR": str(tmp_path / str(next(caches)))}
        printed = subprocess.check_output(
            [sys.executable, "-c", program], env=environment, cwd=Path(__file__).parent
        )
        took, mean_response = json.loads(printed)
        assert mean_response == pytest.approx(10, rel=0.03)
        return took

    ours, peer = zip(*((seconds(OUR_LOOP), seconds(CIMBAS_LOOP)) for _ in range(3)), strict=True)
    what = f"{CALLS} calls of `simulate` on M/M/1, empty cache: Cimba"
    compare(what, 1e3 * min(ours) / CALLS, 1e3 * min(peer) / CALLS, "ms/call", at_most=1)


def test_one_short_call(race, compare):
    def ours():
        for seed in range(CALLS):
            sojourn.simulate(MM5, jobs=JOBS, seed=seed)

    def cimba():
        for seed in range(CALLS):
            peers.cimba_mm5(JOBS, seed=seed)

    for _ in range(10):  # Both are warm after this: `auto` has found it worth compiling.
        ours(), cimba()
    own, peer = race(ours, cimba, rounds=10)
    compare(f"one call, M/M/5, {JOBS} jobs: Cimba", 1e3 * own / CALLS, 1e3 * peer / CALLS, "ms", at_most=2)


@pytest.mark.parametrize(("discipline", "target"), [("fifo", 1), ("sjf", 2)])
def test_many_short_replications(race, compare, discipline, target):
    """Cimba's model serves in order of arrival in both rows."""
    model = MM5.with_keys(discipline=discipline)

    def ours():
        result = sojourn.simulate(model, jobs=JOBS, replications=REPLICATIONS, warmup=0, seed=1, workers=1)
        assert result.counts["completed"] == JOBS * REPLICATIONS

    own, peer = race(ours, lambda: peers.cimba_mm5(JOBS, REPLICATIONS), rounds=10)
    what = f"{REPLICATIONS:,} replications of {JOBS} jobs, M/M/5, `{discipline}`: Cimba"
    compare(what, 1e3 * own / REPLICATIONS, 1e3 * peer / REPLICATIONS, "ms each", at_most=target)
