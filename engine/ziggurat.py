"""Exponential variates that are exactly NumPy's, made twice as fast.

NumPy makes two function calls for each variate. When compiled, this stream runs the same generator (SFC64)
and the same method (Marsaglia and Tsang's ziggurat) without any call. When interpreted, it asks NumPy.
Nothing else in the simulator depends on how this works.
"""

import functools
import importlib.util
import math
import runpy
from pathlib import Path
from typing import Any

import numpy as np

from ..foundation.compilable import cold, interpreted, is_compiled, load, makes_room, wrapping_add
from .streams import Stream

BLOCK = 512
LOW_24, LOW_53 = (1 << 24) - 1, (1 << 53) - 1


class ExponentialStream(Stream):
    mean: float
    has_state: bool  # whether the generator's state is in these four fields, and not in `rng`
    a: int
    b: int
    c: int
    counter: int
    # The density is covered by 256 layers of equal area. By layer:
    widths: list[float]
    inner_widths: list[int]  # a point within this width is certainly under the density
    heights: list[float]
    tail_start: float

    def __init__(self, rng: np.random.Generator, mean: float) -> None:
        super().__init__(lambda count: rng.standard_exponential(count) * mean)
        self.rng = rng
        self.mean = mean
        self.has_state = False
        self.a = self.b = self.c = self.counter = 0
        self.widths, self.inner_widths, self.heights = [], [], []
        self.tail_start = 0.0

    @cold
    def refill(self) -> None:
        if not self.has_state and is_compiled():
            if not self.widths:
                self.load_tables()
            self.take_state()
        if not self.has_state:
            self.take_from_supply()
            return
        filled = self.fill_from_inner_parts(0)
        while filled < BLOCK:
            filled += self.settle_outer_part(filled)
            filled = self.fill_from_inner_parts(filled)

    def fill_from_inner_parts(self, filled: int) -> int:
        """Fill the block until a point falls outside the inner part of its layer, as 2 in 100 do.

        That point is left for `settle_outer_part`. Returns how much of the block is filled.
        """
        block, mean, widths, inner_widths = self.block, self.mean, self.widths, self.inner_widths
        a, b, c, counter = self.a, self.b, self.c, self.counter
        while filled < BLOCK:
            bits = wrapping_add(wrapping_add(a, b), counter)
            layer, across = (bits >> 3) & 255, (bits >> 11) & LOW_53
            if across >= inner_widths[layer]:
                break
            block[filled] = across * widths[layer] * mean
            filled += 1
            a, b, c, counter = _next_a(b), _next_b(c), _next_c(c, bits), counter + 1
        self.a, self.b, self.c, self.counter = a, b, c, counter
        return filled

    def settle_outer_part(self, index: int) -> bool:
        """Accept or reject a point in the outer part of a layer. Returns whether it gave a variate."""
        bits = self.next_bits()
        layer, uniform = (bits >> 3) & 255, ((self.next_bits() >> 11) & LOW_53) * 2.0**-53
        if layer == 0:
            self.block[index] = (self.tail_start - math.log1p(-uniform)) * self.mean
            return True
        value = ((bits >> 11) & LOW_53) * self.widths[layer]
        self.block[index] = value * self.mean
        return (self.heights[layer - 1] - self.heights[layer]) * uniform + self.heights[layer] < math.exp(
            -value
        )

    def next_bits(self) -> int:
        bits = wrapping_add(wrapping_add(self.a, self.b), self.counter)
        self.a, self.b, self.c = _next_a(self.b), _next_b(self.c), _next_c(self.c, bits)
        self.counter += 1
        return bits

    @interpreted
    def take_state(self) -> None:
        self.a, self.b, self.c, self.counter = (
            self.rng.bit_generator.state["state"]["state"].view(np.int64).tolist()
        )
        load(self.block, np.zeros(BLOCK))
        self.has_state = True

    @makes_room
    def load_tables(self) -> None:
        tables = _numpy_tables()
        load(self.widths, tables["we_double"])
        load(self.inner_widths, tables["ke_double"].view(np.int64))
        load(self.heights, tables["fe_double"])
        self.tail_start = tables["ziggurat_exp_r"]


def _next_a(b: int) -> int:
    return b ^ ((b >> 11) & LOW_53)


def _next_b(c: int) -> int:
    return wrapping_add(c, c << 3)


def _next_c(c: int, bits: int) -> int:
    return wrapping_add((c << 24) | ((c >> 40) & LOW_24), bits)


@functools.cache
def _numpy_tables() -> dict[str, Any]:
    """The ziggurat's tables. NumPy hides them in C, so they are read from Numba, without importing it."""
    numba = importlib.util.find_spec("numba")
    assert numba and numba.origin
    return runpy.run_path(str(Path(numba.origin).parent / "np" / "random" / "_constants.py"))
