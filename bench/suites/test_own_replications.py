"""What 1,000 short replications of a user's own compiled model cost, beside those of a built-in model."""

import pytest
from test_safety_checks import single_server

import sojourn


def test_short_replications_of_a_users_model(race, compare):
    """Both are M/M/1 at a load of 0.9, with about 430 jobs in a replication, on the event engine."""
    own, built_in = single_server(True), sojourn.kendall("M/M/1", arrival_rate=0.9, service_rate=1)
    settings = {
        "until": 480,
        "warmup": 0,
        "replications": 1000,
        "seed": 1,
        "engine": "compiled",
        "workers": 1,
    }

    def run(model):
        assert sojourn.simulate(model, **settings).metrics["mean_wait"].value == pytest.approx(6, rel=0.15)

    run(built_in)  # compiles
    ours, peer = race(lambda: run(own), lambda: run(built_in))
    what = "1,000 short replications of a user's compiled model: the same of a built-in model"
    compare(what, 1e3 * ours, 1e3 * peer, "ms", at_most=2)
