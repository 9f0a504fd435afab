"""Two workers beside one: the whole command, start-up included."""

import os
import subprocess
import sys

import pytest

REPLICATIONS = "run M/M/5 --arrival-rate 4 --seed 1 --jobs 4e7 --replications 16 --json"
SWEEP = "run M/M/5 --vary arrival_rate=3..4.5:0.1 --seed 1 --jobs 4e7 --json"


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two cores")
@pytest.mark.parametrize(("what", "command"), [("replications", REPLICATIONS), ("points", SWEEP)])
def test_two_beside_one(race, compare, what, command):
    printed = set()

    def run(workers):
        arguments = [sys.executable, "-m", "sojourn", *command.split(), "--workers", str(workers)]
        printed.add(subprocess.run(arguments, capture_output=True, check=True).stdout)

    two, one = race(lambda: run(2), lambda: run(1), rounds=2)
    assert len(printed) == 1
    compare(f"two workers, 16 {what} of 4·10^7 jobs: one", two, one, "s", at_least=1.7)
