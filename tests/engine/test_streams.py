import numpy as np
import pytest

import sojourn
from sojourn.engine.streams import Stream, generator, recorded
from sojourn.engine.ziggurat import ExponentialStream, LognormalStream, is_lognormal_exact
from sojourn.foundation.arrays import as_array
from sojourn.foundation.compilable import Compilable, entry_point
from sojourn.foundation.compiler import compile_object


class Reader(Compilable):
    stream: Stream
    drawn: list[float]

    def __init__(self, stream):
        self.stream, self.drawn = stream, []

    @entry_point
    def read(self, count: int) -> None:
        for _ in range(count):
            self.drawn.append(self.stream.draw())


@pytest.mark.parametrize("interpreted_draws", [0, 1, 1000])
def test_the_compiled_ziggurat_gives_numpys_numbers(interpreted_draws):
    count, mean = 2_000_000, 1 / 0.9  # enough to reach the tail some 900 times
    reader = Reader(ExponentialStream(generator(5, "gaps"), mean))
    reader.read(interpreted_draws)
    compile_object(reader)
    reader.read(count - interpreted_draws)
    assert reader.stream.has_state
    expected = generator(5, "gaps").standard_exponential(count) * mean
    np.testing.assert_array_equal(as_array(reader.drawn), expected)


@pytest.mark.skipif(not is_lognormal_exact(), reason="runs ask NumPy on this processor")
def test_the_compiled_lognormal_stream_gives_numpys_numbers():
    count = 2_000_000  # enough to reach the tail some 500 times
    reader = Reader(LognormalStream(generator(5, "sizes"), -0.8, 1.3))
    reader.read(100)
    compile_object(reader)
    reader.read(count - 100)
    assert reader.stream.has_state
    np.testing.assert_array_equal(as_array(reader.drawn), generator(5, "sizes").lognormal(-0.8, 1.3, count))


def test_a_stream_depends_on_its_seed_and_name_alone():
    def draws(seed, names):
        simulation = sojourn.Simulation(seed=seed)
        streams = {name: simulation.stream(name, sojourn.distribution("exp(mean=1)")) for name in names}
        return [streams["b"].draw() for _ in range(100)], streams

    alone, (among_others, streams) = draws(1, "b")[0], draws(1, "abc")
    assert alone == among_others != draws(2, "b")[0]
    assert streams["a"].draw() not in alone


def test_a_recorded_stream_says_when_it_has_run_out():
    stream = Stream(recorded(np.arange(100.0)))
    assert [stream.draw() for _ in range(100)] == list(range(100))
    with pytest.raises(sojourn.SojournError, match="run out"):
        stream.draw()
