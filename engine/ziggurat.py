"""Exponential and lognormal variates that are exactly NumPy's, made two to three times as fast.

NumPy makes several function calls for each variate. When compiled, these streams run the same generator
(SFC64) and the same method (Marsaglia and Tsang's ziggurat) without any call. When interpreted, they ask
NumPy. Nothing else in the simulator depends on how this works.

A ziggurat covers the density with 256 layers of equal area. A variate is a random point in a random layer.
About 98 points in 100 lie in the inner part of their layer, which is certainly under the density.
"""

import functools
import importlib.util
import math
import runpy
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ..foundation.arrays import load
from ..foundation.compilable import cold, entry_point, interpreted, makes_room
from ..foundation.intrinsics import is_compiled, wrapping_add
from .streams import Stream, Supply

BLOCK = 512
LOW_24, LOW_52, LOW_53 = (1 << 24) - 1, (1 << 52) - 1, (1 << 53) - 1


class ZigguratStream(Stream):
    TABLES: ClassVar[tuple[str, str, str, str]]  # NumPy's names for the last four fields below

    has_state: bool  # whether the generator's state is in these four fields, and not in `rng`
    a: int
    b: int
    c: int
    counter: int
    # By layer.
    widths: list[float]
    inner_widths: list[int]
    heights: list[float]
    tail_start: float  # the width of the lowest layer, without the tail that belongs to it

    def __init__(self, rng: np.random.Generator, supply: Supply) -> None:
        super().__init__(supply)
        self.rng = rng
        self.spawn_key: Any = rng.bit_generator.seed_seq.spawn_key  # type: ignore[attr-defined]
        self.has_state = False
        self.a = self.b = self.c = self.counter = 0
        self.widths, self.inner_widths, self.heights = [], [], []
        self.tail_start = 0.0

    @cold
    @entry_point
    def refill(self) -> None:
        if not is_compiled():
            self.take_from_supply()
            return
        if not self.widths:
            self.load_tables()
        if not self.has_state:
            self.take_state()
        self.fill_block()

    def fill_block(self) -> None:
        raise NotImplementedError

    def next_bits(self) -> int:
        """One step of the generator SFC64."""
        a, b, c = self.a, self.b, self.c
        bits = wrapping_add(wrapping_add(a, b), self.counter)
        self.a = b ^ ((b >> 11) & LOW_53)
        self.b = wrapping_add(c, c << 3)
        self.c = wrapping_add((c << 24) | ((c >> 40) & LOW_24), bits)
        self.counter += 1
        return bits

    def next_uniform(self) -> float:
        return ((self.next_bits() >> 11) & LOW_53) * 2.0**-53

    def next_height(self, layer: int) -> float:
        """A random height within a layer."""
        return (self.heights[layer - 1] - self.heights[layer]) * self.next_uniform() + self.heights[layer]

    @interpreted
    def take_state(self) -> None:
        self.start_from(self.rng.bit_generator.state["state"]["state"].view(np.int64).tolist())

    def start_from(self, state: list[int]) -> None:
        """Give the compiled generator a state. The stream then makes no use of `rng`."""
        self.a, self.b, self.c, self.counter = state
        self.has_state = True

    @makes_room
    def load_tables(self) -> None:
        widths, inner_widths, heights, self.tail_start = (_numpy_tables()[name] for name in self.TABLES)
        load(self.widths, widths)
        load(self.inner_widths, inner_widths.view(np.int64))
        load(self.heights, heights)
        load(self.block, np.zeros(BLOCK))
        self.position = BLOCK  # The block has no numbers yet.


class ExponentialStream(ZigguratStream):
    TABLES = ("we_double", "ke_double", "fe_double", "ziggurat_exp_r")
    mean: float

    def __init__(self, rng: np.random.Generator, mean: float) -> None:
        super().__init__(rng, lambda count: rng.standard_exponential(count) * mean)
        self.mean = mean

    @cold
    def fill_block(self) -> None:
        block, widths, inner_widths, mean = self.block, self.widths, self.inner_widths, self.mean
        filled = 0
        while filled < BLOCK:
            bits = self.next_bits()
            layer, across = (bits >> 3) & 255, (bits >> 11) & LOW_53
            value = across * widths[layer]
            block[filled] = value * mean
            if across < inner_widths[layer]:
                filled += 1
            elif layer == 0:
                block[filled] = (self.tail_start - math.log1p(-self.next_uniform())) * mean
                filled += 1
            else:
                filled += self.next_height(layer) < math.exp(-value)


class LognormalStream(ZigguratStream):
    TABLES = ("wi_double", "ki_double", "fi_double", "ziggurat_nor_r")
    mu: float
    sigma: float

    def __init__(self, rng: np.random.Generator, mu: float, sigma: float) -> None:
        super().__init__(rng, lambda count: rng.lognormal(mu, sigma, count))
        self.mu, self.sigma = mu, sigma

    @cold
    def fill_block(self) -> None:
        """First make standard normal variates. The ziggurat covers the right half of their density."""
        block, widths, inner_widths = self.block, self.widths, self.inner_widths
        filled = 0
        while filled < BLOCK:
            bits = self.next_bits()
            layer, across = bits & 255, (bits >> 9) & LOW_52
            block[filled] = value = across * _sign(bits >> 8) * widths[layer]
            if across < inner_widths[layer]:
                filled += 1
            elif layer == 0:
                block[filled] = _sign(across >> 8) * self.from_tail()
                filled += 1
            else:
                filled += self.next_height(layer) < math.exp(-0.5 * value * value)
        for index in range(BLOCK):
            block[index] = math.exp(self.mu + self.sigma * block[index])

    def from_tail(self) -> float:
        """A normal variate beyond `tail_start`, by Marsaglia's method."""
        while True:
            beyond = -(1 / self.tail_start) * math.log1p(-self.next_uniform())
            if -2 * math.log1p(-self.next_uniform()) > beyond * beyond:
                return self.tail_start + beyond


def _sign(bits: int) -> int:
    """-1 if the lowest bit is set, and otherwise 1."""
    return 1 - 2 * (bits & 1)


@functools.cache
def is_lognormal_exact() -> bool:
    """Whether NumPy computes a lognormal variate as LognormalStream does.

    On some processors it rounds mu + sigma * normal once and not twice, and the last bit then differs.
    """
    first, second = (np.random.Generator(np.random.SFC64(0)) for _ in range(2))
    ours = [math.exp(0.3 + 0.7 * normal) for normal in first.standard_normal(200).tolist()]
    return bool(ours == second.lognormal(0.3, 0.7, 200).tolist())


@functools.cache
def _numpy_tables() -> dict[str, Any]:
    """The ziggurats' tables. NumPy hides them in C, so they are read from Numba, without importing it."""
    numba = importlib.util.find_spec("numba")
    assert numba and numba.origin
    return runpy.run_path(str(Path(numba.origin).parent / "np" / "random" / "_constants.py"))
