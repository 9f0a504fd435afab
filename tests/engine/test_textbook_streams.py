"""Streams from lists, from SciPy and from a Lehmer generator."""

import math

import polars as pl
import pytest
from scipy import stats

import sojourn
from sojourn import Lehmer, Simulation, SojournError, distribution


@pytest.mark.parametrize(("multiplier", "state"), [(16807, 1043618065), (48271, 399268537)])
def test_the_published_check_values(multiplier, state):
    """Park and Miller give the state after 10,000 steps from the seed 1."""
    generator = Lehmer(1, multiplier)
    for _ in range(10_000):
        generator.draw()
    assert generator.state == state


class Wide(Simulation):
    generator: Lehmer

    def initialize(self) -> None:
        self.generator = Lehmer(2**60, 2**59 + 5, 2**61 - 1, increment=7)
        self.scheduler.schedule(0, self.use_it)

    @sojourn.event_routine
    def use_it(self) -> None:
        self.generator.draw()


def test_a_product_of_more_than_64_bits_when_compiled():
    simulation = Wide()
    simulation.run(engine="compiled")
    assert simulation.generator.state == (2**60 * (2**59 + 5) + 7) % (2**61 - 1)


def test_streams_share_a_generator_in_the_order_of_their_draws():
    generator = Lehmer(7, 5, 16, increment=3)  # 6, 1, 8, 11
    gaps = generator.stream(distribution("exp(mean=2)"), antithetic=True)
    dice, noise = generator.stream(distribution("uniform-int(1, 4)")), generator.stream(stats.norm(3, 1))
    draws = [gaps.draw(), dice.draw(), noise.draw(), dice.draw()]
    assert draws == pytest.approx([-2 * math.log(6 / 16), 1, 3, 3])


def test_a_stream_serves_only_one_run():
    gaps = Lehmer(1).stream(distribution("exp(mean=2)"))
    assert Simulation().stream("gaps", gaps) is gaps
    with pytest.raises(SojournError, match="already in use"):
        Simulation().stream("gaps", gaps)


def test_a_column_of_a_trace_is_given_in_order_and_once():
    trace = sojourn.read_trace("sample:compress")
    sizes = Simulation().stream("sizes", trace.services)
    assert [sizes.draw() for _ in trace.services] == trace.services.tolist()
    with pytest.raises(SojournError, match=f"'sizes' has run out of numbers. It had {len(trace.services)}"):
        sizes.draw()


@pytest.mark.parametrize("source", [pl.Series([1.0, None]), ["one"], [[1, 2]], "exp(mean=2)", None])
def test_what_is_not_a_stream(source):
    with pytest.raises(SojournError, match="The stream 'sizes' needs"):
        Simulation().stream("sizes", source)


def test_a_scipy_stream_follows_the_seed_and_may_be_negative():
    first, again = (Simulation(seed=1).stream("noise", stats.t(5)) for _ in range(2))
    draws = [first.draw() for _ in range(2000)]
    assert draws[0] == again.draw()
    assert stats.kstest(draws, stats.t(5).cdf).pvalue > 0.01


def test_poisson_as_a_stream_says_that_it_draws_gaps():
    with pytest.warns(UserWarning, match=r"gaps between arrivals.*poisson-count\(mean=4\)") as caught:
        warned = Simulation(seed=1).stream("demand", distribution("poisson(rate=4)"))
    assert caught[0].filename == __file__
    assert warned.draw() == Simulation(seed=1).stream("demand", distribution("exp(rate=4)")).draw()
