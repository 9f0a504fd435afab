"""Numerical inversion of Laplace transforms, by Abate and Whitt's Euler method.

The trapezoid rule turns the inversion integral along Re s = DAMPING / 2t into an alternating series, and a
binomial average of its last partial sums speeds that up. The rule's own error is exp(-DAMPING) f(3t).
"""

import math
from collections.abc import Callable

import numpy as np

from .calculus import ComplexArray
from .work_limit import CannotCompute

DAMPING = 21.0  # A larger value would magnify rounding errors, which grow as exp(DAMPING / 2).
TOLERANCE = 5e-9
MAX_TERMS = 2**16

_AVERAGED = 14
_BINOMIAL = np.array([math.comb(_AVERAGED, k) for k in range(_AVERAGED + 1)]) / 2**_AVERAGED


def invert(transform: Callable[[ComplexArray], ComplexArray], time: float) -> float:
    """Return f(time), given the transform of a continuous function f with values between 0 and 1.

    The number of terms is doubled until the sum stops changing.
    """
    terms = np.zeros(0)
    count = 64
    while count <= MAX_TERMS:
        indices = np.arange(len(terms), count)
        points = np.asarray((DAMPING / 2 + 1j * math.pi * indices) / time, dtype=complex)
        values = transform(points).real
        terms = np.append(terms, np.where(indices % 2, -values, values))
        partial_sums = (np.cumsum(terms) - terms[0] / 2) * math.exp(DAMPING / 2) / time
        averages = np.convolve(partial_sums, _BINOMIAL, mode="valid")
        if np.ptp(averages[len(averages) // 2 :]) < TOLERANCE:
            return float(averages[-1])
        count *= 2
    raise CannotCompute("The inversion of a Laplace transform does not settle to the promised accuracy.")
