"""Times that are known to hurt some event list. The tests count steps on them, and bench/ times them."""

import numpy as np

from sojourn.eventlists.registry import BUILT_IN

SCALABLE = [name for name in BUILT_IN if name not in ("linked-list", "unsorted-list", "sortedcontainers")]

# Each gives the first times of n events, and a ring of increments for the hold model.
HURTFUL = {
    "all times equal": lambda chance, n: (np.ones(n), np.zeros(n)),
    "a few distinct times": lambda chance, n: (chance.integers(3, size=n), chance.integers(3, size=n)),
    "very skewed": lambda chance, n: (10 ** chance.uniform(-12, 12, n), 10 ** chance.uniform(-12, 12, n)),
    "over every exponent": lambda chance, n: (10 ** chance.uniform(-300, 300, n), chance.random(n)),
    "crowding to the end": lambda chance, n: (1 - 2 ** chance.uniform(-50, 0, n), 1e-9 * chance.random(n)),
    "bimodal": lambda chance, n: [chance.random(n) + 1e6 * (chance.random(n) < 0.1) for _ in range(2)],
    "one far in the future": lambda chance, n: (np.append(1e18, chance.random(n - 1)), chance.random(n)),
    "sorted": lambda chance, n: (np.arange(n), np.full(n, n)),
    "reversed": lambda chance, n: (np.arange(n, 0, -1), np.arange(2 * n, 0, -2)),
    "times near 1e15": lambda chance, n: (1e15 + chance.exponential(9, n), chance.exponential(9, n)),
    "suddenly denser": lambda chance, n: (1e6 * chance.random(n), 1e-3 * chance.random(n)),
    "suddenly sparser": lambda chance, n: (1e-6 * chance.random(n), 1e6 * chance.random(n)),
}


def hurtful(pattern, size):
    return [np.asarray(each, float) for each in HURTFUL[pattern](np.random.default_rng(1), size)]
