"""A trace in tenths has the outcomes of the same trace in whole numbers."""

import numpy as np
import pytest

import sojourn


@pytest.mark.parametrize("unit", [10, 1000])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"capacity": 1},
        {"servers": 2, "capacity": 3, "speed": 3},
        {"discipline": "srpt", "capacity": 4},
        {"discipline": "ps", "capacity": 3},
        {"discipline": "las", "capacity": 3},
        {"discipline": "rr", "quantum": 2, "capacity": 4},
    ],
    ids=str,
)
def test_scaling_a_trace_changes_no_outcome(keys, unit):
    rng = np.random.default_rng(2)
    arrivals, sizes = np.cumsum(rng.integers(0, 8, 1500)), rng.integers(1, 7, 1500)
    scaled_keys = {name: value / unit if name == "quantum" else value for name, value in keys.items()}
    whole = sojourn.replay(sojourn.Trace(arrivals, sizes), engine="python", **keys)
    decimal = sojourn.replay(sojourn.Trace(arrivals / unit, sizes / unit), engine="python", **scaled_keys)
    assert decimal.jobs["outcome"].equals(whole.jobs["outcome"])
    np.testing.assert_allclose(decimal.jobs["wait"].to_numpy() * unit, whole.jobs["wait"], rtol=1e-12)
    assert decimal.metrics["p_wait"] == whole.metrics["p_wait"]


def test_thirds_are_exact_too():
    trace = sojourn.Trace(np.arange(1, 1001) / 3, np.ones(1000))
    assert sojourn.replay(trace, speed=3, capacity=1).counts["completed"] == 1000


@pytest.mark.parametrize("jobs", [1, 2, 3, 11, 101, 1000])
def test_a_replays_percentiles_are_numpys(jobs):
    rng = np.random.default_rng(jobs)
    result = sojourn.replay(
        sojourn.Trace(np.cumsum(rng.integers(0, 9, jobs)) / 10, rng.integers(1, 8, jobs) / 10)
    )
    for name in ("wait", "response"):
        found = [result.metrics[f"{name}_p{percent}"].value for percent in (50, 90, 95, 99)]
        assert found == pytest.approx(np.percentile(result.jobs[name], [50, 90, 95, 99]), rel=1e-12)
