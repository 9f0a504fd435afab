"""The distributions of the time from now to a new event. Each has mean 1."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]

INCREMENTS: dict[str, Callable[[np.random.Generator, int], Times]] = {
    "exp": lambda chance, count: chance.exponential(1, count),
    "uniform": lambda chance, count: chance.uniform(0, 2, count),
    "biased": lambda chance, count: chance.uniform(0.9, 1.1, count),
    "bimodal": lambda chance, count: (chance.random(count) + 10 * (chance.random(count) < 0.1)) / 1.5,
    "triangular": lambda chance, count: chance.triangular(0, 1.5, 1.5, count),
    "pareto": lambda chance, count: (1 + chance.pareto(1.5, count)) / 3,
}
TICKS = 4  # with ties, times are whole numbers, and the mean increment is about this many


class Draws(NamedTuple):
    """All of a workload's random numbers, drawn before any timing."""

    increments: Times  # used in a ring, whose length is a power of two
    first_times: Times
    victims: NDArray[np.int64]  # a ring too: which timer to cancel


@functools.lru_cache(maxsize=1)
def draw(increments: str, size: int, seed: int, ties: bool = False) -> Draws:
    chance = np.random.default_rng(seed)
    ring = INCREMENTS[increments](chance, 1 << max(17, (2 * size).bit_length()))
    if ties:
        ring = np.round(TICKS * ring)
    # Under the hold model each event is a renewal process, so in the steady state the time left to it is a
    # uniform share of an increment chosen in proportion to its length. Starting there saves the very long
    # transient that biased or heavy-tailed increments have.
    first_times = chance.choice(ring, size, p=ring / ring.sum()) * chance.random(size)
    return Draws(ring, np.floor(first_times) if ties else first_times, chance.integers(size, size=len(ring)))
