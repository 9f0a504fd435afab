"""The distributions of the time from now to a new event. Each has mean 1."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...foundation.arrays import Floats

INCREMENTS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "exp": lambda rng, count: rng.exponential(1, count),
    "uniform": lambda rng, count: rng.uniform(0, 2, count),
    "biased": lambda rng, count: rng.uniform(0.9, 1.1, count),
    "bimodal": lambda rng, count: (rng.random(count) + 10 * (rng.random(count) < 0.1)) / 1.5,
    "triangular": lambda rng, count: rng.triangular(0, 1.5, 1.5, count),
    "pareto": lambda rng, count: (1 + rng.pareto(1.5, count)) / 3,
}
MEAN_WHOLE_INCREMENT = 4  # In the ties workload, increments are whole numbers with about this mean.


class RandomNumbers(NamedTuple):
    """All of a workload's random numbers, drawn before any timing."""

    increments: Floats  # These are used again and again. Their number is a power of two.
    first_times: Floats  # the times that the list is filled with
    cancel_choices: NDArray[np.int64]  # which timer to cancel; there are as many as increments


@functools.lru_cache(maxsize=1)
def draw(increments: str, size: int, seed: int, ties: bool = False) -> RandomNumbers:
    rng = np.random.default_rng(seed)
    drawn = INCREMENTS[increments](rng, 1 << max(17, (2 * size).bit_length()))
    if ties:
        drawn = np.round(MEAN_WHOLE_INCREMENT * drawn)
    # In the hold model each event is a renewal process. In the steady state, its residual time is a uniform
    # fraction of an increment that is chosen with a probability proportional to its length. Starting from
    # that state avoids the very long warm-up that biased or heavy-tailed increments would need.
    first_times = rng.choice(drawn, size, p=drawn / drawn.sum()) * rng.random(size)
    return RandomNumbers(
        drawn, np.floor(first_times) if ties else first_times, rng.integers(size, size=len(drawn))
    )
