"""Buzen's convolution, which sums a product form. Weights are kept as logarithms, so nothing overflows."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...foundation.arrays import Floats


def log_weights(load: float, servers: float, most: int) -> Floats:
    """The weights of 0 to `most` jobs. Job number k multiplies the weight by load / min(k, servers)."""
    with np.errstate(divide="ignore"):
        return np.append(0.0, np.cumsum(np.log(load / np.minimum(np.arange(1, most + 1), servers))))


def convolutions(factors: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
    """Return the weights of the total number of jobs, and for each factor those of all the other factors."""
    no_jobs = log_weights(0.0, 1, len(factors[0]) - 1)
    before = [no_jobs, *accumulate(factors, _convolved)]
    after = [no_jobs, *accumulate(factors[:0:-1], _convolved)]
    return before[-1], [_convolved(*pair) for pair in zip(before[:-1], reversed(after), strict=True)]


def _convolved(first: Floats, second: Floats) -> Floats:
    result = np.full(len(first), -math.inf)
    for count in range(len(first)):
        terms = first[: count + 1] + second[count::-1]
        if (top := terms.max()) > -math.inf:
            result[count] = top + math.log(np.exp(np.maximum(terms - top, -700)).sum())
    return result
