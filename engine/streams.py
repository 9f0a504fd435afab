"""Input: streams of numbers, random or recorded, that event routines draw from one at a time.

NumPy makes them in blocks, outside the compiled code, so every engine sees the very same numbers.
"""

import hashlib
import numbers
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..foundation.arrays import Floats
from ..foundation.compilable import Compilable, interpreted, load
from ..foundation.errors import SojournError

# Gives the next numbers, about as many as it is asked for.
Supply = Callable[[int], Floats]

FIRST_BLOCK, LARGEST_BLOCK = 32, 16_384


class Drawable(Protocol):
    """A distribution or an arrival process."""

    def draws(self, rng: np.random.Generator) -> Supply: ...


class Stream(Compilable):
    block: list[float]
    position: int

    def __init__(self, supply: Supply) -> None:
        self.supply = supply
        self.block_size = FIRST_BLOCK
        self.block = []
        self.position = 0

    def draw(self) -> float:
        position = self.position
        if position == len(self.block):
            self.refill()
            position = 0
        self.position = position + 1
        return self.block[position]

    def ready(self) -> int:
        """How many numbers lie in `block` from `position` on: at least one. For readers in bulk."""
        if self.position == len(self.block):
            self.refill()
            self.position = 0
        return len(self.block) - self.position

    def refill(self) -> None:
        self.take_from_supply()

    @interpreted
    def take_from_supply(self) -> None:
        numbers = np.asarray(self.supply(self.block_size), dtype=np.float64)
        if numbers.ndim != 1 or len(numbers) == 0:
            raise SojournError("A stream has run out of numbers.")
        load(self.block, numbers)
        self.block_size = min(2 * self.block_size, LARGEST_BLOCK)


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise SojournError(f"The seed must be a whole number from 0, not {seed!r}.")
    return int(seed)


def generator(seed: int, name: str) -> np.random.Generator:
    """A generator of its own for each name, so that adding a stream does not disturb the others."""
    key = np.frombuffer(hashlib.sha256(name.encode(errors="surrogatepass")).digest()[:16], dtype="<u4")
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key.tolist())))


def random_stream(distribution: Drawable, seed: int, name: str) -> Stream:
    if not hasattr(distribution, "draws"):
        raise SojournError(
            f"The stream {name!r} needs a distribution, such as sojourn.distribution('exp(mean=2)'), "
            f"not {distribution!r}."
        )
    return Stream(distribution.draws(generator(seed, name)))


def recorded(values: Floats) -> Supply:
    """Supplies these values in order, once."""
    used = 0

    def supply(count: int) -> Floats:
        nonlocal used
        used += count
        return values[used - count : used]

    return supply
