"""Seeds the generators of many replications at once.

NumPy takes 15 microseconds to seed one generator, which is as long as the events of a short run take. This
file does the same arithmetic as its `SeedSequence` and `SFC64`, on arrays with an entry for each seed.
Nothing else in the simulator depends on how this works.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = NDArray[Any]

POOL_WORDS = 4  # of 32 bits
SEED_LIMIT = 1 << 32 * POOL_WORDS


def first_state(seed: int, spawn_key: Sequence[int]) -> list[int]:
    """The same as `first_states`, for one seed of any size."""
    generator = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=spawn_key))
    return generator.state["state"]["state"].view(np.int64).tolist()


def first_states(seeds: Sequence[int], spawn_keys: Sequence[Sequence[int]]) -> NDArray[np.int64]:
    """The state of `SFC64(SeedSequence(seed, spawn_key=key))`, by seed and by key.

    The seeds must be below SEED_LIMIT, and the keys must be equally long.
    """
    as_bytes = b"".join(seed.to_bytes(4 * POOL_WORDS, "little") for seed in seeds)
    scramble = _scrambler(0x43B0D7E5, 0x931E8875)
    pool = [scramble(words[:, None]) for words in np.frombuffer(as_bytes, "<u4").reshape(-1, POOL_WORDS).T]
    for source, target in permutations(range(POOL_WORDS), 2):
        pool[target] = _mixed(pool[target], scramble(pool[source]))
    for of_keys in np.array(spawn_keys, dtype=np.uint32).T:
        pool = [_mixed(words, scramble(of_keys)) for words in pool]

    scramble = _scrambler(0x8B51F9DD, 0x58F38DED)
    halves = [scramble(pool[index % POOL_WORDS]).astype(np.uint64) for index in range(6)]
    a, b, c = (halves[index] | halves[index + 1] << 32 for index in (0, 2, 4))
    for counter in range(1, 13):  # The generator's first twelve numbers are thrown away.
        a, b, c = b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + a + b + counter
    return np.stack([a, b, c, np.full_like(a, 13)], axis=-1).view(np.int64)


def with_state(rng: np.random.Generator, state: list[int]) -> np.random.Generator:
    """Make a generator start again, from one of those states."""
    words = {"state": np.array(state, dtype=np.int64).view(np.uint64)}
    rng.bit_generator.state = {"bit_generator": "SFC64", "state": words, "has_uint32": 0, "uinteger": 0}
    return rng


def _scrambler(constant: int, multiplier: int) -> Callable[[Words], Words]:
    """A hash function whose constant changes with each call."""

    def scramble(words: Words) -> Words:
        nonlocal constant
        words = words ^ np.uint32(constant)
        constant = constant * multiplier % (1 << 32)
        words = words * np.uint32(constant)
        return words ^ words >> 16

    return scramble


def _mixed(first: Words, second: Words) -> Words:
    words: Words = first * np.uint32(0xCA01F9DD) - second * np.uint32(0x4973F715)
    return words ^ words >> 16
