"""How long `sojourn solve` keeps its user waiting, as a whole process."""

import subprocess
import sys


def process(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def test_solve_beside_importing_scipy(race, compare):
    solve = process("-m", "sojourn", "solve", "M/M/5", "--arrival-rate", "1/6", "--service-rate", "1/20")
    ours, peer = race(solve, process("-c", "import numpy, scipy.special"))
    compare(
        "`solve M/M/5`, beside importing NumPy and scipy.special", ours * 1e3, peer * 1e3, "ms", at_most=3
    )
