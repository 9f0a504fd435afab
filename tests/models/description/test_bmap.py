"""The batch Markovian arrival process, against its matrix formulas and the queues that it must reduce to."""

import numpy as np
import pytest
from scipy import linalg, stats

import sojourn
from sojourn import SojournError, distribution

D0 = np.array([[-6, 0.25], [0.125, -1]])
D1 = np.array([[3, 0.25], [0, 0.5]])
D3 = np.array([[2.5, 0], [0.125, 0.25]])
TEXT = f"bmap(D0={D0.tolist()}, D1={D1.tolist()}, D3={D3.tolist()})"
SHARES = np.array([1, 2]) / 3  # The chain leaves its first phase at rate 1/2, and its second at rate 1/4.


def arrival_times(text, count, block=700):
    draws, blocks = distribution(text).draws(np.random.default_rng(1)), []
    while sum(map(len, blocks)) < count:
        blocks.append(draws(block))
    return np.cumsum(np.concatenate(blocks)[:count])


def assert_mean_is(values, exact):
    means = [each.mean() for each in np.array_split(values, 25)]
    assert abs(np.mean(means) - exact) < 4 * stats.sem(means) < 0.15 * exact


def test_the_counts_in_a_window_follow_the_generating_function():
    counts = np.bincount(arrival_times(TEXT, 300_000).astype(int))[:-1]
    for z in (0, 0.5, 0.9):
        assert_mean_is(z**counts, (SHARES @ linalg.expm(D0 + z * D1 + z**3 * D3)).sum())


def test_batches_come_at_one_instant_and_each_size_at_its_rate():
    times, sizes = (each[:-1] for each in np.unique(arrival_times(TEXT, 200_000), return_counts=True))
    assert set(sizes) == {1, 3}
    for size, matrix in ((1, D1), (3, D3)):
        assert_mean_is(np.bincount(times[sizes == size].astype(int)), (SHARES @ matrix).sum())


def test_the_index_of_dispersion_is_the_second_cumulant_of_the_counts():
    def growth(s):
        return linalg.eigvals(D0 + np.exp(s) * D1 + np.exp(3 * s) * D3).real.max()

    process, step = distribution(TEXT), 1e-5
    assert process.dispersion / process.mean == pytest.approx(
        (growth(step) + growth(-step)) / step**2, rel=1e-4
    )


def test_it_starts_in_its_steady_state():
    process = distribution(TEXT)
    first = np.array([process.draws(np.random.default_rng(seed))(1)[0] for seed in range(3000)])
    assert_mean_is(first, (SHARES @ np.linalg.inv(-D0)).sum())


def test_the_jobs_do_not_depend_on_how_many_are_drawn_at_once():
    assert arrival_times(TEXT, 5000, block=7).tolist() == arrival_times(TEXT, 5000, block=4000).tolist()


@pytest.mark.parametrize(
    ("arrivals", "notation", "keys"),
    [
        ("bmap(D0=[[-0.3]], D1=[[0.2]], D2=[[0.1]])", "M^X/M/1", {"batch": "discrete(1: 2/3, 2: 1/3)"}),
        ("map([[-0.6, 0.6], [0, -0.6]], [[0, 0], [0.6, 0]])", "E2/M/1", {}),
    ],
)
def test_its_special_cases_wait_as_theory_says(arrivals, notation, keys):
    exact = sojourn.solve(sojourn.kendall(notation, arrival_rate=0.3, **keys)).metrics["mean_wait"].value
    model = sojourn.kendall("BMAP/M/1", arrivals=arrivals)
    wait = sojourn.simulate(model, jobs=40_000, seed=1, engine="python").metrics["mean_wait"]
    assert abs(wait.value - exact) < wait.high - wait.low < 0.3 * exact


def test_a_rare_large_batch_needs_a_long_run():
    model = sojourn.kendall("BMAP/M/1", arrivals="bmap(D0=[[0]], D1=[[0.3]], D200=[[1e-5]])")
    result = sojourn.simulate(model, jobs=5000, seed=1, engine="python")
    assert result.metrics["mean_wait"].low is None and "rare" in result.warnings[0]


def test_ways_to_write_it():
    written = distribution("bmap(D0=[[-0.3, 0.1], [0, -2]], D1=[[0.2, 0], [1, 1]])")
    assert distribution("MAP([[0, 1/10], [0, 0]], d1=[[0.2, 0], [1, 1]])") == written
    for names in (("D0=", "D1="), ("", "")):
        text = "bmap({}[[-18/min, 6/min], [0, -2/s]], {}[[12/min, 0], [1/s, 60/min]])".format(*names)
        assert sojourn.Source("jobs", arrivals=text).arrivals == written


def test_the_arrival_rate_is_that_of_jobs():
    source = sojourn.Source("jobs", arrivals="bmap(D0=[[-2]], D1=[[1]], D3=[[1]])", arrival_rate=1)
    assert str(source.arrivals) == "bmap(D0=[[-0.5]], D1=[[0.25]], D3=[[0.25]])"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("bmap()", "give D0 and at least one more"),
        ("bmap(D1=[[1]], D2=[[1]])", "give D0 and at least one more"),
        ("bmap([[-1]], [[1]], D1=[[1]])", "given twice"),
        ("bmap(D0=[[-1]], rate=1)", "'rate' is no matrix"),
        ("bmap(D0=[[-1]], D1001=[[1]])", "from 0 to 1,000"),
        ("bmap(D0=[[-1, 1]], D1=[[1]])", "D0 must have as many rows as columns"),
        ("bmap(D0=[[-1, 1], [1, -2]], D1=[[1]])", "D1 must have 2 rows of 2"),
        ("bmap(D0=[[-1]], D1=[[-1]])", "D1 has a negative rate"),
        ("bmap(D0=[[0]], D1=[[0]])", "no job would arrive"),
        (
            "bmap(D0=[[-3, 1], [1, -2]], D1=[[2, 0], [0, 2]])",
            "row 2 .* needs -3 on its diagonal there, not -2",
        ),
        ("bmap(D0=[[-1, 0], [0, -2]], D1=[[1, 0], [0, 2]])", "from every phase to every other"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(SojournError, match=reason):
        distribution(text)
