import numpy as np
import pytest

from sojourn import distribution
from sojourn.models.textbook.finite_population import FinitePopulation
from sojourn.models.textbook.single_server import SingleServer


def single_server(departures, **options):
    return SingleServer(distribution("exp(rate=0.25)"), distribution("exp(mean=3)"), departures, **options)


def terminals(end_time, **options):
    return FinitePopulation(10, distribution("exp(mean=4)"), distribution("exp(mean=3)"), end_time, **options)


def test_a_case_worked_by_hand():
    # Arrivals at 2, 4, 6 and 8; services from 2 to 5, 8 and 11, which wait 0, 1 and 2.
    report = SingleServer(distribution("const(2)"), distribution("const(3)"), 3).run()
    assert report["mean_wait"] == 1
    assert report["mean_in_system"] == pytest.approx((3 + 4 + 5 + 3 + 1) / 11)


@pytest.mark.parametrize("make", [single_server, terminals])
def test_the_engines_and_event_lists_agree(make):
    expected = make(5000, seed=1).run()
    assert make(5000, seed=1).run(engine="compiled") == expected
    assert make(5000, seed=1, event_list="tree").run() == expected


@pytest.mark.parametrize(
    ("make", "exact"),
    [
        (single_server, {"mean_wait": 9, "mean_in_system": 3}),
        (terminals, {"mean_response": 26.0, "throughput": 1 / 3}),
    ],
)
def test_against_theory(make, exact):
    reports = [make(300_000, seed=seed).run(engine="compiled") for seed in range(20)]
    for name, value in exact.items():
        estimates = [report[name] for report in reports]
        standard_error = np.std(estimates, ddof=1) / np.sqrt(len(estimates))
        assert abs(np.mean(estimates) - value) < 4 * standard_error < 0.03 * value
