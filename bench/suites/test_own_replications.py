"""What 1,000 short replications of a user's own compiled model cost, beside those of a built-in model."""

import pytest
from test_safety_checks import single_server

import sojourn


# The mean waits are from 20,000 runs of Lindley's recursion in plain NumPy.
@pytest.mark.parametrize(("warmup", "expected"), [(0, 7.1), (60, 7.6)])
def test_short_replications_of_a_users_model(race, compare, warmup, expected):
    """Both are M/M/1 at a load of 0.9, with about 430 jobs in a replication, on the event engine."""
    own, built_in = single_server(True), sojourn.kendall("M/M/1", arrival_rate=0.9, service_rate=1)
    settings = {
        "until": 480,
        "warmup": warmup,
        "replications": 1000,
        "seed": 1,
        "engine": "compiled",
        "workers": 1,
    }

    def run(model):
        mean_wait = sojourn.simulate(model, **settings).metrics["mean_wait"].value
        assert mean_wait == pytest.approx(expected, rel=0.15)

    run(built_in)  # compiles
    ours, peer = race(lambda: run(own), lambda: run(built_in))
    what = "1,000 short replications of a user's compiled model: the same of a built-in model"
    what += ", with a warm-up" if warmup else ""
    compare(what, 1e3 * ours, 1e3 * peer, "ms", at_most=2)
