"""Input: streams of numbers, random or recorded, that event routines draw from one at a time.

NumPy makes them in blocks, outside the compiled code, so every engine sees the very same numbers.
"""

import hashlib
import numbers
import struct
import warnings
from collections.abc import Callable, Mapping, Sized
from typing import Any, Protocol

import numpy as np

from ..foundation.arrays import Floats, load
from ..foundation.compilable import Compilable, interpreted
from ..foundation.errors import SojournError, quoted

# A function that returns the next numbers of a stream, about as many as it is asked for.
Supply = Callable[[int], Floats]

FIRST_BLOCK, LARGEST_BLOCK = 32, 16_384


class Drawable(Protocol):
    """A distribution or an arrival process."""

    def draws(self, rng: np.random.Generator) -> Supply: ...


class Stream(Compilable):
    """A source of numbers that event routines draw one at a time.

    For random numbers, call `Simulation.stream`. Make a stream yourself to use numbers of your own.

    Args:
        supply: A function that takes a count, and returns the next numbers as a list or an array. It may
            return more or fewer than that count, but it must return at least one.

    Example:
        >>> gaps = sojourn.Stream(lambda count: [1.0, 4.0])
        >>> [gaps.draw() for _ in range(3)]
        [1.0, 4.0, 1.0]
    """

    block: list[float]
    position: int

    def __init__(self, supply: Supply) -> None:
        self.supply = supply
        self.block_size = FIRST_BLOCK
        self.block = []
        self.position = 0

    def draw(self) -> float:
        """Take one number from the stream.

        Returns:
            The next number.

        Example:
            >>> sizes = sojourn.Simulation(seed=1).stream("sizes", sojourn.distribution("uniform(2, 3)"))
            >>> 2 <= sizes.draw() < 3
            True
        """
        position = self.position
        if position == len(self.block):
            self.refill()
            position = 0
        self.position = position + 1
        return self.block[position]

    def ready(self) -> int:
        """How many unused numbers `block` has, after a refill if it had none. For reading many at once."""
        if self.position == len(self.block):
            self.refill()
            self.position = 0
        return len(self.block) - self.position

    def refill(self) -> None:
        self.take_from_supply()

    @interpreted
    def take_from_supply(self) -> None:
        load(self.block, self.next_block())

    def next_block(self) -> Floats:
        numbers = np.asarray(self.supply(self.block_size), dtype=np.float64)
        if numbers.ndim != 1 or len(numbers) == 0:
            raise SojournError("A stream has run out of numbers.")
        self.block_size = min(2 * self.block_size, LARGEST_BLOCK)
        return numbers


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise SojournError(f"The seed must be a whole number from 0, not {seed!r}.")
    return int(seed)


def generator(seed: int, name: str) -> np.random.Generator:
    """A random number generator for this seed and name. Adding a stream does not disturb the others."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=spawn_key(name))))


def spawn_key(name: str) -> tuple[int, ...]:
    return struct.unpack_from("<4I", hashlib.sha256(name.encode(errors="surrogatepass")).digest())


def random_stream(distribution: Any, seed: int, name: str) -> Stream:
    """A stream from one of our distributions or from a frozen SciPy distribution."""
    rng = generator(seed, name)
    if hasattr(distribution, "draws"):
        if warning := getattr(distribution, "warning_as_stream", ""):
            warnings.warn(f"The stream {name!r}: {warning}", stacklevel=4)
        return Stream(distribution.draws(rng))
    if is_frozen_scipy(distribution):
        return Stream(lambda count: distribution.ppf(rng.random(count)))
    raise SojournError(
        f"The stream {name!r} needs a distribution, such as sojourn.distribution('exp(mean=2)') or "
        f"scipy.stats.norm(0, 1), or a list of numbers, not {quoted(distribution)}."
    )


def is_frozen_scipy(value: object) -> bool:
    return hasattr(value, "ppf") and hasattr(value, "dist")


def stream_from(source: Any, seed: int, name: str) -> Stream:
    """The stream for anything that `Simulation.stream` takes."""
    if isinstance(source, Stream):
        # Replications in different processes would otherwise draw the same numbers.
        if "_is_taken" in vars(source):
            raise SojournError(f"The stream {name!r} is already in use. Make a new Stream for each run.")
        vars(source)["_is_taken"] = True
        return source
    if isinstance(source, Sized) and not isinstance(source, str | Mapping):
        return _listed_stream(source, name)
    return random_stream(source, seed, name)


def _listed_stream(source: Any, name: str) -> Stream:
    try:
        values = np.array(source, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise SojournError(f"The stream {name!r} needs a list of numbers: {error}.") from None
    if values.ndim != 1 or np.isnan(values).any():
        raise SojournError(f"The stream {name!r} needs one column of numbers, with none missing.")
    in_order = recorded(values)

    def supply(count: int) -> Floats:
        if len(block := in_order(count)) == 0:
            raise SojournError(f"The stream {name!r} has run out of numbers. It had {len(values):,}.")
        return block

    return Stream(supply)


def recorded(values: Floats) -> Supply:
    """A supply that gives these values in order, once."""
    used = 0

    def supply(count: int) -> Floats:
        nonlocal used
        used += count
        return values[used - count : used]

    return supply
